//! `--task`: calls with parameters, and files of MST schemes.

use crate::harness::{Finish, Folder, Outcome};
use crate::supercompiler::on_one_line;

const SOURCE: &str = "
Power { s.X 0 = 1; s.X s.N = <Mul s.X <Power s.X <Sub s.N 1>>>; }
Id { e.X = e.X; }
Twice { e.X = e.X e.X; }
Forever { = <Forever>; }
";

/// An interpreter of programs in SCP4's metacode whose patterns are flat: symbols, s-variables
/// that are not repeated, and one e-variable at the end.
const INTERPRETER: &str = "
Run { (Call s.F e.Data) t.Program = <Try t.Program (e.Data) <Find s.F t.Program>>; }
Try {
  t.Program t.Data (t.Pattern '=' t.Result) e.Rest
    = <Chosen <Match () t.Pattern t.Data> t.Program t.Data t.Result e.Rest>;
}
Chosen {
  No t.Program t.Data t.Result e.Rest = <Try t.Program t.Data e.Rest>;
  t.Values t.Program t.Data (e.Result) e.Rest = <Build t.Program t.Values e.Result>;
}
Match {
  t.Values () () = t.Values;
  (e.Values) ((Var 'e' s.Name)) (e.Data) = (e.Values (s.Name e.Data));
  (e.Values) ((Var 's' s.Name) e.P) (s.X e.Data) = <Match (e.Values (s.Name s.X)) (e.P) (e.Data)>;
  t.Values (s.X e.P) (s.X e.Data) = <Match t.Values (e.P) (e.Data)>;
  e.Other = No;
}
Build {
  t.Program t.Values = ;
  t.Program t.Values s.X e.Rest = s.X <Build t.Program t.Values e.Rest>;
  t.Program t.Values (Var s.Type s.Name) e.Rest
    = <Find s.Name t.Values> <Build t.Program t.Values e.Rest>;
  t.Program t.Values (Call s.F e.Arg) e.Rest
    = <Run (Call s.F <Build t.Program t.Values e.Arg>) t.Program> <Build t.Program t.Values e.Rest>;
}
Find { s.Name ((s.Name e.Value) e.Rest) = e.Value; s.Name (t.Other e.Rest) = <Find s.Name (e.Rest)>; }
";

fn folder() -> Folder {
    Folder::new().with("lib.ref", SOURCE)
}

fn with_task(folder: &Folder, action: &str, task: &str) -> Outcome {
    folder.refal2rs(action).args(["--task", task]).finish()
}

fn residual(task: &str) -> String {
    on_one_line(&with_task(&folder(), "optimize lib", task).printed())
}

#[test]
fn a_call_becomes_an_entry_function() {
    assert_eq!(residual("<Power s.X 2>"), "$ENTRY Task { s.X = <Mul s.X <Mul s.X 1>>; }");
    let expected = "$ENTRY Task { (e.A) s.B e.C t.D = e.A s.B e.C t.D e.A s.B e.C t.D; }";
    assert_eq!(residual("<Twice e.A s.B e.C t.D>"), expected);
    assert_eq!(residual("<Flip s.B (e.A)> = <Id e.A s.B>"), "$ENTRY Flip { s.B (e.A) = e.A s.B; }");
    assert_eq!(residual("<Id 1>; <Id 2>;"), "$ENTRY Task { = 1; } $ENTRY Task2 { = 2; }");
}

#[test]
fn other_entries_are_dropped_and_keep_their_names() {
    let folder = Folder::new().with("a.ref", "$ENTRY Task { e.X = <Lenw e.X>; } $ENTRY Go { = ; }");
    let residual = with_task(&folder, "optimize a", "<Task A B>").printed();
    assert_eq!(on_one_line(&residual), "$ENTRY Task2 { = 2 A B; }");
}

#[test]
fn each_lower_line_is_one_more_level_of_metacode() {
    let scheme = "
<Id .......................... e.Y . > -- the call that is made
    (A) <F e.1 ........... s.X  !  >   --
               (B) <G t.Z>      !
;";
    let expected = "('*' A) (Call F (Var 'e' 1) ('**' B) ('*' Call G ('*' Var 't' Z)) \
                    (Var 's' X) e.Y)";
    assert_eq!(residual(scheme), format!("$ENTRY Task {{ e.Y = {expected}; }}"));
}

#[test]
fn a_scheme_goes_on_in_further_blocks() {
    let scheme = "<Id      --\n    (A   \n\n  1 >--\n)   \n;";
    assert_eq!(residual(scheme), "$ENTRY Task { = ('*' A) 1; }");
}

#[test]
fn macros() {
    let task = "$DEFINE 1 { (A) }; $DEFINE Two <Twice %.1>; $PREPARATORY Id, Twice;
                $BASIC <Id (e.1)>; $USER_GENER EveryFunction__; $USER_REDUCE Id;
                <Id %.Two     > --
                          %.1;";
    assert_eq!(residual(task), "$ENTRY Task { = (A) (A) ('*' A); }");
    let program = "$DEFINE P { F { s.1 (e.X) = <F e.X>; } }; <Id %.P>";
    let expected = "((F (((Var 's' 1) ('*' (Var 'e' X))) '=' ((Call F (Var 'e' X))))))";
    assert_eq!(residual(program), format!("$ENTRY Task {{ = {expected}; }}"));
}

#[test]
fn a_declaration_that_has_no_effect_draws_a_warning() {
    let scheme = "$BASIC <Id e.1>;\n$PREPARATORY Id;\n$USER_GENER Id;\n$USER_REDUCE Id;\n<Id 1>;";
    let folder = folder().with("a.mst", scheme);
    for action in ["optimize", "emit", "graph", "run --interpret"] {
        let outcome = with_task(&folder, &format!("{action} lib"), "a.mst");
        outcome.printed();
        assert_eq!(outcome.stderr.matches("warning").count(), 3, "{}", outcome.stderr);
        for (keyword, line) in [("$PREPARATORY", 2), ("$USER_GENER", 3), ("$USER_REDUCE", 4)] {
            for text in [format!("`{keyword}` has no effect: it "), format!("a.mst:{line}:1")] {
                assert!(outcome.stderr.contains(&text), "{}", outcome.stderr);
            }
        }
    }
}

#[test]
fn an_interpreter_specialised_to_a_program_gives_it_back() {
    let scheme = "
$DEFINE Program <Encode 'swap.ref'>;
<Run ......e.Data.. ..........> --
     <Swap  !     > %.Program;
";
    let folder = Folder::new()
        .with("run.ref", INTERPRETER)
        .with("tasks/swap.MST", scheme)
        .with("tasks/swap.ref", "Swap { 'a' e.X = 'b' <Swap e.X>; s.Y e.X = <Swap e.X> s.Y; = ; }");
    let residual = with_task(&folder, "optimize run", "tasks/swap.MST").printed();
    let expected =
        "$ENTRY Task { 'a' e.Data = 'b' <Task e.Data>; s.X e.Data = <Task e.Data> s.X; =; }";
    assert_eq!(on_one_line(&residual), expected);
}

#[test]
fn a_built_task_takes_its_parameters_as_arguments() {
    let folder = folder().with("main.ref", "$ENTRY Go { = <Prout 'main'>; }");
    for (task, output) in
        [("<Power s.X 3> e.Y", "125 a(b )\n"), ("<Power s.X 2> e.Y", "25 a(b )\n")]
    {
        with_task(&folder, "build main lib -o power", task).printed();
        let run =
            |arguments: &[&str]| folder.command(folder.path("power")).args(arguments).finish();
        assert_eq!(run(&["5", "'a' (b)"]).printed(), output);
        for wrong in [&[][..], &["5 6"], &["5", "", "more"]] {
            let outcome = run(wrong);
            assert!(outcome.status == Some(2) && outcome.stderr.ends_with("power s.X e.Y\n"));
        }
    }
    let mut interpreted = folder.refal2rs("run --interpret lib --task");
    assert_eq!(interpreted.args(["<Power 2 s.N>", "--", "10"]).finish().printed(), "1024 \n");
}

#[test]
fn an_emitted_task_is_a_library() {
    let folder = Folder::new().with("lib.ref", format!("{SOURCE} $ENTRY Go {{ = ; }}"));
    let rust = with_task(&folder, "emit lib", "<Cube s.X> = <Power s.X 3>").printed();
    assert!(rust.contains("pub fn cube("), "{rust}");
    assert!(!rust.contains("fn power") && !rust.contains("fn main"), "{rust}");
}

#[test]
fn mistakes_are_shown_in_the_task() {
    let doubling: String =
        (1..40).map(|it| format!("$DEFINE {it} {{ %.{0} %.{0} }};", it - 1)).collect();
    for (task, column, cause) in [
        ("", 1, "there is no task here"),
        ("<Powr 1>", 2, "did you mean `Power`?"),
        ("<Power 1", 1, "this call is never closed"),
        ("<Id 1>)", 7, "this `)` closes nothing"),
        ("<Id %.Text>", 5, "there is no macro `Text`"),
        ("<F s.X> = <Id s.Y>", 15, "`s.Y` is not bound here"),
        ("<Id e.X> = <Twice e.X>", 2, "there is a function `Id` already"),
        ("1 = <Id>", 3, "before `=` stands the name and format"),
        ("<Id !>", 5, "this `!` has no line above it"),
        ("<Id (  > --\n     )", 5, "must be on the same level"),
        ("$DEFIN A { };", 1, "did you mean `$DEFINE`?"),
        ("$DEFINE A { F { , 1 : 1 = ; } }; <Id>", 17, "conditions and blocks have no metacode"),
        ("$DEFINE A <Encode 'none'>; <Id>", 11, "there is no file none"),
        ("$DEFINE A <Power>; <Id>", 11, "recognition impossible"),
        ("$DEFINE A <Forever>; <Id>", 11, "it has not ended"),
        ("$BASIC <Id %.A>; <Id>", 12, "there is no macro `A`"),
        ("$BASIC <Od>; <Id>", 8, "there is no function `Od`"),
    ] {
        let outcome = with_task(&folder(), "optimize lib", task);
        outcome.assert_failure(cause);
        outcome.assert_failure(&format!("--task:1:{column}\n"));
    }
    let check =
        |task: &str, cause| with_task(&folder(), "optimize lib", task).assert_failure(cause);
    check("<Id 12> --\n    3", "shares its columns with something on line 1");
    check("<Id   > --\n    !", "this `!` is under no variable");
    check(&format!("$DEFINE 0 {{ A }}; {doubling} <Id>"), "macros may give at most");
    check(&"(".repeat(2000), "may nest at most");
    check("none.mst", "cannot read none.mst");
    with_task(&folder(), "build lib", "<Id>; <Id>").assert_failure("a program runs one task");

    let folder = folder().with("a.mst", "<Id>");
    folder.refal2rs("build lib a.mst").finish().assert_failure("give it with --task");
    with_task(&folder, "optimize lib -o a.mst", "a.mst").assert_failure("would replace the source");
}

#[test]
fn an_instance_of_a_basic_configuration_is_not_specialised_further() {
    let source = "Scale { s.By = ; s.By s.X e.Rest = <Mul s.By s.X> <Scale s.By e.Rest>; }";
    let residual = |declaration: &str| {
        let scheme = format!("{declaration} <Scale 2 s.A s.B> <Scale 3 4>;");
        let folder = Folder::new().with("a.ref", source).with("a.mst", scheme);
        on_one_line(&with_task(&folder, "optimize a", "a.mst").printed())
    };
    assert_eq!(residual(""), "$ENTRY Task { s.A s.B = <Mul 2 s.A> <Mul 2 s.B> 12; }");
    let basic = residual("$BASIC <Scale 2 e.List>;");
    assert!(basic.contains("s.A s.B> 12;") && basic.contains("<Mul 2 s.X>"), "{basic}");
}

#[test]
fn with_an_extended_domain_a_raised_parameter_holds_only_metacode() {
    let source = "Mark {
        = ;
        s.Symbol e.Rest = s.Symbol <Mark e.Rest>;
        ('*' e.Inside) e.Rest = ('*' <Mark e.Inside>) <Mark e.Rest>;
        (Call s.Name e.Argument) e.Rest = (Found s.Name <Mark e.Argument>) <Mark e.Rest>;
    }";
    let scheme = "<Mark .......e.X .......e.Y..> --\n      <Outer  !  <Inner  ! >> ;\n";
    let folder = Folder::new().with("a.ref", source).with("a.mst", scheme);
    let residual = |action| on_one_line(&with_task(&folder, action, "a.mst").printed());
    let expected = "$ENTRY Task { (e.X) e.Y = (Found Outer e.X (Found Inner e.Y)); }";
    assert_eq!(residual("optimize a --extend-domain"), expected);
    assert!(residual("optimize a").contains("(Call s.Name"));
}
