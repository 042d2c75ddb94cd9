//! The runtime's own source, which the command compiles into the user's cache.

macro_rules! sources {
    ($($path:literal,)*) => {
        &[$(($path, include_str!($path))),*]
    };
}

/// Each file of a standalone build, by its path.
pub static SOURCES: &[(&str, &str)] = sources![
    "builtins/arithmetic.rs",
    "builtins/channels.rs",
    "builtins/expression_files.rs",
    "builtins/io.rs",
    "builtins/long.rs",
    "builtins/metacode.rs",
    "builtins/mod.rs",
    "builtins/store.rs",
    "builtins/streams.rs",
    "builtins/symbols.rs",
    "builtins/system.rs",
    "context.rs",
    "error_kind.rs",
    "failure.rs",
    "fit.rs",
    "lib.rs",
    "limits.rs",
    "machine/compile.rs",
    "machine/freezer.rs",
    "machine/inspect.rs",
    "machine/matching.rs",
    "machine/mod.rs",
    "machine/rules.rs",
    "macros.rs",
    "memory.rs",
    "notation.rs",
    "opaque.rs",
    "parallel/mod.rs",
    "parallel/places.rs",
    "parallel/pool.rs",
    "piece.rs",
    "profile.rs",
    "program.rs",
    "runs.rs",
    "storage/budget.rs",
    "storage/chunks.rs",
    "storage/depot.rs",
    "storage/join.rs",
    "storage/large.rs",
    "storage/loan.rs",
    "storage/mod.rs",
    "storage/pool.rs",
    "storage/stack.rs",
    "storage/take.rs",
    "symbol.rs",
    "term.rs",
    "vocabulary.rs",
];
