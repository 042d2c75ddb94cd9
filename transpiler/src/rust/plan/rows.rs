//! Gathers the tests of a clause that one Rust pattern can make: those of one level of
//! parentheses, on every variable that is at hand.

use refal_rt::Symbol;
use refal_rt::generated::Letter;

use super::planner::{Clause, Place, Planner};
use super::spelt::spelt;
use crate::graph::contractions::{Chain, Tests};
use crate::graph::data::{Data, EnumId, Form, Holds, Typed, VariantId};
use crate::graph::{End, FnId, Step, Var};
use crate::rust::code::{Constructor, Local, Pat, Type};

/// Bounds the quadratic work, here and in rustc.
pub(super) const MAX_ARMS: usize = 256;

/// The first tests of a clause. Two clauses with equal `pats` can share an arm.
#[derive(Default)]
pub(super) struct Row {
    /// The patterns number their locals by their place in `slots`.
    pub pats: Vec<(Place, Pat)>,
    /// What each local is: its type, its variable, and the local that it is a part of.
    pub slots: Vec<(Type, Var, Local)>,
    /// The variables that need no local.
    pub known: Vec<(Var, Place)>,
    /// The variables that have the local of another.
    pub aliases: Vec<(Var, Var)>,
    /// How many of the clause's steps are tests, and which of those the row does not make.
    pub tests: usize,
    pub postponed: Vec<usize>,
}

/// The types of the program, and the function that is read.
type Types<'g> = (&'g Data, FnId);

struct Reader<'r, 'g> {
    tests: Tests<'g>,
    row: &'r mut Row,
    subject: Local,
}

impl<'g> Planner<'g> {
    pub(super) fn row(&self, clause: &Clause<'g>) -> Row {
        let mut row = Row::default();
        let mut reader = Reader {
            tests: Tests::new(clause.steps.iter().copied()),
            row: &mut row,
            subject: Local(0),
        };
        for index in 0..reader.tests.count() {
            let Some(var) = reader
                .tests
                .get(index)
                .filter(|step| !matches!(step, Step::Strip { .. }))
                .and_then(Step::subject)
            else {
                continue;
            };
            let Some(&place @ (Place::Local(local) | Place::Part(local, ..))) =
                clause.scope.places.get(&var)
            else {
                continue;
            };
            if reader.row.pats.iter().any(|(taken, _)| *taken == place) {
                continue;
            }
            reader.subject = local;
            let pat = match self.type_of(place) {
                Type::Symbol if matches!(reader.tests.get(index), Some(Step::Is(..))) => {
                    match (reader.symbol(var), self.locals[local].form) {
                        (pat, Form::Words(of)) => word_case(self.data(), of, pat),
                        (pat, _) => pat,
                    }
                }
                Type::Symbol => continue,
                Type::Term | Type::TermRef => reader.term(var),
                Type::SmallExpr => reader.small(var).expect("it was checked when it was assigned"),
                Type::Data(of) | Type::DataRef(of) => reader.case((self.data(), self.id), of, var),
                Type::NodeRef(variant) => {
                    Pat::Fields(variant, reader.fields((self.data(), self.id), variant, var))
                }
                _ if spelt(&reader.tests, var).is_some() => continue,
                _ => reader.slice(var, place, self.locals[local].is_text()),
            };
            reader.row.pats.push((place, pat));
        }
        let postponed =
            (0..reader.tests.count()).filter(|&index| reader.tests.get(index).is_some()).collect();
        (row.tests, row.postponed) = (reader.tests.count(), postponed);
        row
    }
}

/// A pattern for a symbol, as one for an enum of words.
fn word_case(data: &Data, of: EnumId, pat: Pat) -> Pat {
    let Pat::Const(word) = pat else { return pat };
    let variant = data.leaf(of, Some(word)).expect("the test can hold");
    Pat::Case(variant, data[of].variants.len(), Box::new(Pat::Any))
}

/// Whether every test of `var` in what follows is a pattern of `SmallExpr`.
pub(super) fn matches_as_small(var: Var, steps: &[&Step], end: &End) -> bool {
    let mut rest = steps;
    while let Some(first) = rest.first() {
        let mut reader = Reader {
            tests: Tests::new(rest.iter().copied()),
            row: &mut Row::default(),
            subject: Local(0),
        };
        let reads = |step: &Step| {
            let mut reads = false;
            step.for_each_input(&mut |input| reads |= input == var);
            reads && !matches!(step, Step::Assign { .. })
        };
        while let Some(step) = (0..reader.tests.count())
            .filter_map(|index| reader.tests.get(index))
            .find(|step| reads(step))
        {
            if !matches!(step, Step::Take { .. } | Step::Empty(_)) || reader.small(var).is_none() {
                return false;
            }
        }
        if !first.is_test() && reads(first) {
            return false;
        }
        rest = &rest[reader.tests.count().max(1)..];
    }
    let End::Branch(children) = end else { return true };
    children
        .iter()
        .all(|child| matches_as_small(var, &child.steps.iter().collect::<Vec<_>>(), &child.end))
}

impl Reader<'_, '_> {
    fn slot(&mut self, ty: Type, var: Var) -> Local {
        self.row.slots.push((ty, var, self.subject));
        Local(self.row.slots.len() as u32 - 1)
    }

    fn symbol(&mut self, var: Var) -> Pat {
        match self.tests.remove(var, |step| matches!(step, Step::Is(..))) {
            Some(&Step::Is(_, symbol)) => Pat::Const(symbol),
            _ => Pat::Any,
        }
    }

    fn term(&mut self, var: Var) -> Pat {
        match self.tests.remove(var, |_| true) {
            Some(&Step::Is(_, symbol)) => Constructor::Sym.pat(Pat::Const(symbol)),
            Some(&Step::Symbol { symbol, .. }) => Constructor::Sym.pat(self.held_symbol(symbol)),
            Some(&Step::Parens { inner, .. }) => {
                Constructor::Br.pat(Pat::bind(self.slot(Type::ExprRef, inner)))
            }
            _ => Pat::Any,
        }
    }

    fn bound_term(&mut self, var: Var) -> Pat {
        let pat = self.term(var);
        Pat::Bind(self.slot(Type::TermRef, var), Box::new(pat))
    }

    fn slice(&mut self, var: Var, place: Place, is_text: bool) -> Pat {
        let chain = self.tests.chain_until(var, |tests, rest| spelt(tests, rest).is_some());
        let terms = chain
            .left
            .iter()
            .chain(&chain.right)
            .map(|&it| if is_text { self.letter(it) } else { self.bound_term(it) })
            .collect();
        let (before, after) =
            if let Place::Part(_, left, right) = place { (left, right) } else { (0, 0) };
        for &(stage, left, right) in
            chain.stages.iter().filter(|stage| chain.is_closed || stage.0 != chain.rest)
        {
            self.row.known.push((stage, Place::Part(self.subject, before + left, after + right)));
        }
        let rest = (!chain.is_closed)
            .then(|| (chain.left.len(), Some(self.slot(Type::Slice, chain.rest))));
        Pat::Slice(terms, rest)
    }

    /// The same as `term`, for a value of an enum.
    fn case(&mut self, types @ (data, id): Types, of: EnumId, var: Var) -> Pat {
        let leaf = |symbol| data.leaf(of, symbol).expect("the test can hold");
        let (variant, held) = match self.tests.remove(var, |_| true) {
            Some(&Step::Is(_, symbol)) => {
                let is_held = data.leaf(of, None).is_some();
                (leaf(Some(symbol)), if is_held { Pat::Const(symbol) } else { Pat::Any })
            }
            Some(&Step::Symbol { symbol, .. }) => (leaf(None), self.held_symbol(symbol)),
            Some(&Step::Parens { inner, .. }) => {
                let Some(Typed::Contents(variant)) = data.of(id, inner) else {
                    unreachable!("the test can hold")
                };
                if data.row(variant).is_inline() {
                    (variant, self.fields(types, variant, inner).pop().unwrap_or(Pat::Any))
                } else {
                    (variant, Pat::bind(self.slot(Type::NodeRef(variant), inner)))
                }
            }
            _ => return Pat::Any,
        };
        Pat::Case(variant, data[of].variants.len(), Box::new(held))
    }

    /// The patterns for the fields of the variant whose parentheses hold `inner`.
    fn fields(&mut self, types @ (data, _): Types, variant: VariantId, inner: Var) -> Vec<Pat> {
        let row = data.row(variant);
        let (tag, vars) = row.variables(inner, |var| self.tests.remove(var, |_| true));
        if let Some((var, tag)) = tag.zip(row.tag) {
            self.known(var, tag);
        }
        let pats = row.fields.iter().zip(vars).map(|(field, var)| match field.holds {
            Holds::Symbol => self.held_symbol(var),
            Holds::Words(of) => word_case(data, of, self.held_symbol(var)),
            Holds::Term => self.bound_term(var),
            Holds::Value(of) => {
                let pat = self.case(types, of, var);
                Pat::Bind(self.slot(Type::DataRef(of), var), Box::new(pat))
            }
            Holds::Open => Pat::bind(self.slot(Type::ExprRef, var)),
        });
        pats.collect()
    }

    /// `var` is this symbol, so the tests that say as much are made.
    fn known(&mut self, var: Var, symbol: Symbol) {
        self.row.known.push((var, Place::Const(symbol)));
        self.tests.remove(var, |step| *step == Step::Is(var, symbol));
        if let Some(same) = self.as_symbol(var) {
            self.known(same, symbol);
        }
    }

    /// Makes the test that `var` is a symbol, and gives the variable for that.
    fn as_symbol(&mut self, var: Var) -> Option<Var> {
        self.tests.remove(var, |step| matches!(step, Step::Symbol { .. }))?.outputs().pop()
    }

    /// The pattern for a place that holds a symbol, which is the value of `var`.
    fn held_symbol(&mut self, var: Var) -> Pat {
        self.held(var, |_| true)
    }

    /// The same for a letter. A rare one is no constant, and is tested later.
    fn letter(&mut self, var: Var) -> Pat {
        match self.held(var, |symbol| Letter::plain(symbol).is_some()) {
            Pat::Const(symbol) => Pat::Letter(symbol),
            other => other,
        }
    }

    fn held(&mut self, var: Var, can_be_tested: fn(Symbol) -> bool) -> Pat {
        let named = self.as_symbol(var).unwrap_or(var);
        let is_test = |step: &Step| matches!(step, Step::Is(_, symbol) if can_be_tested(*symbol));
        if let Some(&Step::Is(_, symbol)) =
            [named, var].into_iter().find_map(|it| self.tests.remove(it, is_test))
        {
            self.row.known.extend([var, named].map(|it| (it, Place::Const(symbol))));
            return Pat::Const(symbol);
        }
        self.row.aliases.extend((named != var).then_some((var, named)));
        Pat::bind(self.slot(Type::Symbol, named))
    }

    fn small(&mut self, var: Var) -> Option<Pat> {
        let Chain { left, right, is_closed: true, .. } = self.tests.chain(var) else { return None };
        match [left, right].concat()[..] {
            [] => Some(Pat::Nothing),
            [term] => Some(Constructor::One.pat(self.bound_term(term))),
            [sign, digit] => {
                let mut constant = |term| match self.term(term) {
                    Pat::Variant(_, inner) => match *inner {
                        Pat::Const(symbol) => Some(symbol),
                        _ => None,
                    },
                    _ => None,
                };
                let symbols = [constant(sign)?, constant(digit)?];
                self.row.known.extend([sign, digit].into_iter().zip(symbols.map(Place::Const)));
                let size = symbols[1]
                    .as_number()
                    .filter(|size| *size > 0 && symbols[0].as_char() == Some('-'))?;
                Some(Pat::Wide(-i64::from(size)))
            }
            _ => None,
        }
    }
}
