//! Token trees as Refal expressions. A group is a pair of parentheses.

use proc_macro2::{Delimiter, Group, Literal, Span, TokenStream, TokenTree};
use refal_rt::{Expr, Symbol, Term, View, expr};

const DELIMITERS: [(char, Delimiter); 4] = [
    ('(', Delimiter::Parenthesis),
    ('[', Delimiter::Bracket),
    ('{', Delimiter::Brace),
    (' ', Delimiter::None),
];

/// The caller's tokens. Refal carries their numbers, so that each comes back with its span.
#[derive(Default)]
pub struct Originals(Vec<TokenTree>);

impl Originals {
    pub fn encode(&mut self, tokens: TokenStream) -> Expr {
        tokens.into_iter().map(|token| self.encode_one(token)).collect()
    }

    fn encode_one(&mut self, token: TokenTree) -> Expr {
        let place = u32::try_from(self.0.len()).expect("a source has fewer tokens");
        self.0.push(token.clone());
        match token {
            TokenTree::Group(group) => {
                let opening = DELIMITERS.iter().find(|(_, it)| *it == group.delimiter());
                let (opening, inner) =
                    (opening.map_or(' ', |it| it.0), self.encode(group.stream()));
                expr!(({opening} {place} {inner}))
            }
            leaf => expr!(({Symbol::word(&leaf.to_string())} {place})),
        }
    }

    pub fn decode(&self, terms: &[Term]) -> TokenStream {
        terms.iter().map(|term| self.decode_one(term)).collect()
    }

    fn decode_one(&self, term: &Term) -> TokenStream {
        match term.view() {
            // The caller cannot see the variables that the rules bring in.
            View::Word(rust) => parsed(rust, Span::mixed_site()),
            View::Parens([first, place, inner @ ..]) => {
                let place = place.as_number();
                match DELIMITERS.iter().find(|(opening, _)| first.as_char() == Some(*opening)) {
                    Some(&(_, delimiter)) => {
                        grouped(delimiter, self.decode(inner), self.span(place))
                    }
                    None => self.token(place).cloned().into_iter().collect(),
                }
            }
            _ => self.error(None, &format!("the rules have made `{term:?}`, which is no token")),
        }
    }

    /// What makes rustc show the message at the token with this number, or else at the whole call.
    pub fn error(&self, place: Option<u32>, message: &str) -> TokenStream {
        let (span, mut message) = (self.span(place), Literal::string(message));
        message.set_span(span);
        let argument = grouped(Delimiter::Parenthesis, TokenTree::from(message).into(), span);
        [parsed("::core::compile_error!", span), argument].into_iter().collect()
    }

    fn token(&self, place: Option<u32>) -> Option<&TokenTree> {
        self.0.get(place? as usize)
    }

    fn span(&self, place: Option<u32>) -> Span {
        self.token(place).map_or_else(Span::call_site, TokenTree::span)
    }
}

fn grouped(delimiter: Delimiter, inner: TokenStream, span: Span) -> TokenStream {
    let mut group = Group::new(delimiter, inner);
    group.set_span(span);
    TokenTree::from(group).into()
}

fn parsed(rust: &str, span: Span) -> TokenStream {
    let tokens: TokenStream = rust.parse().expect("the rules write whole tokens");
    let placed = |mut token: TokenTree| {
        token.set_span(span);
        token
    };
    tokens.into_iter().map(placed).collect()
}
