//! Writes the `#[test]` functions of a module, each with its plan as a value.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use refal_rt::Symbol;
use refal_rt::compiler::{Class, class, is_reserved, name_of};
use refal_rt::generated::refal_testing::{Input, Node, Plan, Variable};

use super::lints::enclosed;
use super::names::{Case, Name, Namespace, cased};
use super::text::{module, parsed, pretty};

pub struct TestFunction<'a> {
    /// What its Rust name is made of.
    pub name: String,
    /// The first line of its report.
    pub heading: String,
    /// The Refal name of the function that has been made of it.
    pub entry: &'a str,
    /// Its plan and the number of its states, or else its errors.
    pub body: Result<(Plan, usize), &'a String>,
}

/// The module `name`, for tests whose functions are in the module `code` beside it.
pub fn test_module<'a>(
    name: &str,
    code: &str,
    tests: impl Iterator<Item = TestFunction<'a>>,
) -> String {
    let snake = |text: &str| cased(text, Case::Snake, "test");
    let (name, code, mut names) = (Name::new(snake(name)), Name::new(code), Namespace::default());
    let mut items = vec![pretty(quote!(
        use self::refal_rt::generated::refal_testing as rt;
    ))];
    for TestFunction { name, heading, entry, body } in tests {
        let (name, entry) = (names.claim(&snake(&name)), Name::new(snake(entry)));
        let body = match body {
            Err(errors) => {
                let errors = string(errors);
                quote!(rt::refuse(#errors))
            }
            Ok((own, states)) => {
                let (heading, own) = (string(&heading), plan(&own));
                let states = (0..states).map(|_| quote!(&mut rt::State::fresh()));
                quote!(rt::run_in_crate(#heading, #own, |it| super::#code::#entry(it #(, #states)*)))
            }
        };
        items.push(pretty(quote!(#[::core::prelude::v1::test] fn #name() { #body; })));
    }
    enclosed(&module(quote!(mod #name), &items))
}

/// With escapes for all that is not ASCII, which a crate's lints may forbid.
fn string(text: &str) -> TokenStream {
    parsed(&format!("\"{}\"", text.escape_default()))
}

fn list(items: impl Iterator<Item = TokenStream>) -> TokenStream {
    quote!(::core::convert::From::from([#(#items),*]))
}

fn places(all: &[usize]) -> TokenStream {
    list(all.iter().map(|place| place_of(*place)))
}

fn place_of(place: usize) -> TokenStream {
    let place = Literal::usize_unsuffixed(place);
    quote!(#place)
}

fn plan(plan: &Plan) -> TokenStream {
    let Plan { place: (file, first, last), expects_failure, is_unicode, .. } = plan;
    let variables = list(plan.variables.iter().map(|Variable { name, source, widest, declared }| {
        let (source, widest, declared) = (place_of(*source), place_of(*widest), places(declared));
        quote!(rt::Variable { name: #name.into(), source: #source, widest: #widest, declared: #declared })
    }));
    let inputs = list(plan.inputs.iter().map(|Input { format, is_total }| {
        let format = format.map(place_of).map_or(quote!(None), |place| quote!(Some(#place)));
        quote!(rt::Input { format: #format, is_total: #is_total })
    }));
    let (file, grammar) = (string(file), list(plan.grammar.iter().map(node)));
    let literals = list(plan.literals.iter().copied().map(symbol));
    quote! {
        rt::Plan {
            place: (#file.into(), #first, #last),
            expects_failure: #expects_failure,
            variables: #variables,
            inputs: #inputs,
            grammar: #grammar,
            literals: #literals,
            is_unicode: #is_unicode,
        }
    }
}

fn node(node: &Node) -> TokenStream {
    let (variant, contents) = match node {
        Node::Symbol(own) => (quote!(Symbol), symbol(*own)),
        Node::Sorts(sorts) => {
            let sorts = format_ident!("{}", format!("{sorts:?}"));
            (quote!(Sorts), quote!(rt::Sorts::#sorts))
        }
        Node::Parens(inner) => (quote!(Parens), place_of(*inner)),
        Node::Repeat(inner) => (quote!(Repeat), place_of(*inner)),
        Node::Sequence(parts) => (quote!(Sequence), places(parts)),
        Node::Choice(parts) => (quote!(Choice), places(parts)),
    };
    quote!(rt::Node::#variant(#contents))
}

fn symbol(symbol: Symbol) -> TokenStream {
    let name = Literal::byte_string(name_of(symbol));
    match class(symbol) {
        Class::Number(number) => quote!(refal_rt::Symbol::number(#number)),
        Class::Char(char) => {
            let char = parsed(&format!("'{}'", char.escape_default()));
            quote!(refal_rt::Symbol::char(#char))
        }
        Class::Byte(byte) => quote!(rt::byte(#byte)),
        Class::Word if is_reserved(symbol) => quote!(rt::reserved(#name)),
        Class::Word => quote!(rt::named(#name)),
    }
}
