use super::support::{with_driver, written};
use crate::graph::Callee;
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::Configuration;
use crate::supercompile::driving::{Driver, Leaves, Path};
use crate::supercompile::residual::Value;

/// Writes down each leaf, after its transient steps.
struct Written<'p>(Driver<'p>, Vec<String>);

impl Leaves for Written<'_> {
    type Checkpoint = ();

    fn result(&mut self, path: &mut Path, configuration: Configuration) -> Result<Value, Halt> {
        let normal = self.0.normalise(path, configuration)?;
        self.1.push(written(self.0.source.program, &path.vars, &normal));
        Ok(Value::default())
    }

    fn condition(&mut self, path: &mut Path, configuration: Configuration) -> Result<Value, Halt> {
        self.result(path, configuration)
    }

    fn checkpoint(&self) {}

    fn withdraw(&mut self, (): ()) {}
}

fn leaves(functions: &str, result: &str) -> Vec<String> {
    with_driver(functions, result, |mut driver, path, configuration| {
        (driver.strategy.enters_conditions, driver.strategy.fuses) = (true, true);
        let normal = driver.normalise(path, configuration).unwrap();
        let (focus, mut leaves) =
            (driver.focus(path, &normal.calls).unwrap(), Written(driver, Vec::new()));
        driver.drive(path, (&normal, focus), false, &mut leaves).unwrap();
        leaves.1
    })
}

fn normal(functions: &str, result: &str) -> String {
    with_driver(functions, result, |driver, path, configuration| {
        let normal = driver.normalise(path, configuration).unwrap();
        written(driver.source.program, &path.vars, &normal)
    })
}

#[test]
fn a_later_call_takes_the_steps_that_need_no_test() {
    let functions = "F { t.X e.Y = A <F e.Y>; = ; } G { A e.X = B <G e.X>; = ; }";
    assert_eq!(normal(functions, "<G A A <F e.X>>"), "B B <G <F e.X>>");
}

#[test]
fn a_call_that_leads_to_itself_takes_none() {
    assert_eq!(normal("F { e.X = <Prout e.X> <F e.X>; }", "<F e.X>"), "<F e.X>");
}

#[test]
fn a_restriction_decides_a_later_test() {
    let functions = "F { A = 1; s.X = <G s.X>; } G { A = 2; s.X = 3; }";
    assert_eq!(leaves(functions, "<F s.A>"), ["1", "3"]);
}

#[test]
fn a_condition_goes_on_both_to_its_result_and_to_the_next_sentence() {
    let functions = "F { s.X, <G s.X> : True = Yes; s.X = No s.X; } G { A = False; s.X = True; }";
    assert_eq!(leaves(functions, "<F s.A>"), ["No A", "Yes"]);
}

#[test]
fn a_miss_goes_on_with_a_search() {
    let functions =
        "F { s.X e.1 s.Y e.2, <G s.X s.Y> : True = (e.1); } G { A 2 = True; e.X = False; }";
    assert_eq!(leaves(functions, "<F s.A 1 2>")[0], "(1)");
}

#[test]
fn a_consumer_is_driven_before_its_producer() {
    let functions = "F { t.X e.Y = t.X <F e.Y>; = ; } G { A e.X = B <G e.X>; s.Y e.X = <G e.X>; }";
    assert_eq!(leaves(functions, "<G s.A <F e.X>>"), ["B <G <F e.X>>", "<G <F e.X>>"]);
}

#[test]
fn a_call_moves_only_if_it_is_total_on_what_reaches_it() {
    let producer = "F { (t.L t.R) = (Node <F t.L> <F t.R>); s.X = (Leaf s.X); }";
    let with = |consumer: &str| {
        let functions = format!("{producer} G {{ {consumer} }} H {{ t.L t.R = <G t.L> <G t.R>; }}");
        with_driver(&functions, "<H <F t.T> <F e.X>>", |driver, path, configuration| {
            let mut normal = driver.normalise(path, configuration).unwrap();
            driver.reorder(path, &mut normal.calls).unwrap();
            let name = |callee: Callee| &*driver.source.program[callee.function().unwrap()].name;
            normal.calls.iter().map(|call| name(call.callee)).collect::<String>()
        })
    };
    assert_eq!(with("(Node t.L t.R) = <G t.L> <G t.R>; (Leaf s.X) = s.X;"), "FGFG");
    assert_eq!(with("(Node t.L t.R) = <G t.L> <G t.R>; (Leaf A) = A;"), "FFGG");
    assert_eq!(with("(Node t.L t.R) = <G (Node t.R t.L)>; (Leaf s.X) = s.X;"), "FFGG");
    assert_eq!(with("(Node t.L t.R) = <G t.L> <G t.R>; (Leaf s.X) = <Print s.X>;"), "FFGG");
}
