//! Plans the sentences of a function or a block, one after another.
//!
//! A sentence is chosen once none of its conditions can miss any more. Until then it only reads
//! what the next sentence would need, and from there on it may move it.

use std::cell::Cell;

use refal_rt::compiler::{Class, class};

use super::super::families::FamilyId;
use super::super::program::{Choice, Trial};
use super::super::values::{Leaf, Scope, Value, shapes};
use super::calls::Returns;
use super::matching::parts;
use super::planner::Planner;
use crate::graph::own::code::*;
use crate::graph::own::types::*;
use crate::lower::classic::{Sentence, Term, for_each_sentence, for_each_term};
use crate::source::Span;
use crate::syntax::ast::Variable;

fn add_variables<'a>(terms: &'a [Term], to: &mut Vec<&'a Variable>) {
    for_each_term(terms, &mut |term| {
        if let Term::Variable(variable, _) = term {
            to.push(variable);
        }
    });
}

/// Those that a sentence names after so many of its conditions.
fn variables_after(sentence: &Sentence, conditions: usize) -> Vec<&Variable> {
    let mut found = Vec::new();
    let later =
        sentence.conditions.iter().skip(conditions).flat_map(|(value, pattern)| [value, pattern]);
    later.chain([&sentence.result]).for_each(|terms| add_variables(terms, &mut found));
    found.extend(variables_in_block(sentence));
    found
}

fn variables_in_block(sentence: &Sentence) -> Vec<&Variable> {
    let mut found = Vec::new();
    for_each_sentence(sentence.block.as_ref().map_or(&[], |(_, block)| block), &mut |inner| {
        let terms = inner.conditions.iter().flat_map(|(value, pattern)| [value, pattern]);
        terms
            .chain([&inner.pattern, &inner.result])
            .for_each(|terms| add_variables(terms, &mut found));
    });
    found
}

/// One way to plan a sentence.
struct Attempt<'a> {
    sentence: &'a Sentence,
    /// How many conditions come before it is chosen.
    undecided: usize,
    /// Whether a miss is the failure of the call, and to keep the argument for its report may cost a copy.
    is_last: bool,
    /// The number that would have been right, if it is higher.
    needed: Cell<usize>,
}

impl<'a> Planner<'_, 'a> {
    pub fn instance(&mut self, id: FamilyId, borrowed: &[bool]) {
        let (source, family) = (self.program.source, &self.program.families[id]);
        let (function, params) = (source.function(family.function), family.params.clone());
        (self.family, self.place) = (Some(id), Some((family.function, function.name.span)));
        let types = &self.program.types;
        let (argument, results) = (types.row(&params), types.choices(&family.results));
        self.function.format =
            format!("<{} {argument}> = {results}", function.name.text).replace(" >", ">");
        (self.function.role, self.function.place) = (Role::Instance, self.here());
        let words = params
            .iter()
            .filter(|it| it.tag().is_some_and(|it| class(it) == Class::Word))
            .map(|it| types.title(std::slice::from_ref(it)));
        let words = words.map(|word| word.split('#').next().unwrap_or_default().to_owned());
        self.function.name =
            Vec::from_iter([function.name.text.clone()].into_iter().chain(words)).join(" ");
        self.function.comment = function.comment.clone();
        let names = source
            .signatures
            .get(&family.function)
            .into_iter()
            .flat_map(|it| &it.params)
            .filter(|it| !it.is_state);
        let mut modes = borrowed.iter().map(|it| if *it { Mode::Borrowed } else { Mode::Owned });
        let subject = map_row(&params, |slot| {
            self.param(
                &self.types().type_title(slot.ty),
                *slot,
                modes.next().unwrap_or(Mode::Owned),
            )
        });
        if names.clone().count() == subject.len()
            && params
                .iter()
                .all(|it| it.tag().is_none() && leaves(std::slice::from_ref(it)).len() == 1)
        {
            leaves(&subject)
                .into_iter()
                .zip(names)
                .for_each(|(leaf, param)| self.locals.name(leaf.local, &param.name));
        }
        let returns = self.returns(id);
        self.function.trace = Some(self.trace(&subject, &returns));
        match returns {
            Returns::Row(row) => {
                self.function.results = leaves(&row).iter().map(|slot| slot.ty).collect()
            }
            Returns::Cases(ty) => self.function.results = vec![ty],
            Returns::List(list) => {
                self.function.destination =
                    Some((self.locals.add("out", list.into(), true).local, list))
            }
        }
        self.sentences(Scope::new(), &function.sentences, subject, None);
    }

    /// `block` is where they open, unless they are those of the function.
    fn sentences(
        &mut self,
        mut scope: Scope,
        sentences: &'a [Sentence],
        mut subject: Vec<Value>,
        block: Option<Span>,
    ) {
        let (function, _) = self.place.expect("sentences have a place");
        let is_declared = block.is_none() && self.program.source.signatures.contains_key(&function);
        for sentence in sentences {
            self.note_trial(&sentence.pattern, sentence.head, &subject, is_declared);
        }
        if self.has_types() {
            let patterns = sentences.iter().map(|sentence| &sentence.pattern[..]).collect();
            self.notes.choices.push(Choice {
                function,
                patterns,
                block,
                subject: shapes(&subject),
                is_declared,
            });
        }
        (scope.first_movable, scope.has_open_variable) = (self.locals.next(), false);
        let is_owned = |leaf: &&Leaf| {
            !self.locals[leaf.local].is_reference && !self.types().is_copy(leaf.slot.ty)
        };
        let could_move = leaves(&subject).iter().any(is_owned)
            || scope.rows().any(|row| leaves(row).iter().any(is_owned));
        for (index, sentence) in sentences.iter().enumerate() {
            self.sentence(&scope, sentence, &subject, could_move && index + 1 == sentences.len());
            if !self.goes_on() {
                return;
            }
            if !self.exclude_matched(&scope, sentence, &mut subject) {
                return self.emit(Statement::Unreachable);
            }
        }
        self.go_to(block.unwrap_or(self.program.source.function(function).name.span));
        let sketch = self.sketch(&subject);
        self.emit(Statement::Fail(Op::NoMatch.of([self.at(), sketch])));
    }

    fn note_trial(
        &mut self,
        pattern: &'a [Term],
        span: Span,
        subject: &[Value],
        is_declared: bool,
    ) {
        if let Some(module) = self.module().filter(|_| self.has_types()) {
            self.notes.trials.push(Trial {
                module,
                pattern,
                span,
                subject: shapes(subject),
                is_declared,
            });
        }
    }

    /// Takes from each leaf the cases that the sentence is sure to match. Says whether a value is left.
    fn exclude_matched(
        &self,
        scope: &Scope,
        sentence: &Sentence,
        subject: &mut Vec<Value>,
    ) -> bool {
        let (types, mut variables) = (self.types(), Vec::new());
        add_variables(&sentence.pattern, &mut variables);
        let is_tested = |(at, it): (usize, &&Variable)| {
            scope.value(it).is_some() || variables[..at].contains(it)
        };
        if !sentence.conditions.is_empty() || variables.iter().enumerate().any(is_tested) {
            return true;
        }
        let mut is_left = true;
        let (before, mut place) = (shapes(subject), 0);
        *subject = map_row(subject, |leaf| {
            let mut leaf = *leaf;
            place += 1;
            for (case, _) in types.cases(leaf.slot).filter(|(case, _)| !Cases::NONE.has(*case)) {
                let mut count = 0;
                let only = map_row(&before, |slot| {
                    count += 1;
                    if count == place {
                        Slot { cases: Cases::NONE.with(case), ..*slot }
                    } else {
                        *slot
                    }
                });
                if types.must_match(&sentence.pattern, &only) {
                    leaf.slot.cases = leaf.slot.cases.without(case);
                }
            }
            is_left &=
                types.data(leaf.slot.ty).is_none() || types.cases(leaf.slot).next().is_some();
            leaf
        });
        is_left
    }

    /// It is first taken to be chosen by its pattern, and planned again for each condition that can miss.
    fn sentence(
        &mut self,
        scope: &Scope,
        sentence: &'a Sentence,
        subject: &[Value],
        is_last: bool,
    ) {
        let key = (self.id, std::ptr::from_ref(sentence).addr());
        loop {
            let undecided = self.program.undecided.get(&key).copied().unwrap_or(0);
            let attempt = Attempt { sentence, undecided, is_last, needed: Cell::new(undecided) };
            let noted = (self.notes.errors.len(), self.notes.costs.len());
            let code = self.block(|this| {
                this.go_to(sentence.head);
                let goal = (parts(&sentence.pattern), subject.into());
                this.solve(scope.clone(), vec![goal], &|this, scope| {
                    this.conditions(scope, &attempt, 0)
                });
            });
            if attempt.needed.get() == undecided {
                return code.into_iter().for_each(|statement| self.emit(statement));
            }
            self.program.undecided.insert(key, attempt.needed.get());
            self.notes.errors.truncate(noted.0);
            self.notes.costs.truncate(noted.1);
        }
    }

    fn conditions(&mut self, mut scope: Scope, attempt: &Attempt<'a>, index: usize) {
        let (sentence, is_chosen) = (attempt.sentence, index >= attempt.undecided);
        let needed = variables_after(sentence, index);
        scope.bound.retain(|(variable, _)| needed.contains(&variable));
        if is_chosen {
            scope.first_movable = Local(0);
        }
        self.take(&mut scope);
        let Some((value, pattern)) = sentence.conditions.get(index) else {
            return self.ending(scope, sentence);
        };
        let (mut own, mut has_call) = (Vec::new(), false);
        add_variables(pattern, &mut own);
        for_each_term(value, &mut |term| has_call |= matches!(term, Term::Call(..)));
        let may_fail = attempt.is_last
            && !scope.has_open_variable
            && has_call
            && own.iter().any(|it| scope.value(it).is_none());
        own.extend(variables_after(sentence, index + 1));
        let span = pattern.first().or(value.first()).map_or(sentence.head, Term::span);
        let code = self.block(|this| {
            this.evaluate(
                scope,
                value,
                &own,
                Some(&|this, scope, row| {
                    this.note_trial(pattern, span, &row, false);
                    this.go_to(span);
                    this.solve(scope, vec![(parts(pattern), row)], &|this, scope| {
                        this.conditions(scope, attempt, index + 1)
                    });
                }),
            );
        });
        let can_miss = falls_through(&code);
        code.into_iter().for_each(|statement| self.emit(statement));
        if can_miss && is_chosen && may_fail {
            self.go_to(span);
            self.emit(Statement::Fail(Op::NoMatchInCondition.of([self.at()])));
        } else if can_miss && is_chosen {
            attempt.needed.set(attempt.needed.get().max(index + 1));
        }
    }

    fn ending(&mut self, scope: Scope, sentence: &'a Sentence) {
        self.go_to(sentence.result.first().map_or(sentence.head, Term::span));
        let Some((open, block)) = &sentence.block else {
            return self.evaluate(scope, &sentence.result, &[], None);
        };
        let then = |this: &mut Self, scope, row| this.sentences(scope, block, row, Some(*open));
        self.evaluate(scope, &sentence.result, &variables_in_block(sentence), Some(&then));
    }
}
