//! Resolves the functions of one module: which binding each variable means, what each nested
//! function captures, and which calls are fallible.

use std::collections::BTreeSet;

use refal_rt::generated::word;
use rustc_hash::FxHashSet;

use super::resolved::{Function, Nested, Reference, Sentence, Target, Term};
use super::scoped::Scoped;
use crate::source::Span;
use crate::source::diagnostic::{MAX_SUGGESTIONS, Problem, did_you_mean, nearest};
use crate::syntax::ast::{self, Block, Body, Ending, Name, Variable, Version, for_each_term};

/// What a name means in the module, and whether a call of it is fallible.
pub type LookUp<'l> = &'l dyn Fn(&str) -> (Target, bool);

pub struct Bodies<'a> {
    pub functions: Vec<Function>,
    pub problems: Vec<Problem>,
    /// Each use of a function that is neither defined nor built in. The calls that the functions
    /// make themselves come first, as the best places to report it.
    pub external: Vec<&'a Name>,
}

struct Resolver<'a, 'l> {
    look_up: LookUp<'l>,
    /// The visible variables, by their spelling.
    scope: Scoped<&'a str, Variable>,
    /// The nested functions that are being read, from the outermost.
    frames: Vec<Frame<'a>>,
    /// The patterns of the current sentence so far.
    patterns: Vec<&'a [ast::Term]>,
    /// How many later versions and nested functions the outermost function has had.
    versions: u32,
    nested: u32,
    /// The external functions that are named with `&` or in brackets.
    values: FxHashSet<&'a str>,
    direct: Vec<&'a Name>,
    indirect: Vec<&'a Name>,
    problems: Vec<Problem>,
}

struct Frame<'a> {
    /// How many variables are visible from outside.
    outer: usize,
    /// The places of those that it uses.
    captured: BTreeSet<usize>,
    external: Vec<&'a Name>,
}

pub fn bodies<'a>(module: &'a ast::Module, look_up: LookUp) -> Bodies<'a> {
    let (scope, frames, patterns, values, direct, indirect, problems) = Default::default();
    let (versions, nested) = (0, 0);
    let mut resolver = Resolver {
        look_up,
        scope,
        frames,
        patterns,
        versions,
        nested,
        values,
        direct,
        indirect,
        problems,
    };
    let functions = module.functions.iter().map(|it| resolver.function(it)).collect();
    let external = [resolver.direct, resolver.indirect].concat();
    Bodies { functions, problems: resolver.problems, external }
}

impl<'a> Resolver<'a, '_> {
    fn function(&mut self, function: &'a ast::Function) -> Function {
        let ast::Function { ref name, is_entry, is_fallible, place, ref comment, ref body } =
            *function;
        (self.versions, self.nested) = (0, 0);
        let body = match body {
            Body::Sentences(sentences) => Body::Sentences(self.sentences(sentences)),
            Body::Swap => Body::Swap,
            Body::Meta(worker) => Body::Meta(self.callee(worker).0),
        };
        let (name, comment) = (name.clone(), comment.clone());
        Function { name, is_entry, is_fallible, place, comment, body }
    }

    fn sentences(&mut self, sentences: &'a [ast::Sentence]) -> Vec<Sentence> {
        sentences.iter().map(|sentence| self.sentence(sentence)).collect()
    }

    fn block(&mut self, block: &'a Block) -> Block<Reference> {
        Block { open: block.open, sentences: self.sentences(&block.sentences) }
    }

    fn sentence(&mut self, sentence: &'a ast::Sentence) -> Sentence {
        let (visible, outer) = (self.scope.len(), std::mem::take(&mut self.patterns));
        let pattern = self.pattern(&sentence.pattern);
        let conditions = (sentence.conditions.iter())
            .map(|(result, pattern)| (self.terms(result), self.pattern(pattern)))
            .collect();
        let result = self.terms(&sentence.result);
        let ending = match &sentence.ending {
            Ending::Return => Ending::Return,
            Ending::Block(block) => Ending::Block(self.block(block)),
            Ending::AssignedBlock(block) => Ending::AssignedBlock(self.block(block)),
            Ending::Assignment(rest) => Ending::Assignment(self.sentence(rest).into()),
        };
        self.scope.truncate(visible);
        self.patterns = outer;
        Sentence { head: sentence.head, pattern, conditions, result, ending }
    }

    /// One `^` holds for the whole pattern, so all its variables are bound before any is read.
    fn pattern(&mut self, pattern: &'a [ast::Term]) -> Vec<Term> {
        let (earlier, mut unnamed) = (self.scope.len(), Vec::new());
        for_each_term(pattern, &mut |term| {
            let ast::Term::Variable(variable, _) = term else { return };
            if variable.is_unnamed() {
                return unnamed.push(self.later_version());
            }
            let version = match self.scope.find(&&*variable.text) {
                None => Version::First,
                Some((at, _)) if variable.version == Version::New && at < earlier => {
                    self.later_version()
                }
                Some(_) => return,
            };
            self.scope.push(&variable.text, Variable { version, ..variable.clone() });
        });
        self.patterns.push(pattern);
        self.terms_with(pattern, &mut unnamed.into_iter())
    }

    fn later_version(&mut self) -> Version {
        self.versions += 1;
        Version::Later(self.versions)
    }

    fn terms(&mut self, terms: &'a [ast::Term]) -> Vec<Term> {
        self.terms_with(terms, &mut Vec::new().into_iter())
    }

    /// `unnamed` has the versions of the variables without names, in order.
    fn terms_with(
        &mut self,
        terms: &'a [ast::Term],
        unnamed: &mut std::vec::IntoIter<Version>,
    ) -> Vec<Term> {
        let term = |term: &'a ast::Term| match term {
            ast::Term::Symbol(symbol, span) => Term::Symbol(*symbol, *span),
            ast::Term::Variable(written, span) => {
                let version = written.is_unnamed().then(|| unnamed.next()).flatten();
                let version = version.unwrap_or_else(|| self.version_of(written, *span));
                Term::Variable(Variable { version, ..written.clone() }, *span)
            }
            ast::Term::Parens(inner, span) => Term::Parens(self.terms_with(inner, unnamed), *span),
            ast::Term::Call(name, inner) | ast::Term::FallibleCall(name, inner) => {
                let (callee, is_fallible) = self.callee(name);
                let call = if is_fallible { Term::FallibleCall } else { Term::Call };
                call(callee, self.terms(inner))
            }
            ast::Term::Apply(inner, span) => Term::Apply(self.terms(inner), *span),
            ast::Term::Function(name) => Term::Function(self.value(name)),
            ast::Term::Named(name, inner, span) => {
                Term::Named(self.value(name), self.terms_with(inner, unnamed), *span)
            }
            ast::Term::Closure(nested) => Term::Closure(self.nested(&nested.block)),
            ast::Term::Chained(inner, nested) => {
                Term::Chained(self.terms(inner), self.nested(&nested.block))
            }
            ast::Term::ScopeId(span) => Term::ScopeId(*span),
        };
        terms.iter().map(term).collect()
    }

    fn version_of(&mut self, written: &'a Variable, span: Span) -> Version {
        let Some((at, &Variable { version, .. })) = self.scope.find(&&*written.text) else {
            let problem = Problem::new(span, format!("`{}` is not bound here", written.text));
            let has_hint = self.problems.len() < MAX_SUGGESTIONS;
            self.problems.push(if has_hint { self.how_to_bind(written, problem) } else { problem });
            return Version::First;
        };
        self.capture(at);
        version
    }

    fn capture(&mut self, at: usize) {
        if let Some(frame) = self.frames.last_mut().filter(|frame| at < frame.outer) {
            frame.captured.insert(at);
        }
    }

    fn how_to_bind(&self, variable: &Variable, problem: Problem) -> Problem {
        let dotless = format!("{}{}", variable.letter(), variable.index());
        let (word, mut is_matched) = (word(dotless.as_bytes()), false);
        for pattern in &self.patterns {
            for_each_term(pattern, &mut |term| {
                is_matched |= matches!(term, ast::Term::Symbol(own, _) if *own == word)
            });
        }
        if is_matched {
            return problem.hint(format!(
                "`{dotless}` in the pattern is a word: variables without a dot are an old style"
            ));
        }
        let near = nearest(&variable.text, self.scope.after(0).map(|(text, _)| *text));
        let otherwise = || "a variable gets its value in a pattern to the left of its use".into();
        problem.hint(near.map_or_else(otherwise, did_you_mean)).respelt(near)
    }

    fn nested(&mut self, block: &'a Block) -> Box<Nested> {
        self.nested += 1;
        let (number, outer) = (self.nested, self.scope.len());
        self.frames.push(Frame { outer, captured: BTreeSet::new(), external: Vec::new() });
        let block = self.block(block);
        let Frame { captured, external, .. } = self.frames.pop().expect("it has been pushed");
        self.indirect.extend(external);
        captured.iter().for_each(|&at| self.capture(at));
        let captured = captured.into_iter().map(|at| self.scope.at(at).clone()).collect();
        Box::new(Nested { block, number, captured })
    }

    /// With whether the call is fallible.
    fn callee(&mut self, name: &'a Name) -> (Reference, bool) {
        let (target, is_fallible) = (self.look_up)(&name.text);
        if target == Target::External {
            self.frames.last_mut().map_or(&mut self.direct, |it| &mut it.external).push(name);
        }
        (Reference { name: name.clone(), target }, is_fallible)
    }

    fn value(&mut self, name: &'a Name) -> Reference {
        let (target, _) = (self.look_up)(&name.text);
        if target == Target::External && self.values.insert(&name.text) {
            self.indirect.push(name);
        }
        Reference { name: name.clone(), target }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::load::Unit;

    fn sentence_of(text: &str) -> (Sentence, Vec<Problem>) {
        let unit = Unit::of_text(&format!("F {{ {text}; }}"));
        let Bodies { mut functions, problems, .. } =
            bodies(&unit.syntax, &|name| (Target::External, name == "Try"));
        let Body::Sentences(mut sentences) = functions.remove(0).body else { panic!() };
        (sentences.remove(0), problems)
    }

    #[test]
    fn a_caret_holds_for_its_whole_pattern_and_each_unnamed_variable_is_new() {
        let (sentence, _) = sentence_of("s.X s._ s._, s.X : s.X s.X^ = s.X");
        let mut indices = Vec::new();
        sentence.for_each_term(&mut |term| {
            if let Term::Variable(variable, _) = term {
                indices.push(variable.unique_index());
            }
        });
        assert_eq!(indices, ["X", "_^1", "_^2", "X^3", "X^3", "X", "X^3"]);
    }

    #[test]
    fn a_closure_captures_what_it_or_an_inner_one_uses() {
        let (sentence, _) = sentence_of("s.A s.B s.C = { s.B^ s.C = { = s.A s.B; }; }");
        let captured = &sentence.result[0].nested().unwrap().captured;
        assert!(captured.iter().map(Variable::index).eq(["A", "C"]));
    }

    #[test]
    fn a_fallible_call_is_a_node_of_its_own() {
        let (sentence, _) = sentence_of("= <Try> <Other>");
        assert!(matches!(sentence.result[..], [Term::FallibleCall(..), Term::Call(..)]));
    }

    #[test]
    fn a_variable_of_a_nested_function_is_not_visible_after_it() {
        let (_, problems) = sentence_of("= { s.X = s.X; } s.X");
        assert!(problems.iter().map(|it| it.span).eq([Span::new(21..24)]));
    }
}
