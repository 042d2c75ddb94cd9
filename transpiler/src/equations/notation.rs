//! Values with variables, and restrictions on those, as text.

use std::fmt;

use refal_rt::compiler::shown_up_to;

use super::reading::is_unnamed;
use super::terms::{Pair, Term, Var, has_var, to_value, vars};
use super::theory::Equation;

/// Values for the variables of an equation, in Refal's notation. They may have variables of their
/// own, which stand for any values that meet the restrictions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Values {
    /// Each name, as `e.X`, with its value.
    pub values: Vec<(String, String)>,
    /// The two of each pair must differ.
    pub restrictions: Vec<(String, String)>,
}

impl Values {
    /// Each of the `values` is in parentheses.
    pub(super) fn new(equation: &Equation, values: &[Term], unequal: &[Pair]) -> Values {
        let named =
            equation.variables.iter().zip(values).filter(|((_, name), _)| !is_unnamed(name));
        let (names, values): (Vec<_>, Vec<_>) =
            named.map(|((_, name), value)| (name.clone(), value.clone())).unzip();
        let mut numbers = (1..).map(|number: u32| number.to_string());
        let mut name = |var: Var| {
            let is_own = |(name, value): &(&String, &Term)| {
                value.inner() == [Term::Var(var)] && name.starts_with(var.kind.letter())
            };
            if let Some((name, _)) = names.iter().zip(&values).find(is_own) {
                return (var, name.clone());
            }
            let is_free = |it: &String| names.iter().all(|name| name[2..] != **it);
            (var, format!("{}.{}", var.kind.letter(), numbers.find(is_free).unwrap_or_default()))
        };
        let free = Vec::from_iter(vars(&values).into_iter().map(&mut name));
        // One on a variable that is not shown can be met whatever the others are.
        let is_shown =
            |terms: &[Term]| vars(terms).iter().all(|var| free.iter().any(|it| it.0 == *var));
        let restrictions = unequal.iter().filter(|(a, b)| is_shown(a) && is_shown(b));
        Values {
            restrictions: restrictions.map(|(a, b)| (shown(a, &free), shown(b, &free))).collect(),
            values: names
                .into_iter()
                .zip(values.iter().map(|it| shown(it.inner(), &free)))
                .collect(),
        }
    }
}

fn shown(terms: &[Term], names: &[(Var, String)]) -> String {
    let are_known = |a: &Term, b: &Term| !has_var(a.alone()) && !has_var(b.alone());
    let run = |run: &[Term]| match (to_value(run), &run[0]) {
        (Some(value), _) => shown_up_to(&value, usize::MAX),
        (None, Term::Var(var)) => {
            names.iter().find(|it| it.0 == *var).expect("each has a name").1.clone()
        }
        (None, parens) => format!("({})", shown(parens.inner(), names)),
    };
    terms.chunk_by(are_known).map(run).collect::<Vec<_>>().join(" ")
}

impl fmt::Display for Values {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let is_told = |name: &String| self.restrictions.iter().any(|(a, b)| a == name || b == name);
        let values = self.values.iter().filter(|(name, value)| name != value || !is_told(name));
        let values = values.map(|(name, value)| format!("{name} = {value}"));
        let restrictions = self.restrictions.iter().map(|(a, b)| format!("{a} != {b}"));
        out.write_str(&values.chain(restrictions).collect::<Vec<_>>().join("; "))
    }
}
