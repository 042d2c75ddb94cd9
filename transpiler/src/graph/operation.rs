//! The operations that passes bring into a graph. No source can name one, and `Mu` finds none.

use super::ids::VariantId;
use super::phase::Phase;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// Notes the line of the `Mu` that is about to be called. It takes and gives nothing.
    MuAt,
    /// The part of `Mu` that turns characters into the word to look up.
    MuName,
    /// The part of `Mu` that follows when the name is none of the program's: a built-in, or failure.
    MuBuiltin,
    /// Checks the argument of `Up`, and translates it to a plan of calls.
    UpPlan,
    /// Makes one link of a sequence that may hold links itself.
    Defer,
    /// Makes one link of a sequence that holds none.
    DeferPlain,
    /// Copies what the links in a sequence stand for into their places.
    Assemble,
    /// Takes the number of a place in the code, and gives 1 if calls are to be forked there now.
    MayFork,
    /// Takes nothing, and gives the value of the latest call that was forked.
    Join,
    /// Puts parentheses around its argument, which is then a value of this variant.
    Build(VariantId),
    /// Gives its argument, as a text.
    ToText,
    /// Gives its argument, as general terms.
    FromText,
}

impl Operation {
    /// The first in which it may occur.
    pub fn phase(self) -> Phase {
        use Operation as O;
        match self {
            O::MuAt | O::MuName | O::MuBuiltin | O::UpPlan => Phase::Dispatched,
            O::Defer | O::DeferPlain | O::Assemble => Phase::Deferred,
            O::MayFork | O::Join => Phase::Forked,
            O::ToText | O::FromText => Phase::Texts,
            O::Build(_) => Phase::Typed,
        }
    }

    /// What a reader of the source would call it.
    pub fn name(self) -> &'static str {
        use Operation as O;
        match self {
            O::MuAt | O::MuName | O::MuBuiltin => "Mu",
            O::UpPlan => "Up",
            O::Defer | O::DeferPlain => "Defer",
            O::Assemble => "Assemble",
            O::MayFork => "MayFork",
            O::Join => "Join",
            O::Build(_) => "Node",
            O::ToText => "Text",
            O::FromText => "Terms",
        }
    }

    /// Whether its value may hold a part of its argument, which it should then be given to own.
    pub fn keeps_argument(self) -> bool {
        use Operation as O;
        match self {
            O::MuBuiltin | O::Defer | O::DeferPlain | O::Assemble | O::Build(_) | O::ToText => true,
            O::MuAt | O::MuName | O::UpPlan | O::MayFork | O::Join | O::FromText => false,
        }
    }

    /// Whether its value depends on its argument alone, and it changes nothing.
    pub fn is_pure(self) -> bool {
        use Operation as O;
        matches!(
            self,
            O::Defer | O::DeferPlain | O::Assemble | O::Build(_) | O::ToText | O::FromText
        )
    }
}
