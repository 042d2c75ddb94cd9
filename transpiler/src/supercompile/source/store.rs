//! Which calls may read what is buried under a key, and which may change it.

use std::cell::RefCell;

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;
use rustc_hash::FxHashMap;

use crate::graph::fixpoint::reachable;
use crate::graph::marks::AsSymbol;
use crate::graph::purity::is_pure;
use crate::graph::{
    Call, Callee, End, FnId, Function, Item, Linkage, Node, Program, Side, Step, Var, for_each_item,
};
use crate::supercompile::configuration::{Pending, Term, term};

/// What stands between a key and its value.
pub const EQUALS: Symbol = Symbol::char('=');

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Access {
    /// By `Cp`.
    Read,
    Write,
}

/// A function, with the symbol that its argument is known to begin with. One function often has
/// several jobs, of which only one writes.
type Job = (FnId, Option<Symbol>);

/// Whether each job that has been looked at may access a key in some way.
type Answers = FxHashMap<Job, bool>;

pub struct Store<'p> {
    program: &'p Program,
    /// Whether the program has a `Cp`. If not, it is no use to know what is buried.
    pub is_read: bool,
    answers: RefCell<FxHashMap<(Access, Vec<Item>), Answers>>,
}

impl<'p> Store<'p> {
    pub fn new(program: &'p Program) -> Store<'p> {
        let is_copy = |callee| callee == Callee::Builtin(Builtin::Cp);
        let is_read = program.functions.iter().any(|it| it.calls_any(is_copy));
        Store { program, is_read, answers: RefCell::default() }
    }

    /// Whether the call may access `key`, which is a constant with no `'='` at its top level.
    pub fn may(&self, access: Access, key: &[Item], call: &Pending) -> bool {
        let Some(id) = call.callee.function() else {
            let start = term::to_items(&call.arg[..call.arg.len().min(key.len() + 1)]);
            return is_direct(access, key, call.callee, &start);
        };
        let mut answers = self.answers.borrow_mut();
        let answers = answers.entry((access, key.to_vec())).or_default();
        let (job, mut may) = ((id, call.arg.first().and_then(Term::as_symbol)), false);
        let reached = reachable([job], |(id, tag), next| match answers.get(&(id, tag)) {
            _ if may => {}
            Some(answer) => may = *answer,
            None => {
                let function = &self.program[id];
                may = access == Access::Write && function.linkage == Linkage::Extern;
                let start = Start { whole: function.params[0].var, first: Vec::new(), tag };
                start.for_each_call(&function.body, &mut |call| {
                    may |= is_direct(access, key, call.callee, &call.arg);
                    let tag = call.arg.first().and_then(Item::as_symbol);
                    next.extend(call.callee.function().map(|id| (id, tag)));
                });
            }
        });
        match may {
            true => answers.extend([(job, true)]),
            false => answers.extend(reached.into_iter().map(|job| (job, false))),
        }
        may
    }
}

/// What is known of the start of a function's argument.
#[derive(Clone)]
struct Start {
    whole: Var,
    /// The variables that hold its first term.
    first: Vec<Var>,
    tag: Option<Symbol>,
}

impl Start {
    /// Visits the calls below `node`, but for those after a test that the tag cannot pass.
    fn for_each_call(mut self, node: &Node, visit: &mut impl FnMut(&Call)) {
        let mut visit_all = |items| {
            for_each_item(items, &mut |item| {
                if let Item::Call(call) = item {
                    visit(call);
                }
            })
        };
        for step in &node.steps {
            match *step {
                Step::Take { side: Side::Left, from, term, .. } if from == self.whole => {
                    self.first.push(term)
                }
                Step::Symbol { term, symbol } if self.first.contains(&term) => {
                    self.first.push(symbol)
                }
                Step::Is(var, symbol)
                    if self.first.contains(&var) && self.tag.is_some_and(|tag| tag != symbol) =>
                {
                    return;
                }
                Step::Assign { ref value, .. } => visit_all(value),
                _ => {}
            }
        }
        match &node.end {
            End::Branch(children) => {
                children.iter().for_each(|child| self.clone().for_each_call(child, visit))
            }
            End::Return(items) => visit_all(items),
            End::Fail(_) => {}
        }
    }
}

/// Whether a call in the function may see what is buried under `key`, by `Cp` or in any other way.
pub fn may_read(function: &Function, key: &[Item]) -> bool {
    let mut may = function.linkage == Linkage::Extern;
    function.body.for_each_call(&mut |Call { callee, arg, .. }| {
        let only_buries = matches!(callee, Callee::Builtin(Builtin::Br | Builtin::Rp));
        may |= !only_buries
            && [Access::Read, Access::Write].iter().any(|it| is_direct(*it, key, *callee, arg));
    });
    may
}

/// Whether the call itself may access `key`, whatever the program's functions do.
fn is_direct(access: Access, key: &[Item], callee: Callee, arg: &[Item]) -> bool {
    use Builtin as B;
    match callee {
        Callee::Function(_) => false,
        Callee::Builtin(B::Cp) => access == Access::Read && may_name(arg, key),
        _ if access == Access::Read => false,
        Callee::Builtin(B::Br | B::Rp | B::Dg) => may_name(arg, key),
        Callee::Builtin(B::Prout | B::Print | B::Put | B::Putout | B::Write) => false,
        Callee::Builtin(B::Card | B::Get | B::Open | B::Close | B::Arg | B::Exit) => false,
        Callee::Builtin(builtin) => !is_pure(builtin),
        Callee::Operation(operation) => !operation.is_pure(),
    }
}

/// Whether `arg` may be `key`, alone or before a `'='`.
fn may_name(arg: &[Item], key: &[Item]) -> bool {
    let mut arg = arg.iter();
    for wanted in key {
        match (arg.next(), wanted) {
            (Some(Item::Var(_) | Item::Call(_)), _) => return true,
            (Some(Item::Parens(_)), Item::Parens(_)) => {}
            (Some(own), _) if own == wanted => {}
            _ => return false,
        }
    }
    arg.next()
        .is_none_or(|it| matches!(it, Item::Var(_) | Item::Call(_)) || *it == Item::Symbol(EQUALS))
}
