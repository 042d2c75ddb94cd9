//! Fits the argument of a call to the callee's format.
//!
//! Usually the items are the parameters. If they only probably are, a pattern tests that where any
//! other argument is a failure, and `fit` where the terms could be split in another way.
//! Otherwise the uncertain middle of the argument is joined, matched and taken apart.

use std::sync::Arc;

use super::build::{borrowed, fail, owned};
use super::planner::{Place, Planner, param_name};
use crate::graph::data::Form;
use crate::graph::shape::{dealt, ends, fits_only_in_place, placed_ends, placed_past_numbers};
use crate::graph::tails::cut_for;
use crate::graph::{Binding, FnId, Hole, Item, Side};
use crate::rust::code::{Constructor, Local, Method, Op, Pat, Stmt, Value};

impl Planner<'_> {
    /// The value of each parameter, for an argument that has been evaluated.
    pub(super) fn parameters(&mut self, callee: FnId, mut items: Vec<Item>) -> Vec<Value> {
        let format: Vec<Hole> =
            self.conventions.program[callee].params.iter().map(|param| param.hole).collect();
        let holes: Vec<Hole> = items.iter().map(|item| self.hole_of(item)).collect();
        if let Some((open, count)) = cut_for(&format, &holes)
            && let Item::Var(var) = items[open]
            && self.local(var).is_some_and(|local| self.leave_deferred(local))
        {
            items.splice(open..=open, self.cut_front(var, count, true));
        }
        let items = self.with_enums_placed(callee, &format, items);
        let items = self.with_texts_placed(callee, &format, items);
        let mut items = self.fitted(callee, &format, items);
        if self.conventions.takes_deferred_tail(callee) {
            let open = items.split_off(format.len() - 1);
            items.extend(self.with_deferred_tail(&open, false));
        }
        let parts = format.iter().zip(dealt(&format, &items)).enumerate();
        parts
            .map(|(index, (hole, part))| {
                let form = self.conventions.param_form(callee, index);
                self.fill_typed((*hole, form), part, self.conventions.borrows(callee, index))
            })
            .collect()
    }

    /// The places of the parameters that have enums.
    fn typed_params(&self, callee: FnId) -> Vec<usize> {
        let places = 0..self.conventions.program[callee].params.len();
        places
            .filter(|&at| {
                matches!(self.conventions.param_form(callee, at), Form::Enum(_) | Form::Words(_))
            })
            .collect()
    }

    /// An enum's value cannot be joined to others and split off again. So it lies at an end of the
    /// argument, or that fits only in place; and afterwards all up to it fits plainly.
    fn with_enums_placed(
        &mut self,
        callee: FnId,
        format: &[Hole],
        mut items: Vec<Item>,
    ) -> Vec<Item> {
        let typed = self.typed_params(callee);
        if typed.iter().all(|&at| self.conventions.enum_of_param(callee, at).is_none()) {
            for item in &mut items {
                if matches!(*item, Item::Var(var) if self.enum_of(var).is_some()) {
                    *item = self.bound(Hole::Term, std::slice::from_ref(item), None);
                }
            }
        }
        if typed.is_empty() {
            return items;
        }
        let shape = Vec::from_iter(items.iter().map(|item| self.hole_of(item)));
        let (left, right) = placed_ends(&shape, format);
        let is_inside = typed.iter().any(|at| (left..format.len() - right).contains(at));
        if is_inside || self.fits_only_in_place(format, &items) {
            return self.tested(callee, format, items, (format.len(), 0));
        }
        self.tested(callee, format, items, (left, right))
    }

    /// A text is joined only to what may have no certain place. Afterwards all else fits plainly.
    fn with_texts_placed(&mut self, callee: FnId, format: &[Hole], items: Vec<Item>) -> Vec<Item> {
        let shape = Vec::from_iter(items.iter().map(|item| self.hole_of(item)));
        let takes_text =
            (0..format.len()).any(|at| self.conventions.param_form(callee, at) == Form::Text);
        if !(takes_text || self.has_text(&items)) || self.fits_only_in_place(format, &items) {
            return items;
        }
        let is_number = |at: usize| matches!(items[at], Item::Var(var) if self.local(var).is_some_and(|it| self.locals[it].is_number));
        let ends = placed_past_numbers(&shape, format, is_number);
        self.tested(callee, format, items, ends)
    }

    fn fits_only_in_place(&self, format: &[Hole], items: &[Item]) -> bool {
        let shape = Vec::from_iter(items.iter().map(|item| self.hole_of(item)));
        let is_something = |at: usize| matches!(items[at], Item::Var(var) if self.local(var).is_some_and(|it| self.locals[it].is_something));
        fits_only_in_place(&shape, format, is_something)
    }

    /// `items`, rearranged to fit `format` plainly; with the test and the failure, if they may not.
    fn fitted(&mut self, callee: FnId, format: &[Hole], mut items: Vec<Item>) -> Vec<Item> {
        let refine = |(hole, item): (&Hole, &mut Item)| {
            if let (Hole::Symbol | Hole::Parens, Item::Var(var)) = (hole, &item) {
                *item = self.known_form(*var);
            }
        };
        let (left, right) = ends(format);
        format[..left].iter().zip(&mut items).for_each(refine);
        format[format.len() - right..].iter().rev().zip(items.iter_mut().rev()).for_each(refine);

        let fits =
            |(hole, item): &(&Hole, &Item)| hole.is_one_term() && hole.takes(self.hole_of(item));
        let left = format.iter().zip(&items).take_while(fits).count();
        let right =
            format[left..].iter().rev().zip(items[left..].iter().rev()).take_while(fits).count();
        let (holes, middle) =
            (&format[left..format.len() - right], &items[left..items.len() - right]);
        if holes == [Hole::Expr] || (holes.is_empty() && middle.is_empty()) {
            return items;
        }
        if self.fits_only_in_place(format, &items) {
            return self.tested(callee, format, items, (format.len(), 0));
        }
        if self.is_likely_fit(holes, middle) {
            return self.guess(
                callee,
                &self.param_places(callee),
                self.param_names(callee),
                &items,
            );
        }
        // Terms that only probably fit are tried first, so that they are not added to a long
        // expression just to be taken off again.
        let may_fit =
            |(hole, item): &(&Hole, &Item)| hole.is_one_term() && self.may_fit(**hole, item);
        let more_left = holes.iter().zip(middle).take_while(may_fit).count();
        let more_right = holes[more_left..]
            .iter()
            .rev()
            .zip(middle[more_left..].iter().rev())
            .take_while(may_fit)
            .count();
        if more_left + more_right > 0 && more_left + more_right < middle.len().min(holes.len()) {
            let open = left + more_left..format.len() - right - more_right;
            let (mut ends, mut names) = (self.param_places(callee), self.param_names(callee));
            ends.splice(open.clone(), [(Hole::Expr, self.form_of_all(middle))]);
            names.splice(open, [Some("arg".into())]);
            let items = self.guess(callee, &ends, names, &items);
            return self.fitted(callee, format, items);
        }
        let parts = self.split(
            callee,
            left..format.len() - right,
            [&items[..left], middle, &items[items.len() - right..]],
        );
        [&items[..left], &parts, &items[items.len() - right..]].concat()
    }

    /// Tests each of so many items at the two ends that may not fit its hole, and leaves the others
    /// where they are.
    fn tested(
        &mut self,
        callee: FnId,
        format: &[Hole],
        mut items: Vec<Item>,
        (left, right): (usize, usize),
    ) -> Vec<Item> {
        let (function, names) = (&self.conventions.program[callee], self.param_names(callee));
        let from_right = (1..=right).map(|back| (format.len() - back, items.len() - back));
        let places = Vec::from_iter((0..left).zip(0..).chain(from_right));
        let mut narrowed = Vec::new();
        for (param, at) in places {
            let (hole, mut own) = (format[param], self.hole_of(&items[at]));
            if hole.takes(own) {
                continue;
            }
            if matches!(own, Hole::Symbol | Hole::Parens) {
                (items[at], own) = (self.bound(Hole::Term, &items[at..=at], None), Hole::Term);
            }
            let Item::Var(var) = items[at] else { unreachable!("it has been bound") };
            let failure = fail(&function.name, function.site, self.shown(&items));
            let term = match hole {
                Hole::Symbol => {
                    let (symbol, pat) = self.temporary(hole, names[param].clone());
                    narrowed.push((at, Some(Item::Var(symbol)), var, param));
                    Constructor::Sym.pat(pat)
                }
                _ => {
                    narrowed.push((at, None, var, param));
                    if hole == Hole::Parens { Constructor::Br.pat(Pat::Any) } else { Pat::Any }
                }
            };
            let pat = if own == Hole::SmallExpr { Constructor::One.pat(term) } else { term };
            self.stmts.push(Stmt::LetElse(pat, borrowed(var), failure));
        }
        for (at, symbol, var, param) in narrowed {
            items[at] = match symbol {
                Some(symbol) => symbol,
                None if format[param] == Hole::Parens => {
                    let form = self.conventions.param_form(callee, param);
                    self.bind_one(
                        (Hole::Parens, form),
                        names[param].clone(),
                        Method::opening(form).on([owned(var)]),
                    )
                }
                None => self.bound(Hole::Term, &[Item::Var(var)], None),
            };
        }
        items
    }

    fn may_fit(&self, hole: Hole, item: &Item) -> bool {
        hole.takes(self.hole_of(item)) || matches!(self.hole_of(item), Hole::Term | Hole::SmallExpr)
    }

    /// Whether each item is most likely the value of one hole.
    fn is_likely_fit(&self, holes: &[Hole], items: &[Item]) -> bool {
        let is_open = holes.contains(&Hole::Expr);
        if items.len() < holes.len() || (!is_open && items.len() > holes.len()) {
            return false;
        }
        holes.iter().zip(dealt(holes, items)).all(|(hole, part)| {
            match (*hole, self.hole_of(&part[0]), &part[0]) {
                (Hole::Expr, ..) => {
                    part.iter().any(|item| !self.hole_of(item).is_one_term())
                        || items.iter().all(|item| self.hole_of(item) != Hole::Expr)
                }
                (_, Hole::Expr, Item::Var(var)) => var.0 as usize >= self.function.vars.count(),
                (hole, _, item) => self.may_fit(hole, item),
            }
        })
    }

    fn param_places(&self, callee: FnId) -> Vec<(Hole, Form)> {
        let params = self.conventions.program[callee].params.iter().zip(0..);
        params.map(|(param, at)| (param.hole, self.conventions.param_form(callee, at))).collect()
    }

    fn param_names(&self, callee: FnId) -> Vec<Option<Arc<str>>> {
        let function = &self.conventions.program[callee];
        (0..function.params.len())
            .map(|index| Some(param_name(self.conventions, callee, index)))
            .collect()
    }

    fn guess(
        &mut self,
        callee: FnId,
        places: &[(Hole, Form)],
        names: Vec<Option<Arc<str>>>,
        items: &[Item],
    ) -> Vec<Item> {
        let format = &Vec::from_iter(places.iter().map(|(hole, _)| *hole));
        // The ends up to the last enum fit already, and are only shown if the middle does not.
        let (left, right) =
            placed_ends(&Vec::from_iter(items.iter().map(|it| self.hole_of(it))), format);
        let (typed, count) =
            (self.typed_params(callee), self.conventions.program[callee].params.len());
        let left = typed.iter().rfind(|&&at| at < left).map_or(0, |at| at + 1);
        let right = typed.iter().find(|&&at| at >= count - right).map_or(0, |at| count - at);
        let (before, after) = (&items[..left], &items[items.len() - right..]);
        let (format, items) =
            (&format[left..format.len() - right], &items[left..items.len() - right]);
        let places = &places[left..places.len() - right];
        let pieces =
            places.iter().zip(dealt(format, items)).map(|(&(hole, form), part)| {
                match part.first().map(|item| self.hole_of(item)) {
                    Some(Hole::Parens) if hole == Hole::Parens => {
                        Constructor::Parens.on([self.fill_typed((hole, form), part, false)])
                    }
                    Some(Hole::Term) if hole != Hole::Expr => self.piece(&part[0]),
                    Some(Hole::SmallExpr | Hole::Expr) if hole != Hole::Expr => {
                        self.fill(Hole::SmallExpr, part, false)
                    }
                    _ => self.fill_typed((hole, form), part, false),
                }
            });
        let mut args = vec![Op::Tuple.on(pieces.collect::<Vec<_>>())];
        if !typed.is_empty() {
            args.insert(0, self.shown_if(before, false));
            args.push(self.shown_if(after, false));
        }
        let (names, fit) = (names[left..].to_vec(), Op::Fit(callee, places.to_vec()).on(args));
        [before, &self.bind_typed(places, names, fit, true), after].concat()
    }

    /// Joins the middle of an argument, and splits it among the parameters in `range`.
    fn split(
        &mut self,
        callee: FnId,
        range: std::ops::Range<usize>,
        [before, middle, after]: [&[Item]; 3],
    ) -> Vec<Item> {
        let function = &self.conventions.program[callee];
        let places = &self.param_places(callee)[range.clone()];
        let names = &self.param_names(callee)[range];
        let open = places.iter().position(|(hole, _)| *hole == Hole::Expr);
        let whole = self.bound(
            Hole::Expr,
            middle,
            open.map_or(Some("arg".into()), |open| names[open].clone()),
        );
        let Item::Var(whole) = whole else { unreachable!() };
        let local = self.local(whole).expect("it has been bound");
        let (mut items, mut pats, mut takes) = (Vec::new(), Vec::new(), Vec::new());
        for (&(hole, form), name) in places.iter().zip(names) {
            if hole == Hole::Expr {
                items.push(Item::Var(whole));
                continue;
            }
            // A symbol of a text is bound as a letter.
            let is_letter = hole == Hole::Symbol && self.locals[local].is_text();
            let (var, pat) =
                self.typed_temporary(hole, if is_letter { Form::Text } else { form }, name.clone());
            items.push(Binding { hole, var }.item());
            pats.push(match hole {
                Hole::Symbol if is_letter => pat.clone(),
                Hole::Symbol => Constructor::Sym.pat(pat.clone()),
                Hole::Parens => Constructor::Br.pat(Pat::Any),
                _ => Pat::Any,
            });
            takes.push(((hole, form), pat));
        }
        let shown = [self.shown(before), owned(whole), self.shown(after)]
            .into_iter()
            .filter(|piece| *piece != Op::Tuple.into());
        let failure = fail(&function.name, function.site, Value::group(shown.collect()));
        self.stmts.push(Stmt::LetElse(
            Pat::Slice(pats, open.map(|open| (open, None))),
            self.read(Place::Local(local)),
            failure,
        ));
        let back = takes.split_off(open.unwrap_or(takes.len()));
        self.pop_all(local, takes, Side::Left, open.is_some());
        self.pop_all(local, back.into_iter().rev().collect(), Side::Right, true);
        items
    }

    fn pop_all(
        &mut self,
        local: Local,
        terms: Vec<((Hole, Form), Pat)>,
        side: Side,
        rest_is_used: bool,
    ) {
        let mut symbols = 0;
        let skipped =
            |count: usize| Stmt::Do(local.call(Method::Skip(side), [Op::Count(count).into()]));
        for ((hole, form), pat) in terms {
            if hole == Hole::Symbol {
                symbols += 1;
                continue;
            }
            self.stmts.extend((symbols > 0).then(|| skipped(std::mem::take(&mut symbols))));
            let term = local.call(Method::Pop(side), []);
            self.stmts.push(Stmt::Let(
                pat,
                if hole == Hole::Parens { Method::opening(form).on([term]) } else { term },
            ));
        }
        self.stmts.extend((symbols > 0 && rest_is_used).then(|| skipped(symbols)));
    }
}
