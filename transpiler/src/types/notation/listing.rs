//! What `check --types` prints: functions' formats, and a named type for each choice of brackets.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::{Classes, sets_in};
use super::rows::{alternatives, plain_alternatives};
use crate::types::{Atom, Grammar, Sorts, Terms, Type};

/// Longer text gets a name, or several lines.
const MAX_INLINE: usize = 44;
const WIDTH: usize = 100;
/// How deep brackets are spelt in place.
const MAX_NESTING: usize = 3;
/// A choice is compared with this many larger ones that share a term with it.
const MAX_COMPARED: usize = 64;
/// Names of variables that say where a value stands, and not what it is.
const VAGUE: &str = "acc any arg body first head item last left new next old one only other \
                     rest result right second tail then else two value";

pub enum Line {
    Comment(String),
    Format { function: String, argument: Type, result: Type },
}

/// A name that the program gives to terms of this set.
pub struct Vote {
    pub terms: Terms,
    pub name: String,
    /// Whether it is that of a declared type. Its set is then known only by its words and tags.
    pub is_declared: bool,
}

struct Listing<'g> {
    grammar: &'g Grammar,
    contents: &'g FxHashMap<Atom, Type>,
    /// For a set, the one that is shown in its place.
    families: FxHashMap<Terms, Terms>,
    wished: FxHashMap<Terms, String>,
    names: FxHashMap<Terms, String>,
    taken: FxHashMap<String, usize>,
    /// The named sets, in the order of their first use.
    named: Vec<Terms>,
    /// The sets that are being spelt in place.
    open: Vec<Terms>,
}

pub fn listing(grammar: &mut Grammar, mut lines: Vec<Line>, votes: Vec<Vote>) -> String {
    let formats = |lines: &mut [Line], change: &mut dyn FnMut(&mut Type)| {
        for line in lines {
            if let Line::Format { argument, result, .. } = line {
                [argument, result].into_iter().for_each(&mut *change);
            }
        }
    };
    let mut roots = Vec::new();
    formats(&mut lines, &mut |value| roots.push(value.clone()));
    let (mut classes, mut sets) = (Classes::new(grammar, &roots), Vec::new());
    formats(&mut lines, &mut |value| {
        *value = classes.coarse(grammar, value);
        sets.extend(sets_in(grammar, value));
    });
    sets.extend(classes.contents.values().flat_map(|value| sets_in(grammar, value)));
    let families = families(grammar, sets);
    let wished = wishes(grammar, &mut classes, &families, votes);
    let (names, taken, named, open) = Default::default();
    let mut listing = Listing {
        grammar,
        contents: &classes.contents,
        families,
        wished,
        names,
        taken,
        named,
        open,
    };
    let mut lines: Vec<String> = lines.iter().map(|line| listing.line(line)).collect();
    lines.dedup();
    let mut text = String::new();
    for at in 0.. {
        let Some(&terms) = listing.named.get(at) else { break };
        let (start, choices) = (format!("{} ::=", listing.names[&terms]), listing.choices(terms));
        text += &declaration(&start, &choices);
    }
    if !text.is_empty() {
        text.push('\n');
    }
    text + &lines.concat()
}

/// A set with brackets stands for the least of the largest sets that hold it, unless that is
/// several times its size.
fn families(grammar: &mut Grammar, mut sets: Vec<Terms>) -> FxHashMap<Terms, Terms> {
    let size = |grammar: &Grammar, terms| grammar.set(terms).atoms.len();
    sets.sort_by_key(|terms| (std::cmp::Reverse(size(grammar, *terms)), *terms));
    sets.dedup();
    let (mut families, mut holding) =
        (FxHashMap::default(), FxHashMap::<Atom, Vec<Terms>>::default());
    for terms in sets {
        let atoms = grammar.set(terms).atoms.clone();
        let key = atoms.iter().find(|atom| grammar.is_brackets(**atom));
        let key = key.or(atoms.get(1).filter(|_| grammar.is_within(terms, Sorts::WORD)));
        let mut larger =
            key.and_then(|key| holding.get(key)).into_iter().flatten().rev().take(MAX_COMPARED);
        let found = larger.find(|own| {
            size(grammar, **own) <= 3 * atoms.len() + 2 && grammar.is_subset(terms, **own)
        });
        let is_like = |own: &&Terms| {
            grammar.has_any(**own, Sorts::BRACKET) == grammar.has_any(terms, Sorts::BRACKET)
        };
        let family = found.filter(is_like).copied().unwrap_or(terms);
        families.insert(terms, family);
        atoms
            .iter()
            .filter(|_| family == terms)
            .for_each(|atom| holding.entry(*atom).or_default().push(terms));
    }
    families
}

/// The name that the program uses most for each family.
fn wishes(
    grammar: &mut Grammar,
    classes: &mut Classes,
    families: &FxHashMap<Terms, Terms>,
    votes: Vec<Vote>,
) -> FxHashMap<Terms, String> {
    let labels = |grammar: &Grammar, terms| -> FxHashSet<_> {
        let atoms = grammar.set(terms).atoms.iter().filter(|it| **it != Atom::ZERO);
        atoms.map(|it| (grammar.symbol(*it), grammar.tag(*it))).collect()
    };
    let mut counts = BTreeMap::<(Terms, String), usize>::new();
    let mut by_labels = FxHashMap::<_, Vec<Terms>>::default();
    for &family in FxHashSet::from_iter(families.values()) {
        labels(grammar, family)
            .into_iter()
            .for_each(|it| by_labels.entry(it).or_default().push(family));
    }
    for Vote { terms, name, is_declared } in votes {
        if is_declared {
            let own = labels(grammar, terms);
            let near = own
                .iter()
                .filter(|it| **it != (None, None))
                .filter_map(|it| by_labels.get(it))
                .flatten();
            let same = near.filter(|family| labels(grammar, **family) == own);
            counts.extend(same.map(|family| ((*family, name.clone()), usize::MAX / 2)));
            continue;
        }
        let stem = name.trim_end_matches(|it: char| !it.is_ascii_alphabetic());
        let is_telling =
            stem.len() > 2 && !VAGUE.split(' ').any(|it| it.eq_ignore_ascii_case(stem));
        if let Some(family) =
            families.get(&classes.coarse_set(grammar, terms)).filter(|_| is_telling)
        {
            *counts.entry((*family, stem[..1].to_uppercase() + &stem[1..])).or_default() += 1;
        }
    }
    let mut ranked = Vec::from_iter(counts);
    ranked.sort_by_key(|((_, name), count)| (*count, std::cmp::Reverse(name.len())));
    ranked.into_iter().map(|(wish, _)| wish).collect()
}

fn declaration(start: &str, choices: &[String]) -> String {
    let line = format!("*$TYPE {start} {};\n", choices.join(" | "));
    match line.len() <= WIDTH {
        true => line,
        false => format!("*$TYPE {start}\n*     {};\n", choices.join("\n*   | ")),
    }
}

impl Listing<'_> {
    fn line(&mut self, line: &Line) -> String {
        match line {
            Line::Comment(text) => format!("* {text}\n"),
            Line::Format { function, argument, result } => {
                let argument = self.alternatives(argument).join(" | ");
                let call = format!("<{}>", format!("{function} {argument}").trim_end());
                match result.is_never() {
                    true => format!("* {call} never returns.\n"),
                    false => declaration(&format!("{call} =="), &self.alternatives(result)),
                }
            }
        }
    }

    fn alternatives(&mut self, value: &Type) -> Vec<String> {
        alternatives(self.grammar, value, &mut |terms| self.set(terms))
    }

    /// Its name, or its alternatives.
    fn set(&mut self, terms: Terms) -> Vec<String> {
        let terms = self.families.get(&terms).copied().unwrap_or(terms);
        let (grammar, count) = (self.grammar, self.grammar.set(terms).atoms.len());
        let is_plain =
            count <= 2 && grammar.set(terms).atoms.iter().all(|it| !grammar.is_brackets(*it));
        let is_wanted = self.wished.contains_key(&terms) && count > 1 && !is_plain;
        let is_deep = self.open.contains(&terms) || self.open.len() >= MAX_NESTING;
        if is_plain || !(is_wanted || is_deep || self.names.contains_key(&terms)) {
            self.open.push(terms);
            let choices = self.choices(terms);
            self.open.pop();
            let is_short = choices.iter().map(|it| it.len() + 3).sum::<usize>() <= MAX_INLINE;
            if is_plain || (is_short && !self.names.contains_key(&terms)) {
                return choices;
            }
        }
        vec![self.name(terms)]
    }

    fn choices(&mut self, terms: Terms) -> Vec<String> {
        let (grammar, contents) = (self.grammar, self.contents);
        let mut choices = plain_alternatives(grammar, terms);
        for inner in grammar.set(terms).atoms.iter().filter_map(|atom| contents.get(atom)) {
            choices.extend(self.alternatives(inner).into_iter().map(|it| format!("({it})")));
        }
        choices
    }

    fn name(&mut self, terms: Terms) -> String {
        if let Some(name) = self.names.get(&terms) {
            return name.clone();
        }
        let letter =
            if self.grammar.has_any(terms, Sorts::PARENS | Sorts::NAMED) { 't' } else { 's' };
        let stem = self.wished.get(&terms).cloned().unwrap_or_else(|| self.description(terms));
        let stem = format!("{letter}.{stem}");
        let count = self.taken.entry(stem.clone()).or_default();
        *count += 1;
        let name = if *count == 1 { stem } else { format!("{stem}-{count}") };
        self.names.insert(terms, name.clone());
        self.named.push(terms);
        name
    }

    /// A name for a set that the program has none for.
    fn description(&self, terms: Terms) -> String {
        let (grammar, atoms) = (self.grammar, &self.grammar.set(terms).atoms);
        let tags = atoms.iter().filter_map(|atom| grammar.tag(*atom)).map(|tag| format!("{tag:?}"));
        let tags: Vec<String> =
            tags.filter(|it| it.chars().all(|it| it.is_ascii_alphanumeric())).collect();
        let mut fields =
            atoms.iter().filter_map(|it| self.contents.get(it)).flat_map(|it| sets_in(grammar, it));
        let is_recursive = fields.any(|field| self.families.get(&field) == Some(&terms));
        match &tags[..] {
            _ if is_recursive => "Tree".into(),
            [tag] => tag.clone(),
            _ if !grammar.has_any(terms, Sorts::BRACKET) => "Kind".into(),
            _ if atoms.len() == 1 => "Group".into(),
            _ => "Item".into(),
        }
    }
}
