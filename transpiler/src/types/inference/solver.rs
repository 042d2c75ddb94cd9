//! The fixed point: a visit goes through one instance, with the types that are known so far.

use std::rc::Rc;

use refal_rt::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Action, Branch, Code, Ending, Piece, Tag};
use super::contexts::{Context, Contexts};
use super::facts::{Facts, Instance, InstanceId, Made, Types};
use super::formats::Builtins;
use super::keys::Store;
use crate::graph::fixpoint::{Worklist, solve};
use crate::graph::{Callee, FnId, Linkage, ModuleId, MuScope, Phase, Program, Var};
use crate::types::declared::{Approximation, Declared};
use crate::types::grammar::Grammar;
use crate::types::pattern::Pattern;
use crate::types::rows::{Item, Row, Type};
use crate::types::terms::{Atom, Sorts, Terms};

/// A type that has grown so often becomes the top.
const MAX_CHANGES: u32 = 400;
/// So does each that grows after this much work: an allowance, and more for each unit of weight.
const FREE_WORK: usize = 15_000_000;
const WORK_PER_WEIGHT: usize = 100;
/// Time grows with the program and with its sets, so a larger one has fewer brackets in a set, down
/// to these for this weight.
const LARGE_WEIGHT: usize = 80_000;
const FEWEST_BRACKETS: usize = 12;
/// The most words that a variable tag is followed apart for.
const MAX_TAGS: usize = 64;
/// The most rows that are kept of what earlier sentences leave.
const MAX_LEFT: usize = 32;

/// A type that grows, or a fact that a visit can depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cell {
    Argument(InstanceId),
    Result(InstanceId),
    Contents(Atom),
    Stored(u32),
    /// Which keys the store has, and whether it may hold anything.
    Keys,
}

/// Parentheses of a result, or those that a built-in gives.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Maker {
    Parens(usize),
    Call(usize),
}

pub struct Solver<'p> {
    pub program: &'p Program,
    pub grammar: Grammar,
    pub mu: MuScope,
    pub builtins: Rc<Builtins>,
    pub store: Store,
    pub is_open_to_names: bool,
    pub named: FxHashSet<FnId>,
    code: Vec<Rc<Code>>,
    contexts: Contexts,
    instances: Vec<(Instance, Context)>,
    by_context: FxHashMap<(FnId, Context), InstanceId>,
    by_call: FxHashMap<(InstanceId, usize, FnId), InstanceId>,
    brackets: FxHashMap<(InstanceId, Maker, Option<Symbol>), Atom>,
    /// The declared results of functions that are not in sight.
    externs: FxHashMap<FnId, Type>,
    changes: FxHashMap<Cell, u32>,
    /// Each row is added once. Inclusion is not always seen, so it could change a type for ever.
    added: FxHashSet<(Cell, Row)>,
    most_work: usize,
    /// The types of the variables, on the path that a visit is on.
    variables: Vec<Type>,
}

pub struct Visit<'v, 'p> {
    pub solver: &'v mut Solver<'p>,
    pub work: &'v mut Worklist<Key, Cell>,
    pub context: Context,
    id: InstanceId,
    function: FnId,
    facts: Facts,
    callees: Vec<(usize, InstanceId)>,
    is_split: bool,
}

/// An instance, with the rank of its function.
type Key = (InstanceId, u32);

/// `is_whole` says that it is a program which begins at `Go`. Otherwise, or if some function is not
/// in sight, the entries take any argument that is not declared, and the store may hold anything.
pub fn infer(program: &Program, is_whole: bool, declared: &Declared) -> Types {
    assert!(matches!(program.phase, Phase::Linked | Phase::Driven), "it is {}", program.phase);
    let mut solver = Solver::new(program);
    let start = program.start().filter(|_| is_whole && !program.has_any(Linkage::Extern));
    solver.store.holds_anything = start.is_none();
    let mut approximation = Approximation::new(declared);
    for id in program.ids() {
        let formats = declared.formats.get(&id).map_or(&[][..], Vec::as_slice);
        let (mut argument, mut result) = (Type::never(), Type::never());
        for format in formats {
            argument = argument.or(&approximation.of(&mut solver.grammar, &format.argument));
            result = result.or(&approximation.of(&mut solver.grammar, &format.result));
        }
        let is_offered = matches!(program[id].linkage, Linkage::Entry | Linkage::Value(_));
        if start == Some(id) {
            argument = argument.or(&Row::EMPTY.into());
        } else if formats.is_empty()
            && start.is_none()
            && (is_offered || program.roots.contains(&id))
        {
            argument = Type::any();
        }
        if program[id].linkage == Linkage::Extern {
            solver.externs.insert(id, if formats.is_empty() { Type::any() } else { result });
        }
        for (context, argument) in [(Context::Alone, Type::any()), (Context::Shared, argument)] {
            if !argument.is_never() {
                let instance = solver.instance(id, context);
                solver.facts(instance).argument = solver.grammar.simplified(argument);
            }
        }
    }
    let keys =
        Vec::from_iter((0..solver.instances.len() as u32).map(|id| solver.key(InstanceId(id))));
    solve(keys, |(_, rank)| rank as usize, |(id, _), work| solver.visit(id, work));
    solver.finish(start.is_some(), declared)
}

impl<'p> Solver<'p> {
    fn new(program: &'p Program) -> Solver<'p> {
        let mut grammar = Grammar::new(!program.has_opaque_terms && program.names_a_mark());
        let contexts = Contexts::new(program);
        let weight = contexts.weights.iter().sum::<usize>();
        grammar.most_brackets = (FEWEST_BRACKETS * (LARGE_WEIGHT / (1 + weight)).min(100).pow(2))
            .clamp(FEWEST_BRACKETS, grammar.most_brackets);
        let most_variables = program.functions.iter().map(|it| it.vars.count()).max();
        let (instances, by_context, by_call, brackets, externs, changes, added) =
            Default::default();
        Solver {
            program,
            mu: MuScope::new(program),
            builtins: Builtins::new(&mut grammar).into(),
            store: Store::default(),
            is_open_to_names: false,
            named: FxHashSet::default(),
            code: program.functions.iter().map(|it| Code::of(it, &mut grammar).into()).collect(),
            most_work: FREE_WORK + WORK_PER_WEIGHT * weight,
            variables: vec![Type::never(); most_variables.unwrap_or(0)],
            grammar,
            contexts,
            instances,
            by_context,
            by_call,
            brackets,
            externs,
            changes,
            added,
        }
    }

    fn finish(self, is_whole: bool, declared: &Declared) -> Types {
        let mut instances_of = vec![Vec::new(); self.program.functions.len()];
        let instances: Vec<Instance> = self.instances.into_iter().map(|(it, _)| it).collect();
        for (instance, id) in instances.iter().zip(0..) {
            instances_of[instance.function.0 as usize].push(InstanceId(id));
        }
        let makers = self.brackets.iter().filter_map(|(&(id, maker, _), atom)| {
            let (function, Maker::Parens(place)) = (instances[id.0 as usize].function, maker)
            else {
                return None;
            };
            let is_alone = instances_of[function.0 as usize][0] == id;
            Some((*atom, Made { function, place, is_alone }))
        });
        let (makers, formats) = (makers.collect(), self.builtins.formats());
        let shared = |id: &FnId| Some((*id, *self.by_context.get(&(*id, Context::Shared))?));
        let declared = declared.formats.keys().filter_map(shared).collect();
        let (grammar, is_open_to_names) = (self.grammar, self.is_open_to_names);
        Types {
            grammar,
            instances,
            instances_of,
            is_whole,
            is_open_to_names,
            named: self.named,
            declared,
            makers,
            formats,
        }
    }

    fn instance(&mut self, function: FnId, context: Context) -> InstanceId {
        *self.by_context.entry((function, context)).or_insert_with(|| {
            let instance = Instance {
                function,
                is_shared: context == Context::Shared,
                facts: Facts::default(),
                callees: Vec::new(),
            };
            self.instances.push((instance, context));
            InstanceId(self.instances.len() as u32 - 1)
        })
    }

    fn facts(&mut self, id: InstanceId) -> &mut Facts {
        &mut self.instances[id.0 as usize].0.facts
    }

    fn key(&self, id: InstanceId) -> Key {
        (id, self.contexts.cycles.rank(self.instances[id.0 as usize].0.function) as u32)
    }

    fn visit(&mut self, id: InstanceId, work: &mut Worklist<Key, Cell>) {
        let (Instance { function, facts, .. }, context) = &self.instances[id.0 as usize];
        let (function, context, argument) = (*function, *context, facts.argument.clone());
        let (code, external) =
            (self.code[function.0 as usize].clone(), self.externs.get(&function).cloned());
        let [arguments, values, results] =
            [code.calls, code.calls, code.results].map(|it| vec![Type::never(); it]);
        let facts = Facts { arguments, values, results, ..Facts::default() };
        let mut visit = Visit {
            solver: self,
            work,
            context,
            id,
            function,
            facts,
            callees: Vec::new(),
            is_split: false,
        };
        if visit.bind(&code.params, &argument) {
            visit.branch(&code.body, 0);
        }
        let result =
            visit.facts.results.iter().chain(&external).flat_map(Type::rows).copied().collect();
        visit.grow(Cell::Result(id), &result);
        let Visit { facts, callees, .. } = visit;
        let instance = &mut self.instances[id.0 as usize].0;
        let Facts { argument, result, .. } = std::mem::take(&mut instance.facts);
        (instance.facts, instance.callees) = (Facts { argument, result, ..facts }, callees);
        self.grammar.forget().into_iter().for_each(|brackets| work.reads(Cell::Contents(brackets)));
    }
}

impl Visit<'_, '_> {
    pub fn grammar(&mut self) -> &mut Grammar {
        &mut self.solver.grammar
    }

    /// Adds `value` to the type that is kept there.
    pub fn grow(&mut self, cell: Cell, value: &Type) {
        let solver = &mut *self.solver;
        let old = match cell {
            Cell::Argument(id) => solver.facts(id).argument.clone(),
            Cell::Result(id) => solver.facts(id).result.clone(),
            Cell::Contents(brackets) => solver.grammar.contents(brackets).clone(),
            Cell::Stored(place) => solver.store.values[place as usize].clone(),
            Cell::Keys => unreachable!("it is no type"),
        };
        let is_new = |row: &Row| {
            !old.is_any() && !old.rows().contains(row) && solver.added.insert((cell, *row))
        };
        let rows: Vec<Row> = value.rows().iter().copied().filter(is_new).collect();
        let Some(mut new) = solver.grammar.widened(&old, &rows) else { return };
        let changes = solver.changes.entry(cell).or_default();
        *changes += 1;
        if *changes > if solver.grammar.work > solver.most_work { 1 } else { MAX_CHANGES } {
            new = Type::any();
        }
        match cell {
            Cell::Argument(id) => {
                solver.facts(id).argument = new;
                return self.work.add(solver.key(id));
            }
            Cell::Result(id) => solver.facts(id).result = new,
            Cell::Contents(brackets) => solver.grammar.set_contents(brackets, new),
            Cell::Stored(place) => solver.store.values[place as usize] = new,
            Cell::Keys => {}
        }
        self.work.changed(cell);
    }

    fn bind(&mut self, pattern: &Pattern, value: &Type) -> bool {
        let (Solver { grammar, variables, .. }, known) =
            (&mut *self.solver, &mut self.facts.variables);
        let mut note = |var: Var, value: &Type| {
            variables[var.0 as usize] = value.clone();
            let all = known.entry(var).or_default();
            *all = all.or(value);
        };
        match &pattern.parts[..] {
            [only] if only.is_run() => only.vars.iter().for_each(|var| note(*var, value)),
            _ => return grammar.bind(pattern, value.rows(), &mut note),
        }
        !value.is_never()
    }

    fn variable(&mut self, var: Var) -> &mut Type {
        &mut self.solver.variables[var.0 as usize]
    }

    /// Goes on from one of its actions. Says whether it may miss, other than at a first pattern.
    fn branch(&mut self, branch: &Branch, from: usize) -> bool {
        let mut may_miss = false;
        for (at, action) in branch.actions.iter().enumerate().skip(from) {
            let holds = match action {
                Action::Match { subject, pattern, tag } => {
                    let value = self.variable(*subject).clone();
                    may_miss = may_miss
                        || (at > 0 && !self.grammar().remainder(&value, pattern).is_never());
                    let holds = self.bind(pattern, &value);
                    if let Some(tag) = tag.filter(|_| holds && !self.is_split)
                        && let Some(words) = self.words_of(tag)
                    {
                        self.is_split = true;
                        for word in words {
                            let pattern = self.grammar().with_known(pattern, tag, word);
                            may_miss |= self.bind(&pattern, &value) && self.branch(branch, at + 1);
                        }
                        self.is_split = false;
                        return may_miss;
                    }
                    holds
                }
                Action::Compare(sides) => {
                    may_miss = true;
                    sides.is_none_or(|sides| self.may_be_equal(sides))
                }
                Action::Assign { targets, value } => {
                    let value = self.value(value);
                    self.bind(targets, &value)
                }
            };
            if !holds {
                return may_miss;
            }
        }
        match &branch.end {
            Ending::Branch(children) => may_miss |= self.children(children),
            Ending::Return(place, pieces) => {
                let value = self.value(pieces);
                self.facts.results[*place] = self.facts.results[*place].or(&value);
            }
            Ending::Fail => {}
        }
        may_miss
    }

    /// Says whether all of them may miss.
    fn children(&mut self, children: &[Branch]) -> bool {
        let mut before = Vec::new();
        let may_miss = children.iter().all(|child| {
            let may_miss = self.branch(child, 0);
            let Some(Action::Match { subject, pattern, .. }) =
                child.actions.first().filter(|_| !may_miss)
            else {
                return may_miss;
            };
            let value = self.variable(*subject).clone();
            let left = self.grammar().remainder(&value, pattern);
            if left != value && left.rows().len() <= MAX_LEFT {
                *self.variable(*subject) = left.clone();
                before.push((*subject, value));
            }
            !left.is_never()
        });
        before.into_iter().rev().for_each(|(subject, value)| *self.variable(subject) = value);
        may_miss
    }

    fn may_be_equal(&mut self, sides: [Var; 2]) -> bool {
        let [a, b] = sides.map(|var| {
            let value = self.variable(var).clone();
            self.grammar().terms_in(&value)
        });
        self.grammar().common(a, b) != Terms::NONE
    }

    /// The sets of one word each that a set consists of, if it is a few words.
    fn as_words(&mut self, terms: Terms) -> Option<Vec<Terms>> {
        let (set, grammar) = (self.grammar().set(terms).clone(), self.grammar());
        let is_few = set.sorts == Sorts::NONE && set.atoms.len() <= MAX_TAGS;
        (is_few && grammar.is_within(terms, Sorts::WORD))
            .then(|| set.atoms.iter().map(|it| grammar.alone(*it)).collect())
    }

    fn words_of(&mut self, var: Var) -> Option<Vec<Terms>> {
        let value = self.variable(var).clone();
        let terms = self.grammar().terms_in(&value);
        self.as_words(terms).filter(|words| words.len() > 1)
    }

    fn value(&mut self, pieces: &[Piece]) -> Type {
        // The last pieces, as long as each has one row.
        let (mut whole, mut last) = (Type::from(Row::EMPTY), Vec::new());
        for piece in pieces {
            let value = match piece {
                Piece::Symbols(value) => value.clone(),
                Piece::Var(var) => self.variable(*var).clone(),
                Piece::Parens { place, tag, inner } => {
                    let contents = self.value(inner);
                    self.parens(Maker::Parens(*place), *tag, &contents)
                }
                Piece::Call { place, callee, module, argument } => {
                    let argument = self.value(argument);
                    let value = self.call(*callee, (*place, *module), &argument, 0);
                    self.facts.arguments[*place] = self.facts.arguments[*place].or(&argument);
                    self.facts.values[*place] = self.facts.values[*place].or(&value);
                    value
                }
            };
            let grammar = self.grammar();
            match value.rows() {
                _ if value.is_never() || pieces.len() == 1 => return value,
                [row] => grammar.items(*row).iter().for_each(|item| grammar.push(&mut last, *item)),
                _ => {
                    let plain = grammar.row_of(&std::mem::take(&mut last));
                    let front = grammar.concatenation(&whole, &plain.into());
                    whole = grammar.concatenation(&front, &value);
                }
            }
        }
        let plain = self.grammar().row_of(&last);
        self.grammar().concatenation(&whole, &plain.into())
    }

    /// One term in parentheses. With a variable tag, each word has brackets of its own.
    pub fn parens(&mut self, maker: Maker, tag: Tag, contents: &Type) -> Type {
        let mut made = Vec::new();
        for &row in contents.rows() {
            let items = self.grammar().items(row);
            let first = items.first().filter(|first| tag == Tag::Variable && !first.is_many);
            let Some(words) = first.and_then(|first| self.as_words(first.terms)) else {
                made.push((if let Tag::Constant(symbol) = tag { Some(symbol) } else { None }, row));
                continue;
            };
            for word in words {
                let row = self.grammar().row_of(&[&[Item::one(word)], &items[1..]].concat());
                made.push((self.grammar().constant(word), row));
            }
        }
        let mut atoms = Vec::new();
        for (tag, row) in made {
            let Solver { brackets, grammar, .. } = &mut *self.solver;
            let atom =
                *brackets.entry((self.id, maker, tag)).or_insert_with(|| grammar.new_brackets(tag));
            self.grow(Cell::Contents(atom), &row.into());
            atoms.push(atom);
        }
        atoms.sort_unstable();
        atoms.dedup();
        let terms = match atoms[..] {
            [only] => self.grammar().alone(only),
            _ => self.grammar().set_of(Sorts::NONE, atoms),
        };
        self.grammar().term(terms)
    }

    /// `names` counts the calls by name that have led from the call at this place to `callee`.
    pub fn call(
        &mut self,
        callee: Callee,
        at: (usize, ModuleId),
        argument: &Type,
        names: usize,
    ) -> Type {
        let function = match callee {
            _ if argument.is_never() => return Type::never(),
            _ if callee.is_mu() => return self.by_name(at, argument, names + 1),
            Callee::Builtin(builtin) => return self.builtin(builtin, at.0, argument),
            Callee::Operation(_) => unreachable!("its phase has none"),
            Callee::Function(function) => function,
        };
        let (solver, key) = (&mut *self.solver, (self.id, at.0, function));
        let id = solver.by_call.get(&key).copied().unwrap_or_else(|| {
            let context =
                solver.contexts.for_call((self.function, self.context), function, names > 0);
            let id = solver.instance(function, context);
            solver.by_call.insert(key, id);
            id
        });
        self.callees.push((at.0, id));
        self.grow(Cell::Argument(id), argument);
        self.work.reads(Cell::Result(id));
        self.solver.facts(id).result.clone()
    }
}
