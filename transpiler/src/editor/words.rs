//! The words that name a function for `Mu`: `Name`, `"Name"`, `('Name')` and `<Implode 'Name'>`.

use std::cell::OnceCell;

use refal_rt::Symbol;
use refal_rt::generated::word;

use super::check::Check;
use super::document::Location;
use super::flow::{Fate, Flow};
use super::modules::BY_NAME;
use super::workspace::Workspace;
use crate::lint::{Called, called};
use crate::load::Unit;
use crate::load::library::Primitives;
use crate::pipeline::front_end;
use crate::resolve::Goal;
use crate::source::Span;
use crate::syntax::ast::{Term, for_each_sentence, for_each_term};
use crate::syntax::test::tests;

pub struct Naming {
    pub location: Location,
    /// Whether it is a name of the function and nothing else, so that it can change with it.
    pub is_certain: bool,
}

/// One program, and a function of it.
struct Search<'a> {
    workspace: &'a Workspace,
    check: &'a Check,
    units: &'a [Unit],
    name: &'a str,
    /// For each unit, whether its `Mu` would find the function.
    finds_it: Vec<bool>,
    /// Whether one of those may call it by a name that is computed.
    is_open: bool,
    called: OnceCell<Option<Called>>,
}

impl Workspace {
    /// The words that may name the function which `name` means in the `modules`. It is to be
    /// called `new`, so a pattern with that word would tell the difference too.
    pub(super) fn namings(&self, modules: &[usize], name: &str, new: &str) -> Vec<Naming> {
        let (programs, mut found) = (self.programs(), Vec::new());
        for program in programs.having(modules) {
            let members = programs.all[program].members.iter().map(|&at| &programs.modules[at]);
            let mut files = members.clone().flat_map(|module| &module.files);
            if !members.clone().any(|module| module.may_call_by_name())
                || !files.any(|file| {
                    file.index.words.iter().any(|it| file.bytes(*it) == name.as_bytes())
                })
            {
                continue;
            }
            let mut check = self.check_of(program);
            check.listed = members.map(|module| module.path().to_owned()).collect();
            let Ok(units) = check.load(self, Primitives::InRefal) else { continue };
            let is_ours = |unit: &Unit| {
                let path = check.document(&unit.source.path, self).map(|it| it.path());
                modules.iter().any(|&at| Some(programs.modules[at].path()) == path)
            };
            let is_entry = units.iter().any(|unit| is_ours(unit) && unit.defines(name, true));
            let finds_it = |unit: &Unit| is_ours(unit) || (is_entry && !unit.defines(name, false));
            let is_open = units.iter().any(|unit| finds_it(unit) && computes_names(unit));
            let finds_it = units.iter().map(finds_it).collect();
            let search = Search {
                workspace: self,
                check: &check,
                units: &units,
                name,
                finds_it,
                is_open,
                called: OnceCell::new(),
            };
            (0..units.len()).for_each(|unit| search.in_unit(unit, new, &mut found));
        }
        // A module of several programs has a word once for each.
        found.sort_by(|a, b| {
            (a.location.key(), a.is_certain).cmp(&(b.location.key(), b.is_certain))
        });
        found.dedup_by(|a, b| a.location.key() == b.location.key());
        found
    }
}

fn is_constant(term: &Term) -> bool {
    let is_spelt = || term.inner().iter().all(|it| matches!(it, Term::Symbol(..)));
    match term {
        Term::Symbol(..) | Term::Function(_) => true,
        Term::Parens(..) => is_spelt(),
        term => term.function().is_some_and(|name| name.text.starts_with("Implode")) && is_spelt(),
    }
}

/// Whether the module calls a function whose name is not written just there.
fn computes_names(unit: &Unit) -> bool {
    let mut computes = false;
    let mut note = |term: &Term| {
        computes |= match (term, term.function().map(|name| &*name.text)) {
            (Term::Call(_, argument), Some("Mu" | "Residue" | "?")) => {
                !argument.first().is_some_and(is_constant)
            }
            (Term::Apply(argument, _), _) => {
                !matches!(argument[..], [Term::Function(_) | Term::Closure(_), ..])
            }
            (Term::Symbol(own, _), _) => BY_NAME.iter().any(|name| *own == word(name.as_bytes())),
            (_, name) => name.is_some_and(|name| BY_NAME.contains(&name)),
        }
    };
    for function in &unit.syntax.functions {
        for_each_sentence(function.sentences(), &mut |sentence| {
            sentence.results().for_each(|result| for_each_term(result, &mut note))
        });
    }
    computes
}

impl Search<'_> {
    /// Where the term spells the name, if it does, and whether its value is a word.
    fn spelling(&self, term: &Term) -> Option<(Span, bool)> {
        let spells = |terms: &[Term]| {
            let mut pairs = terms.iter().zip(self.name.chars());
            let is_same =
                pairs.all(|(it, c)| matches!(it, Term::Symbol(own, _) if *own == Symbol::char(c)));
            (is_same && terms.len() == self.name.len()).then(|| terms[0].span())
        };
        match term {
            Term::Symbol(own, span) => {
                (*own == word(self.name.as_bytes())).then_some((*span, true))
            }
            Term::Parens(inner, _) => Some((spells(inner)?, false)),
            Term::Call(name, inner) if name.text.starts_with("Implode") => {
                Some((spells(inner)?, true))
            }
            _ => None,
        }
    }

    fn in_unit(&self, at: usize, new: &str, found: &mut Vec<Naming>) {
        let (unit, words) = (&self.units[at], [self.name, new].map(|it| word(it.as_bytes())));
        let flow = |is_word| Flow::new(self.units, if is_word { &words } else { &[] });
        let mut fates = Vec::new();
        for function in &unit.syntax.functions {
            for top in function.sentences() {
                for_each_sentence(std::slice::from_ref(top), &mut |sentence| {
                    for result in sentence.results() {
                        for_each_term(result, &mut |term| {
                            let fate = |(span, is_word)| {
                                (
                                    span,
                                    flow(is_word).of_sentence(at, top, term),
                                    Some(&*function.name.text),
                                )
                            };
                            fates.extend(self.spelling(term).map(fate));
                        });
                    }
                });
            }
        }
        let tests = Vec::from_iter(tests(&unit.source, &unit.syntax).flatten());
        for side in tests.iter().flat_map(|test| test.right.iter().chain([&test.left])) {
            for_each_term(side, &mut |term| {
                let fate = |(span, is_word)| (span, flow(is_word).of_test(at, side, term), None);
                fates.extend(self.spelling(term).map(fate));
            });
        }
        // A sentence with a mistake is not in the typed tree, and may do anything with a value.
        let has_gaps = self.units.iter().any(|unit| !unit.problems.is_empty());
        for (file, start) in unit.source.files().zip(unit.source.starts()) {
            let Some(document) = self.check.document(&file.path, self.workspace) else { continue };
            for &span in document.index.words.iter().filter(|it| document.name(**it) == self.name) {
                let is_here =
                    |it: &Span| it.start < start + span.end && start + span.start < it.end;
                let is_text = document.text()[..span.start as usize].ends_with(b"'");
                let is_certain = match fates.iter().find(|(it, ..)| is_here(it)) {
                    Some((_, fate, function)) => self.judge(fate, *function),
                    None => (!is_text && (self.is_open || has_gaps)).then_some(false),
                };
                found.extend(
                    is_certain.map(|is_certain| Naming { location: document.at(span), is_certain }),
                );
            }
        }
    }

    /// Whether the types show that `Mu` never calls ours, though `function` runs.
    fn is_data_in(&self, function: &str) -> bool {
        let called = self.called.get_or_init(|| {
            let stages =
                self.check.is_small().then(|| front_end(self.units, Goal::Fragment))?.ok()?;
            called(self.units, &stages.classic, &stages.lowered())
        });
        called
            .as_ref()
            .is_some_and(|it| it.at_all.contains(function) && !it.by_name.contains(self.name))
    }

    /// Whether the value is certainly a name of the function; `None` if it certainly is not.
    /// It is made in `function`, or else in a test.
    fn judge(&self, fate: &Fate, function: Option<&str>) -> Option<bool> {
        let ours = fate.callers.iter().filter(|&&unit| self.finds_it[unit]).count();
        (ours > 0
            || (fate.is_lost && self.is_open && !function.is_some_and(|it| self.is_data_in(it))))
        .then_some(ours == fate.callers.len() && !fate.is_lost && !fate.is_seen)
    }
}
