//! Chooses what `check --types` lists, and gathers the names that the program has for its terms.

use super::analysis::{Analysis, Function, Spot, any_of, type_of};
use crate::graph::{FnId, Kind};
use crate::lower::classic::Term;
use crate::types::{Approximation, Line, Listed, Meaning, Sorts, Type, Vote, listing};

/// A helper with more kinds of uses than this gets one line for all.
const MAX_USES: usize = 4;

impl Analysis<'_> {
    /// The inferred types, and the function that each line is about.
    pub fn listing(&mut self) -> (Listed, Vec<Option<FnId>>) {
        let (mut lines, mut owners, mut votes, mut module) =
            (Vec::new(), Vec::new(), Vec::new(), None);
        let is_listed = |it: &&std::rc::Rc<Function>| {
            it.is_written() && self.is_own(Spot(it.id, it.text.name.span))
        };
        let functions: Vec<_> = self.functions.iter().filter(is_listed).cloned().collect();
        let module_of = |it: &Function| self.program[it.id].site.module;
        let has_several = functions.iter().any(|it| module_of(it) != module_of(&functions[0]));
        for function in functions {
            let own = self.program[function.id].site.module;
            if has_several && module.replace(own) != Some(own) {
                lines.push(Line::Comment(self.program[own].file.escape_debug().to_string()));
                owners.push(None);
            }
            for (argument, result) in self.uses(&function) {
                lines.push(Line::Format { function: function.name().into(), argument, result });
                owners.push(Some(function.id));
            }
            self.add_votes(&function, &mut votes);
        }
        let declarations = self.declarations.clone();
        let mut approximation = Approximation::new(&declarations.declared);
        for (place, (name, _)) in declarations
            .declared
            .definitions
            .iter()
            .enumerate()
            .filter(|it| !it.1.0.starts_with('e'))
        {
            let value = approximation.of(self.grammar(), &Meaning::Name(place));
            votes.push(Vote {
                terms: self.grammar().terms_in(&value),
                name: name[2..].into(),
                is_declared: true,
            });
        }
        (listing(self.grammar(), lines, votes), owners)
    }

    /// Its argument and result, apart for uses on different sorts of terms.
    fn uses(&mut self, function: &Function) -> Vec<(Type, Type)> {
        let mut uses: Vec<(Sorts, Type, Type)> = Vec::new();
        for id in self.types.instances_of[function.id.0 as usize].clone().into_iter().skip(1) {
            let facts = &self.types.instance(id).facts;
            let (argument, result) = (facts.argument.clone(), facts.result.clone());
            let terms = self.grammar().terms_in(&argument);
            let sorts = self.grammar().sorts_in(terms);
            match uses.iter_mut().find(|(own, ..)| own.is_within(sorts) || sorts.is_within(*own)) {
                Some(own) => *own = (own.0 | sorts, own.1.or(&argument), own.2.or(&result)),
                None => uses.push((sorts, argument, result)),
            }
        }
        let all = self.types.of(function.id);
        if all.argument.is_any() || all.argument.is_never() {
            let result =
                if all.argument.is_any() { all.result } else { function.alone.result.clone() };
            return vec![(self.accepted(function), result)];
        } else if uses.len() > MAX_USES {
            return vec![(all.argument, all.result)];
        }
        uses.into_iter().map(|(_, argument, result)| (argument, result)).collect()
    }

    /// What its patterns take.
    fn accepted(&mut self, function: &Function) -> Type {
        let mut rows = Vec::new();
        for sentence in &function.text.sentences {
            let value =
                type_of(self.grammar(), &sentence.pattern, &mut |grammar, term| match term {
                    Term::Variable(name, _) => any_of(grammar, name.kind),
                    _ => Type::any(),
                });
            rows.extend(value.rows());
        }
        Some(Type::from_iter(rows)).filter(|it| !it.is_never()).unwrap_or_else(Type::any)
    }

    fn add_votes(&mut self, function: &Function, votes: &mut Vec<Vote>) {
        let (vars, mut variables) =
            (&self.program[function.id].vars, Vec::from_iter(&function.in_sight.variables));
        variables.sort_by_key(|(var, _)| **var);
        for (var, value) in variables {
            let Some(name) = vars.name(*var) else { continue };
            // A list is named for its items.
            let name =
                if vars.kind(*var) == Kind::Expr { name.strip_suffix('s') } else { Some(&**name) };
            let terms = self.grammar().terms_in(value);
            votes.extend(name.map(|name| Vote { terms, name: name.into(), is_declared: false }));
        }
    }
}
