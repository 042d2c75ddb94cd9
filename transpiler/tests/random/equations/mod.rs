//! Whatever `prove` and `solve` say of random equations must agree with runs on many values.

mod questions;

use std::collections::BTreeMap;

use fastrand::Rng;
use refal_rt::Expr;
use refal_rt::compiler::{Context, shown_up_to};
use refal_rt::generated::Chars;
use refal2rs::equations::{Effort, Ending, Equation, Theory, Values, Verdict};
use refal2rs::graph::Program;
use refal2rs::graph::interpret::{Interpreter, OUT_OF_FUEL};
use refal2rs::load::Unit;
use refal2rs::source::Source;

use crate::{link, seeds};
use questions::Question;

const EFFORT: Effort = Effort(600_000);

/// The graph's interpreter on the source, with a function for each of some results.
struct Reference(Program);

#[derive(Debug, PartialEq)]
enum Got {
    Value(Expr),
    Failure,
    TooLong,
}

impl Reference {
    fn new(question: &Question, bodies: &[String]) -> Reference {
        let entry = |(place, body)| format!("$ENTRY Entry{place} {{ {body} }}\n");
        let entries: String = bodies.iter().enumerate().map(entry).collect();
        let differ = "Differ { t.A t.A = False; t.A t.B = True; }\n";
        Reference(link(format!("{}{differ}{entries}", question.program).as_bytes()))
    }

    fn of_sides(question: &Question, sides: &[String; 2]) -> Reference {
        Reference::new(question, &sides.each_ref().map(|side| format!("(e.X) (e.Y) = {side};")))
    }

    /// By case, what each function gives.
    fn run(&self, cases: &[Expr]) -> Vec<Vec<Got>> {
        let (interpreter, entries) = (Interpreter::new(&self.0), self.0.entries());
        let run = |entry, case: &Expr| {
            let mut context = Context::default();
            context.capture_output().memory_limit(8 << 20);
            match interpreter.call(entry, case.clone(), &mut context, 600) {
                Ok(value) => Got::Value(value),
                Err(error) if error.function().is_none_or(|it| it == OUT_OF_FUEL) => Got::TooLong,
                Err(_) => Got::Failure,
            }
        };
        cases.iter().map(|case| entries.iter().map(|entry| run(*entry, case)).collect()).collect()
    }
}

fn equation(question: &Question, sides: &[String; 2]) -> Option<Equation> {
    let source = format!("{}$ENTRY Go {{ = ; }}", question.program);
    let unit = Unit::parse(Source::new("random.ref", source.as_bytes()), Chars::Bytes);
    let text = Source::new("equation", sides.join(" == ").as_bytes());
    Some(Theory::new(&[unit], Chars::Bytes).ok()?.equation(text, None).unwrap())
}

/// Values for `(e.X) (e.Y)`: all the small ones, the likely ones, and random ones.
fn cases(question: &Question, rng: &mut Rng) -> Vec<Expr> {
    fn random(rng: &mut Rng, depth: usize) -> String {
        let length = rng.usize(..2 + 3 * depth);
        let term = |_| match rng.usize(..8) {
            0..2 if depth > 0 => format!("({}) ", random(rng, depth - 1)),
            it => ["A ", "B ", "A ", "A ", "B ", "B ", "C ", "1 "][it].into(),
        };
        (0..length).map(term).collect()
    }
    let mut small = vec![String::new()];
    for at in 0..21 {
        small.extend(["A", "B", "C", "(A)"].map(|term| format!("{} {term}", small[at])));
    }
    let likely = || question.inputs.iter().cloned();
    let has_y = question.sides.concat().contains("e.Y");
    let ys = Vec::from_iter(small[..if has_y { 6 } else { 1 }].iter().cloned());
    let mut pairs = Vec::new();
    for x in small.iter().cloned().chain(likely()) {
        pairs.extend(ys.iter().map(|y| (x.clone(), y.clone())));
    }
    let any = |rng: &mut Rng| rng.choice(likely().collect::<Vec<_>>()).filter(|_| rng.bool());
    for _ in 0..200 {
        let [x, y] = [(); 2].map(|()| any(rng).unwrap_or_else(|| random(rng, 2)));
        pairs.push((x, if has_y { y } else { String::new() }));
    }
    pairs.into_iter().map(|(x, y)| format!("({x}) ({y})").parse().unwrap()).collect()
}

/// `(e.X) (e.Y)` with these values put in.
fn argument(values: &Values) -> String {
    let value = |name: &str| values.values.iter().find(|it| it.0 == name).map(|it| it.1.clone());
    let [x, y] = ["X", "Y"].map(|it| value(&format!("e.{it}")).unwrap_or(format!("e.{it}")));
    format!("({x}) ({y})")
}

fn for_each_question(usual_count: u64, mut test: impl FnMut(&Question, &mut Rng, &str) + Send) {
    let run = || {
        for seed in seeds(usual_count) {
            for question in questions::generate(seed) {
                let title =
                    format!("seed {seed}: {}\n{}", question.sides.join(" == "), question.program);
                test(&question, &mut Rng::with_seed(seed), &title);
            }
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}

#[test]
fn what_is_proved_holds_and_what_is_refuted_does_not() {
    let mut counts = BTreeMap::<&str, usize>::new();
    for_each_question(30, |question, rng, title| {
        let Some(equation) = equation(question, &question.sides) else { return };
        let (reference, cases) =
            (Reference::of_sides(question, &question.sides), cases(question, rng));
        let runs = reference.run(&cases);
        let find =
            |is_it: fn(&[Got]) -> bool| runs.iter().position(|it| is_it(it)).map(|at| &cases[at]);
        let different = find(|sides| matches!(sides, [Got::Value(a), Got::Value(b)] if a != b));
        let failure = find(|sides| sides.contains(&Got::Failure));
        let lone = find(|sides| {
            matches!(sides, [Got::Value(_), Got::Failure] | [Got::Failure, Got::Value(_)])
        });
        let mut count = |what| *counts.entry(what).or_default() += 1;
        let is_exact = rng.bool();
        match if is_exact { equation.prove(EFFORT) } else { equation.prove_partially(EFFORT) } {
            Verdict::Proved(proof) => {
                assert!(proof.is_exact || !is_exact, "{title}");
                assert_eq!(different, None, "{title}");
                assert_eq!(lone.filter(|_| proof.is_exact), None, "{title}");
                assert_eq!(failure.filter(|_| proof.is_total), None, "{title}");
                count(if proof.is_exact { "proved" } else { "proved partially" });
            }
            Verdict::Refuted(example) => {
                let case = argument(&example.values).replace("e.X", "").replace("e.Y", "");
                let runs = reference.run(&[case.parse().unwrap()]).remove(0);
                for (run, shown) in runs.iter().zip([&example.left, &example.right]) {
                    let value = shown.value().cloned().map_or(Got::Failure, Got::Value);
                    assert!(*run == value || *run == Got::TooLong, "{title}{example}");
                }
                assert_ne!(example.left.value(), example.right.value(), "{title}");
                assert_eq!(different.filter(|_| example.holds_partially), None, "{title}");
                count("refuted");
            }
            Verdict::Unknown(_) if different.is_some() || (is_exact && lone.is_some()) => {
                count("unknown, though false")
            }
            Verdict::Unknown(_) => count("unknown"),
        }
        // Tests keep most false goals from the prover, and would hide a wrong rule.
        let [is_equal, is_exact, is_total] = equation.prove_blindly(EFFORT);
        assert_eq!(different.filter(|_| is_equal), None, "blindly, {title}");
        assert_eq!(lone.filter(|_| is_exact), None, "blindly, {title}");
        assert_eq!(failure.filter(|_| is_total), None, "blindly, {title}");
        count(if is_equal { "proved blindly" } else { "not proved blindly" });
    });
    println!("{counts:?}");
    let (proved, refuted) = (counts["proved"] + counts["proved partially"], counts["refuted"]);
    assert!(proved > refuted / 5 && counts["proved blindly"] > proved / 2, "{counts:?}");
    assert!(counts.get("unknown, though false").is_none_or(|it| *it < refuted / 20), "{counts:?}");
}

#[test]
fn the_answers_are_those_of_brute_force() {
    let mut counts = BTreeMap::<String, usize>::new();
    for_each_question(20, |question, rng, title| {
        if equation(question, &question.sides).is_none() {
            return;
        }
        let (cases, mut sides) = (cases(question, rng), question.sides.clone());
        let mut runs = Reference::of_sides(question, &sides).run(&cases);
        // Mostly the right side is a value that the left is known to have.
        if let Got::Value(value) = &runs[rng.usize(..runs.len().min(100))][0]
            && rng.usize(..4) > 0
        {
            sides[1] = shown_up_to(value, usize::MAX);
            runs = Reference::of_sides(question, &sides).run(&cases);
        }
        let mut answers = Vec::new();
        let found = equation(question, &sides).unwrap().solve(
            Effort(EFFORT.0 / 4),
            Some(12),
            &mut |answer| {
                answers.push(answer);
                true
            },
        );
        let test = |answer: &Values| {
            let differ = |(a, b): &(String, String)| format!(", <Differ ({a}) ({b})> : True");
            let conditions: String = answer.restrictions.iter().map(differ).collect();
            format!("{}{conditions} = Yes; e.Other = ;", argument(answer))
        };
        let mut tests = Vec::from_iter(answers.iter().map(test));
        tests.push("e.Any = ;".into());
        let matches = Reference::new(question, &tests).run(&cases);
        for ((case, runs), matches) in cases.iter().zip(&runs).zip(matches) {
            let count = matches
                .iter()
                .filter(|it| matches!(it, Got::Value(yes) if !yes.is_empty()))
                .count();
            let holds = matches!(&runs[..], [Got::Value(a), Got::Value(b)] if a == b);
            let least = usize::from(holds && found.ending == Ending::Complete);
            let most = usize::from(holds || runs.contains(&Got::TooLong));
            assert!((least..=most).contains(&count), "{title}{sides:?} on {case:?}: {answers:?}");
            *counts.entry("values within answers".into()).or_default() += count;
        }
        *counts.entry(format!("{:?}", found.ending)).or_default() += 1;
    });
    println!("{counts:?}");
    assert!(
        counts["Complete"] > counts["AtLimit"] / 10 && counts["values within answers"] > 100,
        "{counts:?}"
    );
}
