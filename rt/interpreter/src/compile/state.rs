//! What is known at the next operation, while a function is compiled.

use refal_rt::compiler::rules::{Element, Line, Linked, Variable};
use rustc_hash::FxHashMap;

use crate::code::{Bytecode, Op, Path, Value};

/// Operations, each call with its line.
pub(super) type Ops = Vec<(Op, Option<u32>)>;

pub(super) struct Bound {
    pub value: Value,
    /// For an e-variable, its level and its place there.
    pub origin: Option<(usize, usize)>,
}

/// Parentheses that a pattern has opened, or a register with a part of a value.
pub(super) struct Level<'r> {
    pub path: Path,
    pub elements: &'r [Element],
    pub is_parens: bool,
    /// How many elements come before its first e-variable, and after its last.
    pub left: usize,
    pub right: usize,
}

/// Stands for the place of an operation, until its function is complete.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Label(pub u32);

pub(super) struct Compiler<'r> {
    pub linked: &'r Linked,
    pub code: Bytecode<'r>,
    /// The function, and the line of the next operation.
    pub at: Line<'r>,
    pub labels: Vec<u32>,
    // These hold at the next operation.
    pub registers: u32,
    pub variables: FxHashMap<Variable, Bound>,
    pub levels: Vec<Level<'r>>,
    pub on_miss: Label,
    /// Whether there may be notes of this block.
    pub has_notes: bool,
    /// The registers of the argument. Any others may share buffers with them.
    pub parameters: u32,
}

/// How many elements come before the first e-variable.
pub(super) fn rigid_length<'r>(elements: impl IntoIterator<Item = &'r Element>) -> usize {
    elements.into_iter().take_while(|element| !element.is_e_variable()).count()
}

impl<'r> Compiler<'r> {
    /// Its code begins with the operations that no function has.
    pub fn new(linked: &'r Linked) -> Compiler<'r> {
        let at = linked.functions()[0].at(0);
        let (ops, lines) = (vec![Op::Halt, Op::Raised, Op::Return], vec![at; 3]);
        Compiler {
            linked,
            code: Bytecode { ops, lines, entries: Vec::new(), patterns: Vec::new() },
            at,
            labels: Vec::new(),
            registers: 0,
            variables: FxHashMap::default(),
            levels: Vec::new(),
            on_miss: Label(0),
            has_notes: false,
            parameters: 0,
        }
    }

    pub fn here(&self) -> u32 {
        self.code.ops.len() as u32
    }

    pub fn emit(&mut self, op: Op) {
        self.code.ops.push(op);
        self.code.lines.push(self.at);
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(u32::MAX);
        Label(self.labels.len() as u32 - 1)
    }

    pub fn place(&mut self, label: Label) {
        self.labels[label.0 as usize] = self.here();
    }

    pub fn new_register(&mut self) -> u32 {
        self.registers += 1;
        self.registers - 1
    }

    pub fn emit_all(&mut self, ops: Ops) {
        for (op, line) in ops {
            self.at.line = line.unwrap_or(self.at.line);
            self.emit(op);
        }
    }
}
