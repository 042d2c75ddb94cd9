//! The same rules in plain Rust, as one would write them for speed: they move what they own, fill
//! its boxes again, and push to one vector. Arithmetic is checked, as it is in the rules.

use predicates::query::{Bounds, Op, Predicate};
use predicates::{Catalogue, UnknownColumn, bounds_of};

use crate::types::{Instruction, Tree};
use crate::{Registers, register};

pub fn simplify(tree: Tree) -> Option<Tree> {
    use Tree::*;
    Some(match tree {
        Neg(mut x) => match simplify(*x)? {
            Int(n) => Int(n.checked_neg()?),
            Neg(y) => *y,
            y => Neg((*x = y, x).1),
        },
        Add(mut l, mut r) => match (simplify(*l)?, simplify(*r)?) {
            (Int(a), Int(b)) => Int(a.checked_add(b)?),
            (Int(0), x) | (x, Int(0)) => x,
            (x, y) if x == y => ((*l, *r) = (Int(2), x), Mul(l, r)).1,
            (x, y) => ((*l, *r) = (x, y), Add(l, r)).1,
        },
        Mul(mut l, mut r) => match (simplify(*l)?, simplify(*r)?) {
            (Int(a), Int(b)) => Int(a.checked_mul(b)? % 1000),
            (Int(1), x) | (x, Int(1)) => x,
            (x, y) => ((*l, *r) = (x, y), Mul(l, r)).1,
        },
        Sum(all) => {
            let terms = all.into_iter().map(simplify).filter(|term| !matches!(term, Some(Int(0))));
            let mut terms: Vec<_> = terms.collect::<Option<_>>()?;
            if terms.len() > 1 { Sum(terms) } else { terms.pop().unwrap_or(Int(0)) }
        }
        Let { name, mut value, mut body } => match simplify(*value)? {
            Int(n) => {
                substitute(&name, n, &mut body);
                simplify(*body)?
            }
            x => {
                (*value, *body) = (x, simplify(*body)?);
                Let { name, value, body }
            }
        },
        leaf => leaf,
    })
}

fn substitute(name: &str, n: i64, tree: &mut Tree) {
    match tree {
        Tree::Var(own) if own == name => *tree = Tree::Int(n),
        Tree::Neg(x) => substitute(name, n, x),
        Tree::Add(l, r) | Tree::Mul(l, r) => {
            substitute(name, n, l);
            substitute(name, n, r);
        }
        Tree::Sum(all) => all.iter_mut().for_each(|x| substitute(name, n, x)),
        Tree::Let { name: own, value, body } => {
            substitute(name, n, value);
            if own != name {
                substitute(name, n, body);
            }
        }
        Tree::Int(_) | Tree::Var(_) => {}
    }
}

pub fn select(registers: &Registers, tree: &Tree) -> Vec<Instruction> {
    let mut code = Vec::new();
    select_into(registers, tree, &mut code);
    code
}

fn select_into(registers: &Registers, tree: &Tree, code: &mut Vec<Instruction>) {
    use {Instruction::*, Tree::*};
    let mut operand = |tree| select_into(registers, tree, code);
    let last = match tree {
        Int(n) => Push(*n),
        Var(name) => Load(register(registers, name)),
        Neg(x) => match &**x {
            Neg(y) => return operand(y),
            x => (operand(x), Negate).1,
        },
        Add(l, r) => match (operand(l), &**r).1 {
            Int(n) => PlusConstant(*n),
            r => (operand(r), Plus).1,
        },
        Mul(l, r) => match (operand(l), &**r).1 {
            Int(2) => Shift(1),
            r => (operand(r), Times).1,
        },
        Sum(all) => (all.iter().for_each(operand), Total(all.len())).1,
        Let { name, value, body } => {
            operand(value);
            code.push(Store(register(registers, name)));
            return select_into(registers, body, code);
        }
    };
    code.push(last);
}

pub fn optimise(
    predicate: Predicate,
    catalogue: &mut Catalogue,
) -> Result<Predicate, UnknownColumn> {
    use Predicate::*;
    let is_and = matches!(predicate, And(_));
    Ok(match predicate {
        Not(inner) => negate(optimise(*inner, catalogue)?),
        And(all) | Or(all) => {
            let mut kept = Vec::new();
            for part in all {
                keep(is_and, optimise(part, catalogue)?, &mut kept);
            }
            match kept.len() {
                _ if kept.iter().any(|it| matches!(it, Always(it) if *it != is_and)) => {
                    Always(!is_and)
                }
                0 | 1 => kept.pop().unwrap_or(Always(is_and)),
                _ if is_and => And(kept),
                _ => Or(kept),
            }
        }
        In(column, values) if values.len() == 1 => {
            optimise(Test { column, op: Op::Eq, value: values[0] }, catalogue)?
        }
        IsNull(column) if !bounds_of(catalogue, &column)?.has_nulls => Always(false),
        Test { ref column, op, value } => match bounds_of(catalogue, column)? {
            Bounds { least, most, has_nulls: false } if least.cmp(&value) == most.cmp(&value) => {
                Always(match op {
                    Op::Eq => least == value,
                    Op::Ne => least != value,
                    Op::Lt => least < value,
                    Op::Le => least <= value,
                    Op::Gt => least > value,
                    Op::Ge => least >= value,
                })
            }
            _ => predicate,
        },
        other => other,
    })
}

fn negate(predicate: Predicate) -> Predicate {
    use Predicate::*;
    match predicate {
        Always(truth) => Always(!truth),
        Test { column, op, value } => Test {
            column,
            op: [Op::Ne, Op::Eq, Op::Ge, Op::Gt, Op::Le, Op::Lt][op as usize],
            value,
        },
        Not(inner) => *inner,
        And(all) => Or(all.into_iter().map(negate).collect()),
        Or(all) => And(all.into_iter().map(negate).collect()),
        other => Not(other.into()),
    }
}

fn keep(is_and: bool, new: Predicate, kept: &mut Vec<Predicate>) {
    use Predicate::*;
    match (is_and, new) {
        (true, And(inner)) | (false, Or(inner)) => {
            inner.into_iter().for_each(|it| keep(is_and, it, kept))
        }
        (_, Always(truth)) if truth == is_and => {}
        (_, new) if kept.contains(&new) => {}
        (true, Test { column, op: Op::Lt, value }) => {
            let same = kept.iter_mut().find_map(|it| match it {
                Test { column: own, op: Op::Lt, value } if *own == column => Some(value),
                _ => None,
            });
            match same {
                Some(old) => *old = value.min(*old),
                None => kept.push(Test { column, op: Op::Lt, value }),
            }
        }
        (false, Test { column, op: Op::Eq, value }) => {
            for old in kept.iter_mut() {
                if let Test { column: own, op: Op::Eq, value: first } = old
                    && *own == column
                {
                    return *old = In(column, vec![*first, value]);
                }
            }
            match kept.iter_mut().find(|it| matches!(it, In(own, _) if *own == column)) {
                Some(In(_, values)) => values.push(value),
                _ => kept.push(Test { column, op: Op::Eq, value }),
            }
        }
        (_, new) => kept.push(new),
    }
}
