//! Turns tokens into text. Items are printed one by one, so that blank lines and comments, which
//! tokens cannot hold, can stand between them.

use proc_macro2::TokenStream;
use quote::quote;

pub fn tuple(parts: &[TokenStream]) -> TokenStream {
    if parts.len() == 1 { quote!((#(#parts,)*)) } else { quote!((#(#parts),*)) }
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
