//! Turns the text of the rules into operations, a function at a time.
//!
//! `patterns` makes the tests, `results` builds values, and `commit` moves what the last result
//! needs to registers of its own.

mod commit;
mod patterns;
mod results;

use super::code::{Bytecode, Entry, Format, Op, Path, Subject, Value};
use crate::machine::Line;
use crate::machine::rules::{Callee, MALFORMED, Place, Rules, bodies, inside, number};
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::ch;
use crate::storage::{Expr, Symbol};
use crate::system::stack::{grow, stack_low};

/// A term of a pattern or of a result.
enum Element<'t> {
    Symbol(Symbol),
    /// Its kind and its index.
    Variable([Symbol; 2]),
    Parens(&'t [Term]),
    Call {
        name: Symbol,
        line: u32,
        argument: &'t [Term],
    },
}

struct Variable {
    name: [Symbol; 2],
    value: Value,
    /// For an e-variable, its level and its place there.
    origin: Option<(usize, usize)>,
}

/// Parentheses that a pattern has opened, or a register with a part of a value.
struct Level<'t> {
    path: Path,
    elements: &'t [Term],
    is_parens: bool,
    /// How many elements come before its first e-variable, and after its last.
    left: usize,
    right: usize,
}

/// Stands for the place of an operation, until its function is complete.
#[derive(Clone, Copy, PartialEq)]
struct Label(u32);

struct Compiler<'r, 't> {
    rules: &'r Rules,
    code: Bytecode<'r>,
    /// The function, and the line of the next operation.
    at: Line<'r>,
    labels: Vec<u32>,
    sentences: u32,
    // These hold at the next operation.
    registers: u32,
    variables: Vec<Variable>,
    levels: Vec<Level<'t>>,
    on_miss: Label,
    /// Whether there may be notes of this block.
    has_notes: bool,
    /// The registers of the argument. Any others may share buffers with them.
    parameters: u32,
}

pub(super) fn compile(rules: &Rules) -> Bytecode<'_> {
    let text = rules.text();
    let at = Line { function: &rules.functions()[0], line: 0 };
    let (ops, lines) = (vec![Op::Halt, Op::Raised, Op::Return], vec![at; 3]);
    let mut compiler = Compiler {
        rules,
        code: Bytecode { ops, lines, entries: Vec::new(), patterns: Vec::new() },
        at,
        labels: Vec::new(),
        sentences: 0,
        registers: 0,
        variables: Vec::new(),
        levels: Vec::new(),
        on_miss: Label(0),
        has_notes: false,
        parameters: 0,
    };
    for (function, sentences) in rules.functions().iter().zip(bodies(&text)) {
        compiler.at = Line { function, line: function.line };
        let entry = (!function.is_native()).then(|| compiler.function(sentences));
        compiler.code.entries.push(entry);
    }
    let mut code = compiler.code;
    for op in &mut code.ops {
        if let Op::CallOther(Callee::Function(index), is_last) = *op
            && let Some(entry) = code.entries[index as usize]
        {
            *op = if is_last { Op::TailCall(entry) } else { Op::Call(entry) };
        }
    }
    code
}

fn element(term: &Term) -> Element<'_> {
    match term {
        Sym(symbol) => Element::Symbol(*symbol),
        Br(inner) => match &inner[..] {
            [Sym(ch!('*')), inner @ ..] => Element::Parens(inner),
            [Sym(ch!('!')), Sym(name), line, argument @ ..] => {
                Element::Call { name: *name, line: number(line), argument }
            }
            [Sym(kind), Sym(index)] => Element::Variable([*kind, *index]),
            _ => unreachable!("{MALFORMED}"),
        },
    }
}

fn is_e_variable(term: &Term) -> bool {
    matches!(element(term), Element::Variable([ch!('e'), _]))
}

/// How many elements come before the first e-variable.
fn rigid_length<'t>(elements: impl IntoIterator<Item = &'t Term>) -> usize {
    elements.into_iter().take_while(|term| !is_e_variable(term)).count()
}

/// The terms that all the patterns begin with get registers.
fn format_of<'t>(patterns: impl Iterator<Item = &'t [Term]> + Clone) -> Format {
    let Some(terms) = patterns.clone().map(rigid_length).min() else { return Format::WHOLE };
    Format { terms: terms as u32, has_rest: patterns.into_iter().any(|it| it.len() > terms) }
}

fn first_patterns(sentences: &[Term]) -> impl Iterator<Item = &[Term]> + Clone {
    sentences.iter().map(|sentence| inside(&inside(sentence)[1]))
}

impl<'t> Compiler<'_, 't> {
    fn here(&self) -> u32 {
        self.code.ops.len() as u32
    }

    fn emit(&mut self, op: Op) {
        self.code.ops.push(op);
        self.code.lines.push(self.at);
    }

    fn label(&mut self) -> Label {
        self.labels.push(u32::MAX);
        Label(self.labels.len() as u32 - 1)
    }

    fn place(&mut self, label: Label) {
        self.labels[label.0 as usize] = self.here();
    }

    fn new_register(&mut self) -> u32 {
        self.registers += 1;
        self.registers - 1
    }

    fn variable(&self, name: [Symbol; 2]) -> Option<&Variable> {
        self.variables.iter().rev().find(|variable| variable.name == name)
    }

    fn function(&mut self, sentences: &'t [Term]) -> Entry {
        let (format, start) = (format_of(first_patterns(sentences)), self.here());
        (self.sentences, self.registers, self.parameters) = (0, 0, format.registers());
        self.labels.clear();
        let misfit = self.label();
        self.block(format, misfit, sentences);
        for target in self.code.ops[start as usize..].iter_mut().filter_map(Op::target) {
            *target = self.labels[*target as usize];
        }
        Entry { format, start, misfit: self.labels[misfit.0 as usize] }
    }

    /// A subject that has just been put in new registers.
    fn subject(&mut self, format: Format) -> Subject {
        self.registers += format.registers();
        Subject { first: self.registers - format.registers(), format }
    }

    fn block(&mut self, format: Format, misfit: Label, sentences: &'t [Term]) {
        if stack_low() {
            return grow(|| self.block(format, misfit, sentences));
        }
        let (subject, at, had_notes) = (self.subject(format), self.at, self.has_notes);
        let (registers, variables, levels) =
            (self.registers, self.variables.len(), self.levels.len());
        let mut firsts = Vec::new();
        self.has_notes = false;
        for sentence in sentences {
            firsts.push(self.code.patterns.len());
            self.sentence(subject, inside(sentence));
            self.registers = registers;
            self.variables.truncate(variables);
            self.levels.truncate(levels);
        }
        (self.at, self.has_notes) = (at, had_notes);
        self.emit(Op::Fail(firsts[..].into(), subject));
        self.place(misfit);
        self.emit(Op::Fail(firsts.into(), Subject { format: Format::WHOLE, ..subject }));
    }

    fn sentence(&mut self, subject: Subject, sentence: &'t [Term]) {
        let [_, Br(pattern), clauses @ ..] = sentence else { unreachable!("{MALFORMED}") };
        let (registers, reset, start) = (self.registers, self.label(), self.code.ops.len());
        let mut place = Place { sentence: self.sentences, ..Place::default() };
        self.sentences += 1;
        self.on_miss = reset;
        self.pattern(subject, pattern, place);
        let (mut clauses, mut notes) = (clauses, Vec::new());
        while let [Sym(ch!(',')), Br(result), Br(pattern), later @ ..] = clauses {
            place =
                Place { pattern: place.pattern + 1, is_searched: self.on_miss != reset, ..place };
            self.condition(result, pattern, place, &mut notes);
            clauses = later;
        }
        self.ending(clauses);
        let has_registers = self.registers > registers || !notes.is_empty();
        for (label, note) in notes {
            self.place(label);
            self.emit(note);
        }
        self.place(reset);
        if has_registers {
            let next = self.label();
            self.emit(Op::Reset(registers, next.0));
            self.place(next);
            // The first tests have nothing to reset.
            let is_test = |op: &&mut Op| !matches!(op, Op::Bind(_) | Op::Strip(..) | Op::Open);
            let tests = self.code.ops[start..].iter_mut().take_while(is_test);
            tests.map_while(Op::target).for_each(|target| *target = next.0);
        }
    }

    /// The operations that its misses lead to are added to `notes`.
    fn condition(
        &mut self,
        result: &[Term],
        pattern: &'t Expr,
        place: Place,
        notes: &mut Vec<(Label, Op)>,
    ) {
        let (format, index) = (format_of([&pattern[..]].into_iter()), self.code.patterns.len());
        let (misfit, missed, back) = (self.hold(result, format), self.label(), self.on_miss);
        let subject = self.subject(format);
        for (label, format) in [(misfit, Format::WHOLE), (missed, format)] {
            notes.push((label, Op::Note(Box::new((index, Subject { format, ..subject })), back.0)));
        }
        (self.on_miss, self.has_notes) = (missed, true);
        self.pattern(subject, pattern, place);
        if self.on_miss == missed {
            self.on_miss = back;
        }
    }

    /// Evaluates a condition, and gives the label for a value that does not fit.
    fn hold(&mut self, result: &[Term], format: Format) -> Label {
        let (ops, misfit) = (self.value(result, format), self.label());
        self.emit(Op::Open);
        self.emit_all(ops);
        self.emit(Op::Hold(format, misfit.0));
        misfit
    }

    fn ending(&mut self, ending: &'t [Term]) {
        if self.has_notes {
            self.emit(Op::Forget);
        }
        match ending {
            [Sym(ch!('=')), Br(result)] => self.last_result(result),
            [Sym(ch!(':')), Br(result), line, sentences @ ..] => {
                let (format, registers) = (format_of(first_patterns(sentences)), self.registers);
                let misfit = self.hold(result, format);
                self.at.line = number(line);
                self.block(format, misfit, sentences);
                self.registers = registers;
            }
            _ => unreachable!("{MALFORMED}"),
        }
    }
}
