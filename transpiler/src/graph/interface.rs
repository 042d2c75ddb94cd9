//! What a module says to the Rust around it: `*$SIGNATURE` gives an entry function Rust types, and
//! `*$NATIVE` binds an `$EXTERN` function to a Rust one.
//!
//! Rust is kept as text, which has been parsed once: tokens cannot pass between threads.

use proc_macro2::TokenStream;
use refal_rt::compiler::{builtin_named, is_name_byte};
use rustc_hash::{FxHashMap, FxHashSet};
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Token, parenthesized};

use crate::source::diagnostic::{MAX_SUGGESTIONS, Problem, suggestion};
use crate::source::{Source, Span};
use crate::syntax::ast::{self, Directive};

const SIGNATURE_FORM: &str = "write it like `*$SIGNATURE Wrap(width: u32, text: ..&str) -> Page;`";
const NATIVE_FORM: &str = "write it like `*$NATIVE Gcd;`, `*$NATIVE Gcd = math::gcd;` or `*$NATIVE Gcd(u32, u32) -> u32;`";

#[derive(Clone, Default)]
pub struct Interface {
    /// The comment at the top of the file.
    pub comment: String,
    pub entries: Vec<Declaration>,
    pub natives: Vec<Declaration>,
}

#[derive(Clone)]
pub struct Declaration {
    /// That of the Refal function.
    pub name: String,
    pub span: Span,
    pub line: u32,
    /// An entry function always has one.
    pub signature: Option<Signature>,
    /// The Rust function, if a native one is not to be found by its name.
    pub path: Option<String>,
}

#[derive(Clone)]
pub struct Signature {
    /// Those of an entry function have names.
    pub params: Vec<(Option<String>, Value)>,
    pub result: Value,
}

#[derive(Clone)]
pub struct Value {
    /// The type, without a leading `&`.
    pub ty: String,
    /// For `&T`, the type that can hold what it refers to.
    pub owner: Option<String>,
    /// `..T`: it has no outer parentheses.
    pub is_spread: bool,
}

/// The functions of a module.
struct Names<'a> {
    /// Whether each is an entry.
    defined: FxHashMap<&'a str, bool>,
    externs: FxHashSet<&'a str>,
    suggests: bool,
}

impl Interface {
    pub fn read(module: &ast::Module, source: &Source, problems: &mut Vec<Problem>) -> Interface {
        let mut interface = Interface { comment: module.comment.clone(), ..Interface::default() };
        let mut names = Names {
            defined: module
                .functions
                .iter()
                .rev()
                .map(|it| (&*it.name.text, it.is_entry))
                .collect(),
            externs: module.externs.iter().map(|name| &*name.text).collect(),
            suggests: true,
        };
        let mut lines = FxHashMap::default();
        for directive in &module.directives {
            names.suggests = problems.len() < MAX_SUGGESTIONS;
            let (declarations, is_native) = match &*directive.name {
                "SIGNATURE" => (&mut interface.entries, false),
                "NATIVE" => (&mut interface.natives, true),
                _ => continue,
            };
            let checked = parse(directive, source, is_native).and_then(|declaration| {
                match lines.get(&(is_native, declaration.name.clone())) {
                    Some(first) => Err(declaration
                        .problem(&format!("has a second `*${}`", directive.name))
                        .hint(format!("the first is on line {first}"))),
                    None if is_native => declaration.check_native(&names),
                    None => declaration.check_entry(&names),
                }
            });
            match checked {
                Ok(declaration) => {
                    lines.insert((is_native, declaration.name.clone()), declaration.line);
                    declarations.push(declaration);
                }
                Err(problem) => problems.push(problem),
            }
        }
        interface
    }

    pub fn entry(&self, name: &str) -> Option<&Declaration> {
        self.entries.iter().find(|entry| entry.name == name)
    }

    pub fn native(&self, name: &str) -> Option<&Declaration> {
        self.natives.iter().find(|native| native.name == name)
    }
}

impl Declaration {
    pub fn problem(&self, fault: &str) -> Problem {
        Problem::new(self.span, format!("`{}` {fault}", self.name))
    }

    fn params(&self) -> &[(Option<String>, Value)] {
        self.signature.as_ref().map_or(&[], |signature| &signature.params)
    }

    fn check_entry(self, module: &Names) -> Result<Declaration, Problem> {
        let names = || module.defined.keys().copied().take_while(|_| module.suggests);
        let mut params: Vec<_> = self.params().iter().map(|(name, _)| name).collect();
        params.sort();
        match module.defined.get(&*self.name) {
            None => Err(self
                .problem("is not defined in this module")
                .maybe_hint(suggestion(&self.name, names()))),
            Some(false) => Err(self
                .problem("is not an entry function, so Rust cannot call it")
                .hint("put `$ENTRY` before its definition")),
            _ if params.contains(&&None) => {
                Err(self.problem("needs a name for each parameter").hint(SIGNATURE_FORM))
            }
            _ if params.windows(2).any(|pair| pair[0] == pair[1]) => {
                Err(self.problem("has two parameters with one name"))
            }
            _ => Ok(self),
        }
    }

    fn check_native(self, module: &Names) -> Result<Declaration, Problem> {
        let externs = || module.externs.iter().copied().take_while(|_| module.suggests);
        if builtin_named(self.name.as_bytes()).is_some() {
            Err(self.problem("is a built-in function").hint("choose another name"))
        } else if module.defined.contains_key(&*self.name) {
            Err(self.problem("is defined in Refal, so it cannot be native too"))
        } else if !module.externs.contains(&*self.name) {
            let hint = suggestion(&self.name, externs())
                .unwrap_or_else(|| format!("add `$EXTERN {};`", self.name));
            Err(self.problem("is not declared with `$EXTERN`").hint(hint))
        } else if self.params().iter().filter(|(_, value)| value.is_spread).count() > 1 {
            let hint = "nothing would tell where one ends; leave the others in parentheses";
            Err(self.problem("can have only one parameter with `..`").hint(hint))
        } else {
            Ok(self)
        }
    }
}

fn parse(directive: &Directive, source: &Source, is_native: bool) -> Result<Declaration, Problem> {
    let Directive { value, span, .. } = directive;
    let (name, rest) = value.split_at(value.bytes().take_while(|&byte| is_name_byte(byte)).count());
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
        Ok((signature, path.map(|(_, text)| text)))
    };
    let problem = |cause: &str| {
        Problem::new(*span, format!("`*${}` cannot be read: {cause}", directive.name))
            .hint(if is_native { NATIVE_FORM } else { SIGNATURE_FORM })
    };
    let tokens = rest.parse().map_err(|_| problem("a bracket or a quote has no partner"))?;
    let (signature, path) = parts.parse2(tokens).map_err(|error| problem(&error.to_string()))?;
    Ok(Declaration {
        name: name.into(),
        span: *span,
        line: source.line(span.start),
        signature,
        path,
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
        let result = match input.parse::<Option<Token![->]>>()? {
            Some(_) => input.parse()?,
            None => Value { ty: "()".into(), owner: None, is_spread: true },
        };
        if result.owner.is_some() {
            return Err(syn::Error::new(input.span(), "the result must be owned, not a reference"));
        }
        Ok(Signature { params, result })
    }
}

impl Parse for Value {
    fn parse(input: ParseStream) -> syn::Result<Value> {
        let is_spread = input.parse::<Option<Token![..]>>()?.is_some();
        let is_reference = input.parse::<Option<Token![&]>>()?.is_some();
        if input.peek(Token![mut]) || input.peek(syn::Lifetime) {
            return Err(input.error("a reference is written `&T`, since Refal gets a copy"));
        }
        let (parsed, ty) = with_text::<syn::Type>(input)?;
        let owner = match parsed {
            syn::Type::Verbatim(_) | syn::Type::Infer(_) => Err(input.error("expected a type"))?,
            syn::Type::Slice(_) => format!("::std::vec::Vec<{}>", &ty[1..ty.len() - 1]),
            _ if ty == "str" => "::std::string::String".into(),
            _ => ty.clone(),
        };
        Ok(Value { ty, owner: is_reference.then_some(owner), is_spread })
    }
}
