//! Generated code builds, with no warning, whatever the crate around it defines or forbids.
//! `awkward_names` in the end-to-end tests tries every lint that there is.
#![forbid(dead_code, missing_docs, unreachable_pub, unused_imports, unused_qualifications)]
#![forbid(private_interfaces, redundant_imports, unsafe_code, unused_results)]
#![forbid(clippy::pedantic, clippy::nursery, clippy::unwrap_used, clippy::indexing_slicing)]
#![forbid(clippy::arithmetic_side_effects, clippy::absolute_paths, clippy::allow_attributes)]

macro_rules! own_macros {
    ($($name:ident)*) => {$(
        #[expect(unused_macros)]
        macro_rules! $name { () => {} }
    )*};
}

/// It has macros and items with the names that generated code uses.
#[expect(non_camel_case_types, non_upper_case_globals)]
pub mod crowded {
    own_macros!(ch byte num text terms large vocabulary generated_code require_serde require_version);
    own_macros!(require_evaluator include concat env stringify compile_error);

    macro_rules! own_items {
        ($($name:ident)*) => {$(
            /// Not the usual one.
            pub struct $name;
        )*};
    }
    own_items!(Result Ok Err Some None Into Expr Error Vec String SOURCE core std host drop);

    /// Not the argument of a native function.
    pub const argument: u8 = 0;
    /// Nor its outcome.
    pub const outcome: u8 = 0;

    runtime::include_refal!(everything);

    const fn square(side: u32) -> u32 {
        side.pow(2)
    }

    fn mark(terms: runtime::Expr) -> runtime::Expr {
        [terms, '!'.into()].iter().flat_map(|part| part.iter().cloned()).collect()
    }
}

/// The two calls that made `everything` and `core` both found `shared`.
pub mod side_by_side {
    runtime::include_refal!(everything);
    runtime::include_refal!(core);
    runtime::include_refal!(правила);
    runtime::include_refal!(слова);

    use std::convert::{identity as square, identity as mark};
}

/// A module with `*$TYPES`, among types with the names that its code uses.
pub mod own_types {
    pub mod names;

    use names::{Ok, Term, Vec};

    runtime::include_refal!(typed);

    #[test]
    fn the_crate_keeps_its_names() {
        let term = Term::Some(Vec(["a".to_owned(), "b".to_owned()].into()), Ok);
        assert_eq!(typed::count(term, &mut 3).ok(), Some((Term::None, Some(4))));
    }

    const fn at(state: &mut u8) -> u8 {
        *state = state.saturating_sub(1);
        *state
    }
}

/// Nothing uses these. The names are those that the first release gave.
mod unused {
    runtime::include_refal!(core_2);
    runtime::include_refal!(module);
}

/// The second call's `shared` has its own name here.
pub mod apart {
    runtime::include_refal!(core);
}

/// The same modules, with visibilities.
#[cfg(test)]
mod scoped {
    runtime::include_refal!(pub(self) everything);
    runtime::include_refal!(pub(self) core);
    runtime::include_refal!(pub(super) правила);
    runtime::include_refal!(pub(self) слова);

    use std::convert::{identity as square, identity as mark};

    #[test]
    fn a_private_module_is_called_beside_it() {
        assert_eq!(core::name(1), Ok(runtime::expr!(Core 1 1)));
        assert_eq!(everything::area(7), Ok(7));
        assert_eq!(слова::name(()), Ok(runtime::expr!(Words)));
    }
}

#[cfg(test)]
mod tests {
    use runtime::expr;

    use super::crowded::everything;
    use super::{apart, side_by_side};

    #[test]
    fn literals_and_native_functions_are_not_the_crates_own_names() {
        assert_eq!(everything::describe(expr!('a' 1 Word)), Ok(expr!("text" (Nested ('x' 2)))));
        assert_eq!(everything::describe(expr!(A(B))), Ok(expr!(B B '!')));
        assert_eq!(everything::area(7), Ok(49));
    }

    #[test]
    fn an_error_gives_the_argument_of_its_call() {
        let outcome = everything::describe(expr!("ab" 2));
        assert_eq!(outcome.as_ref().err().and_then(runtime::Error::argument), Some("'ab' 2"));
    }

    #[test]
    fn a_module_has_the_name_of_its_file() {
        assert_eq!(side_by_side::core::name(1), Ok(expr!(Core 1 1)));
        assert_eq!(side_by_side::правила::name(()), Ok(expr!(Rules)));
        assert_eq!(side_by_side::слова::name(()), Ok(expr!(Words)));
        assert_eq!(super::scoped::правила::name(()), Ok(expr!(Rules)));
        assert_eq!(apart::shared::twice(1), Ok(expr!(1 1)));
    }
}
