//! Makes patterns take closures for symbols, and keeps them from opening marked parentheses.
//!
//! To all later passes a closure or named brackets are parentheses like any others. So where one
//! can come, an s-variable becomes a t-variable, and a condition tests the mark. Other patterns,
//! and all of a program that makes neither, stay as they are.

use refal_rt::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{self, Sorts};
use super::metacode::{names_freezer, names_up};
use crate::graph::marks::{self, Opaque, is_reserved};
use crate::graph::{
    Callee, End, FnId, Function, Hole, Item, Kind, Linkage, Node, Program, Side, Site, Step, Var,
    Vars, for_each_item, substitute,
};

const YES: Symbol = Symbol::number(1);
const NO: Symbol = Symbol::number(0);

/// Visits the symbols of its results and conditions.
pub(super) fn for_each_symbol(function: &Function, visit: &mut impl FnMut(Symbol)) {
    function.body.for_each_value(&mut |items| {
        for_each_item(items, &mut |item| {
            if let Item::Symbol(symbol) = item {
                visit(*symbol);
            }
        });
    });
}

fn symbols_of(program: &Program) -> FxHashSet<Symbol> {
    let mut symbols = FxHashSet::default();
    for function in &program.functions {
        for_each_symbol(function, &mut |symbol| _ = symbols.insert(symbol));
    }
    symbols
}

/// Those of its results, conditions and patterns, and its name as a value.
fn all_symbols_of(function: &Function) -> FxHashSet<Symbol> {
    let mut symbols = FxHashSet::default();
    for_each_symbol(function, &mut |symbol| _ = symbols.insert(symbol));
    function.body.for_each_node(&mut |node| {
        let tested = |step: &Step| if let Step::Is(_, it) = step { Some(*it) } else { None };
        symbols.extend(node.steps.iter().filter_map(tested));
    });
    if let Linkage::Value(name) = function.linkage {
        symbols.insert(name);
    }
    symbols
}

/// Whether it is, makes or tests any value that classic Refal cannot write.
pub fn has_reserved_words(function: &Function) -> bool {
    all_symbols_of(function).into_iter().any(is_reserved)
}

/// Removes the tests for closures once nothing makes one. It is for a program that is printed as
/// source, since linking that with a module which makes them adds its own tests.
pub fn drop_closure_tests(program: &mut Program) {
    let mark = Opaque::Closure.mark();
    // What follows a test may build the closure again that the test has found.
    let mut plain = program.clone();
    let is_mark = |step: &Step| matches!(step, Step::Is(_, symbol) if *symbol == mark);
    let is_dead = |node: &Node| node.steps.iter().take_while(|it| it.is_test()).any(is_mark);
    for function in &mut plain.functions {
        function.body.for_each_node_mut(&mut |node| {
            if let Some(place) = node.steps.iter().position(is_mark) {
                node.steps.truncate(place);
                node.end = End::Branch(Vec::new());
            } else if let End::Branch(children) = &mut node.end {
                children.retain(|child| !is_dead(child));
            }
        });
    }
    if !symbols_of(&plain).contains(&mark) {
        *program = plain;
    }
}

/// Hides from `Mu` the functions with reserved names that are only called directly.
pub fn hide_unnamed_values(program: &mut Program) {
    let has_values = program.functions.iter().any(|it| matches!(it.linkage, Linkage::Value(_)));
    // A frozen call may name any of them.
    if !has_values || names_freezer(program) {
        return;
    }
    let symbols = symbols_of(program);
    for function in &mut program.functions {
        if matches!(function.linkage, Linkage::Value(name) if !symbols.contains(&name)) {
            function.linkage = Linkage::Derived;
        }
    }
}

/// It takes graphs as they are lowered. `is_open` says that the roots have unknown callers.
pub fn guard_opaque_terms(program: &mut Program, is_open: bool) {
    let sort = |opaque| match opaque {
        Opaque::Closure => flow::CLOSURE,
        Opaque::Named => flow::NAMED,
    };
    let symbols: FxHashSet<_> = program.functions.iter().flat_map(all_symbols_of).collect();
    let made: Sorts = symbols.into_iter().filter_map(Opaque::marked_by).map(sort).sum();
    if made == 0 {
        return;
    }
    program.has_opaque_terms = true;
    // With metacode any value can be made, and given to any function.
    let sorts = if names_up(program) {
        program.functions.iter().map(|function| vec![made; function.vars.count()]).collect()
    } else {
        // Named brackets that it only matches must come from its callers.
        flow::sorts_of_terms(program, is_open.then_some(made & flow::NAMED))
    };
    let site = program.functions[0].site;
    let is_symbol = program.add(test("IsSymbol", site, YES, &[Opaque::Closure], NO));
    let is_parens = program.add(test("IsParens", site, NO, &Opaque::ALL, YES));
    for (Function { vars, body, site, .. }, sorts) in program.functions.iter_mut().zip(sorts) {
        let (site, terms) = (*site, FxHashMap::default());
        let mut guards = Guards { vars, sorts, is_symbol, is_parens, site, terms };
        body.for_each_node_mut(&mut |node| guards.add_to(node));
    }
}

/// A function of one term that gives `answer` for a symbol and for a term of one of the
/// `kinds`, and `otherwise` for other parentheses. It counts no step.
fn test(name: &str, site: Site, answer: Symbol, kinds: &[Opaque], otherwise: Symbol) -> Function {
    let mut function = Function::new(name, Linkage::Derived, site);
    let (from, vars) = (function.params[0].var, &mut function.vars);
    let (term, rest, symbol) =
        (vars.fresh(Kind::Term), vars.fresh(Kind::Expr), vars.fresh(Kind::Symbol));
    let gives = |value, steps| Node { steps, end: End::Return(vec![Item::Symbol(value)]) };
    let mut cases = vec![gives(answer, vec![Step::Symbol { term, symbol }])];
    cases.extend(kinds.iter().map(|&kind| gives(answer, marks::contraction(kind, term, vars).0)));
    cases.push(gives(otherwise, Vec::new()));
    let steps = vec![Step::Take { side: Side::Left, from, term, rest }, Step::Empty(rest)];
    Function { body: Node::branch(cases).after(steps), ..function }
}

struct Guards<'f> {
    vars: &'f mut Vars,
    sorts: Vec<Sorts>,
    is_symbol: FnId,
    is_parens: FnId,
    site: Site,
    /// The t-variable that has taken the place of an s-variable.
    terms: FxHashMap<Var, Var>,
}

impl Guards<'_> {
    fn add_to(&mut self, node: &mut Node) {
        let (settled, mut waiting) = (settled_starts(&node.steps), Vec::new());
        let can_be = |sorts: &[Sorts], term: Var, wanted| sorts[term.0 as usize] & wanted != 0;
        for step in std::mem::take(&mut node.steps) {
            match step {
                Step::Symbol { term, symbol } if can_be(&self.sorts, term, flow::CLOSURE) => {
                    let name = self.vars.name(symbol).cloned();
                    self.vars.suggest_name(term, name.as_ref());
                    self.terms.insert(symbol, term);
                    waiting.extend(self.condition(self.is_symbol, Item::Var(term)));
                    continue;
                }
                Step::Parens { term, inner }
                    if can_be(&self.sorts, term, flow::CLOSURE | flow::NAMED)
                        && !settled.contains(&inner) =>
                {
                    waiting.extend(self.condition(self.is_parens, Item::Var(term)))
                }
                // The cheap tests stay together, since formats are read from them.
                _ if !step.is_test() => node.steps.append(&mut waiting),
                _ => {}
            }
            node.steps.push(step.renamed(&|var| self.renamed(var), &mut |var| var));
        }
        node.steps.append(&mut waiting);
        if let End::Return(items) = &mut node.end {
            *items = substitute(items, &mut |var, items| items.push(Item::Var(self.renamed(var))));
        }
    }

    fn renamed(&self, var: Var) -> Var {
        self.terms.get(&var).copied().unwrap_or(var)
    }

    /// `, <test term> : 1`
    fn condition(&mut self, test: FnId, term: Item) -> [Step; 4] {
        let target = self.vars.binding(Hole::Expr);
        let (answer, rest) = (self.vars.fresh(Kind::Term), self.vars.fresh(Kind::Expr));
        let value = vec![Item::call(Callee::Function(test), vec![term], self.site)];
        [
            Step::Assign { targets: vec![target], value },
            Step::Take { side: Side::Left, from: target.var, term: answer, rest },
            Step::Is(answer, YES),
            Step::Empty(rest),
        ]
    }
}

/// The e-variables that the steps test to be empty, or to begin with a constant or parentheses.
fn settled_starts(steps: &[Step]) -> FxHashSet<Var> {
    let mut settled = FxHashSet::default();
    for step in steps.iter().rev() {
        match *step {
            Step::Empty(var) | Step::Is(var, _) | Step::Parens { term: var, .. } => {
                settled.insert(var);
            }
            Step::Take { side: Side::Left, from, term, .. } if settled.contains(&term) => {
                settled.insert(from);
            }
            _ => {}
        }
    }
    settled
}
