//! Keeps the lints of a user's crate off generated code.

use proc_macro2::TokenStream;
use quote::quote;

use super::spelling::Macro;

/// More than so many parameters are too many for clippy.
const MOST_PARAMETERS: usize = 7;

/// Printed `items` out of reach of the lints and the macros of the user's crate.
pub fn enclosed(items: &str) -> String {
    format!("refal_rt::{}! {{\n{items}}}\n", Macro::GeneratedCode.spelling())
}

/// What clippy's default lints would ask in vain: generated code must be valid in edition 2021, which
/// has no chains of `let`, and a function has as many parameters as its Refal format.
const ALLOWED: &str = "collapsible_if collapsible_match too_many_arguments type_complexity";

/// The printed module of a program that is alone in its crate. It costs rustc less than `enclosed`.
pub fn alone(module: &str) -> String {
    let lints = ALLOWED.split(' ').map(|lint| format!("    clippy::{lint}"));
    format!("#[allow(\n{}\n)]\n{module}", Vec::from_iter(lints).join(",\n"))
}

/// The `allow` for the lints that look even into `enclosed` code. It is an error where they are
/// forbidden, so only a module that needs it has it.
pub fn allowances(has_non_ascii: bool, most_parameters: usize) -> Option<TokenStream> {
    let lints = [
        has_non_ascii.then(|| quote!(clippy::non_ascii_literal)),
        (most_parameters > MOST_PARAMETERS).then(|| quote!(clippy::too_many_arguments)),
    ];
    let mut lints = lints.iter().flatten().peekable();
    lints.peek().is_some().then(|| quote!(#[allow(#(#lints),*)]))
}
