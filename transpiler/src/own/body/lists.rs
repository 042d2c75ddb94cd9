//! Puts lists and texts together. One that is given grows in place, at either end.

use super::super::values::{Leaf, Scope, Value};
use super::planner::Planner;
use crate::graph::own::code::*;
use crate::graph::own::types::*;

/// The characters of the items, if they are all known.
pub fn known_text(items: &[Value]) -> Option<String> {
    let letter = |item: &Value| if let Item::Symbol(it) = item { it.as_char() } else { None };
    items.iter().map(letter).collect()
}

impl Planner<'_, '_> {
    /// Whether the run can become that list in its own memory.
    fn is_reusable(&self, run: Leaf, list: Ty) -> bool {
        let types = self.types();
        run.is_given
            && types.share_slices(run.slot.ty, list)
            && types.can_be_taken_apart(run.slot.ty)
    }

    /// The elements of an owned sequence that is behind no pointer.
    pub fn as_list(&mut self, run: Leaf) -> Expr {
        let (types, local) = (&mut self.program.types, Expr::Local(run.local));
        let sequence = types.sequence(run.slot.ty).expect("it is a sequence");
        let growable = types.add(Type::Sequence(Sequence { holder: Holder::Growable, ..sequence }));
        let list = Op::From(types.opened(sequence));
        match sequence.holder {
            Holder::List => local,
            Holder::Growable => list.of([local]),
            Holder::Pointer(_) => list.of([Op::From(growable).of([local])]),
            Holder::Expr => Op::ListOf.of([local]),
        }
    }

    fn reused(&mut self, scope: &mut Scope, mut run: Leaf) -> Expr {
        while let Type::Pointer(_, inner) = self.types()[run.slot.ty] {
            run = Leaf { local: self.unboxed(scope, run.local, inner), slot: inner.into(), ..run };
        }
        self.as_list(run)
    }

    /// A value of the sequence type `to`, with these elements.
    pub fn sequence(&mut self, scope: &mut Scope, items: &[Value], to: Ty) -> Expr {
        let types = &mut self.program.types;
        let sequence = types.sequence(to).expect("it is a sequence");
        let growable = types.add(Type::Sequence(Sequence { holder: Holder::Growable, ..sequence }));
        let list = types.opened(sequence);
        let elements = match sequence.holder {
            Holder::List => return self.list(scope, items, list),
            Holder::Expr => {
                return Op::Classic.of([Op::ExprOf.of([self.list(scope, items, list)])]);
            }
            _ => match self.borrowed(items, list) {
                Some(text) if sequence.is_text => return Op::From(to).of([text]),
                _ if sequence.is_text || items.iter().any(Item::is_run) => {
                    Op::From(growable).of([self.list(scope, items, list)])
                }
                _ => Op::VecOf.of(Vec::from_iter(
                    items.iter().map(|it| self.convert(scope, it, sequence.element)),
                )),
            },
        };
        if to == growable { elements } else { Op::From(to).of([elements]) }
    }

    /// The items as a slice of that list, unless that takes a copy or they can be moved.
    pub fn borrowed(&self, items: &[Value], list: Ty) -> Option<Expr> {
        match items {
            [Item::Run(run)]
                if !self.is_reusable(*run, list)
                    && self.types().share_slices(run.slot.ty, list) =>
            {
                Some(self.slice(*run))
            }
            [_, ..] if self.types().sequence(list)?.is_text => known_text(items).map(Expr::Text),
            _ => None,
        }
    }

    /// A `List` or a `Text` of the items.
    pub fn list(&mut self, scope: &mut Scope, items: &[Value], list: Ty) -> Expr {
        let element = self.types().element(list);
        let first_run = items.iter().position(Item::is_run).map(|at| (at, &items[at]));
        let (start, before, after) = match first_run {
            Some((at, &Item::Run(run))) if self.is_reusable(run, list) => {
                (self.reused(scope, run), &items[..at], &items[at + 1..])
            }
            _ => (Op::NewList(list).of([]), &[][..], items),
        };
        if before.is_empty() && after.is_empty() {
            return start;
        }
        let local = self.bind("list", list, start).local;
        for item in before.iter().rev() {
            let value = self.convert(scope, item, element);
            self.emit(Statement::Do(Op::PushFront.of([Expr::Local(local), value])));
        }
        self.extend(scope, local, after, list);
        Expr::Local(local)
    }

    /// Adds the items to the end of the list in `local`.
    pub fn extend(&mut self, scope: &mut Scope, local: Local, items: &[Value], list: Ty) {
        let Sequence { element, is_text, .. } = self.types().sequence(list).expect("it is a list");
        let is_letter = |item: &Value| is_text && known_text(std::slice::from_ref(item)).is_some();
        for piece in items.chunk_by(|a, b| is_letter(a) && is_letter(b)) {
            let (op, value) = match (piece, self.borrowed(piece, list)) {
                (&[Item::Run(run)], _) if self.is_reusable(run, list) => {
                    (Op::Append, self.reused(scope, run))
                }
                ([Item::Run(_)] | [_, _, ..], Some(slice)) if self.types().is_clone(element) => {
                    if !is_text {
                        self.note_cost(format!("a clone of `[{}]`", self.types().written(element)));
                    }
                    (Op::Extend, slice)
                }
                (&[Item::Run(run)], _) => {
                    self.extend_one_by_one(scope, local, run, element);
                    continue;
                }
                _ => (Op::Push, self.convert(scope, &piece[0], element)),
            };
            self.emit(Statement::Do(op.of([Expr::Local(local), value])));
        }
    }

    fn extend_one_by_one(&mut self, scope: &mut Scope, local: Local, run: Leaf, to: Ty) {
        let Sequence { element, is_text, .. } =
            self.types().sequence(run.slot.ty).expect("it is a run");
        let is_owned = !is_text && self.is_reusable(run, run.slot.ty);
        let all = match is_owned {
            true => self.reused(scope, run),
            false if is_text => Op::Chars.of([Expr::Local(run.local)]),
            false => self.slice(run),
        };
        let item = Leaf {
            is_given: is_owned,
            ..self.locals.add("item", element.into(), !is_owned && !is_text)
        };
        let body = self.block(|this| {
            let value = this.convert(&mut Scope::new(), &Item::Term(item), to);
            this.emit(Statement::Do(Op::Push.of([Expr::Local(local), value])));
        });
        self.emit(Statement::For(Pattern::Bind(item.local), all, body));
    }
}
