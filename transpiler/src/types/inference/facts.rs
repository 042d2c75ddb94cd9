//! What inference finds.

use refal_rt::compiler::Builtin;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{FnId, Var};
use crate::types::grammar::Grammar;
use crate::types::rows::{Row, Type};
use crate::types::terms::Atom;

pub struct Types {
    pub grammar: Grammar,
    pub(crate) instances: Vec<Instance>,
    /// By function. The first is the one that is analysed alone.
    pub(crate) instances_of: Vec<Vec<InstanceId>>,
    /// Whether it has been taken for a program that begins at `Go`, and is all in sight.
    pub(crate) is_whole: bool,
    /// Whether a call by an unknown name may give any function any argument.
    pub(crate) is_open_to_names: bool,
    /// Unless it may, these are all that `Mu` calls.
    pub named: FxHashSet<FnId>,
    /// The instance that has been given a function's declared argument.
    pub(crate) declared: FxHashMap<FnId, InstanceId>,
    pub(crate) makers: FxHashMap<Atom, Made>,
    /// At least the arguments that a built-in takes, and the declaration of that.
    pub(crate) formats: FxHashMap<Builtin, (Type, &'static str)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InstanceId(pub(super) u32);

/// Where brackets are built.
#[derive(Clone, Copy)]
pub struct Made {
    pub function: FnId,
    /// Among the parentheses of its results and conditions.
    pub place: usize,
    /// Whether it is in the instance that is analysed alone.
    pub is_alone: bool,
}

pub struct Instance {
    pub function: FnId,
    /// Whether all calls come to it that have no instance of their own.
    pub is_shared: bool,
    pub facts: Facts,
    /// The instances that each call leads to, by the place of the call.
    pub callees: Vec<(usize, InstanceId)>,
}

/// The types of one function. Its calls and results are counted in the order of `for_each_value`,
/// each before those inside it. What is never reached has the type `never`.
#[derive(Clone, Default)]
pub struct Facts {
    pub argument: Type,
    pub result: Type,
    /// Those of the variables that are read, and of the values of conditions.
    pub variables: FxHashMap<Var, Type>,
    pub arguments: Vec<Type>,
    pub values: Vec<Type>,
    pub results: Vec<Type>,
}

impl Types {
    /// What holds in every run.
    pub fn of(&self, function: FnId) -> Facts {
        self.joined(&self.instances_of[function.0 as usize][usize::from(!self.is_open_to_names)..])
    }

    /// What holds in the calls that are in sight.
    pub fn in_sight(&self, function: FnId) -> Facts {
        self.joined(&self.instances_of[function.0 as usize][1..])
    }

    /// What holds for any argument and any store.
    pub fn alone(&self, function: FnId) -> &Facts {
        &self.instance(self.instances_of[function.0 as usize][0]).facts
    }

    pub(crate) fn instance(&self, id: InstanceId) -> &Instance {
        &self.instances[id.0 as usize]
    }

    fn joined(&self, instances: &[InstanceId]) -> Facts {
        if let [only] = instances {
            return self.instance(*only).facts.clone();
        }
        let all = || instances.iter().map(|id| &self.instance(*id).facts);
        let one = |part: &dyn Fn(&Facts) -> Option<&Type>| -> Type {
            all().filter_map(part).flat_map(Type::rows).copied().collect()
        };
        let list = |part: fn(&Facts) -> &Vec<Type>| {
            let count = all().map(|facts| part(facts).len()).max().unwrap_or(0);
            (0..count).map(|at| one(&|facts| part(facts).get(at))).collect()
        };
        let mut rows = FxHashMap::<Var, Vec<Row>>::default();
        for (var, value) in all().flat_map(|facts| &facts.variables) {
            rows.entry(*var).or_default().extend(value.rows());
        }
        let variables =
            rows.into_iter().map(|(var, rows)| (var, rows.into_iter().collect())).collect();
        Facts {
            argument: one(&|facts| Some(&facts.argument)),
            result: one(&|facts| Some(&facts.result)),
            variables,
            arguments: list(|facts| &facts.arguments),
            values: list(|facts| &facts.values),
            results: list(|facts| &facts.results),
        }
    }
}
