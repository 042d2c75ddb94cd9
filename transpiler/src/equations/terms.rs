//! Expressions with parameters and calls. Brackets are shared, and know their size and hash.

use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use refal_rt::{Expr, Symbol};
use rustc_hash::FxBuildHasher;

use crate::graph::{Callee, FnId, ModuleId};

/// Each takes all the values of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Symbol,
    Term,
    Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var {
    pub number: u32,
    pub kind: Kind,
}

/// What a call calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Head {
    pub callee: Callee,
    /// Where it is written, if that can matter.
    pub module: ModuleId,
    /// That of its value, if it has one.
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Symbol(Symbol),
    Var(Var),
    Parens(Rc<Group>),
    Call(Head, Rc<Group>),
}

pub type Terms = Vec<Term>;
pub type Pair = (Terms, Terms);

#[derive(Debug, Eq)]
pub struct Group {
    pub terms: Terms,
    hash: u64,
    size: usize,
    depth: usize,
    has_call: bool,
    has_var: bool,
}

impl PartialEq for Group {
    fn eq(&self, other: &Group) -> bool {
        self.hash == other.hash && self.terms == other.terms
    }
}

impl Hash for Group {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl Group {
    pub fn new(terms: Terms) -> Rc<Group> {
        Rc::new(Group {
            hash: FxBuildHasher.hash_one(&terms),
            size: size(&terms),
            depth: depth(&terms),
            has_call: has_call(&terms),
            has_var: has_var(&terms),
            terms,
        })
    }
}

impl Kind {
    pub fn letter(self) -> char {
        match self {
            Kind::Symbol => 's',
            Kind::Term => 't',
            Kind::Expr => 'e',
        }
    }

    /// Whether `terms` are certain to be a value for a variable of this kind.
    pub fn takes(self, terms: &[Term]) -> bool {
        self == Kind::Expr || matches!(terms, [only] if only.kind() <= self)
    }
}

impl Term {
    pub fn parens(terms: Terms) -> Term {
        Term::Parens(Group::new(terms))
    }

    pub fn call(head: Head, argument: Terms) -> Term {
        Term::Call(head, Group::new(argument))
    }

    pub fn kind(&self) -> Kind {
        match self {
            Term::Symbol(_) => Kind::Symbol,
            Term::Var(var) => var.kind,
            Term::Parens(_) => Kind::Term,
            Term::Call(head, _) => head.kind,
        }
    }

    /// Whether it stands for any number of terms.
    pub fn is_open(&self) -> bool {
        self.kind() == Kind::Expr
    }

    pub fn head(&self) -> Option<Head> {
        if let Term::Call(head, _) = self { Some(*head) } else { None }
    }

    /// The function of the program that it is a call of.
    pub fn function(&self) -> Option<FnId> {
        self.head()?.callee.function()
    }

    fn group(&self) -> Option<&Group> {
        if let Term::Parens(group) | Term::Call(_, group) = self { Some(group) } else { None }
    }

    /// What its brackets hold.
    pub fn inner(&self) -> &[Term] {
        self.group().map_or(&[], |group| &group.terms)
    }

    /// The same brackets around other terms.
    pub fn with_inner(&self, terms: Terms) -> Term {
        match self {
            Term::Call(head, _) => Term::call(*head, terms),
            _ => Term::parens(terms),
        }
    }

    pub fn alone(&self) -> &[Term] {
        std::slice::from_ref(self)
    }
}

/// The number of terms at all depths, if nothing were shared.
pub fn size(terms: &[Term]) -> usize {
    terms.iter().filter_map(Term::group).fold(terms.len(), |all, it| all.saturating_add(it.size))
}

pub fn depth(terms: &[Term]) -> usize {
    terms.iter().filter_map(Term::group).map(|it| it.depth + 1).max().unwrap_or(0)
}

pub fn has_call(terms: &[Term]) -> bool {
    terms.iter().any(|it| it.head().is_some() || it.group().is_some_and(|it| it.has_call))
}

pub fn has_var(terms: &[Term]) -> bool {
    terms.iter().any(|it| matches!(it, Term::Var(_)) || it.group().is_some_and(|it| it.has_var))
}

/// Visits every term at any depth, and brackets before what they hold.
pub fn for_each<'t>(terms: &'t [Term], visit: &mut impl FnMut(&'t Term)) {
    for term in terms {
        visit(term);
        for_each(term.inner(), visit);
    }
}

pub fn add_new<T: PartialEq>(all: &mut Vec<T>, item: T) {
    if !all.contains(&item) {
        all.push(item);
    }
}

/// Adds the variables that are not there yet, in the order of the text.
pub fn add_vars(terms: &[Term], vars: &mut Vec<Var>) {
    for term in terms {
        match term {
            Term::Var(var) => add_new(vars, *var),
            _ if has_var(term.alone()) => add_vars(term.inner(), vars),
            _ => {}
        }
    }
}

pub fn vars(terms: &[Term]) -> Vec<Var> {
    let mut all = Vec::new();
    add_vars(terms, &mut all);
    all
}

/// Adds the calls that are in no other call.
pub fn add_outer_calls(terms: &[Term], calls: &mut Terms) {
    for term in terms {
        match term {
            Term::Call(..) => add_new(calls, term.clone()),
            Term::Parens(group) if group.has_call => add_outer_calls(&group.terms, calls),
            _ => {}
        }
    }
}

pub fn outer_calls(terms: &[Term]) -> Terms {
    let mut calls = Vec::new();
    add_outer_calls(terms, &mut calls);
    calls
}

/// All calls, each once, and before those in its argument.
pub fn calls(terms: &[Term]) -> Terms {
    let mut calls = Vec::new();
    for_each(terms, &mut |term| {
        if term.head().is_some() {
            add_new(&mut calls, term.clone());
        }
    });
    calls
}

/// Whether a call or a variable is among `terms`, at any depth.
pub fn contains(terms: &[Term], wanted: &Term) -> bool {
    let may_hold = |it: &Group| if wanted.head().is_some() { it.has_call } else { it.has_var };
    terms.iter().any(|term| {
        term == wanted || term.group().is_some_and(|it| may_hold(it) && contains(&it.terms, wanted))
    })
}

/// Values for variables. They are all put in at once.
pub type Substitution = Vec<(Var, Terms)>;

pub fn value_of(values: &[(Var, Terms)], var: Var) -> Option<&[Term]> {
    values.iter().find(|(own, _)| *own == var).map(|(_, value)| &value[..])
}

pub fn substituted(terms: &[Term], values: &[(Var, Terms)]) -> Terms {
    let mut result = Vec::with_capacity(terms.len());
    for term in terms {
        match term {
            Term::Var(var) => {
                result.extend_from_slice(value_of(values, *var).unwrap_or(term.alone()))
            }
            _ if has_var(term.alone()) => {
                let inner = substituted(term.inner(), values);
                result.push(if inner == term.inner() {
                    term.clone()
                } else {
                    term.with_inner(inner)
                })
            }
            _ => result.push(term.clone()),
        }
    }
    result
}

/// `terms` with `new` for each run that is `old`, at any depth. That must not be empty.
pub fn replaced(mut terms: &[Term], old: &[Term], new: &[Term]) -> Terms {
    let (mut result, least) = (Vec::with_capacity(terms.len()), size(old));
    while let [first, others @ ..] = terms {
        if let Some(rest) = terms.strip_prefix(old) {
            result.extend_from_slice(new);
            terms = rest;
            continue;
        }
        result.push(match first.group() {
            Some(group) if group.size >= least => {
                first.with_inner(replaced(&group.terms, old, new))
            }
            _ => first.clone(),
        });
        terms = others;
    }
    result
}

/// `None` if there is a variable or a call.
pub fn to_value(terms: &[Term]) -> Option<Expr> {
    let term = |term: &Term| match term {
        Term::Symbol(symbol) => Some(refal_rt::Term::Sym(*symbol)),
        Term::Parens(group) => to_value(&group.terms).map(refal_rt::Term::Br),
        Term::Var(_) | Term::Call(..) => None,
    };
    terms.iter().map(term).collect()
}

pub fn from_value(value: &[refal_rt::Term]) -> Terms {
    let term = |term: &refal_rt::Term| match term {
        refal_rt::Term::Sym(symbol) => Term::Symbol(*symbol),
        refal_rt::Term::Br(inner) => Term::parens(from_value(inner)),
    };
    value.iter().map(term).collect()
}
