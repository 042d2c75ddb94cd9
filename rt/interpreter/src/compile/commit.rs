//! Once a sentence is chosen, gives each value that its result uses a register of its own, and lets
//! go of all else. Only what has one reference can change in place.
//!
//! A value is moved out of its parentheses, unless it lies within another that is used.

use rustc_hash::FxHashMap;

use super::state::{Compiler, Ops};
use crate::code::{Op, Path, Range, Value};

/// What a result uses of one term, and of the level in it.
#[derive(Default)]
struct Need {
    is_whole: bool,
    /// The widest range, as the numbers of terms at its ends.
    kept: Option<[u32; 2]>,
    /// The terms in it that are moved out.
    moved: Vec<i32>,
}

#[derive(Default)]
struct Needs(FxHashMap<Path, Need>);

fn value_of(op: &Op) -> Option<Value> {
    match *op {
        Op::Copy(path) => Some(Value::Term(path)),
        Op::Share(range) => Some(Value::Terms(range)),
        _ => None,
    }
}

impl Needs {
    fn add(&mut self, value: Value) {
        match value {
            Value::Term(path) => self.0.entry(path).or_default().is_whole = true,
            Value::Terms(Range { level, left, right, before: None }) => {
                let kept = &mut self.0.entry(level).or_default().kept;
                if kept.is_none_or(|[a, b]| left + right < a + b) {
                    *kept = Some([left, right]);
                }
            }
            Value::Terms(_) => {}
        }
    }

    /// Whether the term lies in nothing that is used.
    fn is_free(&self, path: Path) -> bool {
        let Some((level, index)) = path.parent() else { return true };
        let covers = |[left, right]: [u32; 2]| match index {
            0.. => index as u32 >= left,
            _ => !index as u32 >= right,
        };
        let holds = |need: &Need| need.is_whole || need.kept.is_some_and(covers);
        !self.0.get(&level).is_some_and(holds) && self.is_free(level)
    }

    /// The term to move, if the value can be.
    fn source(&self, value: Value) -> Option<Path> {
        let path = match value {
            Value::Term(path) => Some(path),
            Value::Terms(Range { level, left, right, before }) => {
                let need = self.0.get(&level).filter(|_| before.is_none())?;
                (!need.is_whole && need.kept == Some([left, right])).then_some(level)
            }
        };
        path.filter(|path| self.is_free(*path))
    }

    fn move_out(&mut self, path: Path) {
        let Some((level, index)) = path.parent() else { return };
        self.0.entry(level).or_default().moved.push(index);
        self.move_out(level);
    }
}

impl Compiler<'_> {
    /// Emits what comes before `result`, and makes that use the registers.
    pub(super) fn commit(&mut self, result: &mut Ops) {
        let (matched, mut needs) = (self.registers, Needs::default());
        let (mut uses, mut values) = (FxHashMap::<Value, usize>::default(), Vec::new());
        for value in result.iter().filter_map(|(op, _)| value_of(op)) {
            let count = uses.entry(value).or_default();
            values.extend((*count == 0).then_some(value));
            *count += 1;
            needs.add(value);
        }
        let mut registers = FxHashMap::default();
        for &value in &values {
            match needs.source(value) {
                Some(path) => needs.move_out(path),
                None => {
                    self.emit(Op::Bind(value));
                    registers.insert(value, self.new_register());
                }
            }
        }
        let is_used = |need: &Need| need.is_whole || need.kept.is_some() || !need.moved.is_empty();
        // Otherwise the frame ends before anything is changed.
        if result.iter().any(|(op, _)| matches!(op, Op::Share(_) | Op::CallOther(..))) {
            for register in 0..matched {
                if !needs.0.get(&Path::of(register)).is_some_and(is_used) {
                    self.emit(Op::Release(register));
                }
            }
        }
        for register in 0..matched {
            self.unpack(Path::of(register), register, &mut needs, &mut registers);
        }
        if matched > self.parameters {
            // What has shared a buffer with a condition or a search may be its only user now.
            let ranges =
                values.iter().filter(|it| matches!(it, Value::Terms(Range { before: None, .. })));
            ranges.rev().for_each(|value| self.emit(Op::Trim(registers[value])));
        }
        for (op, _) in result {
            let Some(value) = value_of(op) else { continue };
            let (register, left) = (registers[&value], uses.entry(value).or_default());
            *left -= 1;
            *op = match (value, *left) {
                (Value::Term(_), 0) => Op::Move(register),
                (Value::Term(_), _) => Op::Copy(Path::of(register)),
                (Value::Terms(_), 0) => Op::MoveTerms(register),
                (Value::Terms(_), _) => Op::Share(Range::whole(Path::of(register))),
            };
        }
        self.registers = matched;
    }

    /// Takes apart the term that was matched at `path`, and is now in `register`.
    fn unpack(
        &mut self,
        path: Path,
        register: u32,
        needs: &mut Needs,
        registers: &mut FxHashMap<Value, u32>,
    ) {
        let Some(Need { is_whole, kept, mut moved }) = needs.0.remove(&path) else { return };
        if is_whole {
            registers.insert(Value::Term(path), register);
            return;
        }
        if let Some([left, right]) = kept {
            registers.insert(Value::Terms(Range { left, right, ..Range::whole(path) }), register);
        }
        moved.sort_unstable();
        moved.dedup();
        if kept != Some([0, 0]) {
            self.emit(Op::Unpack(register, moved[..].into(), kept));
        }
        let first = self.registers;
        self.registers += moved.len() as u32;
        for (register, index) in (first..).zip(moved) {
            self.unpack(path.child(index), register, needs, registers);
        }
    }
}
