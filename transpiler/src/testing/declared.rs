//! The types that a program declares, with `*$TYPE` and in signatures, as nodes of a grammar.

use refal_rt::Symbol;
use refal_rt::generated::refal_testing::{Node, Sorts};
use rustc_hash::FxHashMap;

use super::drafts::{Draft, Drafts, TERM};
use crate::graph::ModuleId;
use crate::graph::own::types::{Item, Shape, Ty, Type, Types};
use crate::load::Unit;
use crate::lower::classic::Module;
use crate::syntax::ast::Variable;
use crate::syntax::directive;
use crate::syntax::types::{Declaration, Form};
use crate::types::{self, Meaning};

/// A function's module, and its place there.
pub type Definition = (usize, usize);

/// The type of a function's argument.
#[derive(Clone, Copy)]
pub struct Format {
    pub argument: usize,
    /// Whether it comes from Rust's types, and not from `*$TYPE`.
    pub is_signature: bool,
}

pub struct Declared {
    types: types::Declared,
    /// The node of each definition.
    named: Vec<usize>,
    pub formats: FxHashMap<Definition, Format>,
}

impl Declared {
    /// Only in a crate is a negative number of a module with `*$TYPES` one symbol.
    pub fn read(
        units: &[Unit],
        modules: &[Module],
        is_in_crate: bool,
        drafts: &mut Drafts,
    ) -> Declared {
        let (mut types, mut forms, mut formats) =
            (types::Declared::default(), Vec::new(), Vec::new());
        for (module, unit) in units.iter().enumerate() {
            for directive in &unit.syntax.directives {
                match &directive.meaning {
                    directive::Meaning::Type(Ok(Declaration::Types { names, form })) => {
                        let new =
                            names.iter().filter(|it| types.add_name(id(module), it).is_some());
                        forms.extend(new.map(|name| (module, Variable::new(name).kind, form)));
                    }
                    directive::Meaning::Type(Ok(Declaration::Format {
                        function,
                        argument,
                        ..
                    })) => formats.push((module, function, argument)),
                    _ => {}
                }
            }
        }
        let named = forms.iter().map(|(_, kind, _)| drafts.uses(*kind, vec![], vec![])).collect();
        let mut all = Declared { types, named, formats: FxHashMap::default() };
        for (place, (module, _, form)) in forms.into_iter().enumerate() {
            let node = all.of_form(form, module, modules, drafts).0;
            // The letter of a type's name is only a habit.
            drafts.is_term[all.named[place]] &= drafts.is_term[node];
            drafts.all[all.named[place]] = Draft::Known(Node::Choice(vec![node]));
        }
        for (module, name, form) in formats {
            let Some(function) = find(modules, module, name) else { continue };
            let earlier = all.formats.get(&function).map(|it| it.argument);
            let choices = earlier.into_iter().chain([all.of_form(form, module, modules, drafts).0]);
            let argument = drafts.known(Node::Choice(choices.collect()));
            all.formats.insert(function, Format { argument, is_signature: false });
        }
        let (types, arguments) = crate::own::arguments(units, modules);
        for (module, index, row) in arguments {
            let has_types = modules[module].header.has_types;
            let (is_signed, nodes) = (is_in_crate && has_types, FxHashMap::default());
            let mut reader = RustTypes { types: &types, drafts, has_types, is_signed, nodes };
            let format = Format { argument: reader.row(&row), is_signature: true };
            all.formats.entry((module, index)).or_insert(format);
        }
        all
    }

    /// The type that a variable is named after, as `t.Tree` and `t.Tree-2` are.
    pub fn of_name(
        &self,
        name: &str,
        module: usize,
        modules: &[Module],
        drafts: &mut Drafts,
    ) -> Option<usize> {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches(['-', '_']);
        [name, stem].into_iter().find_map(|name| {
            let (node, is_known) =
                self.of_form(&Form::Name(name.into(), 0..0), module, modules, drafts);
            is_known.then_some(node)
        })
    }

    /// With whether all its names have a definition.
    fn of_form(
        &self,
        form: &Form,
        module: usize,
        modules: &[Module],
        drafts: &mut Drafts,
    ) -> (usize, bool) {
        let (scope, mut is_known) = ((id(module), modules[module].header.chars), true);
        let meaning = self.types.meaning(form, scope, &mut |_, _| is_known = false);
        (self.node(&meaning, drafts), is_known)
    }

    fn node(&self, meaning: &Meaning, drafts: &mut Drafts) -> usize {
        let mut all = |parts: &[Meaning]| parts.iter().map(|it| self.node(it, drafts)).collect();
        let node = match meaning {
            Meaning::Name(place) => return self.named[*place],
            Meaning::Symbol(symbol) => Node::Symbol(*symbol),
            Meaning::Sorts(sorts) => Node::Sorts(match *sorts {
                types::Sorts::POSITIVE => Sorts::Number,
                types::Sorts::CHAR => Sorts::Char,
                types::Sorts::WORD => Sorts::Word,
                types::Sorts::SYMBOL => Sorts::Symbol,
                _ => Sorts::Term,
            }),
            Meaning::Sequence(parts) => Node::Sequence(all(parts)),
            Meaning::Choice(choices) => Node::Choice(all(choices)),
            Meaning::Parens(inner) => Node::Parens(self.node(inner, drafts)),
            Meaning::Repeat(inner) => Node::Repeat(self.node(inner, drafts)),
        };
        drafts.known(node)
    }
}

fn id(module: usize) -> ModuleId {
    ModuleId(module as u32)
}

/// The function that has this name in the module.
fn find(modules: &[Module], module: usize, name: &str) -> Option<Definition> {
    [module].into_iter().chain(0..modules.len()).find_map(|place| {
        let mut functions = modules[place].functions.iter();
        let index = functions.position(|it| {
            it.name.text == name && !it.is_made() && (it.is_entry || place == module)
        });
        Some((place, index?))
    })
}

struct RustTypes<'a> {
    types: &'a Types,
    drafts: &'a mut Drafts,
    has_types: bool,
    is_signed: bool,
    nodes: FxHashMap<Ty, usize>,
}

impl RustTypes<'_> {
    fn row(&mut self, row: &[Shape]) -> usize {
        let parts = row.iter().map(|item| self.item(item)).collect();
        self.drafts.known(Node::Sequence(parts))
    }

    fn item(&mut self, item: &Shape) -> usize {
        let node = match item {
            Item::Symbol(symbol) => Node::Symbol(*symbol),
            Item::Parens(inner) => Node::Parens(self.row(inner)),
            Item::Term(slot) => return self.term(slot.ty),
            Item::Run(slot) => {
                Node::Repeat(self.types.sequence(slot.ty).map_or(TERM, |it| self.term(it.element)))
            }
        };
        self.drafts.known(node)
    }

    fn term(&mut self, ty: Ty) -> usize {
        let (types, ty) = (self.types, self.types.stripped(ty));
        if let Some(place) = self.nodes.get(&ty) {
            return *place;
        }
        let place = self.drafts.known(Node::Sorts(Sorts::Term));
        self.nodes.insert(ty, place);
        let number = |is_signed| if is_signed { Sorts::Integer } else { Sorts::Number };
        let node = match types[ty] {
            Type::Char => Node::Sorts(Sorts::Char),
            Type::Integer(integer) if integer.bits == Some(8) => {
                let numbers = 0..if integer.is_signed { 128 } else { 256 };
                let symbols = numbers.map(|it| self.drafts.known(Node::Symbol(Symbol::number(it))));
                Node::Choice(symbols.collect())
            }
            Type::Integer(integer) => Node::Sorts(number(integer.is_signed && self.is_signed)),
            Type::Float { .. } if self.has_types => Node::Sorts(number(self.is_signed)),
            Type::Sequence(_) => Node::Parens(self.item(&Item::Run(ty.into()))),
            Type::Data(_) => {
                Node::Choice(types.cases(ty.into()).map(|(_, case)| self.row(&case.row)).collect())
            }
            // Only Rust can make such a value. Through serde it is some term.
            Type::Opaque(_) if self.has_types => Node::Choice(Vec::new()),
            _ => return place,
        };
        self.drafts.all[place] = Draft::Known(node);
        place
    }
}
