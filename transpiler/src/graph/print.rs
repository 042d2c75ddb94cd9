//! A graph as text, in any phase. `docs/command.md` explains the notation.
//!
//! It also prints a graph that `verify` rejects, so that one can see what is wrong.

use std::fmt::{self, Display, Formatter};

use refal_rt::{Expr, Symbol, Term};
use rustc_hash::FxHashMap;

use super::data::{EnumId, Holds, Variant};
use super::ids::{FnId, Site};
use super::node::{Callee, End, Item, Node, Step};
use super::operation::Operation;
use super::program::{Function, Linkage, Program};
use super::variables::{Binding, Hole, Kind, Output, Var};

/// Deeper nodes are indented no further, so that the text stays in proportion to the graph.
const MAX_INDENT: usize = 40;

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let names = names(self);
        writeln!(f, "phase: {}", self.phase)?;
        writeln!(f, "steps: {}", if self.counts_steps { "counted" } else { "not counted" })?;
        write!(f, "roots:")?;
        self.roots.iter().try_for_each(|&root| write!(f, " {}", name_of(&names, root)))?;
        writeln!(f)?;
        self.data.ids().try_for_each(|id| writeln!(f, "{}", declaration(self, id)))?;
        self.functions.iter().zip(&names).try_for_each(|(function, name)| {
            Printer { program: self, names: &names, function }.function(name, f)
        })
    }
}

/// By function. Those that share a name are numbered, from the second on.
fn names(program: &Program) -> Vec<String> {
    let mut counts = FxHashMap::<&str, u32>::default();
    let names = program.functions.iter().map(|Function { name, .. }| {
        match *counts.entry(name).and_modify(|count| *count += 1).or_insert(1) {
            1 => name.to_string(),
            count => format!("{name}#{count}"),
        }
    });
    names.collect()
}

fn name_of(names: &[String], id: FnId) -> &str {
    names.get(id.0 as usize).map_or("?", String::as_str)
}

fn letter(kind: Kind) -> &'static str {
    match kind {
        Kind::Symbol => "s",
        Kind::Term => "t",
        Kind::SmallExpr => "u",
        Kind::Expr => "e",
    }
}

fn row(parts: impl IntoIterator<Item = String>) -> String {
    let parts: Vec<String> = parts.into_iter().collect();
    if parts.is_empty() { "[]".into() } else { parts.join(" ") }
}

fn in_hole(hole: Hole, text: String) -> String {
    if hole == Hole::Parens { format!("({text})") } else { text }
}

fn enum_name(program: &Program, id: EnumId) -> String {
    format!("{}#{}", program.data[id].name, id.0)
}

fn declaration(program: &Program, id: EnumId) -> String {
    let word = |word: Symbol| format!("{:?}", Expr::from([Term::Sym(word)]));
    let variants = program.data[id].variants.iter().map(|variant| match variant {
        Variant::Word(it) => word(*it),
        Variant::Symbol => "s".into(),
        Variant::Parens(parens) => {
            let fields = parens.fields.iter().map(|field| match field.holds {
                Holds::Symbol => "s".into(),
                Holds::Term => "t".into(),
                Holds::Value(of) | Holds::Words(of) => enum_name(program, of),
                Holds::Open => "e".into(),
            });
            let parts = Vec::from_iter(parens.tag.map(word).into_iter().chain(fields));
            format!("({})", parts.join(" "))
        }
    });
    format!("enum {} = {}", enum_name(program, id), Vec::from_iter(variants).join(" | "))
}

struct Printer<'p> {
    program: &'p Program,
    names: &'p [String],
    function: &'p Function,
}

impl Printer<'_> {
    fn function(&self, name: &str, f: &mut Formatter<'_>) -> fmt::Result {
        let Function { linkage, site, params, output, body, .. } = self.function;
        let role = match linkage {
            Linkage::Entry => "entry",
            Linkage::Private => "private",
            Linkage::Extern => "extern",
            Linkage::Value(_) => "value",
            Linkage::Derived => "derived",
            Linkage::Dispatcher => "dispatcher",
            Linkage::Adapter => "adapter",
            Linkage::Forked => "forked",
            Linkage::Wrapper => "wrapper",
        };
        let output = match output {
            Output::Format(holes) => {
                row(holes.iter().map(|hole| in_hole(*hole, letter(hole.kind()).into())))
            }
            Output::Never => "never".into(),
        };
        let (params, site) = (self.bindings(params), self.site(*site));
        writeln!(f, "\n{role} {name} {params} == {output}  at {site}")?;
        if *linkage == Linkage::Extern { Ok(()) } else { self.node(body, 0, f) }
    }

    fn node(&self, node: &Node, depth: usize, f: &mut Formatter<'_>) -> fmt::Result {
        let end = match &node.end {
            End::Branch(children) if children.is_empty() => Some("miss".into()),
            End::Branch(_) if node.steps.is_empty() && depth > 0 => Some("branch".into()),
            End::Branch(_) => None,
            End::Return(items) => Some(format!("= {}", self.items(items))),
            End::Fail(failure) => {
                let (argument, site) = (self.items(&failure.argument), self.site(failure.site));
                Some(format!("fail <{} {argument}> at {site}", failure.function))
            }
        };
        for (index, line) in node.steps.iter().map(|step| self.step(step)).chain(end).enumerate() {
            let mark = if index == 0 && depth > 0 { '|' } else { ' ' };
            writeln!(f, "{:1$}{mark} {line}", "", 2 * depth.min(MAX_INDENT))?;
        }
        let End::Branch(children) = &node.end else { return Ok(()) };
        children.iter().try_for_each(|child| self.node(child, depth + 1, f))
    }

    fn step(&self, step: &Step) -> String {
        let var = |var: Var| self.var(var);
        match *step {
            Step::Take { side, from, term, rest } => {
                format!("{} -> {}", var(from), row(side.order(var(term), var(rest))))
            }
            Step::Empty(from) => format!("{} -> []", var(from)),
            Step::Symbol { term, symbol } => format!("{} -> {}", var(term), var(symbol)),
            Step::Parens { term, inner } => format!("{} -> ({})", var(term), var(inner)),
            Step::Is(term, it) => format!("{} -> {}", var(term), self.items(&[Item::Symbol(it)])),
            Step::Equal(a, b) => format!("{} equals {}", var(a), var(b)),
            Step::Strip { side, from, known, rest } => {
                format!("strip {} -> {}", var(from), row(side.order(var(known), var(rest))))
            }
            Step::Search { from, skipped, rest } => {
                format!("search {} -> {} {}", var(from), var(skipped), var(rest))
            }
            Step::Assign { ref targets, ref value } => {
                format!("{} := {}", self.bindings(targets), self.items(value))
            }
            Step::Tick(steps) => format!("tick {steps}"),
        }
    }

    fn var(&self, var: Var) -> String {
        let (vars, number) = (&self.function.vars, var.0);
        if number as usize >= vars.count() {
            return format!("?{number}");
        }
        let name = vars.name(var).map(|name| format!(".{name}")).unwrap_or_default();
        format!("{}{number}{name}", letter(vars.kind(var)))
    }

    fn bindings(&self, bindings: &[Binding]) -> String {
        row(bindings.iter().map(|binding| in_hole(binding.hole, self.var(binding.var))))
    }

    fn site(&self, Site { module, line }: Site) -> String {
        let module = self.program.modules.get(module.0 as usize);
        format!("{}:{line}", module.map_or("?", |module| &module.file))
    }

    fn items(&self, items: &[Item]) -> String {
        let symbol = |item: &Item| match item {
            Item::Symbol(symbol) => Some(Term::Sym(*symbol)),
            _ => None,
        };
        let inside = |items: &[Item]| (!items.is_empty()).then(|| self.items(items));
        let runs = items.chunk_by(|a, b| symbol(a).and(symbol(b)).is_some());
        row(runs.map(|run| match &run[0] {
            Item::Symbol(_) => format!("{:?}", run.iter().filter_map(symbol).collect::<Expr>()),
            Item::Var(var) => self.var(*var),
            Item::Parens(inner) => format!("({})", inside(inner).unwrap_or_default()),
            Item::Call(call) => {
                let callee = match call.callee {
                    Callee::Function(id) => name_of(self.names, id).to_owned(),
                    Callee::Builtin(builtin) => format!("${}", builtin.name()),
                    Callee::Operation(Operation::Build(variant)) => {
                        format!("@{}", enum_name(self.program, variant.of))
                    }
                    Callee::Operation(operation) => format!("@{operation:?}"),
                };
                format!("<{}>", row([callee].into_iter().chain(inside(&call.arg))))
            }
        }))
    }
}
