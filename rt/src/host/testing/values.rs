//! Seeded random values for the variables of a property.
//!
//! Where a type leaves the sort of a symbol open, all symbols of one case are of one sort, or else
//! mixed. The sorts that the tested code takes come to be chosen more often.

use super::super::own::integer_term;
use super::grammar::{Node, Sorts, heights, levels};
use super::plan::{Plan, Variable};
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::is_reserved;
use crate::storage::{Expr, Symbol};

/// `Term` stands for a mixture, with parentheses.
const SORTS: [Sorts; 4] = [Sorts::Number, Sorts::Char, Sorts::Word, Sorts::Term];
/// About how many terms the largest value has.
const SIZE: usize = 24;
/// After so many nodes, or at this depth, a value is finished in the shortest way.
const FUEL: usize = 1000;
const DEPTH: usize = 120;
/// Larger numbers are drawn only where the tested code names them.
pub(super) const LARGE: u32 = 1000;
const BEYOND_ASCII: [char; 4] = ['é', 'Я', '€', '😀'];

pub struct Values<'p> {
    plan: &'p Plan,
    heights: Vec<Option<usize>>,
    /// For each node, whether it leads to no circle, and whether to no repeat either.
    is_shallow: Vec<bool>,
    is_fixed: Vec<bool>,
    state: u64,
    /// For each of `SORTS`, how many cases it has had, and how many were applicable.
    scores: [(usize, usize); 4],
    largest_size: usize,
    largest_number: u32,
    case: Case,
}

/// The choices that hold for all the values of one case.
#[derive(Default)]
struct Case {
    sort: usize,
    /// How many symbols of a sort there are to choose from. Few give many equal ones.
    width: usize,
    has_literals: bool,
    is_wide: bool,
    last: Option<Symbol>,
    fuel: usize,
}

/// The symbols of a sort, simplest first.
pub(super) fn nth(sort: Sorts, index: usize) -> Symbol {
    let letter = |first: u8| char::from(first + (index % 26) as u8);
    match sort {
        Sorts::Char => Symbol::char(letter(b'a')),
        Sorts::Word => Symbol::word(letter(b'A').encode_utf8(&mut [0])),
        _ => Symbol::number(index as u32),
    }
}

impl<'p> Values<'p> {
    pub fn new(plan: &'p Plan, seed: u64) -> Values<'p> {
        let reached = |extra: fn(&Node) -> bool| {
            let levels = levels(&plan.grammar, |it| it.parts().len() + usize::from(extra(it)));
            levels.iter().map(Option::is_some).collect()
        };
        Values {
            plan,
            heights: heights(&plan.grammar),
            is_shallow: reached(|_| false),
            is_fixed: reached(|node| matches!(node, Node::Repeat(_))),
            state: seed,
            scores: [(1, 1); 4],
            largest_size: SIZE,
            largest_number: u32::MAX,
            case: Case::default(),
        }
    }

    /// SplitMix64. A seed must give the same values in every release of any dependency.
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.state;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) % bound as u64) as usize
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Clone>(&mut self, all: &[T]) -> Option<T> {
        (!all.is_empty()).then(|| all[self.below(all.len())].clone())
    }

    /// The values of a case. Those with a low `number` are small.
    pub fn next(&mut self, number: usize) -> Vec<Expr> {
        let weights = self.scores.map(|(cases, applicable)| 1 + 100 * applicable / cases);
        let mut left = self.below(weights.iter().sum());
        let sort =
            weights.iter().position(|it| left.checked_sub(*it).map(|it| left = it).is_none());
        let widths = [2, 3, 5, 12, 12, 100, 1000];
        let width = widths[self.below(widths.len().min(2 + number / 4))];
        let has_literals = self.one_in(2);
        self.case = Case { sort: sort.unwrap_or(0), width, has_literals, ..Case::default() };
        let mut values = Vec::new();
        for variable in &self.plan.variables {
            let size = self.below(1 + self.largest_size.min(1 + number / 4));
            let value = self.earlier(variable, &values).unwrap_or_else(|| self.of(variable, size));
            values.push(value);
        }
        values
    }

    /// Tells how the last case went. It says whether that was expected to be applicable.
    pub fn note(&mut self, is_applicable: bool) -> bool {
        let (cases, applicable) = &mut self.scores[self.case.sort];
        if !self.case.is_wide {
            (*cases, *applicable) = (*cases + 1, *applicable + usize::from(is_applicable));
        }
        !self.case.is_wide
    }

    /// Makes later values smaller than those of a case that took too long.
    pub(super) fn lower(&mut self, values: &[Expr]) {
        let largest = largest_number(values);
        if largest <= LARGE {
            self.largest_size = (self.largest_size * 2 / 3).max(3);
        }
        self.largest_number = (self.largest_number.min(largest) / 3 * 2).max(6);
    }

    /// Now and then, the value of an earlier variable or a term of one.
    fn earlier(&mut self, variable: &Variable, values: &[Expr]) -> Option<Expr> {
        let other = self.pick(values).filter(|_| self.one_in(8))?;
        let mut parts = vec![other.clone()];
        for_each_term(&other, &mut |term| parts.push(Expr::from(term.clone())));
        let part = if self.one_in(2) { self.pick(&parts)? } else { other };
        let fits = super::grammar::has(&self.plan.grammar, variable.source, &part);
        (fits && variable.can_hold(&part)).then_some(part)
    }

    fn of(&mut self, variable: &Variable, size: usize) -> Expr {
        let is_wide = variable.widest != variable.source && self.one_in(12);
        let source = if is_wide { variable.widest } else { variable.source };
        self.case.is_wide |= is_wide;
        let attempt = |attempt: usize| {
            let mut terms = Vec::new();
            self.case.fuel = FUEL;
            self.add(source, size >> (attempt / 4), 0, &mut terms);
            variable.can_hold(&terms).then(|| Expr::from(terms))
        };
        (0..16).find_map(attempt).unwrap_or_else(|| Sym(self.symbol(Sorts::Symbol)).into())
    }

    fn add(&mut self, place: usize, size: usize, depth: usize, out: &mut Vec<Term>) {
        self.case.fuel = self.case.fuel.saturating_sub(1);
        let must_end = self.case.fuel == 0 || depth > DEPTH;
        // The shortest value of a type can still be too long to make.
        if self.heights[place].is_none() || depth > 2 * DEPTH || out.len() > FUEL {
            return;
        }
        let (size, depth, plan) = (if must_end { 0 } else { size }, depth + 1, self.plan);
        match &plan.grammar[place] {
            Node::Symbol(symbol) => out.push(Sym(*symbol)),
            Node::Sorts(sorts) => out.push(self.term(*sorts, size)),
            Node::Parens(inner) => {
                let mut terms = Vec::new();
                self.add(*inner, size, depth, &mut terms);
                out.push(Br(terms.into()));
            }
            Node::Repeat(_) if must_end => {}
            Node::Repeat(inner) => {
                let is_shallow = self.is_shallow[*inner];
                let least = if is_shallow { self.below(3) } else { 0 };
                let count = if is_shallow { size.max(least) } else { self.below(size.min(5) + 1) };
                (0..count).for_each(|_| self.add(*inner, (size / count).max(4) / 2, depth, out));
            }
            Node::Sequence(parts) => {
                let mut growing = parts.iter().filter(|part| !self.is_fixed[**part]).count();
                let mut left = size.saturating_sub(usize::from(parts.len() > 1));
                for &part in parts {
                    let own = match (self.is_fixed[part], growing) {
                        (true, _) => self.below(size.min(4) + 1),
                        (false, 1) => left,
                        (false, _) => self.below(2 * left / (growing + 1) + 1),
                    };
                    if !self.is_fixed[part] {
                        (left, growing) = (left - own / 2, growing - 1);
                    }
                    self.add(part, own, depth, out);
                }
            }
            Node::Choice(choices) => {
                let choice = self.choose(place, choices, size, must_end);
                self.add(choice, size, depth, out);
            }
        }
    }

    fn choose(&mut self, place: usize, choices: &[usize], size: usize, must_end: bool) -> usize {
        let is_lower = |it: usize| self.heights[it] < self.heights[place];
        let those = |test: &dyn Fn(usize) -> bool| {
            let possible = choices.iter().copied().filter(|it| self.heights[*it].is_some());
            Vec::from_iter(possible.filter(|it| test(*it)))
        };
        let (all, deep) = (those(&|_| true), those(&|it| !self.is_shallow[it]));
        let ending = those(&|it| is_lower(it) || (self.is_shallow[it] && !must_end));
        let among = match size {
            0 => ending,
            _ if deep.is_empty() || self.one_in(12) => all,
            _ => deep,
        };
        self.pick(&among).expect("a type with a height has a lower choice")
    }

    fn term(&mut self, sorts: Sorts, size: usize) -> Term {
        if sorts == Sorts::Term && SORTS[self.case.sort] == Sorts::Term && self.one_in(3) {
            let count = self.below(size.min(4) + 1);
            return Br((0..count).map(|_| self.term(sorts, size * 2 / 3)).collect());
        }
        if sorts == Sorts::Integer {
            let number = i64::from(self.symbol(Sorts::Number).as_number().unwrap_or(0));
            return integer_term(if self.one_in(3) { -number } else { number });
        }
        Sym(self.symbol(sorts))
    }

    fn symbol(&mut self, sorts: Sorts) -> Symbol {
        let sort = match (sorts, SORTS[self.case.sort]) {
            (Sorts::Symbol | Sorts::Term, Sorts::Term) => SORTS[self.below(3)],
            (Sorts::Symbol | Sorts::Term, chosen) => chosen,
            (own, _) => own,
        };
        let last = self.case.last.filter(|last| Sorts::of(*last) == sort && self.one_in(8));
        let symbol = last.or_else(|| self.near_literal(sort)).unwrap_or_else(|| self.plain(sort));
        let too_large = symbol.as_number().filter(|number| *number > self.largest_number);
        let smaller = |number| Symbol::number(number % (self.largest_number.min(LARGE) + 1));
        let symbol = too_large.map_or(symbol, smaller);
        *self.case.last.insert(symbol)
    }

    fn near_literal(&mut self, sort: Sorts) -> Option<Symbol> {
        (self.case.has_literals && self.one_in(2)).then_some(())?;
        let all = self.plan.literals.iter().copied();
        let all = Vec::from_iter(all.filter(|it| Sorts::of(*it) == sort && !is_reserved(*it)));
        let literal = self.pick(&all)?;
        Some(literal.as_number().map_or(literal, |number| {
            Symbol::number(number.saturating_add_signed(self.below(3) as i32 - 1))
        }))
    }

    fn plain(&mut self, sort: Sorts) -> Symbol {
        match (sort, self.case.width) {
            (Sorts::Char, 1000..) if self.plan.is_unicode && self.one_in(4) => {
                Symbol::char(BEYOND_ASCII[self.below(BEYOND_ASCII.len())])
            }
            (Sorts::Char, 100..) if self.one_in(8) => Symbol::char([' ', ' ', '\n'][self.below(3)]),
            (Sorts::Char, 100..) => Symbol::char(char::from(b' ' + self.below(95) as u8)),
            (_, width) => nth(sort, self.below(width)),
        }
    }
}

pub(super) fn largest_number(values: &[Expr]) -> u32 {
    let mut largest = 0;
    for value in values {
        for_each_term(value, &mut |term| largest = largest.max(term.as_number().unwrap_or(0)));
    }
    largest
}

/// Visits each term, and then those inside it. These values are never deep.
pub(super) fn for_each_term(terms: &[Term], visit: &mut impl FnMut(&Term)) {
    for term in terms {
        visit(term);
        term.as_expr().into_iter().for_each(|inner| for_each_term(inner, visit));
    }
}

#[cfg(test)]
mod tests {
    use super::super::grammar::has;
    use super::*;

    #[test]
    fn values_are_of_their_type_and_of_many_sizes() {
        // `t.0 ::= Leaf | (t.0 s.NUMBER* t.0)`
        let (leaf, number) = (Node::Symbol(Symbol::word("Leaf")), Node::Sorts(Sorts::Number));
        let (tree, fields) = (Node::Choice(vec![1, 2]), Node::Sequence(vec![0, 4, 0]));
        let grammar = vec![tree, leaf, Node::Parens(3), fields, Node::Repeat(5), number];
        let variable = Variable { name: "t.X".into(), source: 0, widest: 0, declared: Vec::new() };
        let plan = Plan { variables: vec![variable], grammar, ..Plan::default() };
        let (mut values, mut sizes) = (Values::new(&plan, 7), std::collections::BTreeSet::new());
        for number in 0..300 {
            let (value, mut size) = (values.next(number).remove(0), 0);
            assert!(has(&plan.grammar, 0, &value), "{value:?}");
            for_each_term(&value, &mut |_| size += 1);
            sizes.insert(size);
        }
        assert!(sizes.contains(&1) && sizes.len() > 20 && sizes.last() < Some(&200), "{sizes:?}");
    }
}
