//! Reads the `*$TYPE` directives of a program, and resolves their names.

use std::ops::Range;

use refal_rt::generated::word;
use rustc_hash::FxHashMap;

use crate::graph::{Callee, FnId, Linkage, ModuleId, MuScope, Program};
use crate::lint::kinds::Lint;
use crate::lint::linked::Found;
use crate::load::Unit;
use crate::source::Span;
use crate::source::diagnostic::{MAX_SUGGESTIONS, Problem, suggestion};
use crate::syntax::directive::Meaning;
use crate::syntax::types::{Declaration, Mistake};
use crate::types::{BUILT_IN, Declared, Format};

const FORMS: &str =
    "write `*$TYPE t.Name ::= A | (B e.ANY);` or `*$TYPE <Function t.Name> == s.CHAR*;`";

#[derive(Default)]
pub struct Declarations {
    pub declared: Declared,
    /// Where each format of a function is declared.
    pub places: FxHashMap<FnId, Vec<(ModuleId, Span)>>,
}

/// A place within the directive at `span`.
fn within(span: Span, place: &Range<usize>) -> Span {
    Span::new(span.start as usize + place.start..span.start as usize + place.end)
}

pub fn read(units: &[Unit], program: &Program, found: &mut [Found]) -> Declarations {
    let (mut all, mut read) = (Declarations::default(), Vec::new());
    let mut warn =
        |module: ModuleId, problem| found[module.0 as usize].push((Lint::BadType, problem));
    for (unit, module) in units.iter().zip((0..).map(ModuleId)) {
        for directive in &unit.syntax.directives {
            let (Meaning::Type(parsed), span) = (&directive.meaning, directive.span) else {
                continue;
            };
            match parsed {
                Err(Mistake { place, cause }) => {
                    let cause = format!("`*$TYPE` cannot be read: {cause}");
                    warn(module, Problem::new(within(span, place), cause).hint(FORMS));
                }
                Ok(declaration @ Declaration::Format { .. }) => {
                    read.push((module, span, declaration, 0))
                }
                Ok(declaration @ Declaration::Types { names, .. }) => {
                    for name in names {
                        match all.declared.add_name(module, name) {
                            Some(place) => read.push((module, span, declaration, place)),
                            None => warn(
                                module,
                                Problem::new(span, format!("`{name}` is declared twice")),
                            ),
                        }
                    }
                }
            }
        }
    }
    let (scope, mut unknown_count) = (MuScope::new(program), 0);
    let externs = program.ids().filter(|id| program[*id].linkage == Linkage::Extern);
    let externs: FxHashMap<&str, FnId> = externs.map(|id| (&*program[id].name, id)).collect();
    for (module, span, declaration, place) in read {
        let declared = &all.declared;
        let mut unknown = |name: &str, place: &Range<usize>| {
            unknown_count += 1;
            let names = declared.definitions.iter().map(|(name, _)| &**name).chain(BUILT_IN);
            let near =
                (unknown_count <= MAX_SUGGESTIONS).then(|| suggestion(name, names)).flatten();
            let hint = near
                .unwrap_or_else(|| format!("declare it, or use one of {}", BUILT_IN.join(", ")));
            warn(
                module,
                Problem::new(within(span, place), format!("there is no type `{name}`")).hint(hint),
            );
        };
        let mut meaning =
            |form| declared.meaning(form, (module, program[module].chars), &mut unknown);
        match declaration {
            Declaration::Types { form, .. } => all.declared.definitions[place].1 = meaning(form),
            Declaration::Format { function, argument, result } => {
                let format = Format { argument: meaning(argument), result: meaning(result) };
                let defined =
                    scope.find(module, word(function.as_bytes())).and_then(Callee::function);
                let Some(id) = defined.or_else(|| externs.get(&**function).copied()) else {
                    warn(
                        module,
                        Problem::new(span, format!("the program has no function `{function}`")),
                    );
                    continue;
                };
                all.declared.formats.entry(id).or_default().push(format);
                all.places.entry(id).or_default().push((module, span));
            }
        }
    }
    all
}
