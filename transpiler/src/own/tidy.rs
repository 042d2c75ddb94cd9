//! Makes planned code shorter to read, where that changes nothing: a value that is used once stands
//! in the place of its use, and a value that is matched only to be taken apart is matched by value.

use super::values::Locals;
use crate::graph::own::code::*;

pub fn fold_temporaries(code: &mut Vec<Statement>, locals: &Locals) {
    let uses = count_uses(code, locals.all.len());
    // To move one of these earlier would end a borrow that a later value needs.
    let mut is_opened = vec![false; locals.all.len()];
    locals.openings.iter().for_each(|opening| is_opened[opening.whole.0 as usize] = true);
    fold(code, &uses, &is_opened);
}

fn fold(code: &mut Vec<Statement>, uses: &[usize], is_opened: &[bool]) {
    let mut kept: Vec<Statement> = Vec::new();
    for mut statement in code.drain(..) {
        match &mut statement {
            Statement::Match { arms, .. } => {
                arms.iter_mut().for_each(|(_, body)| fold(body, uses, is_opened))
            }
            Statement::For(_, _, body) | Statement::Block(_, body) => fold(body, uses, is_opened),
            _ => {}
        }
        match_by_value(&mut statement, uses);
        while let Some(Statement::Let(Pattern::Bind(local), value)) = kept.last()
            && uses[local.0 as usize] == 1
        {
            let mut read = Vec::new();
            value.visit(&mut |it| {
                read.extend(if let Expr::Local(it) = it { Some(*it) } else { None })
            });
            let may_precede = |other: Local| !is_opened[other.0 as usize] && !read.contains(&other);
            let exprs: Vec<&mut Expr> = match &mut statement {
                Statement::Let(_, expr)
                | Statement::Do(expr)
                | Statement::Refill(_, expr)
                | Statement::Return(expr) => vec![expr],
                Statement::Continue(values) => values.iter_mut().map(|(_, value)| value).collect(),
                // Rust drops the temporaries of a subject only after its arms.
                Statement::Match { subject: subject @ Expr::Call { .. }, .. } => vec![subject],
                _ => break,
            };
            let Some(Some(place)) = first_use(exprs, *local, &may_precede) else { break };
            *place = value.clone();
            kept.pop();
        }
        kept.push(statement);
    }
    *code = kept;
}

fn match_by_value(statement: &mut Statement, uses: &[usize]) {
    let Statement::Match { subject, arms, .. } = statement else { return };
    let Expr::Op(Op::Borrow, place) = subject else { return };
    let [Expr::Local(whole)] = place[..] else { return };
    let is_unread =
        |(pattern, _): &(Pattern, _)| pattern.locals().iter().all(|it| uses[it.0 as usize] == 0);
    if arms.iter().all(is_unread) {
        *subject = Expr::Local(whole);
        for (pattern, body) in arms {
            if let [Statement::Let(taking @ Pattern::Case(..), Expr::Local(taken)), ..] = &body[..]
                && *taken == whole
            {
                *pattern = taking.clone();
                body.remove(0);
            }
        }
    }
}

/// The use of `local`, if it is by value and only plain values are evaluated before it.
/// `None` if they are all plain, and it is not among them.
fn first_use<'a>(
    exprs: impl IntoIterator<Item = &'a mut Expr>,
    local: Local,
    may_precede: &dyn Fn(Local) -> bool,
) -> Option<Option<&'a mut Expr>> {
    exprs.into_iter().find_map(|expr| match expr {
        Expr::Local(own) if *own == local => Some(Some(expr)),
        Expr::Local(other) => (!may_precede(*other)).then_some(None),
        Expr::Number(..)
        | Expr::Char(_)
        | Expr::Text(_)
        | Expr::Symbol(_)
        | Expr::Builtin(_)
        | Expr::At(_) => None,
        Expr::Tuple(args) | Expr::Case(_, _, args) | Expr::Op(Op::Wrap(_) | Op::VecOf, args) => {
            first_use(args, local, may_precede)
        }
        Expr::Op(Op::Push | Op::PushFront | Op::Append, args) => match args.split_first_mut() {
            Some((Expr::Local(list), rest)) if may_precede(*list) => {
                Some(first_use(rest, local, may_precede).flatten())
            }
            _ => Some(None),
        },
        Expr::Call { args, .. }
        | Expr::Op(
            Op::Integer(_)
            | Op::Compare
            | Op::Fit(_)
            | Op::From(_)
            | Op::ExprOf
            | Op::ParensTerm
            | Op::CallBuiltin,
            args,
        ) => Some(first_use(args, local, may_precede).flatten()),
        _ => Some(None),
    })
}
