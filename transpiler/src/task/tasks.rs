//! Reads the tasks of a scheme, and adds them to the modules.

use std::sync::Arc;

use super::macros::Macros;
use super::poser::Poser;
use crate::graph::{Linkage, Program};
use crate::load::Unit;
use crate::source::diagnostic::{Diagnostics, Problem};
use crate::source::{Source, Sources, Span};
use crate::syntax::scheme;

pub struct Tasks {
    /// The entry functions that have been added.
    pub(super) names: Vec<String>,
    /// Those of the scheme.
    pub warnings: Diagnostics,
}

/// Adds a function for each task that `source` sets. It may encode files of `sources`.
pub fn pose(
    units: &mut [Unit],
    source: Source,
    sources: &dyn Sources,
) -> Result<Tasks, Diagnostics> {
    // A function may be missing only because of a mistake in its module.
    let mut diagnostics = Diagnostics::default();
    units.iter().for_each(|unit| diagnostics.errors_in(&unit.source, unit.problems.clone()));
    let (source, chars) = (Arc::new(source), units[0].syntax.chars);
    let schemes = scheme::parse(&source, chars).map_err(|it| diagnostics.errors_in(&source, it));
    let (Ok(schemes), false) = (schemes, diagnostics.has_errors()) else { return Err(diagnostics) };

    schemes.warnings.into_iter().for_each(|it| diagnostics.warning(&source, it));
    let mut poser = Poser { units, source, sources, chars, macros: Macros::default() };
    if schemes.tasks.is_empty() {
        let problem = Problem::new(Span::default(), "there is no task here");
        return Err(poser.error(problem.hint("a task is a call, like `<Power s.X 3>`")));
    }
    for name in &schemes.declared {
        poser.owner(name).map_err(|problem| poser.error(problem))?;
    }
    schemes.macros.iter().try_for_each(|(name, definition)| poser.define(name, definition))?;
    let basic = schemes.basic.iter().map(|(function, arg)| poser.basic(function, arg.as_deref()));
    let basic = basic.collect::<Result<Vec<_>, _>>()?;
    let names = schemes.tasks.iter().map(|scheme| poser.add_task(scheme, &basic));
    Ok(Tasks { names: names.collect::<Result<_, _>>()?, warnings: diagnostics })
}

impl Tasks {
    /// Makes the tasks the only functions that the program offers.
    pub fn keep_only(&self, program: &mut Program) {
        let is_alone = program.modules.len() == 1;
        for root in std::mem::take(&mut program.roots) {
            if self.names.iter().any(|name| **name == *program[root].name) {
                program.roots.push(root);
                let host = program[root].site.module;
                program.modules[host.0 as usize].controls.has_tasks = true;
            } else if is_alone {
                program[root].linkage = Linkage::Private;
            }
        }
    }
}
