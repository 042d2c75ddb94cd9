//! What `check --types` prints: functions' formats, and a named type for each choice of brackets.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::{Classes, sets_in, with_sets};
use super::rows::{alternatives, plain_alternatives};
use crate::types::grammar::Grammar;
use crate::types::rows::Type;
use crate::types::terms::{Atom, Sorts, Terms};

/// Longer text gets a name, or several lines.
const MAX_INLINE: usize = 44;
const WIDTH: usize = 100;
/// How deep brackets are spelt in place.
const MAX_NESTING: usize = 3;
/// A choice is compared with this many larger ones that share a term with it.
const MAX_COMPARED: usize = 64;
/// A family may be three times as large as a set that it stands for, and this much larger.
const MAX_ADDED: usize = 16;
/// Names of variables that say where a value stands, and not what it is.
const VAGUE: &str = "acc any arg body content first head inner item last left new next old one only other \
                     rest result right second tail then else two value yes outer found";

const EMPTY: &str = "/* empty */";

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

/// All of it is `*$TYPE` comments.
pub struct Listed {
    /// Each name, with its declaration.
    pub types: Vec<(String, String)>,
    /// One for each `Line`.
    pub lines: Vec<String>,
}

impl Listed {
    pub fn text(mut self) -> String {
        let types = String::from_iter(self.types.into_iter().map(|(_, text)| text));
        self.lines.dedup();
        [&*types, if types.is_empty() { "" } else { "\n" }, &self.lines.concat()].concat()
    }
}

pub fn listing(grammar: &mut Grammar, mut lines: Vec<Line>, votes: Vec<Vote>) -> Listed {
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
    formats(&mut lines, &mut |value| *value = with_sets(grammar, value, &families));
    let mut contents = Vec::from_iter(&mut classes.contents);
    contents.sort_by_key(|(class, _)| **class);
    contents.into_iter().for_each(|(_, value)| *value = with_sets(grammar, value, &families));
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
    let (lines, mut types) = (lines.iter().map(|line| listing.line(line)).collect(), Vec::new());
    for at in 0.. {
        let Some(&terms) = listing.named.get(at) else { break };
        let (start, choices) = (format!("{} ::=", listing.names[&terms]), listing.choices(terms));
        types.push((listing.names[&terms].clone(), declaration(&start, &choices)));
    }
    Listed { types, lines }
}

/// Sets that share most of their brackets are one family, and so are a set of words and a larger one.
fn families(grammar: &mut Grammar, mut sets: Vec<Terms>) -> FxHashMap<Terms, Terms> {
    sets.sort_by_key(|terms| (std::cmp::Reverse(grammar.set(*terms).atoms.len()), *terms));
    sets.dedup();
    let (mut unions, mut places) = (Vec::<Terms>::new(), Vec::new());
    let mut holding = FxHashMap::<Atom, Vec<usize>>::default();
    for terms in sets {
        let (all, has_brackets) =
            (grammar.set(terms).atoms.clone(), grammar.has_any(terms, Sorts::PARENS));
        let is_key = |atom: &Atom| match has_brackets {
            true => grammar.is_brackets(*atom),
            false => all.len() > 1 && grammar.sort(*atom) == Sorts::WORD,
        };
        let keys: Vec<Atom> = all.iter().copied().filter(is_key).collect();
        let near = keys.iter().filter_map(|key| holding.get(key)).flatten().take(MAX_COMPARED);
        let is_kin = |at: &&usize| {
            let (union, size) = (unions[**at], grammar.set(unions[**at]).atoms.len());
            let shared = keys.iter().filter(|key| grammar.has_atom(union, **key)).count();
            let is_like = grammar.has_any(union, Sorts::PARENS) == has_brackets;
            let is_inside =
                shared == keys.len() && (keys.len() > 1 || grammar.is_subset(terms, union));
            is_like
                && size <= 3 * all.len() + MAX_ADDED
                && (is_inside || (has_brackets && shared > 1 && 2 * shared > keys.len()))
        };
        let found =
            near.filter(is_kin).min_by_key(|at| grammar.set(unions[**at]).atoms.len()).copied();
        let at = found.unwrap_or(unions.len());
        unions.resize(unions.len().max(at + 1), terms);
        let new = keys.iter().filter(|key| found.is_none() || !grammar.has_atom(unions[at], **key));
        new.for_each(|key| holding.entry(*key).or_default().push(at));
        unions[at] = grammar.union(unions[at], terms);
        places.push((terms, at));
    }
    let own = unions.iter().map(|union| (*union, *union));
    places.into_iter().map(|(terms, at)| (terms, unions[at])).chain(own).collect()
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
    let line = format!("*$TYPE {start} {};\n", choice(choices));
    if line.len() <= WIDTH {
        return line;
    }
    // Words share their lines.
    let mut lines: Vec<Vec<String>> = Vec::new();
    for own in choices {
        let has_room = |last: &&mut Vec<String>| {
            choice(last).len() + own.len() < WIDTH - 10
                && !own.contains(' ')
                && !last[0].contains(' ')
        };
        match lines.last_mut().filter(has_room) {
            Some(last) => last.push(own.clone()),
            None => lines.push(vec![own.clone()]),
        }
    }
    let lines = Vec::from_iter(
        lines.iter().map(|line| if line == &[""] { EMPTY.into() } else { choice(line) }),
    );
    format!("*$TYPE {start}\n*     {};\n", lines.join("\n*   | "))
}

fn choice(choices: &[String]) -> String {
    let shown =
        choices.iter().map(|it| if it.is_empty() && choices.len() > 1 { EMPTY } else { it });
    Vec::from_iter(shown).join(" | ")
}

impl Listing<'_> {
    fn line(&mut self, line: &Line) -> String {
        match line {
            Line::Comment(text) => format!("* {text}\n"),
            Line::Format { function, argument, result } => {
                let argument = choice(&self.alternatives(argument));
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
        let mut seen = FxHashSet::default();
        choices.retain(|it| seen.insert(it.clone()));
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
