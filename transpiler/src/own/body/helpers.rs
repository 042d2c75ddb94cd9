//! The functions that copy a value, convert it to another type, or show it in a report.

use refal_rt::Term;
use refal_rt::compiler::shown_up_to;

use super::super::program::Job;
use super::super::values::{Leaf, Scope, Value};
use super::calls::Returns;
use super::lists::known_text;
use super::matching::{Part, unwritten};
use super::planner::{Planner, WithValue};
use crate::graph::own::code::*;
use crate::graph::own::types::*;

/// A pattern with the outline of a shape, and a variable for each slot.
fn outline(shape: &Shape, count: &mut usize) -> Part {
    *count += 1;
    match shape {
        Item::Symbol(symbol) => Part::Symbol(*symbol),
        Item::Parens(inner) => {
            Part::Parens(inner.iter().map(|it| outline(it, count)).collect(), None)
        }
        Item::Term(_) => Part::Variable(unwritten("t.field", *count)),
        Item::Run(_) => Part::Variable(unwritten("e.items", *count)),
    }
}

/// The value that an outline has matched. Its variables leave the scope.
fn matched(part: &Part, scope: &mut Scope) -> Vec<Value> {
    match part {
        Part::Symbol(symbol) => vec![Item::Symbol(*symbol)],
        Part::Parens(inner, _) => {
            vec![Item::Parens(inner.iter().flat_map(|it| matched(it, scope)).collect())]
        }
        Part::Variable(variable) => {
            scope.bound.extract_if(.., |(own, _)| own == variable).flat_map(|it| it.1).collect()
        }
        Part::Term(_) | Part::Run(_) => unreachable!("an outline has neither"),
    }
}

impl<'p, 'a> Planner<'p, 'a> {
    /// Tests that a row with general terms has the outline of `shapes`, and gives it in that outline.
    pub fn in_outline(
        &mut self,
        scope: Scope,
        row: &[Value],
        shapes: &[Shape],
        then: WithValue<'_, 'p, 'a>,
    ) {
        let mut count = 0;
        let pattern: Vec<_> = shapes.iter().map(|shape| outline(shape, &mut count)).collect();
        self.solve(scope, vec![(pattern.clone(), row.into())], &|this, mut scope| {
            let row = pattern.iter().flat_map(|part| matched(part, &mut scope)).collect();
            then(this, scope, row);
        });
    }

    /// The row, with its parts moved out of what they lie in where that can be done.
    pub fn taken(&mut self, scope: &mut Scope, row: Vec<Value>) -> Vec<Value> {
        scope.pending.push(row);
        self.take(scope);
        scope.pending.pop().expect("it has just been put there")
    }

    pub fn conversion(&mut self, from: Slot, to: Ty, is_owned: bool) {
        let [source, target] = [from.ty, to].map(|ty| self.types().type_title(ty));
        self.function.name =
            if from.ty == to { format!("copy {source}") } else { format!("{source} to {target}") };
        self.function.results = vec![to];
        let leaf = self.param("value", from, if is_owned { Mode::Owned } else { Mode::Borrowed });
        let finish = |this: &mut Self, mut scope: Scope, row: Vec<Value>| {
            let row = this.taken(&mut scope, row);
            let row = this.given(&mut scope, &row, false);
            let value = this.converted(&mut scope, &row[0], to, "a conversion");
            this.emit(Statement::Return(value));
        };
        if self.types()[from.ty] != Type::Any {
            return self.each_case(leaf, &|_| true, &|this, _, item| {
                finish(this, Scope::new(), vec![item])
            });
        }
        let outlines: Vec<_> = match self.types()[to] {
            Type::Sequence(_) => vec![Item::Parens(vec![Item::Run(to.into())])],
            Type::Data(_) => {
                self.types().cases(to.into()).map(|(_, case)| case.row[0].clone()).collect()
            }
            _ => {
                let value = self.locals.add("value", to.into(), false).local;
                let found = |this: &mut Self| this.emit(Statement::Return(Expr::Local(value)));
                self.when(
                    Op::FromTerm(to).of([self.view(leaf)]),
                    Pattern::Some(vec![value]),
                    found,
                );
                Vec::new()
            }
        };
        outlines.into_iter().for_each(|shape| {
            self.in_outline(Scope::new(), &[Item::Term(leaf)], &[shape], &finish)
        });
        self.fail_as_unfit(&[Item::Term(leaf)], &format!("`{}`", self.types().written(to)));
    }

    /// The row is unfit if none of the `tests` passes. Each that does must end with the given statement,
    /// since what follows it may still miss.
    pub fn or_unfit(
        &mut self,
        row: &[Value],
        expected: &str,
        tests: impl FnOnce(&mut Self, &Statement),
    ) {
        let unit = self.program.types.standard(Kind::Tuple(Vec::new()));
        let (label, mut is_left) = (self.locals.add("label", unit.into(), false).local, false);
        let code = self.block(|this| {
            tests(this, &Statement::Break(label));
            this.fail_as_unfit(row, expected);
        });
        for_each_statement(&code, &mut |it| {
            is_left |= matches!(it, Statement::Break(own) if *own == label)
        });
        if is_left {
            self.emit(Statement::Block(label, code))
        } else {
            code.into_iter().for_each(|it| self.emit(it))
        }
    }

    pub fn fail_as_unfit(&mut self, row: &[Value], expected: &str) {
        if self.goes_on() {
            let sketch = self.sketch(row);
            self.emit(Statement::Fail(Op::Unfit.of([
                self.at(),
                Expr::Text(expected.into()),
                sketch,
            ])));
        }
    }

    /// A closure that shows the row.
    pub fn sketch(&mut self, row: &[Value]) -> Expr {
        Expr::Sketch(self.block(|this| this.show(row)))
    }

    pub fn trace(&mut self, argument: &[Value], returns: &Returns) -> Trace {
        let shapes = match returns {
            Returns::Row(row) => row.clone(),
            Returns::List(list) => vec![Item::Run((*list).into())],
            Returns::Cases(ty) => vec![Item::Term((*ty).into())],
        };
        let value = map_row(&shapes, |slot| self.locals.add("value", *slot, true));
        let result = match leaves(&value)[..] {
            [only] => Pattern::Bind(only.local),
            ref all => Pattern::Tuple(all.iter().map(|leaf| leaf.local).collect()),
        };
        Trace { argument: self.sketch(argument), result, value: self.sketch(&value) }
    }

    pub fn showing(&mut self, ty: Ty) {
        (self.function.role, self.function.name) =
            (Role::Sketch, format!("show {}", self.types().type_title(ty)));
        let leaf = self.param("value", ty.into(), Mode::Borrowed);
        self.test(Op::SketchIsFull.of([]), |this| {
            this.emit(Statement::Return(Expr::Tuple(Vec::new())))
        });
        self.each_row(leaf, &|_| true, &|this, _, row| this.show(&row));
    }

    fn show(&mut self, row: &[Value]) {
        let is_letter = |item: &Value| known_text(std::slice::from_ref(item)).is_some();
        for piece in row.chunk_by(|a, b| is_letter(a) && is_letter(b)) {
            let call = match (&piece[0], known_text(piece)) {
                (_, Some(text)) => Op::ShowText.of([Expr::Text(text)]),
                (Item::Symbol(symbol), _) => {
                    Op::ShowPiece.of([Expr::Text(shown_up_to(&[Term::Sym(*symbol)], 1))])
                }
                (Item::Parens(inner), _) => {
                    self.emit(Statement::Do(Op::ShowPiece.of([Expr::Char('(')])));
                    self.show(inner);
                    Op::ShowClose.of([])
                }
                (Item::Run(run), _) => {
                    self.show_run(*run);
                    continue;
                }
                (&Item::Term(leaf), _) => match self.types().seen(leaf.slot.ty) {
                    Type::Sequence(_) => {
                        self.show(&[Item::Parens(vec![Item::Run(leaf)])]);
                        continue;
                    }
                    Type::Data(_) => self.helper(
                        Job::Show(self.types().stripped(leaf.slot.ty)),
                        vec![self.view(leaf)],
                    ),
                    Type::Any => Op::ShowTerm.of([self.view(leaf)]),
                    Type::Char => Op::ShowLetter.of([self.copied(leaf)]),
                    Type::Opaque(index) => Op::ShowPiece
                        .of([Expr::Text(format!("{{{}}}", self.types().opaque[index].name))]),
                    _ => Op::ShowPiece.of([self.copied(leaf)]),
                },
            };
            self.emit(Statement::Do(call));
        }
    }

    fn show_run(&mut self, run: Leaf) {
        let Sequence { element, is_text, .. } =
            self.types().sequence(run.slot.ty).expect("it is a run");
        if is_text {
            return self.emit(Statement::Do(Op::ShowText.of([self.slice(run)])));
        }
        let item = self.locals.add("item", element.into(), true);
        let body = self.block(|this| this.show(&[Item::Term(item)]));
        self.emit(Statement::For(Pattern::Bind(item.local), self.slice(run), body));
    }
}
