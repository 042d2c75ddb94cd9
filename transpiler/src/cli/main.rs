//! The `refal2rs` command. It gives the compiler its files, and rustc and the user its results.

mod actions;
mod new_crate;
mod options;
mod running;
mod rustc;
mod server;
mod terminal;

use std::env;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use refal_rt::compiler::Allocator;

use actions::{
    build, check, completions, doc, emit, eval, fmt, graph, lsp, new, optimize, profile, prove,
    repl, run, solve, test, trace,
};
use terminal::failure::Failure;
use terminal::progress;

/// A quarter of the supercompiler's time is otherwise spent in glibc's allocator. mimalloc is in C,
/// so it is taken only on Linux, where Rust needs a C compiler anyway, as its linker.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: Allocator<mimalloc::MiMalloc> = Allocator(mimalloc::MiMalloc);

#[cfg(not(target_os = "linux"))]
#[global_allocator]
static ALLOCATOR: Allocator<std::alloc::System> = Allocator(std::alloc::System);

/// Compiles Refal-5 to fast, readable Rust.
#[derive(Parser)]
#[command(version)]
enum Action {
    /// Compile a program, unless it is in the cache, and run it
    Run(run::Run),
    /// Compile a program to an executable
    Build(build::Build),
    /// Print the Rust for a program, or for a library if there is no `Go`
    Emit(emit::Emit),
    /// Report the mistakes in modules, and compile nothing
    Check(check::Check),
    /// Run the tests in modules, and the programs in `tests`
    Test(test::Test),
    /// Prove that two expressions are equal, or find a counterexample
    Prove(prove::Prove),
    /// List the arguments for which a call gives a result
    Solve(solve::Solve),
    /// Format modules in place
    Fmt(fmt::Fmt),
    /// Serve an editor, on standard input and output
    Lsp(lsp::Lsp),
    /// Supercompile modules, and print the residual program as one module of Refal-5
    Optimize(optimize::Optimize),
    /// Make a project that runs
    New(new::New),
    /// Print the value of an expression, or apply sentences to each line of the input
    Eval(eval::Eval),
    /// Evaluate expressions and definitions as they are typed
    Repl(repl::Repl),
    /// Run a program with a log of its calls, or step by step
    Trace(trace::Trace),
    /// Show the format and an example of a built-in or of a function of the library
    Doc(doc::Doc),
    /// Print a script that completes this command in a shell
    Completions(completions::Completions),
    /// Run a compiled program, and show the calls, time and copying of each function
    Profile(profile::Profile),
    /// Draw a function before and after supercompilation, or its process tree
    Graph(graph::Graph),
}

fn main() -> ExitCode {
    let mut given = env::args_os();
    let is_action = |word: &str| word == "help" || Action::has_subcommand(word);
    let (name, words) = (given.next(), options::explicit(given.collect(), is_action));
    let action = Action::parse_from(name.iter().chain(&words));
    if !matches!(action, Action::Repl(_) | Action::Lsp(_)) {
        progress::start();
    }
    let outcome = refal2rs::disk::on_large_stack(|| match action {
        Action::Run(action) => action.perform(&words[1..]),
        Action::New(action) => action.perform(),
        Action::Eval(action) => action.perform(),
        Action::Build(action) => action.perform(),
        Action::Emit(action) => action.perform(),
        Action::Check(action) => action.perform(),
        Action::Test(action) => action.perform(),
        Action::Prove(action) => action.perform(),
        Action::Solve(action) => action.perform(),
        Action::Fmt(action) => action.perform(),
        Action::Lsp(action) => action.perform(),
        Action::Optimize(action) => action.perform(),
        Action::Repl(action) => action.perform(),
        Action::Trace(action) => action.perform(),
        Action::Doc(action) => action.perform(),
        Action::Completions(action) => action.perform(Action::command()),
        Action::Profile(action) => action.perform(),
        Action::Graph(action) => action.perform(),
    });
    progress::stop();
    outcome
        .unwrap_or_else(|error| Err(Failure::Other(format!("cannot start the compiler: {error}"))))
        .unwrap_or_else(|failure| {
            failure.report();
            ExitCode::FAILURE
        })
}
