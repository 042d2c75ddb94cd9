//! Turns tokens into text. Items are printed one by one, so that blank lines and comments, which
//! tokens cannot hold, can stand between them.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::quote;

pub fn tuple(parts: &[TokenStream]) -> TokenStream {
    if parts.len() == 1 { quote!((#(#parts,)*)) } else { quote!((#(#parts),*)) }
}

/// The user's Rust.
pub fn parsed(rust: &str) -> TokenStream {
    rust.parse().expect("it has been parsed before")
}

/// The tokens, with each path made to mean what it does in the module at `base`. That changes those
/// that begin with `self`, with `super`, or with a name that `is_hidden` here.
pub fn rebased(
    tokens: TokenStream,
    base: &TokenStream,
    is_hidden: &dyn Fn(&Ident) -> bool,
) -> TokenStream {
    let mut follows_colon = false;
    let rebase = |token: TokenTree| {
        let is_colon = matches!(&token, TokenTree::Punct(mark) if mark.as_char() == ':');
        let begins_path = !std::mem::replace(&mut follows_colon, is_colon);
        match token {
            TokenTree::Ident(name) if begins_path && name == "self" => base.clone(),
            TokenTree::Ident(name) if begins_path && (name == "super" || is_hidden(&name)) => {
                quote!(#base::#name)
            }
            TokenTree::Group(group) => TokenTree::from(Group::new(
                group.delimiter(),
                rebased(group.stream(), base, is_hidden),
            ))
            .into(),
            other => other.into(),
        }
    };
    tokens.into_iter().map(rebase).collect()
}

pub fn pretty(items: TokenStream) -> String {
    prettyplease::unparse(&syn::parse2(items).expect("generated code is valid Rust"))
}

/// The module whose `head` ends with its name, with printed `items` in it.
pub fn module(head: TokenStream, items: &[String]) -> String {
    let mut text = pretty(quote!(#head {}));
    text.truncate(text.len() - "}\n".len());
    text.push('\n');
    for line in items.join("\n").lines() {
        text.extend([if line.is_empty() { "" } else { "    " }, line, "\n"]);
    }
    text + "}\n"
}

/// Printed `code`, with `comment` at the end of each line that rustc could point to.
pub fn with_comments(code: &str, comment: &str) -> String {
    let commented = |line: &str| {
        let is_code = line.contains(char::is_alphabetic)
            && !line.trim_start().starts_with("///")
            && !line.starts_with('#');
        if is_code { format!("{line} // {comment}\n") } else { format!("{line}\n") }
    };
    code.lines().map(commented).collect()
}
