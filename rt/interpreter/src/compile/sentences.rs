//! Lays out a function: its sentences, their conditions, and where each miss leads.

use refal_rt::compiler::evaluation::{grow, stack_low};
use refal_rt::compiler::rules::{Block, Callee, Condition, Element, Linked, Place, Sentence};

use super::state::{Compiler, Label, Ops, rigid_length};
use crate::code::{Bytecode, Entry, Format, Op, Subject};

pub(crate) fn compile(linked: &Linked) -> Bytecode<'_> {
    let mut compiler = Compiler::new(linked);
    for function in linked.functions() {
        compiler.at = function.at(function.line);
        let entry = function.definition.body.as_ref().map(|body| compiler.function(body));
        compiler.code.entries.push(entry);
    }
    let mut code = compiler.code;
    for op in &mut code.ops {
        if let Op::CallOther(Callee::Function(id), is_last) = *op
            && let Some(entry) = code.entries[id.0 as usize]
        {
            *op = if is_last { Op::TailCall(entry) } else { Op::Call(entry) };
        }
    }
    code
}

/// The terms that all the patterns begin with get registers.
fn format_of<'r>(patterns: impl Iterator<Item = &'r [Element]> + Clone) -> Format {
    let Some(terms) = patterns.clone().map(rigid_length).min() else { return Format::WHOLE };
    Format { terms: terms as u32, has_rest: patterns.into_iter().any(|it| it.len() > terms) }
}

fn format_of_block(block: &Block) -> Format {
    format_of(block.sentences.iter().map(|sentence| &sentence.pattern[..]))
}

impl<'r> Compiler<'r> {
    fn function(&mut self, block: &'r Block) -> Entry {
        let (format, start) = (format_of_block(block), self.here());
        (self.registers, self.parameters) = (0, format.registers());
        self.labels.clear();
        self.variables.clear();
        let misfit = self.label();
        self.block(format, misfit, block);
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

    fn block(&mut self, format: Format, misfit: Label, block: &'r Block) {
        if stack_low() {
            return grow(|| self.block(format, misfit, block));
        }
        let (subject, at, had_notes) = (self.subject(format), self.at, self.has_notes);
        let (registers, levels) = (self.registers, self.levels.len());
        let mut firsts = Vec::new();
        self.has_notes = false;
        for sentence in &block.sentences {
            firsts.push(self.code.patterns.len());
            self.sentence(subject, sentence);
            self.registers = registers;
            self.levels.truncate(levels);
        }
        (self.at, self.has_notes) = (at, had_notes);
        self.emit(Op::Fail(firsts[..].into(), subject));
        self.place(misfit);
        self.emit(Op::Fail(firsts.into(), Subject { format: Format::WHOLE, ..subject }));
    }

    fn sentence(&mut self, subject: Subject, sentence: &'r Sentence) {
        let (registers, reset, start) = (self.registers, self.label(), self.code.ops.len());
        let mut place = Place { sentence: sentence.number, ..Place::default() };
        self.on_miss = reset;
        self.pattern(subject, &sentence.pattern, place);
        let mut notes = Vec::new();
        for condition in &sentence.conditions {
            place =
                Place { pattern: place.pattern + 1, is_searched: self.on_miss != reset, ..place };
            self.condition(condition, place, &mut notes);
        }
        self.ending(sentence);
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
        Condition { result, pattern }: &'r Condition,
        place: Place,
        notes: &mut Vec<(Label, Op)>,
    ) {
        let (format, index) = (format_of([&pattern[..]].into_iter()), self.code.patterns.len());
        let (misfit, missed, back) =
            (self.hold(self.value(result, format), format), self.label(), self.on_miss);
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
    fn hold(&mut self, ops: Ops, format: Format) -> Label {
        let misfit = self.label();
        self.emit(Op::Open);
        self.emit_all(ops);
        self.emit(Op::Hold(format, misfit.0));
        misfit
    }

    fn ending(&mut self, sentence: &'r Sentence) {
        if self.has_notes {
            self.emit(Op::Forget);
        }
        let Some(block) = &sentence.block else { return self.last_result(&sentence.result) };
        let (format, registers) = (format_of_block(block), self.registers);
        let mut ops = self.value(&sentence.result, format);
        self.move_last_uses(&mut ops, &sentence.result, block);
        let misfit = self.hold(ops, format);
        self.at.line = block.line;
        self.block(format, misfit, block);
        self.registers = registers;
    }
}
