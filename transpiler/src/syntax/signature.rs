//! Parses the Rust in directives: `*$SIGNATURE` gives a function Rust types, `*$NATIVE` binds an
//! `$EXTERN` function to a Rust one, and `*$TYPES` and `*$FIELDS` bring in a crate's own types.
//!
//! Types and paths are kept as the text of their tokens, since tokens cannot pass between threads.

use proc_macro2::TokenStream;
use refal_rt::compiler::is_name_byte;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Token, parenthesized};

pub const ENTRY_FORM: &str = "write it like `*$SIGNATURE Wrap(width: u32, text: ..&str) -> Page;`";
pub const NATIVE_FORM: &str = "write it like `*$NATIVE Gcd;`, `*$NATIVE Gcd = math::gcd;` or `*$NATIVE Gcd(u32, u32) -> u32;`";
pub const TYPES_FORM: &str = "write it like `*$TYPES \"../src/ast.rs\", \"../src/span.rs\";`";
pub const FIELDS_FORM: &str = "write it like `*$FIELDS Let(name, value, body);`";

/// `Owner::Name(fields)`
#[derive(Clone, Debug, PartialEq)]
pub struct FieldOrder {
    pub owner: Option<String>,
    pub name: String,
    pub fields: Vec<String>,
}

/// `Name(parameters) -> result = path`
#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    /// That of the Refal function.
    pub name: String,
    /// An entry function always has one.
    pub signature: Option<Signature>,
    /// Only a native function can have one.
    pub path: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    pub params: Vec<(Option<String>, Type)>,
    pub result: Option<Type>,
}

/// `T`, `&T`, `..T`, `..&T` or `&mut T`
#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    /// The `T`.
    pub text: String,
    pub form: Form,
    pub is_reference: bool,
    pub is_spread: bool,
    pub is_mutable: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Str,
    /// With the type of its elements.
    Slice(String),
    Sized,
}

impl Declaration {
    pub fn params(&self) -> &[(Option<String>, Type)] {
        self.signature.as_ref().map_or(&[], |signature| &signature.params)
    }
}

pub fn entry(text: &str) -> Result<Declaration, String> {
    declaration(text, false)
}

pub fn native(text: &str) -> Result<Declaration, String> {
    declaration(text, true)
}

fn declaration(text: &str, is_native: bool) -> Result<Declaration, String> {
    let (name, rest) = text.split_at(text.bytes().take_while(|&byte| is_name_byte(byte)).count());
    let parts = |input: ParseStream| {
        if name.is_empty() {
            return Err(input.error("expected the name of a function"));
        }
        let has_signature = !is_native || input.peek(syn::token::Paren);
        let signature = has_signature.then(|| input.parse()).transpose()?;
        let has_path = is_native && input.parse::<Option<Token![=]>>()?.is_some();
        let path = has_path.then(|| with_text::<syn::ExprPath>(input)).transpose()?;
        // One that is followed by a comment.
        input.parse::<Option<Token![;]>>()?;
        Ok(Declaration { name: name.into(), signature, path: path.map(|(_, text)| text) })
    };
    let tokens = rest.parse().map_err(|_| "a bracket or a quote has no partner")?;
    parts.parse2(tokens).map_err(|error| error.to_string())
}

/// Whatever follows the semicolon is a comment.
fn before_comment<T>(
    text: &str,
    parse: impl FnOnce(ParseStream) -> syn::Result<T>,
) -> Result<T, String> {
    let mut is_quoted = false;
    let end = text.find(|c| (is_quoted ^= c == '"', c == ';' && !is_quoted).1);
    let tokens = text[..end.unwrap_or(text.len())]
        .parse()
        .map_err(|_| "a bracket or a quote has no partner")?;
    parse.parse2(tokens).map_err(|error| error.to_string())
}

pub fn files(text: &str) -> Result<Vec<String>, String> {
    before_comment(text, |input| {
        let paths = input.parse_terminated(|input| input.parse::<syn::LitStr>(), Token![,])?;
        Ok(paths.iter().map(syn::LitStr::value).collect())
    })
}

pub fn field_order(text: &str) -> Result<FieldOrder, String> {
    before_comment(text, |input| {
        let ident = |input: ParseStream| Ok(syn::Ident::parse_any(input)?.unraw().to_string());
        let (mut owner, mut name) = (None, ident(input)?);
        if input.parse::<Option<Token![::]>>()?.is_some() {
            owner = Some(std::mem::replace(&mut name, ident(input)?));
        }
        let fields;
        parenthesized!(fields in input);
        Ok(FieldOrder {
            owner,
            name,
            fields: fields.parse_terminated(ident, Token![,])?.into_iter().collect(),
        })
    })
}

/// A `T`, and the text of its tokens.
fn with_text<T: Parse>(input: ParseStream) -> syn::Result<(T, String)> {
    let (mut cursor, parsed, mut tokens) = (input.cursor(), input.parse()?, TokenStream::new());
    while cursor != input.cursor()
        && let Some((token, next)) = cursor.token_tree()
    {
        tokens.extend([token]);
        cursor = next;
    }
    Ok((parsed, tokens.to_string()))
}

impl Parse for Signature {
    fn parse(input: ParseStream) -> syn::Result<Signature> {
        let param = |input: ParseStream| {
            let is_named = input.peek2(Token![:]) && !input.peek2(Token![::]);
            let name = is_named.then(|| input.parse::<syn::Ident>()).transpose()?;
            is_named.then(|| input.parse::<Token![:]>()).transpose()?;
            Ok((name.map(|name| name.to_string()), input.parse()?))
        };
        let list;
        parenthesized!(list in input);
        let params = list.parse_terminated(param, Token![,])?.into_iter().collect();
        let arrow = input.parse::<Option<Token![->]>>()?;
        let result: Option<Type> = arrow.map(|_| input.parse()).transpose()?;
        if result.as_ref().is_some_and(|result| result.is_reference) {
            return Err(syn::Error::new(input.span(), "the result must be owned, not a reference"));
        }
        Ok(Signature { params, result })
    }
}

impl Parse for Type {
    fn parse(input: ParseStream) -> syn::Result<Type> {
        let is_spread = input.parse::<Option<Token![..]>>()?.is_some();
        let is_reference = input.parse::<Option<Token![&]>>()?.is_some();
        let is_mutable = is_reference && input.parse::<Option<Token![mut]>>()?.is_some();
        if input.peek(Token![mut]) || input.peek(syn::Lifetime) {
            return Err(input.error("a reference is written `&T`, with no lifetime"));
        }
        let (parsed, text) = with_text::<syn::Type>(input)?;
        let form = match parsed {
            syn::Type::Verbatim(_) | syn::Type::Infer(_) => Err(input.error("expected a type"))?,
            syn::Type::Slice(_) => Form::Slice(text[1..text.len() - 1].into()),
            _ if text == "str" => Form::Str,
            _ => Form::Sized,
        };
        Ok(Type { text, form, is_reference, is_spread, is_mutable })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parameter_may_be_a_spread_reference() {
        let declared = entry("Sum(all: ..&[u32]) -> u64").unwrap();
        let [(Some(name), all)] = declared.params() else { panic!() };
        assert_eq!((&**name, &all.form), ("all", &Form::Slice("u32".into())));
        assert!(all.is_spread && all.is_reference);
    }

    #[test]
    fn only_a_native_function_has_a_path() {
        assert_eq!(native("Gcd = gcd").unwrap().path.as_deref(), Some("gcd"));
        assert_eq!(entry("Gcd() = gcd").unwrap_err(), "unexpected token");
    }
}
