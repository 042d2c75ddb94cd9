//! The notation of `*$TEST`: `left == right;` and `expression fails;`.
//!
//! Each side is a result, as in a sentence, and its spans are those of the module's source.

use std::ops::Range;

use refal_rt::generated::Chars;

use super::ast::{Module, Term};
use super::directive::{Meaning, TestText};
use super::reader::parse_expression_at;
use super::tokens::Token;
use crate::source::diagnostic::Problem;
use crate::source::{Source, Span};

const FORMS: &str = "write `*$TEST <F ...> == value;` or `*$TEST <F ...> fails;`";

pub struct Test {
    /// The whole directive.
    pub span: Span,
    /// Its tokens on one line, with no keyword and no semicolon.
    pub text: String,
    /// The same in the bytes of the source.
    pub code: Vec<u8>,
    pub left: Vec<Term>,
    /// `None` if it says that the left side fails.
    pub right: Option<Vec<Term>>,
}

/// The tests of a module and of the files that it includes, or what is wrong with each.
pub fn tests<'a>(
    source: &'a Source,
    module: &'a Module,
) -> impl Iterator<Item = Result<Test, Vec<Problem>>> + 'a {
    let directives = module.directives.iter().filter(|it| it.meaning == Meaning::Test);
    directives.map(|directive| parse(source, directive.span, module.chars))
}

/// Reads the directive at `span`, which may lie in a file that `source` includes.
pub fn parse(source: &Source, span: Span, chars: Chars) -> Result<Test, Vec<Problem>> {
    let (file, within) = source.locate(span);
    let bytes = &file.text[within.start as usize..within.end as usize];
    let mistake = |place: Range<usize>, cause: &str, hint: &str| {
        let mut place = Span::new(place);
        place.shift(span.start);
        vec![Problem::new(place, cause).hint(hint)]
    };
    let Some(TestText { code, tokens, .. }) = TestText::read(bytes) else {
        let hint = "end it with `;`, outside all quotes and braces";
        return Err(mistake(0..bytes.len(), "this test has no end", hint));
    };
    let after = code.len() + 1;
    let rest = bytes[after..].trim_ascii();
    if !rest.starts_with(b"/*") && (has_equals(rest) || rest.ends_with(b"fails;")) {
        let hint = "give each test a `*$TEST` line of its own";
        return Err(mistake(after..bytes.len(), "what follows a test's `;` is a comment", hint));
    }
    let is_sign = |token: &Token| *token == Token::Sign(b'=');
    let mut signs = tokens.windows(2).filter_map(|pair| match pair {
        [(a, first), (b, second)] if is_sign(a) && is_sign(b) && first.end == second.start => {
            Some(first.start..second.end)
        }
        _ => None,
    });
    let (left, right) = match (signs.next(), signs.next(), &tokens[..]) {
        (_, Some(second), _) => return Err(mistake(second, "a test has only one `==`", FORMS)),
        (Some(sign), ..) => (0..sign.start, Some(sign.end..code.len())),
        (None, _, [_, .., (Token::Identifier(word), place)]) if word == "fails" => {
            (0..place.start, None)
        }
        _ => return Err(mistake(0..after, "this test does not say what it expects", FORMS)),
    };
    let mut problems = Vec::new();
    let mut side = |part: Range<usize>| {
        // The blank lines make the parser's hints name the right line.
        let lines = file.line(within.start + part.start as u32) as usize - 1;
        let text = [&vec![b'\n'; lines][..], &code[part.clone()]].concat();
        let start = span.start + part.start as u32 - lines as u32;
        parse_expression_at(&Source::new("", &text), start, chars, &mut problems)
    };
    let (left, right) = (side(left), right.map(side));
    if !problems.is_empty() {
        return Err(problems);
    }
    let code = on_one_line(&code, &tokens);
    Ok(Test { span, text: String::from_utf8_lossy(&code).into(), code, left, right })
}

fn has_equals(text: &[u8]) -> bool {
    text.windows(2).any(|pair| pair == b"==")
}

fn on_one_line(code: &[u8], tokens: &[(Token, Range<usize>)]) -> Vec<u8> {
    let (mut line, mut end) = (Vec::new(), None);
    for (_, place) in tokens {
        line.extend(end.replace(place.end).filter(|end| *end < place.start).map(|_| b' '));
        line.extend(&code[place.clone()]);
    }
    line
}

#[cfg(test)]
mod tests {
    use super::super::ast::{for_each_sentence, for_each_term};
    use super::super::parse_file;
    use super::*;

    fn read(text: &str) -> Vec<Result<Test, Vec<Problem>>> {
        let (source, mut problems) = (Source::new("", text.as_bytes()), Vec::new());
        let file = parse_file(&source, 0, Chars::Bytes, &mut problems);
        assert!(problems.is_empty(), "a test is a comment to the program");
        tests(&source, &file.module).collect()
    }

    fn at(text: &str, span: Span) -> &str {
        &text[span.start as usize..span.end as usize]
    }

    #[test]
    fn a_test_goes_on_over_comment_lines_and_keeps_its_places() {
        let text = "F { = ; }\r\n*$TEST<F ';' /* ; */\r\n*  { s.X = <G s.X>; }>\r\n* == <H e.Y>; why\r\n* Prose;";
        let [Ok(test)] = &read(text)[..] else { panic!() };
        assert_eq!(test.text, "<F ';' { s.X = <G s.X>; }> == <H e.Y>");
        assert!(at(text, test.span).trim_end().ends_with("; why"));
        let (mut seen, mut inner) = (Vec::new(), Vec::new());
        for side in [&test.left, test.right.as_ref().unwrap()] {
            for_each_term(side, &mut |term| {
                seen.push(at(text, term.span()));
                for_each_sentence(term.nested().map_or(&[], |it| &it.block.sentences), &mut |it| {
                    it.for_each_term(&mut |term| inner.push(at(text, term.span())))
                });
            });
        }
        assert_eq!(seen, ["F", "';'", "{", "H", "e.Y"]);
        assert_eq!(inner, ["s.X", "G", "s.X"]);
    }

    #[test]
    fn fails_is_a_keyword_only_where_nothing_is_compared() {
        let [Ok(first), Ok(second), Ok(third)] =
            &read("*$TEST <F> fails;\n*$TEST <F> == fails;\n*$TEST <F '=='> == ;")[..]
        else {
            panic!()
        };
        let lengths = [first, second, third].map(|it| it.right.as_ref().map(Vec::len));
        assert_eq!(lengths, [None, Some(1), Some(0)]);
    }

    #[test]
    fn a_mistake_has_its_place() {
        for (text, place) in [
            ("*$TEST <F> == 1\n* Prose.\nF { = ; }", "*$TEST <F> == 1"),
            ("*$TEST <F> = 1;", "*$TEST <F> = 1;"),
            ("*$TEST fails;", "*$TEST fails;"),
            ("\n\n*$TEST <F 1 == 1;", "<F"),
            ("*$TEST A ==\n* B ~;", "~"),
            ("*$TEST A == A == A;", "=="),
            ("*$TEST A == A;B == B;", "B == B;"),
        ] {
            let [Err(problems)] = &read(text)[..] else { panic!("{text}") };
            assert_eq!(at(text, problems[0].span), place);
        }
    }
}
