//! Configurations as one line of Refal, for people to read. What is too long for that is cut.

use refal_rt::Expr;
use rustc_hash::FxHashMap;

use super::task::Pending;
use super::term::{self, Term};
use crate::graph::marks;
use crate::graph::{Callee, Kind, Program, Var, Vars};

/// The most terms that are shown in one piece of known data, and in all.
const MAX_KNOWN: usize = 12;
const MAX_SHOWN: usize = 60;
/// The most known terms in parentheses that are shown side by side.
const MAX_ROWS: usize = 3;

/// The names of the variables that have been shown so far.
#[derive(Clone, Default)]
pub struct Names(FxHashMap<Var, String>);

impl Names {
    pub fn set(&mut self, var: Var, name: String) {
        self.0.insert(var, name);
    }

    pub fn of(&mut self, var: Var, vars: &Vars) -> String {
        if !self.0.contains_key(&var) {
            let kind = match vars.kind(var) {
                Kind::Symbol => 's',
                Kind::Term => 't',
                Kind::SmallExpr | Kind::Expr => 'e',
            };
            let mut names = (1..).map(|count| match (vars.name(var), count) {
                (Some(name), 1) => format!("{kind}.{name}"),
                (name, _) => format!("{kind}.{}{count}", name.map_or("", |name| name)),
            });
            let name = names.find(|name| self.0.values().all(|taken| taken != name));
            self.set(var, name.expect("there are names without end"));
        }
        self.0[&var].clone()
    }
}

pub struct Notation<'a> {
    pub program: &'a Program,
    pub vars: &'a Vars,
    pub names: &'a mut Names,
}

impl Notation<'_> {
    /// `result`, with each call in the place of its value. The others come first.
    pub fn configuration(&mut self, calls: &[Pending], result: &[Term]) -> String {
        let is_used = |value: Var| {
            let mut users = calls.iter().map(|call| &call.arg[..]).chain([result]);
            users.any(|terms| term::count_var(terms, value) > 0)
        };
        let (mut words, mut room) = (Vec::new(), MAX_SHOWN);
        for call in calls.iter().filter(|call| !call.value.is_some_and(is_used)) {
            words.push(self.call(call, calls, &mut room));
        }
        words.extend(self.words(result, calls, &mut room));
        if words.is_empty() { "[]".into() } else { words.join(" ") }
    }

    pub fn terms(&mut self, terms: &[Term]) -> String {
        self.configuration(&[], terms)
    }

    fn call(&mut self, call: &Pending, calls: &[Pending], room: &mut usize) -> String {
        let name = match call.callee {
            Callee::Function(id) => &self.program[id].name,
            Callee::Builtin(builtin) => builtin.name(),
            Callee::Operation(operation) => operation.name(),
        };
        let words = [vec![name.to_owned()], self.words(&call.arg, calls, room)];
        format!("<{}>", words.concat().join(" "))
    }

    fn words(&mut self, terms: &[Term], calls: &[Pending], room: &mut usize) -> Vec<String> {
        let is_symbol = |term: &Term| matches!(term, Term::Symbol(_));
        let is_row = |term: &Term| matches!(term, Term::Parens(group) if group.is_known);
        let (mut words, mut rows) = (Vec::new(), 0);
        for run in terms.chunk_by(|a, b| is_symbol(a) && is_symbol(b)) {
            rows = if is_row(&run[0]) { rows + 1 } else { 0 };
            if rows > MAX_ROWS {
                words.extend((rows == MAX_ROWS + 1).then(|| "…".into()));
                continue;
            }
            if *room == 0 {
                words.push("…".into());
                break;
            }
            *room -= 1;
            words.push(match &run[0] {
                Term::Symbol(_) => symbols(run),
                Term::Var(var) => match calls.iter().find(|call| call.value == Some(*var)) {
                    Some(call) => self.call(call, calls, room),
                    None => self.names.of(*var, self.vars),
                },
                Term::Parens(group) => self.brackets(group, calls, room),
            });
        }
        words
    }

    fn brackets(&mut self, group: &term::Group, calls: &[Pending], room: &mut usize) -> String {
        if let Some((opaque, inside)) = marks::opened(&group.terms) {
            let [open, close] = opaque.signs().map(char::from);
            return format!("{open}{}{close}", self.words(inside, calls, room).join(" "));
        }
        let is_long = group.is_known && term::size(&group.terms) > MAX_KNOWN;
        let mut little = (*room).min(3);
        let room = if is_long { &mut little } else { room };
        format!("({})", self.words(&group.terms, calls, room).join(" "))
    }
}

fn symbols(run: &[Term]) -> String {
    let shown = &run[..run.len().min(2 * MAX_KNOWN)];
    let value: Expr = crate::graph::constant(&term::to_items(shown)).expect("they are symbols");
    format!("{value:?}{}", if shown.len() < run.len() { " …" } else { "" })
}
