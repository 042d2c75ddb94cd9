//! Keeps the lints of a user's crate off generated code.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;

/// More than so many parameters are too many for clippy.
const MOST_PARAMETERS: usize = 7;

/// Stands before the module of a program that is alone in its crate. It costs rustc less than
/// `enclosed` does.
pub const ALONE: &str =
    "#[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]\n";

/// `items` out of reach of the lints and the macros of the user's crate.
pub fn enclosed(items: &str) -> String {
    format!("refal_rt::generated_code! {{\n{items}}}\n")
}

/// The `allow` for the lints that look even into `enclosed` code. It is an error where they are
/// forbidden, so only a module that needs it has it.
pub fn allowances(items: &[TokenStream], text: &str) -> Option<TokenStream> {
    let mut code = text.lines().filter(|line| !line.trim_start().starts_with("///"));
    let lints = [
        code.any(|line| !line.is_ascii()).then(|| quote!(clippy::non_ascii_literal)),
        items.iter().any(has_many_parameters).then(|| quote!(clippy::too_many_arguments)),
    ];
    let mut lints = lints.iter().flatten().peekable();
    lints.peek().is_some().then(|| quote!(#[allow(#(#lints),*)]))
}

/// Only a list of parameters has a colon that is no part of a path.
fn has_many_parameters(code: &TokenStream) -> bool {
    let is_colon = |token: &TokenTree| matches!(token, TokenTree::Punct(it) if it.as_char() == ':');
    code.clone().into_iter().any(|token| match token {
        TokenTree::Group(block) if block.delimiter() == Delimiter::Brace => {
            has_many_parameters(&block.stream())
        }
        TokenTree::Group(list) => {
            let tokens: Vec<_> = list.stream().into_iter().collect();
            let runs = tokens.split(|token| !is_colon(token));
            runs.filter(|colons| colons.len() == 1).count() > MOST_PARAMETERS
        }
        _ => false,
    })
}
