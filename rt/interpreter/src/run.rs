//! The loop that performs operations.

use refal_rt::Expr;
use refal_rt::Term::{Br, Sym};
use refal_rt::compiler::evaluation::{is_marked, of_digits, take_step};
use refal_rt::compiler::machine::{MOVED, Program};
use refal_rt::compiler::rules::{Callee, Function};
use refal_rt::generated::{Inner, Result, Take, fail, tick};

use crate::code::{Bytecode, HALT, Op};
use crate::compile::compile;
use crate::registers::{View, are_symbols, inside, inside_mut, is_symbol, position};
use crate::state::Run;

pub struct Interpreter<'r> {
    pub(crate) code: Bytecode<'r>,
    pub(crate) run: Run<'r>,
}

impl<'r> Interpreter<'r> {
    pub fn new(program: &'r Program) -> Interpreter<'r> {
        Interpreter { code: compile(program.linked()), run: Run::new(program) }
    }

    /// Forgets what a failure has left, so that it can make another call.
    pub fn reset(&mut self) {
        self.run = Run::new(self.run.program);
    }

    /// Makes a call. After a failure it stays as it was, to be inspected.
    pub fn run(&mut self, function: &Function, arg: Expr) -> Result<Expr> {
        let Interpreter { code, run } = self;
        run.operands.open();
        run.operands.open();
        run.operands.push_expr(arg);
        let outcome = run.call(code, Callee::Function(function.id), HALT, false);
        // Want of memory unwinds, and does not come here.
        outcome.and_then(|()| run.perform(code)).inspect_err(|_| run.knows_its_place = true)?;
        Ok(run.operands.close())
    }
}

impl Run<'_> {
    fn perform(&mut self, code: &Bytecode) -> Result<()> {
        let ops = &code.ops[..];
        let (mut next, mut base) = (self.frame.next, self.frame.base as usize);
        loop {
            let (op, view) = (&ops[next as usize], View(&self.registers, base));
            next += 1;
            let mut require = |holds: bool, on_miss: &u32| {
                if !holds {
                    next = *on_miss;
                }
            };
            match op {
                Op::Is(at, symbol, miss) => {
                    require(matches!(view.term(at), Sym(own) if own == symbol), miss)
                }
                Op::Text(text, miss) => {
                    let (terms, (_, from, symbols)) = (inside(view.term(&text.0)), &**text);
                    require(terms[position(terms, *from)..].starts_with(symbols), miss)
                }
                Op::Symbol(at, miss) => require(is_symbol(view.term(at)), miss),
                Op::Symbols(level, mask, miss) => {
                    require(are_symbols(inside(view.term(level)), *mask), miss)
                }
                Op::SymbolRegisters(mask, miss) => {
                    require(are_symbols(&self.registers[base..], *mask), miss)
                }
                Op::Parens(at, length, miss) => require(
                    matches!(view.term(at), Br(terms) if length.fits(terms) && !is_marked(terms)),
                    miss,
                ),
                Op::Tagged(at, length, miss, tag) => require(
                    matches!(view.term(at), Br(terms) if length.fits(terms)
                        && matches!(&terms[..], [Sym(own), ..] if own == tag)),
                    miss,
                ),
                Op::Length(register, length, miss) => {
                    require(length.fits(inside(view.register(*register))), miss)
                }
                Op::SameTerm(own, other, miss) => require(view.term(own) == view.term(other), miss),
                Op::Same(both, miss) => {
                    require(view.range(&both[0]).0 == view.range(&both[1]).0, miss)
                }
                Op::Strip(both, side, miss) => require(self.strip(both, *side), miss),
                Op::Search(search, miss) => {
                    next = if self.search(search, 0) { next + 1 } else { *miss }
                }
                Op::Lengthen(search, miss) => {
                    if !take_step() {
                        self.renew_in_search(code, code.lines[next as usize - 1])?;
                    }
                    self.registers.truncate(base + search.register as usize + 1);
                    next = if self.search(search, 1) { next } else { *miss }
                }
                Op::Reset(count, to) => {
                    self.registers.truncate(base + *count as usize);
                    next = *to;
                }
                Op::Note(noted, to) => {
                    self.note(code, noted.0, noted.1);
                    next = *to;
                }
                Op::Forget => {
                    while self.notes.pop_if(|note| note.depth == self.callers.len()).is_some() {}
                }
                Op::Fail(_, subject) => {
                    self.frame.next = next;
                    let at = code.lines[next as usize - 1];
                    return fail(at.function.spelling, at.site(), self.subject(*subject));
                }

                Op::Bind(value) => self.bind(value),
                Op::Unpack(register, indices, kept) => {
                    self.unpack(base + *register as usize, indices, kept)
                }
                Op::Release(register) => self.registers[base + *register as usize] = MOVED,
                Op::Trim(register) => {
                    inside_mut(&mut self.registers[base + *register as usize]).shrink()
                }

                Op::Constant(term) => self.operands.push(term.clone()),
                Op::Constants(terms) => self.operands.push_copies(terms),
                Op::LongConstant(expr) => self.operands.push_expr(expr.clone()),
                Op::Copy(at) => self.operands.push(view.term(at).clone()),
                Op::Share(range) => self.operands.push_expr(view.share(range)),
                Op::Move(register) => {
                    let term = self.take(base + *register as usize);
                    self.operands.push(term);
                }
                Op::MoveTerms(register) => {
                    let expr = self.take(base + *register as usize).into_inner();
                    self.operands.push_expr(expr);
                }
                Op::Open => self.operands.open(),
                Op::Close => self.operands.close_parens(),
                Op::Hold(format, misfit) => {
                    tick(1);
                    require(self.operands.close_into(*format, &mut self.registers), misfit)
                }
                Op::Call(entry) => {
                    self.frame.next = next;
                    self.push_frame();
                    (next, base) = (self.enter(code, entry)?, self.frame.base as usize);
                }
                Op::TailCall(entry) => {
                    self.reuse_frame(next - 1);
                    next = self.enter(code, entry)?;
                    self.operands.compact();
                }
                Op::Arithmetic(builtin) => {
                    if self.operands.close_pair(|a, b| of_digits(*builtin, a, b)) {
                        tick(1);
                    } else {
                        self.frame.next = next;
                        self.call(code, Callee::Builtin(*builtin), next - 1, false)?;
                    }
                }
                Op::CallOther(callee, is_last) => {
                    self.frame.next = next;
                    self.call(code, *callee, next - 1, *is_last)?;
                    (next, base) = (self.frame.next, self.frame.base as usize);
                }
                Op::Return => {
                    self.registers.truncate(base);
                    self.operands.compact();
                    self.frame = self.callers.pop().expect("the outermost frame never returns");
                    (next, base) = (self.frame.next, self.frame.base as usize);
                }
                Op::Raised => {
                    self.follow_plan(code)?;
                    (next, base) = (self.frame.next, self.frame.base as usize);
                }
                Op::Halt => return Ok(()),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use refal_rt::compiler::machine::Inspect;
    use refal_rt::compiler::rules::Rules;
    use refal_rt::compiler::{Context, run_in};

    use super::*;

    /// `Twice { e.1 s.X e.2 s.X e.3 = s.X; }`
    const TWICE: &str = "(twice Bytes (Twice 1 Entry
        (2 (('e' A) ('s' X) ('e' B) ('s' X) ('e' C)) '=' (('s' X)))))";

    /// The value, or the number of the term at which the match stopped.
    fn twice(text: &str) -> Result<String, u32> {
        let program = Program::new(Rules::read(TWICE).unwrap());
        let (mut interpreter, function) =
            (Interpreter::new(&program), &program.linked().functions()[0]);
        match run_in(&mut Context::default(), || interpreter.run(function, text.into())) {
            Ok(value) => Ok(value.to_string()),
            Err(_) => Err(interpreter.failed_match().unwrap().1[0].place.term),
        }
    }

    #[test]
    fn the_leftmost_open_variable_is_the_shortest() {
        assert_eq!(twice("abba"), Ok("a".into()));
    }

    #[test]
    fn a_failure_says_where_the_match_stopped() {
        assert_eq!(twice("abc"), Err(4));
    }
}
