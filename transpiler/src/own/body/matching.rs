//! Matches a pattern against a value, by reference, with a test wherever the value is not known.
//!
//! Every step that needs no search comes first. Then the leftmost open variable is lengthened.

use refal_rt::Symbol;
use refal_rt::compiler::{Class, class};

use super::super::fitting::is_of;
use super::super::patterns::Symbols;
use super::super::values::{Leaf, Look, Scope, Value, shape, shapes};
use super::lists::known_text;
use super::planner::{Next, Planner};
use crate::graph::marks::Opaque;
use crate::graph::own::code::*;
use crate::graph::own::types::*;
use crate::lower::classic::Term;
use crate::source::Span;
use crate::syntax::ast::{self, Variable};

/// The most items of a row that a search tries one by one.
const MAX_SEARCHED: usize = 4;

/// A part of a pattern.
#[derive(Clone)]
pub enum Part {
    Symbol(Symbol),
    /// With its place, if it is in the source.
    Parens(Vec<Part>, Option<Span>),
    Variable(Variable),
    /// A piece of the value of a variable that is bound already.
    Term(Leaf),
    Run(Leaf),
}

/// A pattern, and the row that it must match.
pub type Goal = (Vec<Part>, Vec<Value>);

pub fn parts(pattern: &[Term]) -> Vec<Part> {
    let part = |term: &Term| match term {
        Term::Symbol(symbol, _) => Part::Symbol(*symbol),
        Term::Variable(variable, _) => Part::Variable(variable.clone()),
        Term::Parens(inner, span) => Part::Parens(parts(inner), Some(*span)),
        Term::Call(..) => unreachable!("a pattern has no calls"),
    };
    pattern.iter().map(part).collect()
}

/// The pattern that only this value matches.
pub fn as_part(item: &Value) -> Part {
    match item {
        Item::Symbol(symbol) => Part::Symbol(*symbol),
        Item::Parens(inner) => Part::Parens(inner.iter().map(as_part).collect(), None),
        Item::Term(leaf) => Part::Term(*leaf),
        Item::Run(leaf) => Part::Run(*leaf),
    }
}

/// A variable that no source has. `text` is as `t.Name`.
pub fn unwritten(text: &str, number: usize) -> Variable {
    Variable { version: ast::Version::Temporary(u32::MAX - number as u32), ..Variable::new(text) }
}

fn is_sequence(part: &Part) -> bool {
    matches!(part, Part::Run(_)) || matches!(part, Part::Variable(it) if it.kind == ast::Kind::Expr)
}

fn is_marked(first: Option<Symbol>) -> bool {
    first.and_then(Opaque::marked_by).is_some()
}

/// The rest of the goals, with `new` in the place of the one at `at`.
fn with(goals: &[Goal], at: usize, new: impl IntoIterator<Item = Goal>) -> Vec<Goal> {
    let mut goals = goals.to_vec();
    goals.splice(at..=at, new);
    goals
}

impl<'p, 'a> Planner<'p, 'a> {
    /// `goals` are in the order of the text.
    pub fn solve(&mut self, mut scope: Scope, mut goals: Vec<Goal>, next: Next<'_, 'p, 'a>) {
        for (pattern, _) in &mut goals {
            let known = pattern.drain(..).flat_map(|part| match &part {
                Part::Variable(it) => scope
                    .value(it)
                    .map_or(vec![part.clone()], |row| row.iter().map(as_part).collect()),
                _ => vec![part],
            });
            *pattern = known.collect();
        }
        let needs_no_search = |(pattern, row): &Goal| match (&pattern[..], &row[..]) {
            ([Part::Run(key), ..], [Item::Run(run)])
                if self.types().share_slices(key.slot.ty, run.slot.ty) =>
            {
                true
            }
            ([first, .., last], _) => !is_sequence(first) || !is_sequence(last),
            _ => true,
        };
        let Some(at) = goals.iter().position(needs_no_search) else {
            return if goals.is_empty() {
                next(self, scope)
            } else {
                self.search(scope, &goals, next)
            };
        };
        let (pattern, row) = goals[at].clone();
        match (&pattern[..], &row[..]) {
            ([], []) => self.solve(scope, with(&goals, at, []), next),
            ([], [Item::Run(run), rest @ ..]) if rest.iter().all(Item::is_run) => {
                let is_empty = Op::IsEmpty.of([Expr::Local(run.local)]);
                self.test(is_empty, |this| {
                    this.solve(scope, with(&goals, at, [(Vec::new(), rest.into())]), next)
                });
            }
            ([], _) => {}
            ([Part::Variable(variable)], _) if variable.kind == ast::Kind::Expr => {
                self.bind_variable(&mut scope, variable, row);
                self.solve(scope, with(&goals, at, []), next);
            }
            ([Part::Run(key)], [Item::Run(run)]) => {
                let are_equal = self.equal_runs(*key, *run);
                self.test(are_equal, |this| this.solve(scope, with(&goals, at, []), next));
            }
            ([Part::Run(key)], _) => {
                let swapped = (row.iter().map(as_part).collect(), vec![Item::Run(*key)]);
                self.solve(scope, with(&goals, at, [swapped]), next);
            }
            ([first, ..], _) if !is_sequence(first) => {
                self.one_term(scope, &goals, at, Look::Front, next)
            }
            ([.., last], _) if !is_sequence(last) => {
                self.one_term(scope, &goals, at, Look::Back, next)
            }
            ([key @ Part::Run(leaf), rest @ ..], &[Item::Run(run)]) => {
                let cut = Op::CutAt.of([self.slice(run), Op::Size.of([Expr::Local(leaf.local)])]);
                let [before, after] = self.halves(run);
                let new = [
                    (vec![key.clone()], vec![Item::Run(before)]),
                    (rest.into(), vec![Item::Run(after)]),
                ];
                let pattern = Pattern::Some(vec![before.local, after.local]);
                self.when(cut, pattern, |this| this.solve(scope, with(&goals, at, new), next));
            }
            _ => unreachable!("it needs a search"),
        }
    }

    fn bind_variable(&mut self, scope: &mut Scope, variable: &Variable, value: Vec<Value>) {
        if let ([leaf], false) = (&leaves(&value)[..], variable.is_unnamed()) {
            self.locals.name(leaf.local, variable.index());
        }
        scope.bound.push((variable.clone(), value));
    }

    fn halves(&mut self, run: Leaf) -> [Leaf; 2] {
        let types = &mut self.program.types;
        let list = types.opened(types.sequence(run.slot.ty).expect("it is a run"));
        let halves = ["before", "rest"].map(|name| self.locals.add(name, list.into(), true));
        self.locals.open(run.local, Look::Cut, &halves);
        halves
    }

    /// A search has code for each item of its row. So a long row of one type is first made a list.
    fn as_one_run(&mut self, row: &[Value]) -> Vec<Value> {
        let text = self.program.types.text();
        if let Some(letters) = known_text(row).filter(|_| row.len() > 1) {
            let run = self.locals.add("letters", text.into(), true);
            self.emit(Statement::Let(Pattern::Bind(run.local), Expr::Text(letters)));
            return vec![Item::Run(run)];
        }
        if row.len() <= MAX_SEARCHED {
            return row.into();
        }
        let list = self.program.joining().1.list_of(&shapes(row));
        let element = self.types().element(list);
        let is_of_words =
            row.iter().all(|it| matches!(it, Item::Symbol(word) if class(*word) == Class::Word));
        let is_mixed = self.types().is_union(element) || self.types()[element] == Type::Any;
        if is_mixed
            && !is_of_words
            && !shapes(row).iter().any(|it| {
                it.is_run()
                    && self.types().share_slices(leaves(std::slice::from_ref(it))[0].ty, list)
            })
        {
            return row.into();
        }
        let items = self.list(&mut Scope::new(), row, list);
        vec![Item::Run(self.bind("list", list, items))]
    }

    /// Tries each length for the first part of the first goal, from the shortest on.
    fn search(&mut self, mut scope: Scope, goals: &[Goal], next: Next<'_, 'p, 'a>) {
        let (pattern, row) = (&goals[0].0, &self.as_one_run(&goals[0].1));
        (scope.has_open_variable, scope.first_movable) = (true, self.locals.next());
        let attempt = |this: &mut Self, before: Vec<Value>, after: Vec<Value>| {
            let new = [(pattern[..1].into(), before), (pattern[1..].into(), after)];
            this.solve(scope.clone(), with(goals, 0, new), next);
        };
        for at in 0..=row.len() {
            match row.get(at) {
                Some(&Item::Run(run)) => {
                    let [before, after] = self.halves(run);
                    let rows = [
                        [&row[..at], &[Item::Run(before)]].concat(),
                        [&[Item::Run(after)], &row[at + 1..]].concat(),
                    ];
                    let [one, other] = rows;
                    let mut body = self.block(|this| attempt(this, one, other));
                    // The next run begins where this one ends, and a condition must not run twice there.
                    if row.get(at + 1).is_some_and(Item::is_run) && !body.is_empty() {
                        let (subject, arms) = (
                            Op::IsEmpty.of([Expr::Local(after.local)]),
                            vec![(Pattern::Bool(false), body)],
                        );
                        body = vec![Statement::Match { subject, arms, others: Others::Miss }];
                    }
                    if !body.is_empty() {
                        let halves = Pattern::Tuple(vec![before.local, after.local]);
                        self.emit(Statement::For(halves, Op::Cuts.of([self.slice(run)]), body));
                    }
                }
                _ if at > 0 && row[at - 1].is_run() => {}
                _ if self.goes_on() => attempt(self, row[..at].into(), row[at..].into()),
                _ => {}
            }
        }
    }

    /// The term at one end of a pattern, and that at the same end of its row.
    fn one_term(
        &mut self,
        scope: Scope,
        goals: &[Goal],
        at: usize,
        end: Look,
        next: Next<'_, 'p, 'a>,
    ) {
        let (mut pattern, mut row) = goals[at].clone();
        let is_front = end == Look::Front;
        let Some(place) = row.len().checked_sub(1).map(|last| if is_front { 0 } else { last })
        else {
            return;
        };
        let Item::Run(run) = row[place] else {
            let (part, item) =
                (pattern.remove(if is_front { 0 } else { pattern.len() - 1 }), row.remove(place));
            return self.term(scope, &part, &item, &|this, scope, inner| {
                let mut new = [inner, vec![(pattern.clone(), row.clone())]];
                new.rotate_left(usize::from(!is_front));
                this.solve(scope, with(goals, at, new.concat()), next);
            });
        };
        let sequence = self.types().sequence(run.slot.ty).expect("it is a run");
        let list = self.program.types.opened(sequence);
        let term = self.locals.add("item", sequence.element.into(), !sequence.is_text);
        let rest = self.locals.add("rest", list.into(), true);
        let mut found = vec![Item::Term(term), Item::Run(rest)];
        found.rotate_left(usize::from(!is_front));
        let some = Pattern::Some(self.locals.open(run.local, end, &[term, rest]));
        let arms = [(some, found), (Pattern::None, Vec::new())].map(|(arm, items)| {
            let row = [&row[..place], &items, &row[place + 1..]].concat();
            (
                arm,
                self.block(|this| {
                    this.solve(scope.clone(), with(goals, at, [(pattern.clone(), row)]), next)
                }),
            )
        });
        let op = if is_front { Op::Front } else { Op::Back };
        self.branch(op.of([self.slice(run)]), arms.into(), true);
    }

    /// `next` gets the goals that are left within the term.
    fn term(
        &mut self,
        mut scope: Scope,
        part: &Part,
        item: &Value,
        next: &dyn Fn(&mut Self, Scope, Vec<Goal>),
    ) {
        let leaf = match (part, item) {
            (Part::Variable(variable), _) => {
                let symbols = if variable.kind == ast::Kind::Term {
                    Symbols::All
                } else {
                    self.types().symbols(&shape(item))
                };
                return match (symbols, item) {
                    (Symbols::All, _) => {
                        self.bind_variable(&mut scope, variable, vec![item.clone()]);
                        next(self, scope, Vec::new());
                    }
                    (Symbols::Some, Item::Term(leaf)) => {
                        self.symbol_among(scope, variable, *leaf, next)
                    }
                    _ => {}
                };
            }
            (Part::Term(one), Item::Term(other)) => {
                let are_equal = self.equal_terms(*one, *other);
                return are_equal
                    .into_iter()
                    .for_each(|it| self.test(it, |this| next(this, scope.clone(), Vec::new())));
            }
            (Part::Term(leaf), _) => {
                return self.term(scope, &as_part(item), &Item::Term(*leaf), next);
            }
            (Part::Symbol(one), Item::Symbol(other)) if one == other => {
                return next(self, scope, Vec::new());
            }
            (Part::Parens(parts, _), Item::Parens(inner))
                if is_marked(first_symbol(parts)) == is_marked(item.tag()) =>
            {
                return next(self, scope, vec![(parts.clone(), inner.clone())]);
            }
            (_, Item::Term(leaf)) => *leaf,
            _ => return,
        };
        let passes =
            |this: &mut Self, test| this.test(test, |this| next(this, scope.clone(), Vec::new()));
        match (part, self.types().seen(leaf.slot.ty)) {
            (_, Type::Data(_)) => {
                let tag = match part {
                    Part::Parens(parts, _) => first_symbol(parts),
                    _ => first_symbol(std::slice::from_ref(part)),
                };
                let may_match =
                    |case: &Case| tag.zip(case.row[0].tag()).is_none_or(|(a, b)| a == b);
                self.each_case(leaf, &may_match, &|this, case, item| {
                    let before = this.block(|this| this.term(scope.clone(), part, &item, next));
                    if let (Part::Parens(_, Some(span)), false, true) =
                        (part, before.is_empty(), this.has_types())
                    {
                        let need = this
                            .types()
                            .need_of_order(this.types().case(leaf.slot.ty, case), *span);
                        need.into_iter().for_each(|problem| this.error(problem));
                    }
                    before.into_iter().for_each(|statement| this.emit(statement));
                });
            }
            (Part::Symbol(symbol), Type::Any) => {
                passes(self, Op::Is.of([self.view(leaf), Expr::Symbol(*symbol)]))
            }
            (Part::Symbol(symbol), ty) if is_of(*symbol, ty) => {
                let literal = self.literal(*symbol, self.types().stripped(leaf.slot.ty));
                passes(self, Op::Equal.of([self.copied(leaf), literal]));
            }
            (Part::Parens(parts, _), Type::Sequence(_)) => {
                next(self, scope, vec![(parts.clone(), vec![Item::Run(leaf)])])
            }
            (Part::Parens(parts, _), Type::Any) => {
                let list = self.program.types.general_list();
                let inner = self.locals.add("inner", list.into(), true);
                let some = Pattern::Some(self.locals.open(leaf.local, Look::Inside, &[inner]));
                let op =
                    if is_marked(first_symbol(parts)) { Op::AsAnyParens } else { Op::AsParens };
                self.when(op.of([self.view(leaf)]), some, |this| {
                    next(this, scope, vec![(parts.clone(), vec![Item::Run(inner)])])
                });
            }
            _ => {}
        }
    }

    /// An s-variable, and a leaf that may be a symbol or not.
    fn symbol_among(
        &mut self,
        mut scope: Scope,
        variable: &Variable,
        mut leaf: Leaf,
        next: &dyn Fn(&mut Self, Scope, Vec<Goal>),
    ) {
        let types = self.types();
        let cases: Vec<_> =
            types.cases(leaf.slot).map(|(index, it)| (index, types.symbols(&it.row[0]))).collect();
        let symbols: Vec<_> =
            cases.iter().filter(|(_, it)| *it == Symbols::All).map(|(index, _)| *index).collect();
        if cases.iter().any(|(_, it)| *it == Symbols::Some) {
            let part = Part::Variable(variable.clone());
            return self.each_case(leaf, &|_| true, &|this, _, item| {
                this.term(scope.clone(), &part, &item, next)
            });
        }
        let (subject, pattern) = match cases[..] {
            [] => (Op::IsSymbol.of([self.view(leaf)]), Pattern::Bool(true)),
            _ => {
                leaf.slot.cases = symbols.iter().fold(Cases::NONE, |all, it| all.with(*it));
                (self.view(leaf), Pattern::Among(self.types().stripped(leaf.slot.ty), symbols))
            }
        };
        self.bind_variable(&mut scope, variable, vec![Item::Term(leaf)]);
        self.when(subject, pattern, |this| next(this, scope, Vec::new()));
    }

    /// Branches on the cases of the leaf. `then` gets each that is wanted, with references to its fields.
    pub fn each_case(
        &mut self,
        leaf: Leaf,
        is_wanted: &dyn Fn(&Case) -> bool,
        then: &dyn Fn(&mut Self, usize, Value),
    ) {
        self.each_row(leaf, is_wanted, &|this, case, mut row| then(this, case, row.remove(0)));
    }

    /// The same for the result of a function, whose cases may have any length.
    pub fn each_row(
        &mut self,
        leaf: Leaf,
        is_wanted: &dyn Fn(&Case) -> bool,
        then: &dyn Fn(&mut Self, usize, Vec<Value>),
    ) {
        let ty = self.types().stripped(leaf.slot.ty);
        let cases: Vec<_> =
            self.types().cases(leaf.slot).map(|(index, it)| (index, is_wanted(it))).collect();
        let is_whole = cases.len() == self.types().cases(ty.into()).count();
        let mut arms = Vec::new();
        for (index, is_wanted) in cases {
            if !is_wanted {
                arms.push((Pattern::None, Vec::new()));
                continue;
            }
            let row = self.fields(ty, index, true);
            let fields: Vec<_> = leaves(&row).into_iter().copied().collect();
            let pattern =
                Pattern::Case(ty, index, self.locals.open(leaf.local, Look::Case(index), &fields));
            arms.push((pattern, self.block(|this| then(this, index, row))));
        }
        let subject = if self.types().cases(ty.into()).next().is_some() {
            self.view(leaf)
        } else {
            self.copied(leaf)
        };
        self.branch(subject, arms, is_whole);
    }

    /// The row of a case, with a new local for each field.
    pub fn fields(&mut self, ty: Ty, case: usize, are_references: bool) -> Vec<Value> {
        let Case { row, fields, .. } = self.program.types.case(ty, case);
        let mut names = match fields {
            Fields::Named(names, _) => names.iter(),
            _ => [].iter(),
        };
        map_row(row, |slot| {
            let name =
                names.next().cloned().unwrap_or_else(|| self.program.types.type_title(slot.ty));
            self.locals.add(&name, *slot, are_references)
        })
    }
}

fn first_symbol(parts: &[Part]) -> Option<Symbol> {
    if let Some(Part::Symbol(symbol)) = parts.first() { Some(*symbol) } else { None }
}
