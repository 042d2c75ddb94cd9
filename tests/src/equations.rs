//! `prove` and `solve`. In `tests/equations` each comment `* VERDICT: EQUATION` is a case.
//!
//! | Verdict | What `prove` must say |
//! |---|---|
//! | `total` | Proved, with no more said |
//! | `proved` | Proved, and that the sides may both have no value |
//! | `partial` | Refuted by a failure, but equal wherever both sides have a value |
//! | `refuted`, `unknown` | Just that |

use std::fs;

use crate::harness::{Finish, Folder, Outcome, in_repository};

const LISTS: &str = "examples/equations/lists.ref";

fn ask(action: &str, file: &str, equation: &str) -> Outcome {
    Folder::new().refal2rs(action).arg(in_repository(file)).arg(equation).finish()
}

fn text(outcome: &Outcome) -> String {
    String::from_utf8_lossy(&outcome.stdout).into_owned()
}

fn check_verdicts(name: &str) {
    let file = format!("tests/equations/{name}.ref");
    let source = fs::read_to_string(in_repository(&file)).unwrap();
    let cases = source.lines().filter_map(|line| line.strip_prefix("* ")?.split_once(": "));
    let cases = Vec::from_iter(cases.filter(|(verdict, _)| !verdict.contains(' ')));
    assert!(cases.len() > 10);
    let wrong = cases.into_iter().filter_map(|(expected, equation)| {
        let outcome = ask("prove", &file, equation);
        let got = match (outcome.status, text(&outcome)) {
            (Some(0), text) if text == "proved\n" => "total",
            (Some(0), _) => "proved",
            (Some(1), text) if text.contains("--partial") => "partial",
            (Some(1), _) => "refuted",
            (Some(2), _) => "unknown",
            _ => "no verdict",
        };
        (got != expected).then(|| format!("{equation}\n{}{}", text(&outcome), outcome.stderr))
    });
    assert_eq!(wrong.collect::<String>(), "");
}

#[test]
fn laws_of_lists() {
    check_verdicts("lists");
}

#[test]
fn laws_of_peano_numbers() {
    check_verdicts("peano");
}

#[test]
fn laws_of_trees_and_of_a_compiler() {
    check_verdicts("trees");
}

#[test]
fn cache_protocols() {
    check_verdicts("protocols");
    let safe = ask("prove --partial", "tests/equations/protocols.ref", "<MOESI (e.T) e.C> == True");
    assert_eq!(safe.printed(), "proved, wherever both sides have a value\n");
    let faulty = "<MOESI-Faulty (e.T) e.C> == True";
    assert_eq!(ask("prove --partial", "tests/equations/protocols.ref", faulty).status, Some(1));
}

#[test]
fn what_an_equation_claims() {
    check_verdicts("meaning");
    let ask = |action, equation| ask(action, "tests/equations/meaning.ref", equation);
    assert!(ask("prove", "<Only-B A> == <Only-B C>").printed().contains("no case was found"));
    assert_eq!(ask("prove --partial", "<No-Base e.X> == e.X").status, Some(2));
    assert!(ask("prove", "<Map s.F e.X> == <Map s.F e.X>").printed().contains("`Mu`"));
}

#[test]
fn values_that_explode_are_given_up() {
    let source = "Square { e.N = <Square <Mul (e.N) e.N>>; }
                  Double { 0 e.X = e.X; s.N e.X = <Double <Sub s.N 1> (e.X) (e.X)>; }";
    let folder = Folder::new().with("a.ref", source);
    for equation in ["<Square 3> == 4", "<Double 60 A> == <Double 60 B>"] {
        assert_eq!(folder.refal2rs("prove a.ref").arg(equation).finish().status, Some(2));
    }
}

#[test]
fn a_counterexample_is_small_and_can_be_run() {
    let outcome = ask("prove", "examples/equations/faulty-mesi.ref", "<Safe (e.C) e.E> == True");
    assert_eq!(outcome.status, Some(1));
    let text = text(&outcome);
    let values = text.lines().nth(1).and_then(|it| it.strip_prefix("  e.C = "));
    let (caches, events) = values.and_then(|it| it.split_once("; e.E = ")).expect(&text);
    assert_eq!((caches.split(' ').count(), events.split(' ').count()), (2, 4), "{text}");
    let call = format!("<Safe ({caches}) {events}>");
    assert_eq!(ask("eval", "examples/equations/faulty-mesi.ref", &call).printed(), "False\n");
}

#[test]
fn an_equation_sees_the_private_functions_of_all_modules_before_the_built_ins() {
    let folder = Folder::new()
        .with("a.ref", "Add { Z t.Y = t.Y; (S t.X) t.Y = (S <Add t.X t.Y>); }")
        .with("b.ref", "Last { e.X = <Sub 3 1>; } Wrap { t.X = (t.X); }");
    for equation in ["<Add (S Z) t.Y> == (S t.Y)", "<Last e.X> == 2", "<Map Wrap 1 2> == (1) (2)"] {
        assert_eq!(
            folder.refal2rs("prove a.ref b.ref").arg(equation).finish().printed(),
            "proved\n"
        );
    }
}

#[test]
fn bad_input_is_no_verdict() {
    for (equation, cause) in [
        ("<Reverse e.X> = e.X", "an equation has `==` between its sides"),
        ("<Reverse e.X == e.X", "<equation>:1:"),
        ("<Take 1 e.X> == <Nope e.X>", "there is no function `Nope`"),
        ("e.X == e.X == e.X", "<equation>:1:12"),
        ("", "an equation has `==`"),
    ] {
        let outcome = ask("prove", LISTS, equation);
        assert_eq!((outcome.status, &*text(&outcome)), (Some(3), ""), "{equation}");
        assert!(outcome.stderr.contains(cause), "{}", outcome.stderr);
        assert_eq!(outcome.stderr.matches("-->").count(), 1, "{}", outcome.stderr);
        ask("solve", LISTS, equation).assert_failure(cause);
    }
    assert_eq!(ask("prove", "missing.ref", "1 == 1").status, Some(3));
    let alone = Folder::new().refal2rs("prove").arg(in_repository(LISTS)).finish();
    assert!(alone.status == Some(3) && alone.stderr.contains("must be an equation"));
}

#[test]
fn answers_and_how_the_search_has_ended() {
    let meaning = "tests/equations/meaning.ref";
    for (file, equation, answers, note) in [
        (LISTS, "<Append (e.X) e.Y> == 1", "e.X = ; e.Y = 1\ne.X = 1; e.Y = \n", "no more answers"),
        (LISTS, "<Fast-Reverse e.X> == 'ab' (1)", "e.X = (1) 'ba'\n", "no more answers"),
        (LISTS, "<Reverse 1 2> == s.A e._", "s.A = 2\n", "no more answers"),
        (LISTS, "<Has s.X 'ab'> == False", "s.X != 'a'; s.X != 'b'\n", "no more answers"),
        (LISTS, "<Has 1 e.X> == Maybe", "", "there are no answers"),
        (LISTS, "<Reverse 1> == 1", "yes\n", "no more answers"),
        (LISTS, "<Add s.X 3> == 10", "s.X = 7\n", "no more answers"),
        (LISTS, "<Upper s.X> == 'Q'", "s.X = 'Q'\ns.X = 'q'\n", "there may be others"),
        // Its first sentence leads to a call that never ends.
        (meaning, "<Stall e.X> == A B", "e.X = A B\n", "answer"),
    ] {
        let outcome = ask("solve", file, equation);
        assert_eq!(outcome.printed(), answers, "{equation}");
        assert!(outcome.stderr.contains(note), "{equation}: {}", outcome.stderr);
    }
    let some = ask("solve --limit 3", LISTS, "<Reverse e.X> == e.X");
    assert_eq!(some.printed(), "e.X = \ne.X = t.1\ne.X = t.1 t.1\n");
    assert!(some.stderr.contains("stopped at the limit"), "{}", some.stderr);
}
