//! Tests with variables. Each module has true ones, which must pass, and planted mistakes.

use super::run_module;

const QUICK: &str = "--no-proofs --cases 60 --timeout 0";

const LISTS: &str = "
Reverse { t.A e.R = <Reverse e.R> t.A; = ; }
Head { t.A e.R = t.A; }
Tail { t.A e.R = e.R; }
Dup { e.X = e.X e.X; }
Even { e.N, <Mod (e.N) 2> : 0 = True; e.N = False; }
Sum { = 0; s.X e.R = <Add s.X <Sum e.R>>; }
Not { True = False; False = True; }
Fib { 0 = 0; 1 = 1; s.N = <Add (<Fib <Sub s.N 1>>) <Fib <Sub s.N 2>>>; }
Wrap { s.X e.R = (s.X) <Wrap e.R>; = ; }
Unwrap-Two { = ; (s.X) = s.X; (s.X) (s.Y) = s.X s.Y; }
Escape { '\"' e.R = '\\\\\"' <Escape e.R>; s.C e.R = s.C <Escape e.R>; = ; }
Unescape { '\\\\' s.C e.R = s.C <Unescape e.R>; s.C e.R = s.C <Unescape e.R>; = ; }
Clamp { s.N, <Compare s.N 5000> : '+' = 5000; s.N = s.N; }
Eval {
  (Num s.N) = s.N;
  (Plus t.A t.B) = <Add (<Eval t.A>) <Eval t.B>>;
  (Times t.A t.B) = <Mul (<Eval t.A>) <Eval t.B>>;
}
Swap { (s.Op t.A t.B) = (s.Op <Swap t.B> <Swap t.A>); t.X = t.X; }
Simplify { (Times t.X (Num 0)) = t.X; (s.Op t.A t.B) = (s.Op <Simplify t.A> t.B); t.X = t.X; }
";

fn module(tests: &[&str]) -> String {
    tests.iter().map(|test| format!("*$TEST {test};\n")).collect::<String>() + LISTS
}

#[test]
fn values_outside_the_domain_give_no_false_alarm() {
    let tests = [
        "<Head e.X> <Tail e.X> == e.X",
        "<Head s.X s.X> == s.X",
        "<Sum <Reverse e.X>> == <Sum e.X>",
        "<Even <Sum <Dup e.X>>> == True",
        "<Not <Not s.B>> == s.B",
        "<Div (<Mul s.A s.B>) s.B> == s.A",
        "<Eval <Swap t.E>> == <Eval t.E>",
        "<Map { s.X = <Add s.X s.N>; } 0> == s.N",
        "<Not (e.X)> fails",
    ];
    for seed in 1..3 {
        run_module(module(&tests), &format!("{QUICK} --seed {seed}")).assert_signs("+++++++++");
    }
}

#[test]
fn a_costly_value_is_no_failure_but_an_endless_one_is() {
    let test = "<Fib <Add s.N 2>> == <Add (<Fib s.N>) <Fib <Add s.N 1>>>";
    run_module(module(&[test]), "--no-proofs --cases 20 --timeout 0").assert_signs("+");
    let endless = "*$TEST <Down s.N> == 0;\nDown { 3 = <Down 3> 1; s.N = <Mul 0 s.N>; }";
    let run = run_module(endless, "--memory 4 --timeout 0");
    run.assert_says(&["  s.N = 3\n", "the memory limit"]);
}

#[test]
fn a_counterexample_is_found_and_shrunk() {
    let cases = [
        ("<Reverse e.X> == e.X", "e.X = 'ab'|e.X = 'ba'|e.X = 0 1|e.X = 1 0"),
        ("<Clamp s.N> == s.N", "s.N = 5001"),
        ("<Unescape <Escape e.X>> == e.X", "e.X = '\\\\a'|e.X = '\\\\' 0"),
        ("<Eval <Simplify t.E>> == <Eval t.E>", "t.E = (Times (Num 1) (Num 0))"),
        ("<Unwrap-Two <Wrap e.X>> == e.X", "e.X = 0 0 0|e.X = 'aaa'|e.X = A A A"),
        ("<Head e.X> fails", "e.X = 0|e.X = 'a'|e.X = A"),
        ("<Sub s.A s.B> == <Sub s.B s.A>", "s.B = 1|s.B = 0"),
    ];
    for seed in 1..4 {
        let options = format!("--no-proofs --timeout 0 --seed {seed}");
        let run = run_module(module(&cases.map(|(test, _)| test)), &options);
        run.assert_signs("-------");
        for (report, (_, smallest)) in run.listing.split("\n---- ").skip(1).zip(cases) {
            assert!(report.contains(&format!("--seed {seed}")), "{report}");
            assert!(
                smallest.split('|').any(|it| report.contains(&format!("  {it}\n"))),
                "{report}"
            );
        }
    }
}

#[test]
fn one_seed_gives_one_report() {
    let report = |seed| {
        let run = run_module(module(&["<Clamp s.N> == s.N"]), &format!("--seed {seed}"));
        run.listing.split("from case ").nth(1).unwrap().split(' ').next().unwrap().to_owned()
    };
    let first = report(1);
    assert!(first == report(1) && (2..6).any(|seed| report(seed) != first));
}

#[test]
fn a_property_that_is_hardly_ever_applicable_fails() {
    let text = "*$TEST <Rare e.X> == e.X;\n*$TEST <Broken e.X> == e.X;\n\
        Rare { e.X, <Lenw e.X> : 777 e.Y = e.X; }\nBroken { = ; t.X e.Y = <Rare t.X>; }";
    let run = run_module(text, QUICK);
    run.assert_signs("--");
    run.assert_says(&["hardly ever applicable: 0 cases", "hardly ever applicable: 1 case,"]);
}

#[test]
fn declared_types_choose_the_values_and_make_a_failure_a_mistake() {
    let text = "*$TYPE t.Tree ::= Leaf | (Node t.Tree s.NUMBER t.Tree);\n\
        *$TYPE s.Bit ::= 0 | 1;\n*$TYPE <Size t.Tree> == s.NUMBER;\n*$TYPE <Id s.CHAR+> == s.CHAR+;\n\
        *$TEST <Mul s.Bit s.Bit-2 > == <Min s.Bit s.Bit-2>;\n\
        *$TEST <Ord <Chr s.Bit>> <Mul s.N s.N> == s.Bit s.N;\n\
        *$TEST <Implode_Ext <Id e.X>> == <Implode_Ext <Explode_Ext <Implode_Ext e.X>>>;\n\
        *$TEST <Size t.T> == <Size t.T>;\n\
        Id { s.C e.X = s.C e.X; }\nSize { Leaf = 0; (Node Leaf s.V t.R) = <Add 1 <Size t.R>>; }";
    let run = run_module(text, "--cases 60 --timeout 0");
    run.assert_signs("+-+-");
    run.assert_says(&["4 cases", "  s.N = 2\n", "  t.T = (Node (Node Leaf 0 Leaf) 0 Leaf)\n"]);
}

#[test]
fn the_prover_proves_and_finds_what_chance_would_not() {
    let text = "*$TEST <Append (<Append (e.X) e.Y>) e.Z> == <Append (e.X) <Append (e.Y) e.Z>>;\n\
        *$TEST <Magic e.X> == No;\n\
        Append { () e.Y = e.Y; (t.A e.X) e.Y = t.A <Append (e.X) e.Y>; }\n\
        Magic { e.1 'open sesame' e.2 = Yes; e.1 = No; }";
    let run = run_module(text, "--cases 1 --timeout 0");
    assert_eq!(run.verdicts(), ["ok (proved)", "FAILED"]);
    run.assert_says(&["  e.X = 'open sesame'\n"]);
}

#[test]
fn inference_ends_where_all_goes_everywhere() {
    let function = |own| {
        let calls = (0..6).map(|other| format!("<F{other} (((t.X) e.A) t.X) e.B (((e.C)))>"));
        let calls = String::from_iter(calls);
        format!("F{own} {{ e.A (e.B (e.C) t.X e.D) e.E, Never : 0 = {calls}; e.A = ; }}\n")
    };
    let text = "*$TEST <F0 e.X> == ;\n".to_owned() + &String::from_iter((0..6).map(function));
    run_module(text, "--no-proofs --cases 5 --timeout 0").assert_signs("+");
}
