//! The interpreter and the Refal machine, which run sentences as they are written, and the freezer.

use refal_interpreter::Interpreter;
use refal_rt::Term::{Br, Sym};
use refal_rt::compiler::machine::{Inspect, Machine, Program};
use refal_rt::compiler::rules::Rules;
use refal_rt::compiler::{Context, run_in};
use refal_rt::{Expr, Symbol, Term};
use refal2rs::pipeline::{self, Level};

use crate::outcome::Outcome;
use crate::{for_each_sample, link};

const DRIVERS: &str = "
$ENTRY Guarded { e.X = <Ev-met ('!' F0 e.X)>; }
$ENTRY Resumed { e.X = <Up e.X>; }
";

/// The report of a failure. After a search the two may tell of different tries of a condition.
fn report(run: &dyn Inspect) -> Vec<String> {
    let misses = run.failed_match().into_iter().flat_map(|(_, misses)| misses).map(|miss| {
        let (place, needed) = (miss.place, miss.needed as u8);
        let of_try = format!("{} {needed}: {:?} in {:?}", place.term, miss.found, miss.subject);
        let of_try = if place.is_searched && place.pattern > 0 { "" } else { &of_try };
        format!("{} {} {} {of_try}", place.sentence, place.pattern, place.is_searched)
    });
    let pending = run.pending().map(|call| {
        let waiting = run.waiting(call).unwrap_or_default().replace([' ', '\''], "");
        format!("{} {} {waiting}", call.at.line, call.is_waiting())
    });
    misses.chain(pending).collect()
}

/// The two cut a long value at different places.
fn is_cut(line: &str) -> bool {
    line.matches("...").count() > 1
}

/// Its rules, which must also come through their text unchanged.
pub fn load(program: &refal2rs::graph::Program) -> Program {
    let rules = program.rules.as_deref().unwrap();
    assert_eq!(Rules::read(&rules.to_string()).as_ref(), Some(rules));
    Program::new(rules.clone())
}

/// In both, which must agree.
pub fn call(rules: &Program, name: &str, arg: Expr) -> Outcome {
    let function =
        rules.linked().functions().iter().find(|function| function.spelling == name).unwrap();
    let (mut machine, mut interpreter) = (Machine::new(rules, function), Interpreter::new(rules));
    let outcome = |run: &mut dyn FnMut() -> Result<Expr, _>| {
        let mut context = Context::default();
        context.capture_output();
        let result = run_in(&mut context, run);
        Outcome::new(&context, result)
    };
    let expected = outcome(&mut || machine.run(arg.clone(), None));
    let got = outcome(&mut || interpreter.run(function, arg.clone()));
    assert_eq!(got, expected, "the interpreter, on {arg:?}");
    if name == "F0" && got.result.is_err_and(|report| report.contains("recognition impossible")) {
        let (got, expected) = (report(&interpreter), report(&machine));
        let agree = |(a, b): (&String, &String)| a == b || is_cut(a) || is_cut(b);
        let is_same = got.len() == expected.len() && got.iter().zip(&expected).all(agree);
        assert!(is_same, "on {arg:?}, the report is {got:#?}, not {expected:#?}");
    }
    expected
}

fn tagged(tag: char, rest: impl IntoIterator<Item = Term>) -> Term {
    Br([Sym(Symbol::char(tag))].into_iter().chain(rest).collect())
}

/// The metacode of `terms`, with some parts as unknowns. Their values go to `hidden`.
fn hide(mut terms: &[Term], random: &mut fastrand::Rng, hidden: &mut Vec<Vec<Term>>) -> Vec<Term> {
    let mut metacode = Vec::new();
    loop {
        let (kind, length) = match (random.u8(..12), terms.first()) {
            (0, _) => ('e', random.usize(..=terms.len())),
            (1, Some(_)) => ('t', 1),
            (2 | 3, Some(Sym(_))) => ('s', 1),
            (_, None) => return metacode,
            (_, Some(term)) => {
                metacode.push(match term {
                    Br(inner) => tagged('*', hide(inner, random, hidden)),
                    symbol => symbol.clone(),
                });
                terms = &terms[1..];
                continue;
            }
        };
        metacode.push(tagged(kind, [Sym(Symbol::number(hidden.len() as u32))]));
        hidden.push(terms.split_off(..length).unwrap().to_vec());
    }
}

/// `metacode` with the values in the places of the unknowns.
fn reveal(metacode: &[Term], hidden: &[Vec<Term>]) -> Expr {
    let revealed = |term: &Term| match term {
        Br(inner) => match inner[..] {
            [Sym(tag), Sym(index)] if matches!(tag.as_char(), Some('s' | 't' | 'e')) => {
                tagged('m', hidden[index.as_number().unwrap() as usize].clone())
            }
            _ => Br(reveal(inner, hidden)),
        },
        symbol => symbol.clone(),
    };
    metacode.iter().map(revealed).collect()
}

#[test]
fn the_machine_does_as_the_naive_evaluator_does() {
    for_each_sample(2000, |sample| {
        let rules = load(&sample.program);
        for (input, expected) in &sample.cases {
            assert_eq!(call(&rules, "F0", input.clone()), *expected, "on {input:?}");
        }
    });
}

#[test]
fn what_is_frozen_goes_on_to_the_same_end_once_its_unknowns_have_values() {
    let mut codes = [0; 3];
    for_each_sample(2000, |sample| {
        // A condition that was in progress is evaluated again, and these would tell.
        if ["Step", "Br", "Rp", "Dg"].iter().any(|name| sample.source.contains(name)) {
            return;
        }
        let program = link((sample.source.clone() + DRIVERS).as_bytes());
        let rules = load(&program);
        let mut random = fastrand::Rng::with_seed(sample.seed);
        for (input, expected) in &sample.cases {
            let mut hidden = Vec::new();
            let metacode: Expr = hide(input, &mut random, &mut hidden).into_iter().collect();
            let guarded = call(&rules, "Guarded", metacode.clone());
            assert_eq!(guarded.output, "", "on {metacode:?}");
            let Ok(frozen) = guarded.result.map(|value| value.parse::<Expr>().unwrap()) else {
                assert!(expected.result.is_err(), "on {metacode:?}");
                continue;
            };
            let [Sym(code), state @ ..] = &frozen[..] else { panic!("{frozen:?} has no code") };
            let code = code.as_number().unwrap() as usize;
            assert!(code == 1 || expected.result.is_ok() == (code == 0), "{metacode:?}: {code}");
            let resumed = call(&rules, "Resumed", reveal(state, &hidden));
            assert_eq!(resumed, *expected, "{metacode:?} gave {frozen:?}");
            codes[code] += usize::from(!hidden.is_empty());
        }
    });
    assert!(codes.iter().all(|&count| count > 50), "{codes:?}");
}

#[test]
fn only_a_program_that_names_ev_met_has_the_evaluator_compiled() {
    for (call, is_needed) in
        [("Up", false), ("Mu Up", false), ("Ev-met", true), ("Mu Ev-met", true)]
    {
        let program = link(format!("$ENTRY Go {{ = <{call} <Card>>; }}").as_bytes());
        let executable = pipeline::to_executable(program, Level::O0.into());
        assert_eq!(executable.needs_evaluator, is_needed, "with {call}");
    }
}
