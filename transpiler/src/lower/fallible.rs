//! Rewrites the calls of `$FALLIBLE` functions, so that a failure is a value that patterns test.
//!
//! Each such function gets a twin, which gives `1` and the value, or `0` for a failure. Conditions
//! call the twin, and so do the results of twins. Any other call is of the function itself, whose
//! failure ends the run. Rewriting the same modules again changes nothing.

use std::mem;

use refal_rt::Symbol;
use refal_rt::compiler::{reserved_name, shown_part};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::load::Unit;
use crate::source::Span;
use crate::source::diagnostic::Problem;
use crate::syntax::ast::{Function, Module, Name, Sentence, Term, for_each_term};

/// Ends the name of a twin.
const TWIN: char = '?';
/// The pseudo-comment of a module whose calls have moved into conditions and out of them.
pub const RESIDUAL: &str = "RESIDUAL";

struct Rewriter<'a> {
    /// The twin of each fallible function that the module can call.
    twins: &'a FxHashMap<String, String>,
    variables: usize,
}

/// A call that is taken out of a result, and the variable that stands there instead.
struct Hoisted {
    call: Term,
    value: Term,
    can_fail: bool,
}

pub fn is_twin(name: &str) -> bool {
    name.ends_with(TWIN)
}

fn twins_of(module: &Module) -> impl Iterator<Item = (&Function, String)> {
    let names: FxHashSet<_> = module.fallible.iter().collect();
    let fallible = module.functions.iter().filter(move |it| names.contains(&it.name.text));
    fallible.map(|function| {
        let name = &function.name.text;
        let is_reserved = shown_part(name.as_bytes()).is_some();
        let name = if is_reserved { name.clone() } else { reserved_name(name, &module.key) };
        (function, format!("{name}{TWIN}"))
    })
}

pub fn rewrite(units: &mut [Unit]) {
    let all = units.iter().flat_map(|unit| twins_of(&unit.syntax));
    let entries = all.filter(|(function, _)| function.is_entry);
    let entries: FxHashMap<_, _> = entries.map(|(it, twin)| (it.name.text.clone(), twin)).collect();
    for Unit { syntax: module, problems, .. } in units {
        let declared = module.externs.iter().filter_map(|name| entries.get_key_value(&name.text));
        let mut twins: FxHashMap<_, _> =
            declared.map(|(name, twin)| (name.clone(), twin.clone())).collect();
        module.functions.iter().for_each(|function| _ = twins.remove(&function.name.text));
        if module.directives.iter().any(|directive| directive.name == RESIDUAL) {
            let fallible = module.externs.iter().filter(|name| twins.contains_key(&name.text));
            problems.extend(fallible.map(|Name { text, span }| {
                Problem::new(*span, format!("`{text}` is fallible, which `optimize` did not know"))
                    .hint("name its module with `*$FROM` in the source, and optimise that again")
            }));
        }
        twins.extend(twins_of(module).map(|(function, twin)| (function.name.text.clone(), twin)));
        if twins.is_empty() {
            continue;
        }
        let is_done = module.functions.iter().any(|function| is_twin(&function.name.text));
        for mut function in mem::take(&mut module.functions) {
            let mut rewriter = Rewriter { twins: &twins, variables: 0 };
            rewriter.conditions(&mut function.sentences);
            let twin = twins.get(&function.name.text).filter(|_| !is_done).map(|text| {
                let name = Name { text: text.clone(), span: function.name.span };
                let sentences = rewriter.twin(function.sentences.clone(), name.span);
                Function { name, is_entry: false, comment: String::new(), sentences }
            });
            module.functions.extend([function].into_iter().chain(twin));
        }
    }
}

fn flag(holds: bool, span: Span) -> Term {
    Term::Symbol(Symbol::number(holds.into()), span)
}

impl Hoisted {
    fn pattern(&self) -> Vec<Term> {
        let flag = self.can_fail.then(|| flag(true, self.call.span()));
        flag.into_iter().chain([self.value.clone()]).collect()
    }

    fn into_condition(self) -> (Vec<Term>, Vec<Term>) {
        let pattern = self.pattern();
        (vec![self.call], pattern)
    }
}

impl Rewriter<'_> {
    fn variable(&mut self, span: Span) -> Term {
        self.variables += 1;
        Term::Variable(Name { text: format!("e.Value^-{}", self.variables), span })
    }

    /// Takes out the calls up to the last fallible one, in the order in which they are made.
    fn hoist(&mut self, result: &mut [Term]) -> Vec<Hoisted> {
        let (mut left, mut hoisted) = (0, Vec::new());
        for_each_term(result, &mut |term| {
            left +=
                usize::from(matches!(term, Term::Call(it, _) if self.twins.contains_key(&it.text)))
        });
        self.hoist_into(result, &mut left, &mut hoisted);
        hoisted
    }

    fn hoist_into(&mut self, terms: &mut [Term], left: &mut usize, hoisted: &mut Vec<Hoisted>) {
        for term in terms {
            if let Term::Parens(inner, _) | Term::Call(_, inner) = term {
                self.hoist_into(inner, left, hoisted);
            }
            if let (Term::Call(name, _), 1..) = (&mut *term, *left) {
                let twin = self.twins.get(&name.text).inspect(|twin| name.text.clone_from(twin));
                *left -= usize::from(twin.is_some());
                let value = self.variable(name.span);
                let call = mem::replace(term, value.clone());
                hoisted.push(Hoisted { call, value, can_fail: twin.is_some() });
            }
        }
    }

    fn conditions(&mut self, sentences: &mut [Sentence]) {
        for sentence in sentences {
            for (mut result, pattern) in mem::take(&mut sentence.conditions) {
                let hoisted = self.hoist(&mut result).into_iter().map(Hoisted::into_condition);
                sentence.conditions.extend(hoisted.chain([(result, pattern)]));
            }
            if let Some((_, sentences)) = &mut sentence.block {
                if !sentence.is_assignment {
                    let hoisted = self.hoist(&mut sentence.result);
                    sentence.conditions.extend(hoisted.into_iter().map(Hoisted::into_condition));
                }
                self.conditions(sentences);
            }
        }
    }

    /// The sentences as a twin has them. Their conditions have been rewritten.
    fn twin(&mut self, sentences: Vec<Sentence>, span: Span) -> Vec<Sentence> {
        let mut twin: Vec<_> = sentences.into_iter().map(|it| self.twin_sentence(it)).collect();
        twin.push(self.failure(span));
        twin
    }

    fn failure(&mut self, span: Span) -> Sentence {
        Sentence::plain(span, vec![self.variable(span)], vec![flag(false, span)])
    }

    fn twin_sentence(&mut self, mut sentence: Sentence) -> Sentence {
        let (head, mut hoisted) = (sentence.head, self.hoist(&mut sentence.result));
        let mut rest = Sentence::plain(head, Vec::new(), mem::take(&mut sentence.result));
        if let Some((span, sentences)) = sentence.block.take() {
            rest.block = Some((span, self.twin(sentences, span)));
        } else if let (1, Some(last)) = (rest.result.len(), hoisted.last())
            && matches!(rest.result[0], Term::Variable(_))
        {
            // The result is one fallible call, which stays a tail call.
            rest.result = vec![last.call.clone()];
            hoisted.pop();
        } else {
            rest.result.insert(0, flag(true, head));
        }
        for step in hoisted.into_iter().rev() {
            if !step.can_fail {
                rest.conditions.insert(0, step.into_condition());
                continue;
            }
            let cases = vec![Sentence { pattern: step.pattern(), ..rest }, self.failure(head)];
            rest = Sentence::plain(head, Vec::new(), vec![step.call]);
            rest.block = Some((head, cases));
        }
        sentence.conditions.append(&mut rest.conditions);
        Sentence { result: rest.result, block: rest.block, ..sentence }
    }
}
