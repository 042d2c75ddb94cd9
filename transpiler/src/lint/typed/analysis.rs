//! A program's text beside its types, and what the checks all need of them.

use std::collections::BTreeSet;
use std::rc::Rc;

use refal_rt::compiler::is_name_byte;
use rustc_hash::FxHashSet;

use super::declarations::{self, Declarations};
use super::outline::{Choice, Ending, Outline, Value};
use crate::graph::{self, Callee, FnId, Program};
use crate::lint::kinds::Lint;
use crate::lint::linked::Found;
use crate::load::{Unit, is_built_in};
use crate::lower::classic::{self, Origin, Role, Term, for_each_sentence, for_each_term};
use crate::source::diagnostic::Problem;
use crate::source::{Source, Span};
use crate::syntax::ast::Kind;
use crate::types::pattern::{Pattern, Test};
use crate::types::{Facts, Grammar, Item, Row, Sorts, Terms, Type, Types, infer};

pub struct Analysis<'a> {
    pub(super) units: &'a [Unit],
    pub(super) program: &'a Program,
    /// By their ids. Those that are not in sight come after them, and are left out.
    pub(super) functions: Vec<Rc<Function<'a>>>,
    pub(super) types: Types,
    pub(super) declarations: Rc<Declarations>,
    pub(super) found: Vec<Found>,
    /// The places that a warning is about. Each gets one.
    pub(super) reported: BTreeSet<(usize, u32)>,
    /// The functions that hold such a place. That they cannot return is no news.
    pub(super) faulty: FxHashSet<FnId>,
    /// Those of them where it may be in a pattern. That they refuse a call is no news.
    pub(super) faulty_patterns: FxHashSet<FnId>,
}

pub struct Function<'a> {
    pub id: FnId,
    pub text: &'a classic::Function,
    pub outline: Outline<'a>,
    /// What each of its calls is of.
    pub callees: Vec<Callee>,
    pub patterns: Vec<Pattern>,
    pub in_sight: Facts,
    pub alone: Facts,
    /// Whether it is fallible or the twin of such a function, so that its text stands twice.
    pub is_fallible: bool,
}

/// A place in the text.
#[derive(Clone, Copy, PartialEq)]
pub struct Spot(pub FnId, pub Span);

/// How much of a pattern is kept.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Whole,
    /// Its tag, and which of its terms are symbols and which are in parentheses.
    Kinds,
    /// Its tag, and how many terms it has.
    Length,
}

impl<'a> Analysis<'a> {
    /// `program` is what the `modules` of the `units` have been lowered to, before any pass.
    pub fn new(
        units: &'a [Unit],
        modules: &'a [classic::Module],
        program: &'a Program,
    ) -> Analysis<'a> {
        let mut found = vec![Found::new(); units.len()];
        let declarations = declarations::read(units, program, &mut found);
        let is_whole = units.iter().all(|unit| unit.unfound.is_empty());
        let mut types = infer(program, is_whole, &declarations.declared);
        let texts = Vec::from_iter(modules.iter().flat_map(|module| &module.functions));
        let is_twin = |at: usize| {
            texts.get(at).is_some_and(|it| matches!(it.origin, Origin::Made(Role::Twin, _)))
        };
        let function = |(id, text): (FnId, &&'a classic::Function)| {
            let mut callees = Vec::new();
            program[id].body.for_each_value(&mut |items| add_callees(items, &mut callees));
            let patterns = text
                .sentences
                .iter()
                .map(|it| pattern(&mut types.grammar, &it.pattern, Detail::Whole));
            Rc::new(Function {
                id,
                text,
                outline: Outline::new(text, &program[id]),
                callees,
                patterns: patterns.collect(),
                in_sight: types.in_sight(id),
                alone: types.alone(id).clone(),
                is_fallible: is_twin(id.0 as usize) || is_twin(id.0 as usize + 1),
            })
        };
        let functions = program.ids().zip(&texts).map(function).collect();
        let (reported, faulty, faulty_patterns) = Default::default();
        Analysis {
            units,
            program,
            functions,
            types,
            declarations: declarations.into(),
            found,
            reported,
            faulty,
            faulty_patterns,
        }
    }

    pub(super) fn grammar(&mut self) -> &mut Grammar {
        &mut self.types.grammar
    }

    pub(super) fn function(&self, id: FnId) -> Option<Rc<Function<'a>>> {
        self.functions.get(id.0 as usize).cloned()
    }

    fn module(&self, id: FnId) -> usize {
        self.program[id].site.module.0 as usize
    }

    pub(super) fn source(&self, id: FnId) -> &'a Source {
        &self.units[self.module(id)].source
    }

    /// Whether a warning is about some part of it.
    pub(super) fn is_reported(&self, Spot(id, span): Spot) -> bool {
        let module = self.module(id);
        self.reported.range((module, span.start)..(module, span.end)).next().is_some()
    }

    /// Whether the place is in a module's own file, and not in a library that comes with it.
    pub(super) fn is_own(&self, Spot(id, span): Spot) -> bool {
        !self.source(id).is_included(span) && !is_built_in(self.source(id))
    }

    /// `other` is a second place, with what it has to do with the first.
    pub(super) fn warn(
        &mut self,
        lint: Lint,
        at: Spot,
        [cause, hint]: [String; 2],
        other: Option<(Spot, String)>,
    ) {
        self.warn_of(lint, at, Problem::new(at.1, cause).hint(hint), other);
    }

    /// The word `suspect` looks like a slip for `meant`.
    pub(super) fn warn_of_spelling(
        &mut self,
        at: Spot,
        [suspect, meant]: [&str; 2],
        hint: String,
        other: Option<(Spot, String)>,
    ) {
        let cause = format!("`{suspect}` looks like a misspelling of `{meant}`");
        let is_bare = meant.starts_with(char::is_alphabetic) && meant.bytes().all(is_name_byte);
        let problem = Problem::new(at.1, cause).hint(hint).respelt(is_bare.then_some(meant));
        self.warn_of(Lint::MisspeltWord, at, problem, other);
    }

    fn warn_of(
        &mut self,
        lint: Lint,
        at: Spot,
        mut problem: Problem,
        other: Option<(Spot, String)>,
    ) {
        if let Some((Spot(other, span), note)) = other {
            problem = problem.note(self.source(other), span, note);
            self.faulty.insert(other);
            self.faulty_patterns
                .extend(matches!(lint, Lint::RefusedValue | Lint::MisspeltWord).then_some(other));
        }
        self.report(lint, at, problem);
    }

    pub(super) fn report(&mut self, lint: Lint, at @ Spot(id, span): Spot, problem: Problem) {
        let module = self.module(id);
        if self.is_own(at) && self.reported.insert((module, span.start)) {
            self.faulty.insert(id);
            self.faulty_patterns
                .extend(matches!(lint, Lint::ImpossiblePattern | Lint::MisspeltWord).then_some(id));
            self.found[module].push((lint, problem));
        }
    }

    /// "is empty", or "is" and the type.
    pub(super) fn described(&self, value: &Type) -> String {
        match self.types.grammar.sketch(value) {
            text if text.is_empty() => "is empty".into(),
            text => format!("is `{text}`"),
        }
    }
}

impl Function<'_> {
    pub fn subject(facts: &Facts, choice: &Choice) -> Type {
        match choice.subject {
            Some((var, _)) => facts.variables.get(&var).cloned().unwrap_or_default(),
            None => facts.argument.clone(),
        }
    }

    /// Whether the sentence with this pattern may be there for other callers: it is an entry's, or
    /// it only calls the function again.
    pub fn offers(&self, pattern: &[Term]) -> bool {
        let calls_again = |it: &Ending| {
            std::ptr::eq(&it.sentence.pattern[..], pattern)
                && matches!(it.value.terms, [Term::Call(..)])
                && self.callees[it.value.first_call] == Callee::Function(self.id)
        };
        self.text.is_entry || self.outline.results.iter().any(calls_again)
    }

    /// Visits its patterns and results, and says which is a pattern. A twin has none of its own.
    pub fn for_each_side(&self, visit: &mut impl FnMut(&[Term], bool)) {
        if !matches!(self.text.origin, Origin::Made(Role::Twin, _)) {
            for_each_sentence(&self.text.sentences, &mut |sentence| {
                sentence.patterns().for_each(|terms| visit(terms, true));
                sentence.conditions.iter().for_each(|(terms, _)| visit(terms, false));
                visit(&sentence.result, false);
            });
        }
    }

    /// What a call gives in the runs that are in sight, or anything if those never end it.
    pub fn value_of(&self, call: usize) -> Type {
        let value = self.in_sight.values.get(call).filter(|it| !it.is_never());
        value.cloned().unwrap_or_else(Type::any)
    }

    pub fn name(&self) -> &str {
        &self.text.name.text
    }

    pub fn is_written(&self) -> bool {
        !self.text.is_made()
    }
}

/// Each comes before those in its argument.
fn add_callees(items: &[graph::Item], callees: &mut Vec<Callee>) {
    for item in items {
        match item {
            graph::Item::Call(call) => {
                callees.push(call.callee);
                add_callees(&call.arg, callees);
            }
            graph::Item::Parens(inner) => add_callees(inner, callees),
            graph::Item::Symbol(_) | graph::Item::Var(_) => {}
        }
    }
}

pub fn pattern(grammar: &mut Grammar, terms: &[Term], detail: Detail) -> Pattern {
    let test = |(at, term): (usize, &Term)| match (term, detail) {
        (Term::Variable(name, _), _) if name.kind == Kind::Expr => Test::Run,
        (Term::Variable(name, _), _) if name.kind == Kind::Term => Test::Term,
        (Term::Symbol(symbol, _), _)
            if detail == Detail::Whole || (at == 0 && tag_of(terms).is_some()) =>
        {
            Test::Is(*symbol)
        }
        (_, Detail::Length) => Test::Term,
        (Term::Parens(inner, _), Detail::Whole) => Test::Parens(pattern(grammar, inner, detail)),
        (Term::Parens(inner, _), _) => {
            let mark = tag_of(inner).filter(|it| Sorts::of_brackets(Some(*it)) != Sorts::PARENS);
            Test::Parens(grammar.pattern_of(mark.map(Test::Is).into_iter().chain([Test::Run])))
        }
        _ => Test::Symbol,
    };
    let tests: Vec<Test> = terms.iter().enumerate().map(test).collect();
    grammar.pattern_of(tests)
}

/// The word that the terms begin with, or the character, unless that is the start of a text.
pub fn tag_of(terms: &[Term]) -> Option<refal_rt::Symbol> {
    match terms {
        [Term::Symbol(first, _), Term::Symbol(next, _), ..]
            if Sorts::of(*first) == Sorts::of(*next) && Sorts::of(*first) == Sorts::CHAR =>
        {
            None
        }
        [Term::Symbol(first, _), ..] => {
            Some(*first).filter(|it| Sorts::of(*it).meets(Sorts::WORD | Sorts::CHAR))
        }
        _ => None,
    }
}

/// The type of terms. `part` gives that of each variable and call.
pub fn type_of<'t>(
    grammar: &mut Grammar,
    terms: &'t [Term],
    part: &mut dyn FnMut(&mut Grammar, &'t Term) -> Type,
) -> Type {
    terms.iter().fold(Row::EMPTY.into(), |front, term| {
        let back = match term {
            Term::Symbol(symbol, _) => grammar.literal([*symbol]),
            Term::Parens(inner, _) => {
                let contents = type_of(grammar, inner, part);
                in_parens(grammar, tag_of(inner), contents)
            }
            Term::Variable(..) | Term::Call(..) => part(grammar, term),
        };
        grammar.concatenation(&front, &back)
    })
}

impl<'t> Value<'t> {
    /// Like `type_of`, where `part` also gets the place of a call.
    pub fn type_of(
        self,
        grammar: &mut Grammar,
        part: &mut dyn FnMut(&mut Grammar, &'t Term, usize) -> Type,
    ) -> Type {
        let mut next = self.first_call;
        type_of(grammar, self.terms, &mut |grammar, term| {
            let own = next;
            for_each_term(std::slice::from_ref(term), &mut |it| {
                next += usize::from(matches!(it, Term::Call(..)))
            });
            part(grammar, term, own)
        })
    }
}

pub fn in_parens(grammar: &mut Grammar, tag: Option<refal_rt::Symbol>, contents: Type) -> Type {
    if contents.is_never() {
        return contents;
    }
    let brackets = grammar.new_brackets(tag);
    grammar.set_contents(brackets, contents);
    let terms = grammar.alone(brackets);
    grammar.term(terms)
}

/// All that a variable of this kind can hold.
pub fn any_of(grammar: &mut Grammar, kind: Kind) -> Type {
    let terms = match kind {
        Kind::Symbol => grammar.filter(Terms::ANY, Sorts::SYMBOL, |_, _| true),
        Kind::Term | Kind::Expr => Terms::ANY,
    };
    grammar.row_of(&[Item { terms, is_many: kind == Kind::Expr }]).into()
}
