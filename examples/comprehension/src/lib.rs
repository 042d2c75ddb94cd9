//! List comprehensions, by a procedural macro whose rewriting is Refal over token trees.

mod tokens;

use proc_macro2::TokenStream;
use refal_rt::View;
use tokens::Originals;

// Nothing but macros may be public at the root of this kind of crate.
refal_rt::include_refal!(pub(crate) rules);

/// A `Vec` of an item for each turn of the `for` clauses that the `if` clauses let through.
///
/// ```
/// let pairs = comprehension::list![(x, y) for x in 1..4 for y in 1..x if x + y > 3];
/// assert_eq!(pairs, [(3, 1), (3, 2)]);
/// ```
#[proc_macro]
pub fn list(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input.into()).into()
}

fn expand(input: TokenStream) -> TokenStream {
    let mut originals = Originals::default();
    let result = match rules::expand(originals.encode(input)) {
        Ok(result) => result,
        Err(failure) => return originals.error(None, &failure.to_string()),
    };
    match &result[..] {
        [verdict, place, ..] if verdict.view() == View::Word("Error") => {
            originals.error(place.as_number(), &result.slice(2..).to_string())
        }
        _ => originals.decode(&result[1..]),
    }
}

#[cfg(test)]
mod tests {
    fn expanded(text: &str) -> String {
        super::expand(text.parse().unwrap()).to_string()
    }

    #[test]
    fn a_mistake_is_a_compile_error_with_its_cause() {
        for (text, cause) in [
            ("x", "expected `ITEM for PATTERN in ITERATOR`"),
            ("for x in y", "expected an item"),
            ("x for x", "expected `PATTERN in ITERATOR`"),
            ("x for in y if", "expected `PATTERN in ITERATOR`"),
            ("x for x in y if", "expected a condition"),
        ] {
            let rust = expanded(text);
            assert!(rust.contains("compile_error") && rust.contains(cause), "{text}: {rust}");
        }
    }
}
