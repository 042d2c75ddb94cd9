//! Drops each subject of a `match` that no arm tests or reads. A pattern looks into the node of every
//! variant that it names, though the result may need only the variant, or takes the fields later.

use crate::rust::code::{Code, Op, Pat, Stmt, Value, for_each_op};

pub fn drop_idle_subjects(code: &mut Code) {
    let mut uses = vec![0; code.locals.count()];
    for_each_op(&code.body, &mut |op| {
        if let Op::Local(local, _) = op {
            uses[local.0 as usize] += 1;
        }
    });
    drop_in(&mut code.body, &mut uses);
}

fn is_idle(pat: &Pat, uses: &[u32]) -> bool {
    match pat {
        Pat::Any => true,
        Pat::Bind(local, inner) => uses[local.0 as usize] == 0 && is_idle(inner, uses),
        Pat::Fields(_, pats) => pats.iter().all(|pat| is_idle(pat, uses)),
        Pat::Case(_, count, held) => *count == 1 && is_idle(held, uses),
        Pat::Const(_) | Pat::Letter(_) | Pat::Variant(..) | Pat::Nothing | Pat::Wide(_) => false,
        Pat::Slice(..) | Pat::Tuple(_) => false,
    }
}

/// Inner matches come first, since one that goes may leave an outer subject idle.
fn drop_in(block: &mut Vec<Stmt>, uses: &mut [u32]) {
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| drop_in(inner, uses));
        if let Stmt::Match { subjects, arms, .. } = &mut stmt {
            for column in (0..subjects.len()).rev() {
                if arms.iter().all(|arm| is_idle(&arm.pats[column], uses)) {
                    arms.iter_mut().for_each(|arm| _ = arm.pats.remove(column));
                    forget(&subjects.remove(column), uses);
                }
            }
            if subjects.is_empty() {
                block.append(&mut arms[0].body);
                continue;
            }
        }
        block.push(stmt);
    }
}

fn forget(subject: &Value, uses: &mut [u32]) {
    subject.for_each(&mut |op| {
        if let Op::Local(local, _) = op {
            uses[local.0 as usize] -= 1;
        }
    });
}
