//! Sequences of storage operations on several live expressions, against plain vectors.
//!
//! An operation on one expression must never show in another that shares its buffer, so all are
//! compared after each. At the end the collector must leave only buffers that can be seen, and
//! then none may be left, as one would be by a leak or a cycle.

use std::mem;

use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Inner, Symbol, Take, bracket, collector, constant};
use crate::support::runs::Times;
use crate::values::piece::{Build, Parens, Piece, SmallExpr};

const LIVE: usize = 4;
/// A value with more terms than this, at all depths, is dropped: copies double it.
const MAX_WEIGHT: usize = 600;

const fn number(value: u32) -> Term {
    Sym(Symbol::number(value))
}

fn constants() -> Expr {
    constant(const { &[number(0), Br(constant(const { &[number(1)] })), number(1), number(0)] })
}

#[derive(Clone, Debug, PartialEq)]
enum Model {
    Symbol(Symbol),
    Brackets(Vec<Model>),
}

fn model_of(terms: &[Term]) -> Vec<Model> {
    let one = |term: &Term| match term {
        Sym(symbol) => Model::Symbol(*symbol),
        Br(inner) => Model::Brackets(model_of(inner)),
    };
    terms.iter().map(one).collect()
}

fn weight(model: &[Model]) -> usize {
    let inside = |term: &Model| if let Model::Brackets(inner) = term { weight(inner) } else { 0 };
    model.len() + model.iter().map(inside).sum::<usize>()
}

/// The number of pairs of parentheses, each of which may have a buffer.
fn levels(model: &[Model]) -> usize {
    let one = |term: &Model| if let Model::Brackets(inner) = term { 1 + levels(inner) } else { 0 };
    model.iter().map(one).sum()
}

/// An expression, and what it should be.
#[derive(Clone, Default)]
struct Value {
    expr: Expr,
    model: Vec<Model>,
}

/// Where an operand comes from.
#[derive(Clone, Copy, Debug)]
enum Source {
    Moved,
    Cloned,
    Shared,
    Duplicated,
    SplitOff,
    PoppedFront,
    PoppedBack,
    Taken,
    Inside,
    Constant,
    Short,
    Long,
}

/// What is done to the target.
#[derive(Clone, Copy, Debug)]
enum Action {
    Assign,
    Append,
    Prepend,
    Push,
    Replace,
    Skip,
    SkipBack,
    Keep,
    KeepLast,
    Trim,
    Shrink,
    Discard,
    DiscardBack,
    Collect,
    Rebuild,
}

/// The type in which the operand is passed.
#[derive(Clone, Copy, Debug)]
enum Form {
    Expr,
    Slice,
    SmallExpr,
    Parens,
    Bracket,
    Tuple,
    Times,
}

#[derive(Clone, Debug)]
struct Operation {
    source: Source,
    from: usize,
    form: Form,
    action: Action,
    target: usize,
    /// Positions and counts, each reduced to what the expression allows.
    numbers: [usize; 4],
}

impl Operation {
    fn spelt_by(bytes: &[u8; 8]) -> Operation {
        use {Action::*, Source::*};
        fn pick<T: Copy>(choices: &[T], byte: u8) -> T {
            choices[usize::from(byte) % choices.len()]
        }
        let [source, form, action, places, numbers @ ..] = *bytes;
        let sources = [
            Moved,
            Cloned,
            Shared,
            Duplicated,
            SplitOff,
            PoppedFront,
            PoppedBack,
            Taken,
            Inside,
            Constant,
            Short,
            Long,
        ];
        let forms = [
            Form::Expr,
            Form::Expr,
            Form::Slice,
            Form::SmallExpr,
            Form::Parens,
            Form::Bracket,
            Form::Tuple,
            Form::Times,
        ];
        let actions = [
            Assign,
            Append,
            Append,
            Prepend,
            Prepend,
            Push,
            Replace,
            Replace,
            Skip,
            SkipBack,
            Keep,
            KeepLast,
            Trim,
            Shrink,
            Discard,
            DiscardBack,
            Collect,
            Rebuild,
        ];
        Operation {
            source: pick(&sources, source),
            from: usize::from(places) % LIVE,
            form: pick(&forms, form),
            action: pick(&actions, action),
            target: usize::from(places) / LIVE % LIVE,
            // The ends of an expression are where buffers are reused.
            numbers: numbers
                .map(usize::from)
                .map(|it| if it < 128 { it % 3 } else { it * 7 - 896 }),
        }
    }
}

fn range(length: usize, start: usize, count: usize) -> std::ops::Range<usize> {
    let start = start % (length + 1);
    start..start + count % (length - start + 1)
}

impl Value {
    fn operand(&mut self, source: Source, a: usize, b: usize) -> Value {
        let Value { expr, model } = self;
        let length = model.len();
        let part = range(length, a, b);
        let fresh = |expr: Expr| Value { model: model_of(&expr), expr };
        let one = |term: Term, model: Model| Value { expr: Expr::from([term]), model: vec![model] };
        match source {
            Source::Moved => mem::take(self),
            Source::Cloned if a.is_multiple_of(2) => self.clone(),
            Source::Cloned => Value { expr: expr.shared(), model: model.clone() },
            Source::Shared => {
                Value { expr: expr.share(&expr[part.clone()]), model: model[part].to_vec() }
            }
            Source::Duplicated => {
                Value { expr: expr.duplicate(&expr[part.clone()]), model: model[part].to_vec() }
            }
            Source::SplitOff => Value {
                expr: expr.split_front(part.start),
                model: model.drain(..part.start).collect(),
            },
            Source::Constant => fresh(constants()),
            Source::Short => {
                fresh((0..a % 4).map(|index| number(((b + index) % 3) as u32)).collect())
            }
            Source::Long => fresh((0..a % 90).map(|index| number((b + index) as u32)).collect()),
            _ if length == 0 => Value::default(),
            Source::PoppedFront => one(expr.pop_front(), model.remove(0)),
            Source::PoppedBack => one(expr.pop_back(), model.remove(length - 1)),
            Source::Taken => {
                let (index, term) = (a % length, expr.take(a % length));
                *expr = mem::take(expr).replace(index, 1, number(7));
                one(term, mem::replace(&mut model[index], Model::Symbol(Symbol::number(7))))
            }
            Source::Inside => match &model[a % length] {
                Model::Brackets(inner) => {
                    Value { expr: expr[a % length].clone().into_inner(), model: inner.clone() }
                }
                Model::Symbol(_) => Value::default(),
            },
        }
    }

    fn apply(&mut self, action: Action, piece: impl Piece, added: Vec<Model>, a: usize, b: usize) {
        let Value { mut expr, mut model } = mem::take(self);
        let (length, part) = (model.len(), range(model.len(), a, b));
        let count = part.start;
        let replaced = match action {
            Action::Assign => {
                expr = piece.into_expr();
                Some(0..length)
            }
            Action::Append => {
                expr = expr.append(piece);
                Some(length..length)
            }
            Action::Prepend => {
                expr = expr.prepend(piece);
                Some(0..0)
            }
            Action::Push => {
                expr.push(piece);
                Some(length..length)
            }
            Action::Replace => {
                expr = expr.replace(part.start, part.len(), piece);
                Some(part)
            }
            _ => None,
        };
        if let Some(replaced) = replaced {
            model.splice(replaced, added);
        }
        match action {
            Action::Skip => {
                expr.skip(count);
                model.drain(..count);
            }
            Action::SkipBack => {
                expr.skip_back(count);
                model.truncate(length - count);
            }
            Action::Keep => {
                expr.keep(count);
                model.truncate(count);
            }
            Action::KeepLast => {
                expr.keep_last(count);
                model.drain(..length - count);
            }
            Action::Discard => {
                expr.discard(count);
                model.drain(..count);
            }
            Action::DiscardBack => {
                expr.discard_back(count);
                model.truncate(length - count);
            }
            Action::Trim => expr.trim(),
            Action::Shrink if a.is_multiple_of(2) => expr.wait(),
            Action::Shrink => expr.shrink(),
            Action::Collect => _ = collector::collect(),
            Action::Rebuild => {
                let kept = length.min(3);
                expr.keep(kept);
                model.truncate(kept);
                expr = match kept {
                    0 => Expr::from(expr.into_fields([])),
                    1 => Expr::from(expr.into_fields([0])),
                    2 => Expr::from(expr.into_fields([0, 1])),
                    _ => Expr::from(expr.into_fields([0, 1, 2])),
                };
            }
            _ => {}
        }
        if weight(&model) <= MAX_WEIGHT {
            *self = Value { expr, model };
        }
    }
}

fn perform(live: &mut [Value; LIVE], operation: &Operation) {
    let &Operation { source, from, form, action, target, numbers: [a, b, c, d] } = operation;
    let Value { expr, model } = live[from].operand(source, a, b);
    let (target, nested) = (&mut live[target], vec![Model::Brackets(model.clone())]);
    match form {
        Form::Expr => target.apply(action, expr, model, c, d),
        Form::Slice => target.apply(action, &expr[..], model, c, d),
        Form::SmallExpr => target.apply(action, SmallExpr::from(expr), model, c, d),
        Form::Parens => target.apply(action, Parens(expr), nested, c, d),
        Form::Bracket => target.apply(action, bracket(expr), nested, c, d),
        Form::Times => {
            let (count, symbol) = (a % 40, Symbol::number(b as u32 % 2));
            target.apply(action, Times(count, symbol), vec![Model::Symbol(symbol); count], c, d)
        }
        Form::Tuple => {
            target.apply(action, (expr.clone(), Parens(expr)), [model, nested].concat(), c, d)
        }
    }
}

/// Performs the operations that `bytes` spell, and panics at the first difference or a leak.
pub fn check_storage(bytes: &[u8]) {
    let before = Expr::statistics().buffers;
    let mut live: [Value; LIVE] = Default::default();
    for operation in bytes.as_chunks().0.iter().map(Operation::spelt_by) {
        perform(&mut live, &operation);
        for value in &live {
            assert_eq!(model_of(&value.expr), value.model, "after {operation:?}");
            assert_eq!(value.expr == live[0].expr, value.model == live[0].model);
        }
    }
    let models = live.each_ref().map(|value| Model::Brackets(value.model.clone()));
    let all = Expr::from(live.map(|value| Br(value.expr)));
    while collector::collect() {}
    assert_eq!(model_of(&all), models);
    assert!(Expr::statistics().buffers <= before + 1 + levels(&models), "a dead term is left");
    drop(all);
    assert_eq!(Expr::statistics().buffers, before);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::check_storage;

    proptest! {
        #![proptest_config(Config {
            cases: 2000,
            rng_seed: RngSeed::Fixed(5),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn expressions_behave_as_vectors_and_leave_no_buffer(
            operations in prop::collection::vec(any::<[u8; 8]>(), 1..150),
        ) {
            check_storage(operations.as_flattened());
        }
    }
}
