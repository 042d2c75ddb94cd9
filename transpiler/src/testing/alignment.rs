//! Lays an argument beside a type, to see which part of that each of its variables faces.

use refal_rt::generated::refal_testing::{Node, Sorts};

use super::drafts::{Draft, Drafts, EXPR, TERM};
use crate::lower::classic::Term;
use crate::syntax::ast::{Kind, Variable};

/// How many nodes are looked at for one argument, and how many choices are opened for one term.
const WORK: usize = 1000;
const DEPTH: usize = 6;

pub type Faced<'a> = Vec<(&'a Variable, usize)>;

/// A grammar whose nodes are filled in on demand.
pub trait Unfinished {
    fn drafts(&mut self) -> &mut Drafts;
    fn read(&mut self, place: usize);
}

pub fn is_one_term(term: &Term) -> bool {
    !matches!(term, Term::Call(..) | Term::Variable(Variable { kind: Kind::Expr, .. }, _))
}

/// Those outside all calls.
pub fn variables_in<'a>(terms: &'a [Term], found: &mut Vec<&'a Variable>) {
    for term in terms {
        match term {
            Term::Variable(variable, _) => found.push(variable),
            Term::Parens(inner, _) => variables_in(inner, found),
            Term::Symbol(..) | Term::Call(..) => {}
        }
    }
}

/// For each variable of `given`, the choice of all that it faces in the type `taken`.
pub fn faced<'a>(types: &mut dyn Unfinished, given: &'a [Term], taken: usize) -> Faced<'a> {
    let (mut variables, mut all) = (Vec::new(), Faced::new());
    variables_in(given, &mut variables);
    if !variables.is_empty() {
        Alignment { types, faced: &mut all, work: WORK }.rows(given, vec![taken]);
    }
    let mut faced = Faced::new();
    for variable in variables {
        let mut own =
            Vec::from_iter(all.extract_if(.., |(it, _)| *it == variable).map(|(_, it)| it));
        own.sort_unstable();
        own.dedup();
        if !own.is_empty() {
            faced.push((variable, types.drafts().known(Node::Choice(own))));
        }
    }
    faced
}

struct Alignment<'x, 'a> {
    types: &'x mut dyn Unfinished,
    faced: &'x mut Faced<'a>,
    work: usize,
}

impl<'a> Alignment<'_, 'a> {
    /// Once the work is used up, all that is left is taken to fit, and says nothing.
    fn is_spent(&mut self) -> bool {
        self.work = self.work.saturating_sub(1);
        self.work == 0
    }

    /// What the node is a choice of, if that is known by now.
    fn choices(&mut self, place: usize) -> Option<Vec<usize>> {
        (!self.is_spent()).then_some(())?;
        self.types.read(place);
        match &self.types.drafts().all[place] {
            Draft::Known(Node::Choice(choices)) => Some(choices.clone()),
            Draft::Uses { uses, .. } if !uses.is_empty() => Some(uses.clone()),
            _ => None,
        }
    }

    /// Whether `given` may fit the nodes of `row`. If not, it has added nothing.
    fn rows(&mut self, given: &'a [Term], row: Vec<usize>) -> bool {
        let before = self.faced.len();
        let fits = self.ends(given, row, 0);
        self.faced.truncate(if fits { usize::MAX } else { before });
        fits
    }

    /// Takes single terms off both ends. `opened` counts the choices since the last term.
    fn ends(&mut self, given: &'a [Term], mut row: Vec<usize>, opened: usize) -> bool {
        if self.is_spent() {
            return true;
        }
        let drafts = self.types.drafts();
        if let Some(at) =
            row.iter().position(|it| matches!(drafts.all[*it], Draft::Known(Node::Sequence(_))))
            && let Draft::Known(sequence) = &drafts.all[row[at]]
        {
            row.splice(at..=at, sequence.parts().to_vec());
            return self.ends(given, row, opened);
        }
        let sides = [(0, 0), (given.len().wrapping_sub(1), row.len().wrapping_sub(1))];
        let sides = sides
            .into_iter()
            .filter(|(own, at)| *at < row.len() && given.get(*own).is_some_and(is_one_term));
        let sides = Vec::from_iter(sides);
        if let Some(&(own, at)) = sides.iter().find(|(_, at)| drafts.is_term[row[*at]]) {
            let rest = if own == 0 { &given[1..] } else { &given[..own] };
            return self.term(&given[own], row.remove(at), 0) && self.ends(rest, row, 0);
        }
        // A choice between rows of different shapes, also where only runs face it.
        let whole = (row.len() == 1 && given.len() > 1).then_some(0);
        for at in sides.into_iter().map(|(_, at)| at).chain(whole).filter(|_| opened < DEPTH) {
            let Some(choices) = self.choices(row[at]) else { continue };
            let mut fits = false;
            for choice in choices {
                let (before, mut row) = (self.faced.len(), row.clone());
                row[at] = choice;
                match self.ends(given, row, opened + 1) {
                    true => fits = true,
                    false => self.faced.truncate(before),
                }
            }
            return fits;
        }
        self.middle(given, row)
    }

    fn middle(&mut self, given: &'a [Term], row: Vec<usize>) -> bool {
        let drafts = self.types.drafts();
        if given.is_empty() || row.is_empty() {
            let empty = drafts.known(Node::Sequence(Vec::new()));
            let mut variables = Vec::new();
            variables_in(given, &mut variables);
            self.faced.extend(variables.into_iter().map(|variable| (variable, empty)));
            return !(given.iter().any(is_one_term) || row.iter().any(|it| drafts.is_term[*it]));
        }
        let whole = drafts.known(Node::Sequence(row.clone()));
        let are_terms = row.len() == given.len() && row.iter().all(|it| drafts.is_term[*it]);
        let element = drafts.add(Draft::Element(whole));
        let elements = drafts.known(Node::Repeat(element));
        for (term, at) in given.iter().zip(0..) {
            match term {
                Term::Variable(variable, _) if variable.kind == Kind::Expr => {
                    let own = if are_terms { row[at] } else { elements };
                    self.faced.push((variable, if given.len() == 1 { whole } else { own }))
                }
                term => _ = self.term(term, element, 0),
            }
        }
        true
    }

    /// The same for one term, and a type of one term.
    fn term(&mut self, given: &'a Term, place: usize, opened: usize) -> bool {
        if self.is_spent() {
            return true;
        }
        let inner = match (given, &self.types.drafts().all[place].clone()) {
            (Term::Call(..), _) => return true,
            (
                Term::Variable(Variable { kind: Kind::Symbol, .. }, _),
                Draft::Known(Node::Parens(_)),
            ) => {
                return false;
            }
            (Term::Variable(variable, _), _) => {
                self.faced.push((variable, place));
                return true;
            }
            (Term::Symbol(own, _), Draft::Known(Node::Symbol(symbol))) => return own == symbol,
            (Term::Symbol(..), draft) => return !matches!(draft, Draft::Known(Node::Parens(_))),
            (Term::Parens(inner, _), Draft::Known(Node::Parens(contents))) => {
                return self.rows(inner, vec![*contents]);
            }
            (Term::Parens(inner, _), Draft::Known(Node::Sorts(Sorts::Term))) => {
                return self.rows(inner, vec![EXPR]);
            }
            (
                _,
                Draft::Known(Node::Symbol(_) | Node::Sorts(_))
                | Draft::Uses { kind: Kind::Symbol, .. },
            ) => {
                return false;
            }
            (Term::Parens(..), Draft::Element(whole)) => Some(self.terms_of(*whole)),
            (Term::Parens(..), _) => self.choices(place),
        };
        let choices = inner.filter(|it| opened < DEPTH && !it.is_empty()).unwrap_or(vec![TERM]);
        choices.into_iter().fold(false, |fits, choice| self.term(given, choice, opened + 1) | fits)
    }

    /// The nodes of one term that a type is known by now to have outside parentheses.
    fn terms_of(&mut self, whole: usize) -> Vec<usize> {
        let (mut all, mut terms, mut next) = (vec![whole], Vec::new(), 0);
        while let Some(&place) = all.get(next).filter(|_| !self.is_spent()) {
            let drafts = self.types.drafts();
            let parts = match &drafts.all[place] {
                _ if drafts.is_term[place] => {
                    terms.push(place);
                    Vec::new()
                }
                Draft::Known(node) => node.parts().into(),
                _ => self.choices(place).unwrap_or(vec![TERM]),
            };
            all.extend(Vec::from_iter(parts.into_iter().filter(|part| !all.contains(part))));
            next += 1;
        }
        terms
    }
}
