//! The program as this stage reads it: its functions by name, and the types of their signatures.

use refal_rt::Symbol;
use refal_rt::compiler::{Builtin, builtin_named, name_of};
use rustc_hash::FxHashMap;

use super::standard::{named, term};
use crate::graph::ModuleId;
use crate::graph::own::code::Place;
use crate::graph::own::types::*;
use crate::load::is_built_in;
use crate::lower::classic::{self, Callee, Function, Module, Origin};
use crate::resolve::resolved::{DefId, Target};
use crate::source::Span;
use crate::source::diagnostic::Problem;

/// A function of the lowered modules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Definition {
    pub module: usize,
    pub index: usize,
}

/// A mistake, and the module that it lies in.
pub type Finding = (usize, Problem);

#[derive(Clone, Copy)]
pub enum Called<'a> {
    Defined(Definition),
    Builtin(Builtin),
    Native(&'a str),
    /// A native function of a module with no `*$TYPES`, whose signature goes through serde.
    Converting,
    /// It is in a module that is not at hand.
    Unknown,
}

/// A parameter or the result, in a signature.
#[derive(Clone)]
pub struct Declared {
    pub name: String,
    pub ty: Ty,
    pub is_reference: bool,
    pub is_spread: bool,
    /// `&mut T`, which is no part of the Refal argument.
    pub is_state: bool,
}

#[derive(Clone)]
pub struct Signature {
    pub module: usize,
    pub span: Span,
    pub params: Vec<Declared>,
    /// `None` for `-> !`.
    pub result: Option<Declared>,
    /// That of a native function.
    pub path: String,
}

pub struct Source<'a> {
    pub modules: &'a [Module],
    pub signatures: FxHashMap<Definition, Signature>,
    pub natives: FxHashMap<&'a str, Signature>,
    written: FxHashMap<DefId, Definition>,
    /// A module's own functions, and under `None` those that all modules see.
    named: FxHashMap<(Option<usize>, Symbol), Definition>,
}

impl Declared {
    /// What it is in Refal: one term, or what that has within its parentheses.
    pub fn row(&self, types: &Types) -> Vec<Shape> {
        match types.kind(self.ty) {
            _ if self.is_state => Vec::new(),
            _ if !self.is_spread => vec![term(self.ty)],
            Some(Kind::Tuple(fields)) => fields.iter().copied().map(term).collect(),
            _ => vec![Item::Run(self.ty.into())],
        }
    }
}

impl Signature {
    pub fn argument(&self, types: &Types) -> Vec<Shape> {
        self.params.iter().flat_map(|param| param.row(types)).collect()
    }
}

impl<'a> Source<'a> {
    pub fn new(modules: &'a [Module]) -> Source<'a> {
        let (signatures, natives, written, named_ones) = Default::default();
        let mut source = Source { modules, signatures, natives, written, named: named_ones };
        for id in source.definitions() {
            let function = source.function(id);
            let word = named(&function.name.text);
            let names = match function.origin {
                Origin::Written(own) => {
                    source.written.insert(own, id);
                    [Some((Some(id.module), word)), function.is_entry.then_some((None, word))]
                }
                Origin::Made(_, symbol) => [Some((None, symbol)), None],
            };
            names.into_iter().flatten().for_each(|name| _ = source.named.entry(name).or_insert(id));
        }
        source
    }

    pub fn definitions(&self) -> impl Iterator<Item = Definition> + use<'a> {
        let modules = self.modules.iter().enumerate();
        modules.flat_map(|(module, it)| {
            (0..it.functions.len()).map(move |index| Definition { module, index })
        })
    }

    pub fn function(&self, id: Definition) -> &'a Function {
        &self.modules[id.module].functions[id.index]
    }

    /// Whether the module has `*$TYPES`.
    pub fn has_types(&self, module: usize) -> bool {
        self.modules[module].header.has_types
    }

    /// Whether the function is a user's own in such a module, and no part of a library that it includes.
    pub fn is_typed(&self, id: Definition) -> bool {
        let file = self.modules[id.module].header.source.locate(self.function(id).name.span).0;
        self.has_types(id.module) && !is_built_in(file)
    }

    pub fn place(&self, function: Definition, span: Span) -> Place {
        Place {
            module: ModuleId(function.module as u32),
            function: self.function(function).name.text.clone(),
            line: self.modules[function.module].header.source.line(span.start),
        }
    }

    pub fn called(&self, callee: &Callee) -> Called<'a> {
        match callee {
            Callee::Made(symbol) => Called::Defined(self.named[&(None, *symbol)]),
            Callee::Written(_, Target::Defined(id)) => Called::Defined(self.written[id]),
            Callee::Written(_, Target::Builtin(builtin)) => Called::Builtin(*builtin),
            Callee::Written(name, Target::External) => self.native(name).unwrap_or(Called::Unknown),
        }
    }

    fn native(&self, name: &str) -> Option<Called<'a>> {
        let mut all = self.modules.iter().flat_map(|module| &module.header.natives);
        let own = self.natives.get_key_value(name).map(|(name, _)| Called::Native(name));
        own.or_else(|| all.any(|(native, _)| native.name == name).then_some(Called::Converting))
    }

    /// What `Mu` takes the symbol for in that module.
    pub fn by_name(&self, module: usize, symbol: Symbol) -> Option<Called<'a>> {
        let defined = [Some(module), None].into_iter().find_map(|it| self.named.get(&(it, symbol)));
        let name = match symbol.as_char() {
            Some(sign) => sign.to_string(),
            None => String::from_utf8_lossy(name_of(symbol)).into(),
        };
        let builtin =
            || builtin_named(name.as_bytes()).filter(|_| !name.is_empty()).map(Called::Builtin);
        let native = || self.native(&name).filter(|_| symbol.as_char().is_none());
        defined.copied().map(Called::Defined).or_else(native).or_else(builtin)
    }

    /// Those in the function's results and in the values of its conditions.
    pub fn symbols_built(&self, id: Definition) -> Vec<(Symbol, Span)> {
        let mut found = Vec::new();
        classic::for_each_sentence(&self.function(id).sentences, &mut |sentence| {
            for result in
                sentence.conditions.iter().map(|(result, _)| result).chain([&sentence.result])
            {
                classic::for_each_term(result, &mut |term| {
                    if let classic::Term::Symbol(symbol, span) = term {
                        found.push((*symbol, *span));
                    }
                });
            }
        });
        found
    }

    /// Visits each term of the function's patterns and results.
    pub fn for_each_term(&self, id: Definition, visit: &mut impl FnMut(&'a classic::Term)) {
        classic::for_each_sentence(&self.function(id).sentences, &mut |sentence| {
            let results = sentence.conditions.iter().map(|(result, _)| &result[..]);
            let all = sentence.patterns().chain(results).chain([&sentence.result[..]]);
            all.for_each(|terms| classic::for_each_term(terms, visit));
        });
    }
}
