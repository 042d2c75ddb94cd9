//! Finds functions that only compute a concatenation of their parameters and constants. Constant
//! functions, projections and the identity are such monomials.
//!
//! A guess comes from a sentence that ends a loop, and is proved by induction, for all the functions
//! of the loop at once. The loop goes, and with it any failure: this extends the domain.

use super::analyser::Analyser;
use super::cases::{Case, Summary, applied};
use crate::graph::contractions::pattern_format;
use crate::graph::shape::{Shapes, fits};
use crate::graph::{Binding, Callee, End, FnId, Function, Hole, Node, Output, Program, Var};
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::notation::{Names, Notation};
use crate::supercompile::configuration::{Term, term};
use crate::supercompile::limits::{MAX_GUESSED, MAX_GUESSES, MAX_UNSEEN};
use crate::supercompile::report::{Finding, Report};
use crate::supercompile::residual;

impl Analyser<'_> {
    /// Before the first round it takes only constants. A filter that became the identity would no
    /// longer tell driving what it lets through.
    pub(super) fn replace_by_monomials(
        &mut self,
        program: &mut Program,
        is_first_round: bool,
        report: &mut Report,
    ) -> bool {
        let summary = |function| Summary { format: pattern_format(function), monomial: None };
        let mut summaries: Vec<Summary> = self.source.functions.iter().map(summary).collect();
        let mut has_replaced = false;
        for group in &self.cycles.groups {
            self.driver.budget.begin(0, 0);
            let callee = Callee::Function(group[0]);
            let is_free =
                self.purity.has_no_effect(callee) && self.driver.source.pseudo(callee).is_none();
            if !is_free || !self.prove(group, &mut summaries).unwrap_or(false) {
                group.iter().for_each(|id| summaries[id.0 as usize].monomial = None);
                continue;
            }
            // Where there is no loop to be saved, the tests are worth more.
            let is_due = |id: FnId| {
                !is_first_round
                    || summaries[id.0 as usize].monomial.as_deref().is_some_and(term::is_known)
            };
            for &id in group.iter().filter(|&&id| self.cycles.is_cyclic(id) && is_due(id)) {
                if let Some((function, sentence)) = self.as_monomial(id, &summaries[id.0 as usize])
                {
                    report.add(&function, Finding::Monomial(sentence));
                    (program[id], has_replaced) = (function, true);
                }
            }
        }
        has_replaced
    }

    /// Gives monomials to the functions of `group` that have none, so that all of them hold.
    fn prove(&mut self, group: &[FnId], summaries: &mut [Summary]) -> Result<bool, Halt> {
        let (mut next, mut is_complete) = (None, true);
        for &id in group {
            let mut cases = self.cases(id, summaries)?;
            cases.retain(|case| {
                !case.unknown.iter().any(|callee| group.contains(callee))
                    || summaries[id.0 as usize].monomial.is_none()
            });
            let holds =
                |monomial: &[Term], case: &Case| applied(monomial, &case.params) == case.result;
            match &summaries[id.0 as usize].monomial {
                Some(monomial) if cases.iter().all(|case| holds(monomial, case)) => {}
                Some(_) => return Ok(false),
                None => {
                    is_complete = false;
                    let mut all = cases.iter().map(guesses);
                    next = next.or_else(|| Some((id, all.find(|guesses| !guesses.is_empty())?)));
                }
            }
        }
        let Some((id, guesses)) = next else { return Ok(is_complete) };
        for guess in guesses {
            summaries[id.0 as usize].monomial = Some(guess);
            if self.prove(group, summaries)? {
                return Ok(true);
            }
        }
        summaries[id.0 as usize].monomial = None;
        Ok(false)
    }

    /// The function as one sentence, and the text of that.
    fn as_monomial(&self, id: FnId, summary: &Summary) -> Option<(Function, String)> {
        let ((vars, params), monomial) = (summary.params(), summary.monomial.as_ref()?);
        let result = term::to_items(monomial);
        // Callers may have been built on the number of terms that it gives.
        match (Shapes { program: self.source, vars: &vars }.of(&result), &self.source[id].output) {
            (Output::Format(new), Output::Format(old))
                if old.contains(&Hole::Expr) || fits(&new, old) => {}
            _ => return None,
        }
        let pattern = term::from_items(&params.iter().map(Binding::item).collect::<Vec<_>>())?;
        let mut notation =
            Notation { program: self.source, vars: &vars, names: &mut Names::default() };
        let sentence = format!("{} = {}", notation.terms(&pattern), notation.terms(monomial));
        let body = Node::leaf(End::Return(result));
        let mut function =
            Function { vars, params, body, output: Output::any(), ..self.source[id].clone() };
        residual::pack(&mut function);
        Some((function, sentence))
    }
}

/// The monomials that give the result of this case, the simplest first.
fn guesses(case: &Case) -> Vec<Vec<Term>> {
    let mut guesses = Vec::new();
    for unseen in (0..=MAX_UNSEEN).filter(|_| term::size(&case.result) <= MAX_GUESSED) {
        let found = spellings(&case.result, &case.params, unseen).into_iter();
        guesses.extend(found.filter(|(_, left)| *left == 0).map(|(guess, _)| guess));
    }
    guesses.truncate(MAX_GUESSES);
    guesses
}

/// Ways to write `terms` with constants and parameters, of which at most `unseen` are empty; each
/// with how many more it could have had.
fn spellings(terms: &[Term], params: &[Vec<Term>], unseen: usize) -> Vec<(Vec<Term>, usize)> {
    // A first term of the monomial, how many of `terms` it accounts for, and what is left of `unseen`.
    let mut heads = Vec::new();
    for (var, value) in (0..).map(Var).zip(params).filter(|(_, value)| terms.starts_with(value)) {
        let left = unseen.checked_sub(usize::from(value.is_empty()));
        heads.extend(left.map(|left| (Term::Var(var), value.len(), left)));
    }
    match terms.first() {
        Some(symbol @ Term::Symbol(_)) => heads.push((symbol.clone(), 1, unseen)),
        Some(Term::Parens(group)) => {
            let insides = spellings(&group.terms, params, unseen).into_iter();
            heads.extend(insides.map(|(inner, left)| (Term::parens(inner), 1, left)));
        }
        Some(Term::Var(_)) | None => {}
    }
    let mut found = Vec::from_iter(terms.is_empty().then_some((Vec::new(), unseen)));
    // Each parameter in `terms` must be accounted for by one that holds it, or the search is in vain.
    for (head, length, left) in heads.into_iter().filter(|_| is_spellable(terms, params)) {
        if found.len() < MAX_GUESSES {
            let tails = spellings(&terms[length..], params, left).into_iter();
            found.extend(tails.map(|(tail, left)| ([vec![head.clone()], tail].concat(), left)));
        }
    }
    found
}

/// Whether `terms` can be written with constants and parameters at all.
fn is_spellable(terms: &[Term], params: &[Vec<Term>]) -> bool {
    // From each place, whether the rest can be.
    let mut can = vec![true; terms.len() + 1];
    for at in (0..terms.len()).rev() {
        let is_constant = match &terms[at] {
            Term::Symbol(_) => true,
            Term::Parens(group) => is_spellable(&group.terms, params),
            Term::Var(_) => false,
        };
        let begins = |value: &Vec<Term>| {
            !value.is_empty() && terms[at..].starts_with(value) && can[at + value.len()]
        };
        can[at] = (is_constant && can[at + 1]) || params.iter().any(begins);
    }
    can[0]
}
