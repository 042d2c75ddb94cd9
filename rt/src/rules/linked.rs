//! Rules with their functions in one list, and what each name means in each module.

use super::form::{Definition, Module, Rules};
use crate::builtins::table::{Builtin, builtin_for};
use crate::run::site::{self, Site};
use crate::storage::{Symbol, Table};
use crate::values::opaque::source_name;
use crate::values::vocabulary::name_of;

/// A module's place in the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModuleId(pub u32);

/// A function's place among those of all modules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FunctionId(pub u32);

pub struct Linked {
    functions: Vec<Function>,
    sources: Vec<&'static site::Module>,
    /// A module's own functions, and under `None` the entries of all.
    scope: Table<(Option<ModuleId>, Symbol), FunctionId>,
    builtins: Table<Symbol, Builtin>,
    /// The first module that `extend` has added. All from there on share its scope.
    shared: ModuleId,
}

pub struct Function {
    pub id: FunctionId,
    pub module: ModuleId,
    /// What reports call it.
    pub spelling: &'static str,
    pub line: u32,
    pub definition: Definition,
    source: &'static site::Module,
}

/// A line in a function.
#[derive(Clone, Copy)]
pub struct Line<'r> {
    pub function: &'r Function,
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Callee {
    Function(FunctionId),
    Builtin(Builtin),
    /// A function of a module that is not at hand.
    Missing(Symbol),
}

/// Makes a name mean a function, in one module or else as an entry, whatever the rules say.
pub struct Link {
    pub module: Option<ModuleId>,
    pub name: Symbol,
    pub function: FunctionId,
}

impl Function {
    pub fn file(&self) -> &'static str {
        self.source.file
    }

    #[inline]
    pub fn at(&self, line: u32) -> Line<'_> {
        Line { function: self, line }
    }
}

impl Line<'_> {
    #[inline]
    pub fn site(self) -> Site {
        self.function.source.line(self.line)
    }
}

impl Linked {
    pub fn new(rules: Rules) -> Linked {
        let mut linked = Linked {
            functions: Vec::new(),
            sources: Vec::new(),
            scope: Table::default(),
            builtins: Builtin::ALL.iter().map(|it| (it.symbol(), *it)).collect(),
            shared: ModuleId(u32::MAX),
        };
        rules.modules.into_iter().for_each(|module| linked.add(module));
        linked
    }

    /// Adds modules that share one scope with all others so added.
    pub fn extend(&mut self, rules: Rules, links: &[Link]) {
        self.shared = self.shared.min(ModuleId(self.sources.len() as u32));
        rules.modules.into_iter().for_each(|module| self.add(module));
        for &Link { module, name, function } in links {
            self.scope.insert((module.map(|module| module.min(self.shared)), name), function);
        }
    }

    fn add(&mut self, Module { file, chars, functions }: Module) {
        let module = ModuleId(self.sources.len() as u32);
        let source = site::Module::of_file(&file, chars);
        self.sources.push(source);
        for definition in functions {
            let (id, name) = (FunctionId(self.functions.len() as u32), definition.name);
            self.scope.insert((Some(module.min(self.shared)), name), id);
            if definition.is_entry {
                self.scope.insert((None, name), id);
            }
            let (spelling, line) = (source_name(text_of(name)), definition.line());
            self.functions.push(Function { id, module, spelling, line, definition, source });
        }
    }

    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    #[inline]
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    /// What a name means in a module, to a call and to `Mu`.
    #[inline]
    pub fn find(&self, module: ModuleId, name: Symbol) -> Option<Callee> {
        let scopes = [Some(module.min(self.shared)), None];
        let own = scopes.into_iter().find_map(|scope| self.scope.get(&(scope, name)));
        let builtin = || self.builtins.get(&name).copied().or_else(|| builtin_for(name));
        own.map(|&id| Callee::Function(id)).or_else(|| builtin().map(Callee::Builtin))
    }

    /// What a call of `name` in `caller` calls.
    pub fn callee(&self, caller: &Function, name: Symbol) -> Callee {
        self.find(caller.module, name).unwrap_or(Callee::Missing(name))
    }

    pub fn name(&self, callee: Callee) -> Symbol {
        match callee {
            Callee::Function(id) => self.function(id).definition.name,
            Callee::Builtin(builtin) => builtin.symbol(),
            Callee::Missing(name) => name,
        }
    }

    /// A line of compiled code, in the function whose text holds it.
    pub fn line(&self, at: Site) -> Line<'_> {
        let module = self.sources.iter().position(|module| module.file == at.module.file);
        let module = ModuleId(module.expect("the rules are those of the whole program") as u32);
        let after = self.functions.partition_point(|it| (it.module, it.line) <= (module, at.line));
        let before = self.functions[..after].last().filter(|function| function.module == module);
        before.unwrap_or_else(|| &self.functions[after]).at(at.line)
    }
}

/// The name of a function.
pub(super) fn text_of(name: Symbol) -> &'static str {
    str::from_utf8(name_of(name)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::symbol::word;

    #[test]
    fn a_name_is_an_own_function_then_an_entry_then_a_built_in() {
        let text = "(a Bytes (F 1 Private) (Add 2 Private)) (b Bytes (F 1 Entry)) (c Bytes)";
        let linked = Linked::new(Rules::read(text).unwrap());
        let find = |module, name: &str| linked.find(ModuleId(module), word(name.as_bytes()));
        assert_eq!(find(0, "F"), Some(Callee::Function(FunctionId(0))));
        assert_eq!(find(2, "F"), Some(Callee::Function(FunctionId(2))));
        assert_eq!(find(0, "Add"), Some(Callee::Function(FunctionId(1))));
        assert_eq!(find(2, "Add"), Some(Callee::Builtin(Builtin::Add)));
        assert_eq!(find(2, "G"), None);
    }
}
