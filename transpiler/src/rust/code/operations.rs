//! What planned code asks of the runtime, and all that the passes may assume about it.
//!
//! A new operation needs a variant here and a line in `print/spelling.rs`. No match in either file
//! has a default, so the compiler asks for each of its properties.

use refal_rt::compiler::Builtin;

use crate::graph::Side;
use crate::graph::data::Form;

/// A method. The first argument of its `Value` is the receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    /// The number of terms.
    Len,
    /// The slices before and after an index.
    SplitAt,
    /// `Some` of the rest, if a slice is at this end.
    Strip(Side),
    /// The same for a string literal.
    StripText(Side),
    /// Whether the terms are just those of a string literal.
    IsText,
    /// Another reference to the buffer of an expression.
    Shared,
    /// The same, for a slice of the expression.
    Share,
    /// An owned slice of an expression that is about to be taken apart.
    Duplicate,

    /// Appends a piece to a destination.
    Push,
    /// Moves the term at this end out, by inline code.
    Pop(Side),
    /// The same, by a call.
    Remove(Side),
    /// Passes over so many terms, which stay in the buffer.
    Skip(Side),
    /// Drops so many terms.
    Discard(Side),
    /// Passes over a run of one symbol, and gives its length.
    SkipRun(Side),
    /// Passes over all but so many terms at this end.
    Keep(Side),
    /// Cuts off so many terms, and gives them.
    SplitFront,
    /// Moves out the term at an index.
    Take,
    /// Drops the terms that have been passed over.
    Trim,
    /// Lets go of the rest of its buffer.
    Shrink,
    /// The same, if the heap is growing: the value is to wait for a recursive call.
    Wait,
    /// Joins a deferred tail, if there is one.
    JoinTail,

    /// The expression with a piece added at this end.
    Extend(Side),
    /// The expression with a piece in the place of so many terms from an index on.
    Replace,
    /// What parentheses hold.
    IntoInner,
    /// The same, where that is a text.
    IntoText,
    /// A text, as an expression that can only be printed.
    Printed,
    /// The terms at an array of places. All the others are symbols.
    IntoFields,
    /// The node of an enum's value, whose variant is known.
    Open,
    /// The general term for an enum's value.
    ToTerm,
    /// The symbol for a value of an enum of words.
    WordSymbol,
    /// A piece, as an expression.
    IntoExpr,
    /// A value that is known to be one symbol, as that.
    IntoSymbol,
    /// A value that is known to be one term, as that.
    IntoTerm,
    /// The value as a tail that may be left unjoined.
    DeferTail,
    /// The first terms of a value whose tail may be deferred, and the rest.
    CutFront,
    /// Only those first terms.
    IntoFront,
    /// The value of a call that never returns, in whatever type is needed.
    Diverge,

    /// The matches of a table of patterns. The methods below are those of one match.
    Matches,
    /// The number of the sentence.
    Sentence,
    /// The length of a numbered part.
    PartLength,
    PartSymbol,
    /// What the parentheses of a part hold.
    PartInside,
    PartTerm,
    PartTerms,
}

/// A function of the runtime, or of the standard library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RuntimeFn {
    /// It takes its argument as `Passing` says.
    Builtin(Builtin),
    /// The same where the argument or the value is a text.
    OnText(TextBuiltin),
    /// `Br`, with the key and the value apart.
    Bury,
    /// `Rp`, likewise.
    Rebury,
    /// `First` or `Last`, with the count apart.
    TermsAt(Side),
    /// The word that `Mu` is to look up.
    FunctionName,
    /// Calls the built-in that `Mu` has named, or fails.
    ByName,
    /// Notes the line of the `Mu` that is about to be called.
    MuAt,
    /// Checks and translates the argument of `Up`.
    UpPlan,
    /// Recognition impossible.
    Fail,

    /// Counts one step for `<Step>`, and gives its argument.
    Counted,
    /// Counts so many steps for `<Step>`.
    Tick,
    /// Counts a step against the limits of a library's caller.
    CountStep,
    /// Counts so many locals against a stack that cannot grow.
    CountLocals,
    /// Counts the memory of terms that would wait for a call that never returns.
    LeavePending,

    /// Whether a call at this place is worth forking.
    MayFork,
    /// Sets a call aside for another thread.
    Fork,
    /// The value of the latest call that was set aside.
    Join,
    /// A value that may hold deferred pieces, as one such piece.
    Defer,
    /// The same for a value that holds none.
    DeferPlain,
    /// Copies all deferred pieces to their places.
    Assemble,

    EmptyExpr,
    /// An expression of the terms of an array or a slice.
    ExprFrom,
    EmptySmall,
    SmallFrom,
    /// An open field of an expression, or of a small one.
    OpenFrom,
    /// Parentheses around an expression that may have to be shrunk first.
    Bracket,
    EmptyText,
    /// A text of any piece.
    TextOf,
    /// Parentheses around a text.
    Enclose,
    /// An expression of letters.
    ToTerms,
    /// A term as a slice.
    FromRef,
    /// The indices in one slice at which another may begin.
    LikelyPlaces,
    /// Tells the optimiser that this branch is seldom taken.
    Unlikely,
    Drop,
}

/// The built-ins that have a function of their own for a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextBuiltin {
    Card,
    Get,
    Type,
    Numb,
    SplitBlanks,
    SplitSymbol,
}

/// A variant or a tuple struct, in a value or in a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constructor {
    /// A symbol as a term.
    Sym,
    /// Parentheses as a term.
    Br,
    /// Parentheses as a piece, which has not been built.
    Parens,
    /// So many copies of a symbol, as a piece.
    Times,
    /// A `SmallExpr` of one term.
    One,
    Some,
}

/// How a method uses its receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Receiver {
    Reads,
    Changes,
    Consumes,
}

/// When an operation may change a buffer in place. Any other reference to it then costs a copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InPlace {
    Never,
    /// If a local is moved into it.
    WhenGiven,
    Always,
}

/// What a method does to the terms that its receiver holds beside its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slack {
    Removes,
    Keeps,
    MayAdd,
}

/// What the value of an operation holds on to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Yields {
    /// No buffer of the program's data.
    Plain,
    /// A whole buffer in static memory.
    Static,
    /// A buffer that is new, or was shrunk when it was put in parentheses.
    Whole,
    /// Whatever its arguments borrow.
    View,
    Any,
}

/// The form in which the runtime takes the argument of a built-in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    Borrowed,
    Owned,
    /// Two operands.
    Operands,
    /// Owned, or to this function if the `=` can be seen.
    KeyAndValue(RuntimeFn),
    /// Owned, or to `TermsAt` if the count can be seen.
    CountAndTerms(Side),
    /// One symbol or a slice, which is mapped to the same.
    Symbols,
    /// Borrowed. The value is the argument with symbols before it, and only those are given.
    Prefix,
    /// The runtime has no function for it, and is told its name.
    Unsupported,
}

impl Method {
    /// The one that takes a sequence of this form out of its parentheses.
    pub fn opening(form: Form) -> Method {
        if form == Form::Text { Method::IntoText } else { Method::IntoInner }
    }

    pub fn receiver(self) -> Receiver {
        use Method::*;
        match self {
            Len | SplitAt | Strip(_) | StripText(_) | IsText | Shared | Share | Duplicate
            | Matches | Sentence | PartLength | PartSymbol | PartInside | PartTerm | PartTerms
            | ToTerm | WordSymbol => Receiver::Reads,
            Push | Pop(_) | Remove(_) | Skip(_) | Discard(_) | SkipRun(_) | Keep(_)
            | SplitFront | Take | Trim | Shrink | Wait | JoinTail => Receiver::Changes,
            Extend(_) | Replace | Open | IntoInner | IntoText | Printed | IntoFields | IntoExpr
            | IntoSymbol | IntoTerm | DeferTail | CutFront | IntoFront | Diverge => {
                Receiver::Consumes
            }
        }
    }

    pub fn in_place(self) -> InPlace {
        match (self, self.receiver()) {
            (_, Receiver::Reads) => InPlace::Never,
            (_, Receiver::Changes) | (Method::Extend(_), _) => InPlace::Always,
            (_, Receiver::Consumes) => InPlace::WhenGiven,
        }
    }

    pub fn slack(self) -> Slack {
        match (self, self.receiver()) {
            (Method::Shrink, _) => Slack::Removes,
            // It shrinks its destination by itself.
            (Method::Push, _) | (_, Receiver::Reads | Receiver::Consumes) => Slack::Keeps,
            (_, Receiver::Changes) => Slack::MayAdd,
        }
    }

    pub fn yields(self) -> Yields {
        use Method::*;
        match self {
            Len | IsText | WordSymbol | Push | Skip(_) | Discard(_) | SkipRun(_) | Keep(_)
            | Trim | Shrink | Wait | JoinTail | IntoSymbol | Sentence | PartLength | PartSymbol => {
                Yields::Plain
            }
            IntoInner | IntoText | Printed | ToTerm => Yields::Whole,
            SplitAt | Strip(_) | StripText(_) | Matches | PartInside | PartTerm | PartTerms => {
                Yields::View
            }
            Shared | Share | Duplicate | Pop(_) | Remove(_) | SplitFront | Take | Extend(_)
            | Replace | Open | IntoFields | IntoExpr | IntoTerm | DeferTail | CutFront
            | IntoFront | Diverge => Yields::Any,
        }
    }
}

impl RuntimeFn {
    /// Whether it returns a `Result`.
    pub fn can_fail(self) -> bool {
        use RuntimeFn::*;
        match self {
            OnText(builtin) => builtin != TextBuiltin::Type,
            Builtin(builtin) => !matches!(Passing::of(builtin), Passing::Symbols | Passing::Prefix),
            Bury | Rebury | TermsAt(_) | FunctionName | ByName | Fail | Counted | CountStep
            | MuAt | UpPlan | Fork | Join => true,
            MayFork | Defer | DeferPlain | Assemble | Tick | CountLocals | LeavePending
            | EmptyExpr | ExprFrom | EmptySmall | SmallFrom | OpenFrom | Bracket | FromRef
            | LikelyPlaces | Unlikely | Drop | EmptyText | TextOf | Enclose | ToTerms => false,
        }
    }

    pub fn in_place(self) -> InPlace {
        use RuntimeFn::*;
        match self {
            Builtin(_) | Bury | Rebury | TermsAt(_) | FunctionName | ByName | Counted | Fork
            | UpPlan | Assemble | Bracket | OpenFrom | Enclose | TextOf => InPlace::WhenGiven,
            MuAt | MayFork | Join | Defer | DeferPlain | Fail | Tick | CountStep | CountLocals
            | LeavePending | EmptyExpr | ExprFrom | EmptySmall | SmallFrom | FromRef
            | LikelyPlaces | Unlikely | Drop | OnText(_) | EmptyText | ToTerms => InPlace::Never,
        }
    }

    pub fn yields(self) -> Yields {
        use RuntimeFn::*;
        match self {
            Builtin(self::Builtin::Arg)
            | Bury
            | Rebury
            | Tick
            | CountStep
            | CountLocals
            | LeavePending
            | Fork
            | MuAt
            | MayFork
            | Unlikely
            | Drop => Yields::Plain,
            EmptyExpr | ExprFrom | EmptyText | ToTerms | OnText(_) => Yields::Whole,
            FromRef => Yields::View,
            Builtin(_) | TermsAt(_) | FunctionName | ByName | Fail | Counted | EmptySmall
            | SmallFrom | OpenFrom | Bracket | LikelyPlaces | UpPlan | Join | Defer
            | DeferPlain | Assemble | TextOf | Enclose => Yields::Any,
        }
    }
}

impl Constructor {
    pub fn yields(self) -> Yields {
        match self {
            Constructor::Sym | Constructor::Times => Yields::Plain,
            Constructor::Parens => Yields::View,
            Constructor::Br | Constructor::One | Constructor::Some => Yields::Any,
        }
    }
}

impl Passing {
    pub fn of(builtin: Builtin) -> Passing {
        use Builtin::*;
        match builtin {
            Add | Sub | Mul | Div | Mod | Divmod | Compare => Passing::Operands,
            Br => Passing::KeyAndValue(RuntimeFn::Bury),
            Rp => Passing::KeyAndValue(RuntimeFn::Rebury),
            First => Passing::CountAndTerms(Side::Left),
            Last => Passing::CountAndTerms(Side::Right),
            Ord | Chr | Upper | Lower => Passing::Symbols,
            Type | Lenw => Passing::Prefix,
            Implode | Print | Put | EvMet | SortAlong | TreePut => Passing::Owned,
            Numb | Symb | Explode | ExplodeExt | ImplodeExt | Dg | Cp | Dgall | Prout | Putout
            | Write | Card | Get | Open | Close | Sysfun | DeSysfun | ExistFile | RemoveFile
            | GetCurrentDirectory | Arg | GetEnv | System | Exit | Step | Time | TimeElapsed
            | GetPid | GetPpid | SizeOf | Random | RandomDigit | ListOfBuiltin | Dn | Freeze
            | Freezer | TermOrder | TermHash | SplitBlanks | SplitSymbol | TreeGet
            | FreeChannel => Passing::Borrowed,
            // The passes have replaced the first three.
            Mu | Residue | Up | Imp | Stop | Unnamed | XmlParse | Int4fab => Passing::Unsupported,
        }
    }

    /// Whether the value of the call holds no part of the argument.
    pub fn only_reads(self) -> bool {
        use Passing::*;
        match self {
            Borrowed | Operands | Symbols | Unsupported => true,
            Owned | KeyAndValue(_) | CountAndTerms(_) | Prefix => false,
        }
    }
}
