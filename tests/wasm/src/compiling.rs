//! The compiler and the interpreter themselves.

use std::rc::Rc;

use refal_interpreter::Interpreter;
use refal_rt::compiler::{machine::Program, run_in};
use refal_rt::generated::Chars;
use refal_rt::{Context, Expr};
use refal2rs::load::{Loader, Unit};
use refal2rs::lower::rules;
use refal2rs::pipeline::{self, Level};
use refal2rs::resolve::Goal;
use refal2rs::rust::Target;
use refal2rs::source::InMemory;

crate::cases![
    a_source_becomes_rust,
    a_mistake_is_reported,
    so_is_a_source_that_is_too_deep,
    a_program_is_interpreted
];

const SOURCE: &str = "
    $ENTRY Go { = <Prout <Swap 'abc'> <Depth 20000>>; }
    Swap { 'a' e.Rest = 'b' <Swap e.Rest>; s.Other e.Rest = s.Other <Swap e.Rest>; = ; }
    Depth { 0 = 0; s.N = <Add 1 <Depth <Sub s.N 1>>>; }
";

fn load(source: &str) -> Vec<Unit> {
    let files = InMemory::default().with("main.ref", source);
    Loader::new(&files, Chars::Bytes, &[]).load(&["main.ref".into()]).ok().unwrap()
}

fn to_rust(source: &str) -> Result<String, String> {
    let program = pipeline::link(&load(source), Target::Program);
    Ok(pipeline::to_rust(program.map_err(|errors| errors.to_string())?, Level::O2, Target::Program))
}

fn a_source_becomes_rust() {
    let rust = to_rust(SOURCE).unwrap();
    // The supercompiler has made the call of `Swap`.
    assert!(rust.contains("Sym(ch!('b')), Sym(ch!('b')), Sym(ch!('c'))"), "{rust}");
    assert!(!rust.contains("fn swap") && rust.contains("fn main()"), "{rust}");
}

fn a_mistake_is_reported() {
    let report = to_rust("$ENTRY Go {\n = <Absent>; }").unwrap_err();
    assert!(report.contains("main.ref:2") && report.contains("Absent"), "{report}");
}

fn so_is_a_source_that_is_too_deep() {
    let source = |depth| {
        let nest = "(".repeat(depth) + "e.X" + &")".repeat(depth);
        format!("$ENTRY Go {{ = <Prout <F <Card>>>; }} F {{ {nest} = e.X {nest}; }}")
    };
    assert!(to_rust(&source(99)).is_ok());
    assert!(to_rust(&source(900)).unwrap_err().contains("at most 100 deep"));
}

fn a_program_is_interpreted() {
    let stages = pipeline::front_end(&load(SOURCE), Goal::Program).ok().unwrap();
    let go = stages.program.roots[0].0 as usize;
    let program = Rc::new(Program::new(rules::of(&stages.classic)));
    let (mut context, mut interpreter) = (Context::new(), Interpreter::new(&program));
    let run = || interpreter.run(&program.linked().functions()[go], Expr::new());
    run_in(context.capture_output(), run).unwrap();
    assert_eq!(context.take_output(), b"bbc20000 \n");
}
