//! What random sentences would hardly ever spell, and the optimisers look for: loops that move
//! terms between lists, twin functions, and sentences that nearly repeat each other. Each comes
//! with small flaws, so that a rule which is too eager gives a wrong answer.

use super::{Generator, Item, SYMBOLS, Sentence, Slot};

fn variable(name: &str) -> Item {
    Item::Var(name.into())
}

fn sentence(pattern: Vec<Item>, result: Vec<Item>) -> Sentence {
    Sentence { pattern, conditions: Vec::new(), result, block: Vec::new() }
}

/// The argument of a walker: its lists in parentheses, then the one that it walks along.
fn argument(lists: Vec<Vec<Item>>, walked: Vec<Item>) -> Vec<Item> {
    lists.into_iter().map(Item::Parens).chain(walked).collect()
}

fn for_each_item(sentences: &mut [Sentence], visit: &mut impl FnMut(&mut Item)) {
    fn walk(items: &mut [Item], visit: &mut impl FnMut(&mut Item)) {
        for item in items {
            visit(item);
            if let Item::Parens(inner) | Item::Call(_, inner) = item {
                walk(inner, visit);
            }
        }
    }
    for sentence in sentences {
        walk(&mut sentence.pattern, visit);
        for (value, pattern) in &mut sentence.conditions {
            walk(value, visit);
            walk(pattern, visit);
        }
        walk(&mut sentence.result, visit);
        for_each_item(&mut sentence.block, visit);
    }
}

impl Generator {
    /// Decides whether the function is to be a walker, and if so gives it the formats of one.
    pub(super) fn plan_walker(&mut self, index: usize) -> bool {
        let is_walker = self.chance(30) && !(index == 0 && self.reads_steps);
        if is_walker {
            let lists = self.rng.usize(..3);
            self.inputs[index] = [vec![Slot::List; lists], vec![Slot::Rest]].concat();
            self.outputs[index] =
                if self.chance(25) { vec![Slot::List; lists] } else { vec![Slot::Rest] };
        }
        is_walker
    }

    /// A loop that takes terms from one end of a list, and moves them to others or to its result.
    pub(super) fn walker(&mut self, index: usize) -> Vec<Sentence> {
        self.current = index;
        let names = &["e.A", "e.B"][..self.inputs[index].len() - 1];
        let lists: Vec<Vec<Item>> = names.iter().map(|name| vec![variable(name)]).collect();
        let is_tuple = self.outputs[index] != [Slot::Rest];
        // Where a term goes, and at which side: to the result, a list or nowhere.
        let usual = (self.rng.usize(..names.len() + 2), self.rng.bool(), self.chance(75));
        let mut sentences = Vec::new();
        for turn in (0..self.rng.usize(1..4)).rev() {
            let (place, at_front, from_left) = if self.chance(20) {
                (self.rng.usize(..names.len() + 2), self.rng.bool(), self.rng.bool())
            } else {
                usual
            };
            let term = match turn {
                0 => variable(if self.chance(80) { "t.X" } else { "s.X" }),
                _ => self.one_of(&SYMBOLS[..4]),
            };
            let moved = if self.chance(20) { self.one_of(&SYMBOLS) } else { term.clone() };
            let with = |list: Vec<Item>, term: Item, at_front: bool| {
                if at_front { [vec![term], list].concat() } else { [list, vec![term]].concat() }
            };
            let mut next = lists.clone();
            if let Some(list) = next.get_mut(place) {
                *list = with(list.clone(), moved.clone(), at_front);
            }
            if !next.is_empty() && self.chance(20) {
                let list = self.rng.usize(..next.len());
                self.bound = vec![names[list].into(), "e.Rest".into()];
                next[list] = self.filling(Slot::Rest, 2, false);
                self.bound.clear();
            }
            let rest = vec![variable("e.Rest")];
            let mut result = vec![Item::Call(format!("F{index}"), argument(next, rest.clone()))];
            if place == names.len() && !is_tuple {
                result = with(result, moved, at_front);
            }
            sentences.push(sentence(argument(lists.clone(), with(rest, term, from_left)), result));
        }
        let result = if is_tuple {
            argument(lists.clone(), Vec::new())
        } else {
            let mut part = |list: &Vec<Item>| match self.rng.u32(..5) {
                0 | 1 => Vec::new(),
                2 => vec![self.one_of(&SYMBOLS)],
                _ => list.clone(),
            };
            lists.iter().flat_map(&mut part).collect()
        };
        let at = self.rng.usize(..=sentences.len());
        sentences.insert(at, sentence(argument(lists, Vec::new()), result));
        sentences
    }

    /// Copies a function, perhaps with another symbol, and has some of its calls go to the copy.
    pub(super) fn add_twin(&mut self, functions: &mut Vec<Vec<Sentence>>) {
        let original = self.rng.usize(1..functions.len());
        let mut twin = functions[original].clone();
        let flaws = [0, 0, 20][self.rng.usize(..3)];
        for_each_item(&mut twin, &mut |item| {
            if matches!(item, Item::Symbol(text) if SYMBOLS.contains(&&**text))
                && self.chance(flaws)
            {
                *item = self.one_of(&SYMBOLS);
            }
        });
        let (old, new) = (format!("F{original}"), format!("F{}", functions.len()));
        functions.push(twin);
        for sentences in functions {
            for_each_item(sentences, &mut |item| match item {
                Item::Call(name, _) if *name == old && self.rng.bool() => name.clone_from(&new),
                _ => {}
            });
        }
    }

    /// Puts a special case of one sentence, or one that asks the same condition, before it.
    pub(super) fn add_near_copy(&mut self, sentences: &mut Vec<Sentence>) {
        let at = self.rng.usize(..sentences.len());
        let mut copy = sentences[at].clone();
        if let Some((_, pattern)) = copy.conditions.first_mut() {
            *pattern = vec![self.one_of(&SYMBOLS), variable("e.Copy")];
            copy = Sentence { result: vec![variable("e.Copy")], block: Vec::new(), ..copy };
            copy.conditions.truncate(1);
        } else if let Some(Item::Var(name)) = copy.pattern.first().cloned() {
            let symbol = self.one_of(&SYMBOLS);
            for_each_item(std::slice::from_mut(&mut copy), &mut |item| {
                if matches!(item, Item::Var(own) if *own == name) {
                    *item = if self.chance(90) { symbol.clone() } else { self.one_of(&SYMBOLS) };
                }
            });
        }
        let place = if self.chance(70) { at } else { self.rng.usize(..=sentences.len()) };
        sentences.insert(place, copy);
    }
}
