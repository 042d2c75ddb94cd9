//! Describes the classes that have variants as enums.

use std::sync::Arc;

use refal_rt::Symbol;
use rustc_hash::FxHashMap;

use super::classes::{Classes, Group};
use super::flows::Flows;
use super::names::{Described, usual};
use super::rows::{Head, ItemKey, Layout, Rest, Slot, Source};
use crate::graph::data::{Enum, EnumId, Field, Holds, Row, Variant, VariantId};
use crate::graph::{FnId, Hole, Program, Step, Var};

/// With more words than this, an enum has one variant for all symbols.
pub(super) const MAX_WORDS: usize = 64;

pub struct Choice {
    pub flows: Flows,
    pub enums: Vec<Enum>,
    /// By the representative of each class.
    ids: FxHashMap<Slot, EnumId>,
    pub built: FxHashMap<ItemKey, VariantId>,
    /// By the place of each pattern in the `Flows`.
    pub matched: FxHashMap<usize, (VariantId, Layout)>,
}

impl Choice {
    pub fn new(program: &Program, flows: Flows, classes: &Classes) -> Choice {
        // In the order of the text.
        let mut ordered = Vec::from_iter(classes);
        ordered.sort_by_key(|(_, groups)| groups.first().map(|it| it.built[0]));
        let ids = ordered.iter().map(|(class, _)| **class).zip((0..).map(EnumId)).collect();
        let (built, matched) = Default::default();
        let mut choice = Choice { flows, enums: Vec::new(), ids, built, matched };
        if classes.is_empty() {
            return choice;
        }
        let (described, term_names) = (Described::in_comments(program), TermNames::of(program));
        let (leaves, names) = (choice.leaves(), choice.variable_names(program));
        for (index, (mut variants, names)) in leaves.into_iter().zip(names).enumerate() {
            let groups = ordered[index].1;
            for group in groups {
                let id = VariantId { of: EnumId(index as u32), index: variants.len() as u32 };
                choice
                    .built
                    .extend(group.built.iter().map(|&it| (choice.flows.built[it].item, id)));
                choice.matched.extend(group.matched.iter().map(|&it| (it, (id, group.layout))));
                let mut row = choice.row(group, &term_names);
                described.name_fields(&mut row);
                variants.push(Variant::Parens(row));
            }
            let words = variants.iter().flat_map(|variant| match variant {
                Variant::Word(word) => std::slice::from_ref(word),
                Variant::Symbol => &[],
                Variant::Parens(row) => &row.heads,
            });
            let name = described.with_words(&Vec::from_iter(words.copied()));
            let name = name.or(usual(names).filter(|it| it.len() > 2));
            let module = choice.flows.modules[*ordered[index].0];
            choice.enums.push(Enum {
                name: name.unwrap_or("Tree".into()),
                module,
                variants,
                is_of_symbols: false,
            });
        }
        choice
    }

    fn of_slot(&self, slot: Slot) -> Option<EnumId> {
        self.ids.get(&self.flows.classes.find(slot)).copied()
    }

    pub fn of_var(&self, id: FnId, var: Var) -> Option<EnumId> {
        self.of_slot(self.flows.var(id, var))
    }

    pub fn of_output(&self, id: FnId, place: usize) -> Option<EnumId> {
        self.of_slot(self.flows.output(id, place))
    }

    /// For each enum, its variants for symbols.
    fn leaves(&self) -> Vec<Vec<Variant>> {
        let mut all = vec![Vec::new(); self.ids.len()];
        let tested = self.flows.tested.iter().map(|&slot| (slot, None, true));
        let put = self.flows.symbols.iter().map(|&(slot, symbol)| (slot, symbol, false));
        for (slot, symbol, is_test) in put.chain(tested) {
            let Some(leaves) = self.of_slot(slot).map(|id| &mut all[id.0 as usize]) else {
                continue;
            };
            match symbol.map(Head::of) {
                _ if *leaves == [Variant::Symbol] || (is_test && leaves.is_empty()) => {}
                Some(Head::Word(word)) if leaves.contains(&Variant::Word(word)) => {}
                Some(Head::Word(word)) if leaves.len() < MAX_WORDS => {
                    leaves.push(Variant::Word(word))
                }
                _ => *leaves = vec![Variant::Symbol],
            }
        }
        all
    }

    /// For each enum, the names of the parameters and the values of conditions that have it.
    fn variable_names<'p>(&self, program: &'p Program) -> Vec<Vec<&'p Arc<str>>> {
        let mut names = vec![Vec::new(); self.ids.len()];
        for id in program.ids() {
            let mut bindings = program[id].params.clone();
            program[id].body.for_each_node(&mut |node| {
                for step in &node.steps {
                    if let Step::Assign { targets, .. } = step {
                        bindings.extend(targets);
                    }
                }
            });
            for var in bindings.into_iter().map(|binding| binding.var) {
                if let Some(of) = self.of_var(id, var) {
                    names[of.0 as usize].extend(program[id].vars.name(var));
                }
            }
        }
        names
    }

    fn row(&self, group: &Group, names: &TermNames) -> Row {
        let built = Vec::from_iter(group.built.iter().map(|&it| &self.flows.built[it]));
        let matched = Vec::from_iter(group.matched.iter().map(|&it| &self.flows.matched[it]));
        let dealt = Vec::from_iter(built.iter().map(|it| it.dealt(group.layout)));
        let aligned =
            Vec::from_iter(matched.iter().map(|it| (it.function, it.aligned(group.layout))));
        let (mut fields, mut place) = (Vec::new(), 0);
        for (at, hole) in group.layout.format().into_iter().enumerate() {
            let parts = dealt.iter().flat_map(|parts| parts[at]);
            let (holds, vars): (_, Vec<(FnId, Var)>) = if hole == Hole::Expr {
                let used = matched.iter().filter_map(|it| match it.rest {
                    Rest::Used(var) => Some((it.function, var)),
                    Rest::Empty | Rest::Unused => None,
                });
                let within =
                    aligned.iter().flat_map(|(id, it)| it.within[0].iter().map(|var| (*id, *var)));
                (Holds::Open, used.chain(within).collect())
            } else {
                let are_symbols = parts.clone().all(|it| matches!(it.source, Source::Symbol(_)));
                let general = if are_symbols { Holds::Symbol } else { Holds::Term };
                let vars = aligned.iter().filter_map(|(id, it)| Some((*id, it.fields[place]?)));
                let field = (
                    self.of_slot(group.fields[place]).map_or(general, Holds::Value),
                    vars.collect(),
                );
                place += 1;
                field
            };
            let name = usual(vars.iter().filter_map(|it| names.0.get(it)));
            fields
                .push(Field { name: name.or_else(|| usual(parts.flat_map(|it| &it.name))), holds });
        }
        let outlines =
            built.iter().map(|it| it.outline()).chain(matched.iter().map(|it| it.outline()));
        let mut heads = Vec::<Symbol>::new();
        for head in outlines.map(|outline| outline.head) {
            heads.extend(
                if let Head::Word(word) = head { Some(word) } else { None }
                    .filter(|it| !heads.contains(it)),
            );
        }
        let is_tag = |word: &Symbol| {
            fields[0].holds == Holds::Symbol
                && built.iter().all(|it| it.outline().head == Head::Word(*word))
        };
        let tag = heads.first().copied().filter(is_tag);
        fields.drain(..usize::from(tag.is_some()));
        Row { tag, heads, fields }
    }
}

/// The name of each variable. A term that is tested to be a symbol has the name of that.
struct TermNames(FxHashMap<(FnId, Var), Arc<str>>);

impl TermNames {
    fn of(program: &Program) -> TermNames {
        let mut names = FxHashMap::default();
        for (id, function) in program.ids().zip(&program.functions) {
            let mut note = |var: Var, named: Var| {
                names.extend(function.vars.name(named).map(|name| ((id, var), name.clone())));
            };
            function.body.for_each_node(&mut |node| {
                for step in &node.steps {
                    step.outputs().into_iter().for_each(|var| note(var, var));
                    if let Step::Symbol { term, symbol } = *step {
                        note(term, symbol);
                    }
                }
            });
        }
        TermNames(names)
    }
}
