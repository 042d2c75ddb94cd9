//! Words that look like misspellings: those that no result makes, or that no pattern names.

use refal_rt::Symbol;
use refal_rt::compiler::name_of;
use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{Analysis, Spot, tag_of};
use super::words::{MAX_LENGTH, Nearness, nearness};
use crate::graph::marks::is_reserved;
use crate::lint::kinds::Lint;
use crate::lower::classic::{Term, for_each_term};
use crate::types::{Meaning, Sorts, Terms};

/// The most words that share a key and are compared.
const MAX_ALIKE: usize = 16;
/// A word that stands in so many places is common.
const COMMON: usize = 5;

pub struct Spelling {
    /// In the order of the text.
    words: Vec<Symbol>,
    uses: FxHashMap<Symbol, Uses>,
    /// The words that a warning has been about.
    blamed: FxHashSet<Symbol>,
}

#[derive(Default)]
struct Uses {
    name: String,
    in_patterns: Vec<Spot>,
    in_results: Vec<Spot>,
    function: Option<Spot>,
    is_declared: bool,
    is_tag: bool,
}

/// A word of a pattern, and what is known of its position.
pub struct Expected<'e> {
    pub word: Symbol,
    pub at: Spot,
    pub arrivals: Terms,
    /// Whether the call fails if this other word comes.
    pub is_fatal: &'e mut dyn FnMut(&mut Analysis, Symbol) -> bool,
    /// Whether a pattern beside it names this other word.
    pub is_named: &'e dyn Fn(Symbol) -> bool,
}

impl Uses {
    fn count(&self) -> usize {
        self.in_patterns.len() + self.in_results.len()
    }

    fn is_never_made(&self) -> bool {
        self.in_results.is_empty() && !self.is_declared
    }

    fn is_never_expected(&self) -> bool {
        self.in_patterns.is_empty() && self.function.is_none() && !self.is_declared
    }
}

impl Spelling {
    pub fn new(analysis: &Analysis) -> Spelling {
        let (words, uses, blamed) = Default::default();
        let mut spelling = Spelling { words, uses, blamed };
        for function in &analysis.functions {
            function.for_each_side(&mut |terms, is_pattern| {
                for_each_term(terms, &mut |term| match term {
                    Term::Symbol(symbol, span) => {
                        let list = spelling.uses(*symbol).map(|it| {
                            if is_pattern { &mut it.in_patterns } else { &mut it.in_results }
                        });
                        list.into_iter().for_each(|list| list.push(Spot(function.id, *span)));
                    }
                    Term::Parens(inner, _) => tag_of(inner)
                        .and_then(|tag| spelling.uses(tag))
                        .into_iter()
                        .for_each(|it| it.is_tag = true),
                    Term::Variable(..) | Term::Call(..) => {}
                })
            });
        }
        for function in analysis.functions.iter().filter(|it| it.is_written()) {
            let word = refal_rt::compiler::intern(function.name().as_bytes()).ok();
            if let Some(uses) = word.and_then(|word| spelling.uses(word)) {
                uses.function = Some(Spot(function.id, function.text.name.span));
            }
        }
        analysis.declarations.declared.for_each_part(&mut |meaning| {
            if let Meaning::Symbol(symbol) = meaning {
                spelling.uses(*symbol).into_iter().for_each(|it| it.is_declared = true);
            }
        });
        spelling
    }

    fn uses(&mut self, symbol: Symbol) -> Option<&mut Uses> {
        (Sorts::of(symbol) == Sorts::WORD && !is_reserved(symbol)).then(|| {
            self.uses.entry(symbol).or_insert_with(|| {
                self.words.push(symbol);
                Uses { name: String::from_utf8_lossy(name_of(symbol)).into(), ..Uses::default() }
            })
        })
    }

    /// Compares a word of a pattern with those that reach its position.
    pub fn compare(&mut self, analysis: &mut Analysis, expected: Expected) {
        let Expected { word, at, arrivals, is_fatal, is_named } = expected;
        let (grammar, Some(own)) = (&analysis.types.grammar, self.uses.get(&word)) else { return };
        let is_dead = own.is_never_made() && !grammar.has_symbol(arrivals, word);
        let others =
            Vec::from_iter(grammar.set(arrivals).atoms.iter().filter_map(|it| grammar.symbol(*it)));
        let mut best: Option<(Nearness, Symbol, bool)> = None;
        for other in others.into_iter().filter(|it| *it != word) {
            let Some(uses) = self.uses.get(&other).filter(|it| is_dead || it.is_never_expected())
            else {
                continue;
            };
            let is_stray = uses.is_never_expected() && uses.count() > 0;
            let blames_result = is_stray && (!is_dead || uses.count() <= own.count());
            let [suspect, meant] = if blames_result { [uses, own] } else { [own, uses] };
            let near = nearness(&suspect.name, &meant.name);
            let is_mistake = match near {
                Nearness::Slip => true,
                _ if is_dead && is_stray && own.name.eq_ignore_ascii_case(&uses.name) => {
                    own.name.len() > 2 || is_fatal(analysis, other)
                }
                Nearness::Near
                    if is_dead
                        && !is_named(other)
                        && suspect.name.len() > 3
                        && own.count() == 1
                        && uses.count() > 1
                        && !suspect.name.starts_with(&meant.name) =>
                {
                    true
                }
                Nearness::Near => (is_stray || is_dead) && is_fatal(analysis, other),
                Nearness::Far => is_dead && is_stray && is_fatal(analysis, other),
            };
            if is_mistake && best.is_none_or(|(most, ..)| most < near) {
                best = Some((near, other, blames_result));
            }
        }
        let Some((near, other, blames_result)) = best else { return };
        let (own, uses) = (&own.name, &self.uses[&other]);
        let (made, name) = (uses.in_results.first().copied(), &uses.name);
        let made_here = made.map(|spot| (spot, format!("`{name}` is made here")));
        if self.blamed.contains(&other) || self.blamed.contains(&word) {
        } else if near == Nearness::Far {
            let texts = [
                format!("`{own}` never comes here"),
                format!("`{name}` does, and no pattern takes that"),
            ];
            analysis.warn(Lint::ImpossiblePattern, at, texts, made_here);
            self.blamed.insert(other);
        } else if let Some(made) = made.filter(|_| blames_result) {
            analysis.warn_of_spelling(
                made,
                [name, own],
                format!("no pattern of the program has `{name}`"),
                Some((at, format!("it comes here, where `{own}` is expected"))),
            );
            self.blamed.insert(other);
        } else {
            let hint = format!("`{own}` is never made, so this pattern cannot match");
            analysis.warn_of_spelling(at, [own, name], hint, made_here);
            self.blamed.insert(word);
        }
    }

    /// Where types do not show what a word meets: one that stands once in the program, and is a slip
    /// away from a word that could answer it. For a common tag that is `blurred`, any one change counts.
    pub fn check_lone_words(&self, analysis: &mut Analysis, blurred: &FxHashSet<Symbol>) {
        let mut by_key = FxHashMap::<String, Vec<(&Uses, bool)>>::default();
        for (word, uses) in self.words.iter().map(|word| (word, &self.uses[word])) {
            let is_common = uses.count() >= COMMON && uses.name.len() > 2 && blurred.contains(word);
            let keys = keys(&uses.name).filter(|_| uses.count() > 1 || uses.function.is_some());
            keys.for_each(|key| by_key.entry(key).or_default().push((uses, is_common)));
        }
        for word in self.words.iter().filter(|word| !self.blamed.contains(word)) {
            let own = &self.uses[word];
            let ([at], None, false) = (
                &[&own.in_patterns[..], &own.in_results].concat()[..],
                own.function,
                own.is_declared,
            ) else {
                continue;
            };
            let answer = |other: &Uses| match own.in_patterns.is_empty() {
                true => other
                    .in_patterns
                    .first()
                    .map(|it| (*it, "expected"))
                    .or(other.function.map(|it| (it, "defined"))),
                false => other
                    .in_results
                    .first()
                    .map(|it| (*it, "made"))
                    .or(other.in_patterns.first().map(|it| (*it, "expected"))),
            };
            let alike = keys(&own.name)
                .filter_map(|key| by_key.get(&key))
                .flat_map(|it| it.iter().take(MAX_ALIKE));
            let slips = alike.filter_map(|&(other, is_common)| {
                let is_one_change = || strsim::osa_distance(&own.name, &other.name) == 1;
                let near = nearness(&own.name, &other.name);
                (near == Nearness::Slip
                    || (near == Nearness::Near && is_common && own.is_tag && is_one_change()))
                .then_some(other)
            });
            if let Some((other, (spot, verb))) =
                slips.filter_map(|it| Some((it, answer(it)?))).max_by_key(|(it, _)| it.count())
            {
                analysis.warn_of_spelling(
                    *at,
                    [&own.name, &other.name],
                    format!("`{}` stands nowhere else in the program", own.name),
                    Some((spot, format!("`{}` is {verb} here", other.name))),
                );
            }
        }
    }
}

/// The name in small letters, and that without each letter. Names a slip apart share one.
fn keys(name: &str) -> impl Iterator<Item = String> {
    let whole = if name.is_ascii() && name.len() <= MAX_LENGTH {
        name.to_ascii_lowercase()
    } else {
        String::new()
    };
    (0..whole.len() + usize::from(!whole.is_empty()))
        .map(move |at| whole[..at].to_owned() + whole.get(at + 1..).unwrap_or(""))
}
