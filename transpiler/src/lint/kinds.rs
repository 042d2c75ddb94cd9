//! The kinds of warnings, by which they are switched off.

/// A kind of warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lint {
    UnreachableSentence,
    ImpossibleCall,
    ImpossiblePattern,
    RefusedValue,
    MisspeltWord,
    TypeMismatch,
    MissingCase,
    BadType,
    BadTest,
    RepeatedVariable,
    UnusedFunction,
    UnusedVariable,
    DotlessVariable,
    RedefinedBuiltin,
    UnknownDirective,
    IdleControl,
    MissingModule,
    UnstatedChars,
}

impl Lint {
    pub const ALL: [Lint; 18] = [
        Lint::UnreachableSentence,
        Lint::ImpossibleCall,
        Lint::ImpossiblePattern,
        Lint::RefusedValue,
        Lint::MisspeltWord,
        Lint::TypeMismatch,
        Lint::MissingCase,
        Lint::BadType,
        Lint::BadTest,
        Lint::RepeatedVariable,
        Lint::UnusedFunction,
        Lint::UnusedVariable,
        Lint::DotlessVariable,
        Lint::RedefinedBuiltin,
        Lint::UnknownDirective,
        Lint::IdleControl,
        Lint::MissingModule,
        Lint::UnstatedChars,
    ];

    /// What messages, `--allow` and `*$ALLOW` call it.
    pub fn name(self) -> &'static str {
        match self {
            Lint::UnreachableSentence => "unreachable-sentence",
            Lint::ImpossibleCall => "impossible-call",
            Lint::ImpossiblePattern => "impossible-pattern",
            Lint::RefusedValue => "refused-value",
            Lint::MisspeltWord => "misspelt-word",
            Lint::TypeMismatch => "type-mismatch",
            Lint::MissingCase => "missing-case",
            Lint::BadType => "bad-type",
            Lint::BadTest => "bad-test",
            Lint::RepeatedVariable => "repeated-variable",
            Lint::UnusedFunction => "unused-function",
            Lint::UnusedVariable => "unused-variable",
            Lint::DotlessVariable => "dotless-variable",
            Lint::RedefinedBuiltin => "redefined-builtin",
            Lint::UnknownDirective => "unknown-directive",
            Lint::IdleControl => "idle-control",
            Lint::MissingModule => "missing-module",
            Lint::UnstatedChars => "unstated-chars",
        }
    }

    pub fn named(name: &str) -> Option<Lint> {
        Lint::ALL.into_iter().find(|lint| lint.name() == name)
    }
}
