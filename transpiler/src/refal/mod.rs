//! The Refal back end: prints a program's graphs as one module that Refal-5 PZ accepts.
//!
//! `merge` makes the functions of several modules fit into one.
//! `assignments` removes the conditions that are not needed, `blocks` gives each graph the form of
//! sentences and blocks, and `sentences` composes the steps of each path into patterns. This file
//! names things and lays the text out within PZ's limits on lines and on sentences.

mod assignments;
mod blocks;
mod merge;
mod names;
mod obstacle;
mod sentences;
#[cfg(test)]
mod tests;

use std::fmt::Write;

use refal_rt::compiler::{Builtin, Class, builtin_named, class};
use refal_rt::generated::Chars;
use refal_rt::{Expr, Symbol, Term};
use rustc_hash::FxHashMap;

use crate::graph::{Callee, FnId, Item, Kind, Linkage, Program, Var, Vars};
use crate::passes;
use crate::syntax::directive::Keyword;
use blocks::MAX_SENTENCES;
pub use merge::merge;
use names::Names;
pub use obstacle::Obstacle;
use sentences::{Ending, Sentence};

const WIDTH: usize = 100;
/// The most characters between one pair of quotes; each may take four bytes.
const QUOTED: usize = 20;

struct Printer {
    /// By function.
    names: Vec<String>,
    taken: Names,
    hidden: Vec<Builtin>,
    /// The function that always fails, once something calls it.
    failing: Option<String>,
    /// The variables of the sentence being printed.
    variables: FxHashMap<Var, String>,
    text: String,
    column: usize,
}

/// The built-ins whose names the program's own functions have.
fn hidden_builtins(program: &Program) -> Vec<Builtin> {
    let own = program.functions.iter().filter(|function| function.linkage != Linkage::Derived);
    own.filter_map(|function| builtin_named(function.name.as_bytes())).collect()
}

/// A name by which a call reaches `builtin`. A sign still does when a function has taken the word.
fn name_for(builtin: Builtin, hidden: &[Builtin]) -> Option<&'static str> {
    let mut signs = ["+", "-", "*", "/", "%", "?"].into_iter();
    if hidden.contains(&builtin) {
        return signs.find(|sign| builtin_named(sign.as_bytes()) == Some(builtin));
    }
    (!Builtin::PRIMITIVES.contains(&builtin)).then(|| builtin.name())
}

/// Finds what classic Refal has no way to write. `print` needs there to be nothing.
pub fn check(program: &Program) -> Result<(), Obstacle> {
    let hidden = hidden_builtins(program);
    for function in &program.functions {
        if passes::has_reserved_words(function) {
            let cause =
                format!("`{}` needs function values, named brackets or boxes", function.name);
            return Err(Obstacle::at(program, function.site, cause));
        }
        let mut unnamed = None;
        function.body.for_each_call(&mut |call| match call.callee {
            Callee::Builtin(it) if name_for(it, &hidden).is_none() => {
                unnamed = Some((it, call.site))
            }
            _ => {}
        });
        if let Some((builtin, site)) = unnamed {
            let name = builtin.name();
            let cause =
                format!("this needs the built-in `{name}`, whose name a function has taken");
            return Err(Obstacle::at(program, site, cause));
        }
    }
    Ok(())
}

/// The order of the text. Of `Go` and `GO` in one module the later starts, so the start is last.
fn in_order(program: &Program) -> Vec<FnId> {
    let mut ids: Vec<_> = program.ids().collect();
    let is_start = |id: &FnId| matches!(&*program[*id].name, "Go" | "GO");
    if let (Some(start), Some(last)) =
        (program.start(), program.entries().into_iter().rfind(is_start))
    {
        ids[start.0 as usize..=last.0 as usize].rotate_left(1);
    }
    ids
}

/// It takes one module, or several that have been merged.
pub fn print(program: &Program) -> String {
    // `Ev-met` shows pending calls, and a call in a condition is not pending as one in a result is.
    let (program, is_literal) = (&mut program.clone(), passes::names_freezer(program));
    for id in program.ids() {
        blocks::tidy(&mut program[id].body);
        if !is_literal {
            assignments::inline(&mut program[id].body);
        }
        blocks::close(program, id);
    }
    if !is_literal {
        // The calls that `close` has added can take in the values before them.
        program.functions.iter_mut().for_each(|function| assignments::inline(&mut function.body));
    }
    let mut printer = Printer {
        names: Vec::new(),
        taken: Names::of(program),
        hidden: hidden_builtins(program),
        failing: None,
        variables: FxHashMap::default(),
        text: String::new(),
        column: 0,
    };
    for function in &program.functions {
        let name = if function.linkage == Linkage::Derived {
            printer.taken.fresh(&function.name)
        } else {
            function.name.to_string()
        };
        printer.names.push(name);
    }
    if program.modules.iter().any(|module| module.chars == Chars::Unicode) {
        printer.text += "*$CHARS Unicode;\n";
    }
    let externs = || program.functions.iter().filter(|it| it.linkage == Linkage::Extern);
    if externs().next().is_some() {
        _ = writeln!(printer.text, "*${};", Keyword::Residual.name());
    }
    externs().for_each(|function| _ = writeln!(printer.text, "$EXTERN {};", function.name));
    for id in in_order(program) {
        let (function, name) = (&program[id], printer.names[id.0 as usize].clone());
        if function.linkage != Linkage::Extern {
            let mut vars = function.vars.clone();
            let sentences = sentences::of(function, &mut vars, is_literal);
            printer.function(
                if function.linkage == Linkage::Entry { "$ENTRY " } else { "" },
                &name,
                &sentences,
                &vars,
            );
        }
    }
    if let Some(name) = &printer.failing {
        _ = write!(
            printer.text,
            "\n* Recognition is impossible for every call of this.\n{name} {{ () = ; }}\n"
        );
    }
    printer.text.trim_start().to_owned()
}

/// Symbols in source notation, in ASCII.
fn notation(symbols: &[Symbol]) -> String {
    let text = format!("{:?}", symbols.iter().copied().map(Term::Sym).collect::<Expr>());
    let mut ascii = String::new();
    for byte in text.bytes() {
        _ = if byte.is_ascii() {
            ascii.write_char(byte.into())
        } else {
            write!(ascii, "\\x{byte:02x}")
        };
    }
    ascii
}

impl Printer {
    fn function(&mut self, keyword: &str, name: &str, sentences: &[Sentence], vars: &Vars) {
        _ = write!(self.text, "\n{keyword}{name} {{");
        let (own, others) = sentences.split_at(sentences.len().min(MAX_SENTENCES));
        for sentence in own {
            self.variables.clear();
            self.sentence(sentence, vars, 1);
        }
        if others.is_empty() {
            return self.text += "\n}\n";
        }
        let more = self.taken.fresh(name);
        _ = write!(self.text, "\n  e.Other = <{more} e.Other>;\n}}\n");
        self.function("", &more, others, vars);
    }

    fn new_line(&mut self, depth: usize) {
        self.column = 2 * depth.min(20);
        _ = write!(self.text, "\n{:1$}", "", self.column);
    }

    /// Writes a token, after a blank unless it is glued to the one before.
    fn token(&mut self, token: &str, depth: usize) {
        let is_glued = self.text.ends_with(['(', ' ']) || matches!(token, ")" | ">" | ";" | ",");
        if self.column + token.len() >= WIDTH && !(is_glued && self.column < WIDTH + 20) {
            self.new_line(depth + 2);
        } else if !is_glued {
            self.text.push(' ');
        }
        self.text += token;
        self.column += token.len() + 1;
    }

    fn sentence(&mut self, sentence: &Sentence, vars: &Vars, depth: usize) {
        self.new_line(depth);
        self.items(&sentence.pattern, vars, depth);
        for (value, pattern) in &sentence.conditions {
            self.token(",", depth);
            self.items(value, vars, depth);
            self.token(":", depth);
            self.items(pattern, vars, depth);
        }
        match &sentence.ending {
            Ending::Result(items) => {
                self.token("=", depth);
                self.items(items, vars, depth);
            }
            Ending::Failure => {
                let name = self.failing.take().unwrap_or_else(|| self.taken.fresh("Fail"));
                self.token(&format!("= <{name}>"), depth);
                self.failing = Some(name);
            }
            Ending::Block(value, sentences) => {
                self.token(",", depth);
                self.items(value, vars, depth);
                self.token(": {", depth);
                let outer = self.variables.clone();
                for sentence in sentences {
                    self.sentence(sentence, vars, depth + 1);
                    self.variables.clone_from(&outer);
                }
                self.new_line(depth);
                self.token("}", depth);
            }
        }
        self.token(";", depth);
    }

    fn items(&mut self, items: &[Item], vars: &Vars, depth: usize) {
        let as_char = |item: &Item| match item {
            Item::Symbol(symbol) if matches!(class(*symbol), Class::Char(_) | Class::Byte(_)) => {
                Some(*symbol)
            }
            _ => None,
        };
        for run in items
            .chunk_by(|a, b| as_char(a).and(as_char(b)).is_some())
            .flat_map(|run| run.chunks(QUOTED))
        {
            match &run[0] {
                Item::Symbol(symbol) if run.len() == 1 => self.token(&notation(&[*symbol]), depth),
                Item::Symbol(_) => self
                    .token(&notation(&run.iter().filter_map(as_char).collect::<Vec<_>>()), depth),
                Item::Var(var) => {
                    let name = self.variable(*var, vars);
                    self.token(&name, depth);
                }
                Item::Parens(inner) => {
                    self.token("(", depth);
                    self.items(inner, vars, depth);
                    self.token(")", depth);
                }
                Item::Call(call) => {
                    let name = match call.callee {
                        Callee::Function(id) => &self.names[id.0 as usize],
                        Callee::Builtin(builtin) => {
                            name_for(builtin, &self.hidden).expect("it has a name")
                        }
                        Callee::Operation(_) => {
                            unreachable!("a program that is printed has only been linked")
                        }
                    };
                    self.token(&format!("<{name}"), depth);
                    self.items(&call.arg, vars, depth);
                    self.token(">", depth);
                }
            }
        }
    }

    fn variable(&mut self, var: Var, vars: &Vars) -> String {
        if !self.variables.contains_key(&var) {
            let kind = match vars.kind(var) {
                Kind::Symbol => 's',
                Kind::Term => 't',
                Kind::SmallExpr | Kind::Expr => 'e',
            };
            let names = (1..).map(|count| match (vars.name(var), count) {
                (Some(name), 1) => format!("{kind}.{name}"),
                (name, _) => format!("{kind}.{}{count}", name.map_or("", |name| name)),
            });
            let name =
                names.into_iter().find(|name| self.variables.values().all(|taken| taken != name));
            self.variables.insert(var, name.expect("there are names without end"));
        }
        self.variables[&var].clone()
    }
}
