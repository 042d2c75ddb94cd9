//! The kinds of warnings, by which they are switched off.

/// A kind of warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lint {
    UnreachableSentence,
    ImpossibleCall,
    RepeatedVariable,
    UnusedFunction,
    UnusedVariable,
    DotlessVariable,
    RedefinedBuiltin,
    UnknownDirective,
    IdleControl,
    MissingModule,
}

impl Lint {
    pub const ALL: [Lint; 10] = [
        Lint::UnreachableSentence,
        Lint::ImpossibleCall,
        Lint::RepeatedVariable,
        Lint::UnusedFunction,
        Lint::UnusedVariable,
        Lint::DotlessVariable,
        Lint::RedefinedBuiltin,
        Lint::UnknownDirective,
        Lint::IdleControl,
        Lint::MissingModule,
    ];

    /// What messages, `--allow` and `*$ALLOW` call it.
    pub fn name(self) -> &'static str {
        match self {
            Lint::UnreachableSentence => "unreachable-sentence",
            Lint::ImpossibleCall => "impossible-call",
            Lint::RepeatedVariable => "repeated-variable",
            Lint::UnusedFunction => "unused-function",
            Lint::UnusedVariable => "unused-variable",
            Lint::DotlessVariable => "dotless-variable",
            Lint::RedefinedBuiltin => "redefined-builtin",
            Lint::UnknownDirective => "unknown-directive",
            Lint::IdleControl => "idle-control",
            Lint::MissingModule => "missing-module",
        }
    }

    pub fn named(name: &str) -> Option<Lint> {
        Lint::ALL.into_iter().find(|lint| lint.name() == name)
    }
}
