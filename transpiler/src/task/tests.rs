use refal_rt::Symbol;

use super::{add_go, pose};
use crate::graph::{Controls, Item, Kind, Subtype, Var};
use crate::load::Unit;
use crate::pipeline;
use crate::resolve::Goal;
use crate::source::{InMemory, Source};

const MODULES: [&str; 2] = ["$ENTRY Other { = ; }", "Id { e.X = e.X; }"];

/// Those of each module.
fn controls(scheme: &str, is_program: bool) -> Vec<Controls> {
    let mut units = Vec::from(MODULES.map(Unit::of_text));
    let scheme = Source::new("a.mst", scheme.as_bytes());
    let tasks = pose(&mut units, scheme, &InMemory::default()).unwrap();
    if is_program {
        add_go(&mut units, &tasks).unwrap();
    }
    let program = pipeline::front_end(&units, Goal::Fragment).unwrap().program;
    program.modules.into_iter().map(|module| module.controls).collect()
}

#[test]
fn basic_configurations_reach_the_module_of_the_tasks() {
    let scheme = "$BASIC <Id (s.X %.One) s.X <Id 2>>, Other; $DEFINE One { 1 }; <Id>; <Id 1>;";
    let controls = controls(scheme, false);
    assert!(controls[0].basic.is_empty());
    let [id, other] = &controls[1].basic[..] else { panic!("each is there once") };
    let [x, value] = [Var(0), Var(1)];
    let inside = vec![Item::Var(x), Item::Symbol(Symbol::number(1))];
    assert_eq!(id.arg, [Item::Parens(inside), Item::Var(x), Item::Var(value)]);
    assert_eq!([x, value].map(|var| id.vars.kind(var)), [Kind::Symbol, Kind::Expr]);
    assert_eq!((&*id.function, &**id.vars.name(x).unwrap()), ("Id", "X"));
    assert_eq!((&*other.function, other.vars.kind(Var(0))), ("Other", Kind::Expr));
}

#[test]
fn a_raised_parameter_has_a_subtype() {
    let scheme = "
<Id e.Plain ... e.A ... s.B .......... > --
            <F   !  ... ... ... e.C >    --
                    <G   !       ! >
;";
    let subtype = |variable: &str, level| Subtype {
        function: "Task".into(),
        variable: variable.into(),
        level,
    };
    for is_program in [false, true] {
        let host = controls(scheme, is_program).pop().unwrap();
        assert_eq!(host.subtypes, [subtype("A", 1), subtype("B", 2)]);
    }
    let in_macro = "$DEFINE M { e.A }; --\n             !\n<Id>; <Raised e.A> = <Id %.M>;";
    let expected = Subtype { function: "Raised".into(), ..subtype("A", 1) };
    assert_eq!(controls(in_macro, false)[1].subtypes, [expected]);
}
