//! Names the locals of a function. A variable keeps its Refal name unless that would hide
//! something that is still to be used; one that is never used has no name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::identifiers::{Case, Name, cased, numbered};
use crate::rust::code::{Code, Local, Locals, Mode, Op, Pat, Stmt, Type, for_each_stmt};

const MAX_TRIES: usize = 64;

pub struct LocalNames {
    names: Vec<Option<Name>>,
    is_read: Vec<bool>,
    is_mutable: Vec<bool>,
}

struct Namer<'a> {
    locals: &'a Locals,
    /// The functions that the body calls.
    reserved: &'a FxHashSet<&'a str>,
    /// The numbers of the statements that mention each local, in order.
    mentions: Vec<Vec<usize>>,
    /// The locals in scope that have each name.
    holders: FxHashMap<String, Vec<Local>>,
    in_scope: Vec<String>,
    names: Vec<Option<Name>>,
    /// The number of the next statement.
    next: usize,
}

impl LocalNames {
    /// `is_passed_on` if the names are for a function that only hands its parameters to another.
    pub fn new(code: &Code, reserved: &FxHashSet<&str>, is_passed_on: bool) -> LocalNames {
        let count = code.locals.count();
        let (mut mentions, mut is_read, mut is_mutable) =
            (vec![Vec::new(); count], vec![false; count], vec![false; count]);
        let mut number = 0;
        for_each_stmt(&code.body, &mut |stmt| {
            for value in stmt.values() {
                value.for_each(&mut |op| {
                    let Op::Local(Local(local), mode) = *op else { return };
                    mentions[local as usize].push(number);
                    is_read[local as usize] = true;
                    is_mutable[local as usize] |= matches!(mode, Mode::Change | Mode::Destination)
                        && Some(Local(local)) != code.out;
                });
            }
            if let Stmt::Set(pat, _) = stmt {
                pat.for_each_local(&mut |param| {
                    mentions[param.0 as usize].push(number);
                    is_mutable[param.0 as usize] = true;
                });
            }
            number += 1;
        });
        let names = vec![None; count];
        let mut namer = Namer {
            locals: &code.locals,
            reserved,
            mentions,
            holders: FxHashMap::default(),
            in_scope: Vec::new(),
            names,
            next: 0,
        };
        for &param in code.out.iter().chain(&code.params) {
            namer.mentions[param.0 as usize].insert(0, 0);
            namer.bind(
                param,
                number,
                if is_read[param.0 as usize] || is_passed_on { "" } else { "_" },
            );
        }
        namer.block(&code.body, &[]);
        LocalNames { names: namer.names, is_read, is_mutable }
    }

    /// `None` if nothing uses it.
    pub fn get(&self, local: Local) -> Option<&Name> {
        self.names[local.0 as usize].as_ref()
    }

    pub fn is_read(&self, local: Local) -> bool {
        self.is_read[local.0 as usize]
    }

    pub fn is_mutable(&self, local: Local) -> bool {
        self.is_mutable[local.0 as usize]
    }
}

impl Namer<'_> {
    /// Names a local whose scope runs from the next statement up to `end`.
    fn bind(&mut self, local: Local, end: usize, prefix: &str) {
        if self.mentions[local.0 as usize].is_empty() {
            return;
        }
        let info = &self.locals[local];
        let kind = match info.ty {
            Type::Symbol => "symbol",
            Type::Term | Type::TermRef | Type::Data(_) | Type::DataRef(_) => "term",
            Type::NodeRef(_) => "node",
            _ => "terms",
        };
        let base =
            prefix.to_owned() + &cased(info.name.as_deref().unwrap_or(""), Case::Snake, kind);
        let is_still_used = |holder: &Local| {
            let mentions = &self.mentions[holder.0 as usize];
            mentions
                .get(mentions.partition_point(|&number| number < self.next))
                .is_some_and(|&number| number < end)
        };
        let is_free = |name: &String| {
            !self.reserved.contains(name.as_str())
                && !self.holders.get(name).is_some_and(|holders| holders.iter().any(is_still_used))
        };
        // Where very many have one name, trying every number would be quadratic.
        let name = (1..=MAX_TRIES)
            .chain(MAX_TRIES + self.in_scope.len()..)
            .map(|count| numbered(&base, count))
            .find(is_free)
            .expect("there are names without end");
        self.names[local.0 as usize] = Some(Name::new(&name));
        self.holders.entry(name.clone()).or_default().push(local);
        self.in_scope.push(name);
    }

    fn block(&mut self, block: &[Stmt], bound: &[Pat]) {
        let (mut end, outer) = (self.next, self.in_scope.len());
        for_each_stmt(block, &mut |_| end += 1);
        bound.iter().for_each(|pat| pat.for_each_local(&mut |local| self.bind(local, end, "")));
        for stmt in block {
            self.next += 1;
            match stmt {
                Stmt::Let(pat, _) | Stmt::LetElse(pat, ..) => {
                    pat.for_each_local(&mut |local| self.bind(local, end, ""))
                }
                Stmt::Match { arms, .. } => {
                    arms.iter().for_each(|arm| self.block(&arm.body, &arm.pats))
                }
                Stmt::If(_, body) => self.block(body, &[]),
                Stmt::For { index, body, .. } => self.block(body, &[Pat::bind(*index)]),
                Stmt::Set(..) | Stmt::Do(_) | Stmt::Return(_) | Stmt::Continue | Stmt::Jump(..) => {
                }
            }
        }
        for name in self.in_scope.drain(outer..) {
            self.holders.entry(name).or_default().pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names in `fn(rest) { let rest = (); <the uses> }`.
    fn names(used: &[u32], reserved: &[&str]) -> [Option<String>; 2] {
        let mut locals = Locals::default();
        let [param, inner] = [(); 2].map(|()| locals.add(Type::Expr, Some("Rest".into())));
        let mut body = vec![Stmt::Let(Pat::bind(inner), Op::Tuple.into())];
        body.extend(used.iter().map(|&local| Stmt::Do(Local(local).used(Mode::Move))));
        let code = Code { locals, params: vec![param], out: None, body };
        let names = LocalNames::new(&code, &reserved.iter().copied().collect(), false);
        [param, inner].map(|local| names.get(local).map(Name::to_string))
    }

    #[test]
    fn a_local_hides_nothing_that_is_still_used() {
        assert_eq!(names(&[0, 1], &[]), [Some("rest".into()), Some("rest_2".into())]);
        assert_eq!(names(&[0, 1], &["rest"]), [Some("rest_2".into()), Some("rest_3".into())]);
    }

    #[test]
    fn what_is_not_used_draws_no_warning() {
        assert_eq!(names(&[], &[]), [Some("_rest".into()), None]);
    }
}
