//! The one place where anything that generated code uses of the runtime has its Rust name.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, TokenStreamExt, quote};
use refal_rt::compiler::Builtin as B;

use crate::graph::Side::{Left, Right};
use crate::rust::code::{Constructor, Method, RuntimeFn, TextBuiltin, Type};

/// Gives each value of an enum its name, by which `quote!` then writes it.
macro_rules! spell {
    ($enum:ident { $($variant:ident $(($($field:tt)*))? => $name:literal,)* }) => {
        impl $enum {
            #[cfg(test)]
            pub const ALL: &[$enum] = &[$($enum::$variant $(($($field)*))?),*];

            pub(in crate::rust) fn spelling(self) -> &'static str {
                match self {
                    $($enum::$variant $(($($field)*))? => $name,)*
                }
            }
        }

        impl ToTokens for $enum {
            fn to_tokens(&self, tokens: &mut TokenStream) {
                tokens.append(Ident::new(self.spelling(), Span::call_site()));
            }
        }
    };
}

/// Declares and spells an enum of names that only the printer uses, so that they need no properties.
macro_rules! declare {
    ($(#[$doc:meta])* $enum:ident { $($variant:ident => $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $enum { $($variant),* }

        spell!($enum { $($variant => $name,)* });
    };
}

spell!(Method {
    Len => "len",
    SplitAt => "split_at",
    Strip(Left) => "strip_prefix",
    Strip(Right) => "strip_suffix",
    StripText(Left) => "strip_text",
    StripText(Right) => "strip_text_back",
    IsText => "is_text",
    Shared => "shared",
    Share => "share",
    Duplicate => "duplicate",
    Push => "push",
    Pop(Left) => "pop_front",
    Pop(Right) => "pop_back",
    Remove(Left) => "remove_first",
    Remove(Right) => "remove_last",
    Skip(Left) => "skip",
    Skip(Right) => "skip_back",
    Discard(Left) => "discard",
    Discard(Right) => "discard_back",
    SkipRun(Left) => "skip_run",
    SkipRun(Right) => "skip_run_back",
    Keep(Left) => "keep",
    Keep(Right) => "keep_last",
    SplitFront => "split_front",
    Take => "take",
    Trim => "trim",
    Shrink => "shrink",
    Wait => "wait",
    JoinTail => "join_tail",
    Extend(Left) => "prepend",
    Extend(Right) => "append",
    Replace => "replace",
    IntoInner => "into_inner",
    IntoText => "into_text",
    Printed => "printed",
    IntoFields => "into_fields",
    Open => "open",
    ToTerm => "to_term",
    WordSymbol => "word",
    IntoExpr => "into_expr",
    IntoSymbol => "symbol",
    IntoTerm => "term",
    DeferTail => "defer_tail",
    CutFront => "cut_front",
    IntoFront => "into_front",
    Diverge => "any",
    Matches => "matches",
    Sentence => "sentence",
    PartLength => "length",
    PartSymbol => "symbol",
    PartInside => "inside",
    PartTerm => "term",
    PartTerms => "terms",
});

spell!(RuntimeFn {
    Builtin(B::Add) => "add",
    Builtin(B::Sub) => "sub",
    Builtin(B::Mul) => "mul",
    Builtin(B::Div) => "div",
    Builtin(B::Mod) => "modulo",
    Builtin(B::Divmod) => "divmod",
    Builtin(B::Compare) => "compare",
    Builtin(B::Numb) => "numb",
    Builtin(B::Symb) => "symb",
    Builtin(B::Type) => "type_of",
    Builtin(B::Lenw) => "lenw",
    Builtin(B::First) => "first",
    Builtin(B::Last) => "last",
    Builtin(B::Ord) => "ord",
    Builtin(B::Chr) => "chr",
    Builtin(B::Upper) => "upper",
    Builtin(B::Lower) => "lower",
    Builtin(B::Explode) => "explode",
    Builtin(B::ExplodeExt) => "explode_ext",
    Builtin(B::Implode) => "implode",
    Builtin(B::ImplodeExt) => "implode_ext",
    Builtin(B::Br) => "br",
    Builtin(B::Rp) => "rp",
    Builtin(B::Dg) => "dg",
    Builtin(B::Cp) => "cp",
    Builtin(B::Dgall) => "dgall",
    Builtin(B::Print) => "print",
    Builtin(B::Prout) => "prout",
    Builtin(B::Put) => "put",
    Builtin(B::Putout) => "putout",
    Builtin(B::Write) => "write",
    Builtin(B::Card) => "card",
    Builtin(B::Get) => "get",
    Builtin(B::Open) => "open",
    Builtin(B::Close) => "close",
    Builtin(B::Sysfun) => "sysfun",
    Builtin(B::DeSysfun) => "de_sysfun",
    Builtin(B::ExistFile) => "exist_file",
    Builtin(B::RemoveFile) => "remove_file",
    Builtin(B::GetCurrentDirectory) => "get_current_directory",
    Builtin(B::Arg) => "argument",
    Builtin(B::GetEnv) => "get_env",
    Builtin(B::System) => "system",
    Builtin(B::Exit) => "exit",
    Builtin(B::Step) => "step",
    Builtin(B::Time) => "time",
    Builtin(B::TimeElapsed) => "time_elapsed",
    Builtin(B::GetPid) => "get_pid",
    Builtin(B::GetPpid) => "get_ppid",
    Builtin(B::SizeOf) => "size_of",
    Builtin(B::Random) => "random",
    Builtin(B::RandomDigit) => "random_digit",
    Builtin(B::ListOfBuiltin) => "list_of_builtin",
    Builtin(B::Dn) => "dn",
    Builtin(B::EvMet) => "ev_met",
    Builtin(B::Freeze) => "freeze",
    Builtin(B::Freezer) => "freezer",
    Builtin(B::TermOrder) => "term_order",
    Builtin(B::TermHash) => "term_hash",
    Builtin(B::SortAlong) => "sort_along",
    Builtin(B::SplitBlanks) => "split_blanks",
    Builtin(B::SplitSymbol) => "split_symbol",
    Builtin(B::TreeGet) => "tree_get",
    Builtin(B::TreePut) => "tree_put",
    Builtin(B::FreeChannel) => "free_channel",
    Builtin(B::Mu) => "unsupported",
    Builtin(B::Residue) => "unsupported",
    Builtin(B::Up) => "unsupported",
    Builtin(B::Imp) => "unsupported",
    Builtin(B::Stop) => "unsupported",
    Builtin(B::Unnamed) => "unsupported",
    Builtin(B::XmlParse) => "unsupported",
    Builtin(B::Int4fab) => "unsupported",
    OnText(TextBuiltin::Card) => "card_text",
    OnText(TextBuiltin::Get) => "get_text",
    OnText(TextBuiltin::Type) => "type_of_text",
    OnText(TextBuiltin::Numb) => "numb_of_text",
    OnText(TextBuiltin::SplitBlanks) => "split_blanks_of_text",
    OnText(TextBuiltin::SplitSymbol) => "split_symbol_of_text",
    Bury => "bury",
    Rebury => "rebury",
    TermsAt(Left) => "first_of",
    TermsAt(Right) => "last_of",
    FunctionName => "function_name",
    ByName => "by_name",
    MuAt => "mu_at",
    UpPlan => "up_plan",
    Fail => "fail",
    Counted => "counted",
    Tick => "tick",
    CountStep => "count_step",
    CountLocals => "count_locals",
    LeavePending => "leave_pending",
    MayFork => "may_fork",
    Fork => "fork",
    Join => "join",
    Defer => "defer",
    DeferPlain => "defer_plain",
    Assemble => "assemble",
    EmptyExpr => "new",
    ExprFrom => "from",
    EmptySmall => "default",
    SmallFrom => "from",
    OpenFrom => "from",
    Bracket => "bracket",
    EmptyText => "new",
    TextOf => "of",
    Enclose => "enclose",
    ToTerms => "to_terms",
    FromRef => "from_ref",
    LikelyPlaces => "likely_places",
    Unlikely => "unlikely",
    Drop => "drop",
});

spell!(Constructor {
    Sym => "Sym",
    Br => "Br",
    Parens => "Parens",
    Times => "Times",
    One => "One",
    Some => "Some",
});

declare! {
    /// The variants that `Code` does not name.
    Variant {
        Nothing => "Nothing",
        Wide => "Wide",
        Break => "Break",
        Continue => "Continue",
        Bytes => "Bytes",
        Unicode => "Unicode",
        Linear => "Linear",
        Builtin => "Builtin",
        Search => "Search",
        Repeat => "Repeat",
    }
}

declare! {
    TypeName {
        Symbol => "Symbol",
        Term => "Term",
        Expr => "Expr",
        SmallExpr => "SmallExpr",
        Text => "Text",
        Letter => "Letter",
        OpenField => "OpenField",
        Counted => "Counted",
        Parens => "Parens",
        Never => "Never",
        Result => "Result",
        Error => "Error",
        ControlFlow => "ControlFlow",
        Format => "Format",
        Patterns => "Patterns",
        Module => "Module",
        Site => "Site",
        Chars => "Chars",
        RulesText => "RulesText",
        Counter => "Counter",
        Profiled => "Profiled",
        Activity => "Activity",
        Lines => "Lines",
        Traced => "Traced",
        Shown => "Shown",
        TypedCall => "TypedCall",
        TypedArguments => "TypedArguments",
        NativeResult => "NativeResult",
    }
}

declare! {
    Macro {
        Number => "num",
        Char => "ch",
        Byte => "byte",
        Letter => "letter",
        Text => "text",
        Terms => "terms",
        Large => "large",
        Words => "vocabulary",
        Forms => "forms",
        GeneratedCode => "generated_code",
        RequireVersion => "require_version",
        RequireEvaluator => "require_evaluator",
        RequireSerde => "require_serde",
    }
}

declare! {
    /// The functions and methods that stand around the bodies of functions, or spell an `Op`.
    Support {
        New => "new",
        Enter => "enter",
        RunProgram => "run_program",
        StackLow => "stack_low",
        Grow => "grow",
        Line => "line",
        Trimmed => "trimmed",
        InnerText => "text",
        LetterSymbol => "symbol",
        FormatOf => "of",
        Fit => "fit",
        FitBetween => "fit_between",
        StartProfile => "start_profile",
        CountCall => "call",
        CountRun => "run",
        Begin => "begin",
        After => "after",
        Install => "install",
        Pending => "pending",
        Passing => "passing",
        TraceCall => "trace_call",
        TraceValue => "value",
        ThenShown => "then_shown",
        NeverResult => "never_result",
        CallNative => "call_native",
        CallUndefined => "call_undefined",
        NativeOutcome => "native_outcome",
        TermArgument => "term",
        SpreadArgument => "spread",
        TermFrom => "term_from",
        SpreadFrom => "spread_from",
        TermResult => "term_result",
        SpreadResult => "spread_result",
    }
}

declare! {
    /// What generated code itself defines under a fixed name, which no name from the source may take.
    Fixed {
        Source => "SOURCE",
        Words => "WORDS",
        Rules => "REFAL_RULES",
        At => "at",
        Out => "out",
        NextCall => "next_call",
    }
}

impl RuntimeFn {
    /// The type that it belongs to, unless it is a free function.
    pub(super) fn owner(self) -> Option<TypeName> {
        match self {
            RuntimeFn::EmptyExpr | RuntimeFn::ExprFrom => Some(TypeName::Expr),
            RuntimeFn::EmptySmall | RuntimeFn::SmallFrom => Some(TypeName::SmallExpr),
            RuntimeFn::EmptyText | RuntimeFn::TextOf => Some(TypeName::Text),
            RuntimeFn::OpenFrom => Some(TypeName::OpenField),
            _ => None,
        }
    }

    /// Its path where its name alone would mean something else.
    pub(super) fn full_path(self) -> TokenStream {
        if self == RuntimeFn::Drop { quote!(std::mem::#self) } else { full_path(&self) }
    }

    /// Its path where the runtime's names are in scope.
    pub(super) fn path(self) -> TokenStream {
        let owner = self.owner().into_iter();
        quote!(#(#owner::)* #self)
    }
}

/// The module that has all of these but the macros.
pub fn runtime_module() -> TokenStream {
    quote!(refal_rt::generated)
}

pub fn full_path(name: &dyn ToTokens) -> TokenStream {
    let module = runtime_module();
    quote!(#module::#name)
}

impl Type {
    /// The runtime's type that it is or refers to.
    pub(super) fn name(self, is_text: bool) -> Option<TypeName> {
        match self {
            Type::Slice if is_text => Some(TypeName::Letter),
            Type::Expr | Type::Out if is_text => Some(TypeName::Text),
            Type::Symbol => Some(TypeName::Symbol),
            Type::Term | Type::TermRef | Type::Slice => Some(TypeName::Term),
            Type::Expr | Type::ExprRef | Type::Out => Some(TypeName::Expr),
            Type::SmallExpr => Some(TypeName::SmallExpr),
            Type::Index | Type::Data(_) | Type::DataRef(_) | Type::NodeRef(_) => None,
        }
    }
}
