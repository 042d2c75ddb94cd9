//! The warnings of `check`: each kind is found, and its honest neighbours are left alone.

use serde_json::Value;

use crate::harness::{Finish, Folder};

pub fn messages(source: &str, options: &str) -> Vec<Value> {
    let folder = Folder::new().with("sample.ref", source);
    let outcome =
        folder.refal2rs(&format!("check --message-format json {options} sample")).finish();
    assert_eq!(outcome.stderr, "");
    let lines = String::from_utf8(outcome.stdout).unwrap();
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The warnings of this kind must be on exactly the lines that end with `/*!*/`.
#[track_caller]
fn assert_marked(code: &str, source: &str) {
    let marked = source.lines().zip(1..).filter(|(line, _)| line.ends_with("/*!*/"));
    let messages = messages(source, "");
    assert!(messages.iter().all(|message| message["severity"] == "warning"), "{messages:#?}");
    let found = messages.iter().filter(|message| message["code"] == code);
    assert_eq!(
        found.map(|message| message["line"].as_u64().unwrap()).collect::<Vec<_>>(),
        marked.map(|(_, number)| number).collect::<Vec<_>>()
    );
}

#[test]
fn variables_without_a_dot() {
    assert_marked(
        "dotless-variable",
        "$ENTRY Mixed {
           eX s.1 = (eX) s.1; /*!*/
           e1 s.1 = s.1;
           \"tA\" = tA;
           eof = eof;
         }",
    );
    let old = "$ENTRY Go { = <Prout <Swap 'ab'>>; }\nSwap { s1 s2 = s2 s1; eX = eX; }";
    let folder = Folder::new().with("old.ref", old).with("half.ref", "$ENTRY Go { eX = e.X; }");
    for action in ["run --interpret old", "run -O0 old", "check half"] {
        folder.refal2rs(action).finish().assert_failure("without a dot are an old style");
    }
}

#[test]
fn sentences_that_never_apply() {
    assert_marked(
        "unreachable-sentence",
        "$ENTRY Instance {
           s.1 e.2 = ;
           'a' (e.1) = ; /*!*/
           (e.1) 'a' = ;
         }
         $ENTRY Together {
           = ;
           s.1 e.2 = ;
           (e.1) e.2 = ;
           e.1 'z' = ; /*!*/
         }
         $ENTRY Search {
           e.1 'a' e.2 = ;
           e.1 'ba' s.2 = ; /*!*/
           e.1 s.2 e.3 = ;
         }
         $ENTRY Repeated {
           t.1 t.1 = ;
           s.1 s.1 = ; /*!*/
           s.1 s.2 = ;
           e.1 e.1 = ;
           e.1 = ;
         }
         $ENTRY Conditions {
           s.1, <Pair> : s.1 e.2 = ;
           s.1, <Card> : e.2 = ;
           A = ; /*!*/
         }
         $ENTRY Blocks {
           s.1 e.2, e.2 : {
             s.1 = ;
             s.3 = ;
             s.1 = ; /*!*/
           };
           A = ; /*!*/
           (e.1), <Compare e.1> : {
             '+' = ;
             '+' = ; /*!*/
           };
         }
         Pair { = A B; }",
    );
}

#[test]
fn calls_that_always_fail() {
    assert_marked(
        "impossible-call",
        "$ENTRY F {
           s.1 t.2 e.3 =
             <G (e.3) s.1> <G t.2 t.2> <G e.3> <G <Pair>> <G <Dg Key>>
             <G <Card>> /*!*/
             <G s.1 s.1> /*!*/
             <G (e.3)> /*!*/
             <G <Pair> s.1> /*!*/
             <G e.3 ()> /*!*/
             <H e.3> <H 'a' s.1 'b'> <H '=' e.3>
             <H 'ab' ('=')> /*!*/
             <Add s.1> /*!*/
             <Br Key 1> /*!*/
             <Add (e.3) 1> <+ e.3> <Br Key s.1> <Elsewhere>;
         }
         $EXTERN Elsewhere;
         G { (e.1) s.2 = ; }
         H { e.1 '=' e.2 = ; }
         Pair { = () A; }",
    );
}

#[test]
fn unused_functions() {
    assert_marked(
        "unused-function",
        "$ENTRY Go { = <Used> <Mu Named> <Apply Passed>; }
         Used { = ; }
         Named { = ; }
         Passed { = ; }
         Apply { s.F = <Mu s.F>; }
         Even { = <Odd>; } /*!*/
         Odd { = <Even>; } /*!*/",
    );
    // Names can be made at run time, or come from another module.
    assert_marked("unused-function", "$ENTRY Go { = <Mu <Implode <Card>>>; } F { = ; }");
    assert_marked("unused-function", "$ENTRY Go { = <Mu ('F')>; } F { = ; }");
    assert_marked("unused-function", "$ENTRY Apply { s.F = <Mu s.F>; } F { = ; }");
}

#[test]
fn unused_variables() {
    assert_marked(
        "unused-variable",
        "$ENTRY Lost { t.First e.Rest = t.First; } /*!*/
         $ENTRY Condition { e.X, <Lenw e.X> : s.Count e.Y = e.Y; } /*!*/
         $ENTRY Unnamed { e.1 s.Any e.Rest_ = ; }
         $ENTRY Same { t.X t.X = True; e.Different = False; }
         $ENTRY Format { (e.Acc) s.X = e.Acc s.X; (e.Acc) = ; }
         $ENTRY Inner { s.X e.Y, e.Y : { s.X = ; = ; }; }",
    );
}

#[test]
fn where_unused_variables_are_a_habit_only_suspicious_ones_are_reported() {
    assert_marked(
        "unused-variable",
        "$ENTRY Name { (t.Pos s.Kind t.Name e.Body) = t.Name; }
         $ENTRY Kind { (t.Pos s.Kind t.Name e.Body) = s.Kind; }
         $ENTRY Mirror { (t.Left t.Right) = (t.Left t.Left); } /*!*/
         $ENTRY Next { t.State, <Kind t.State> : t.NewState = t.State; } /*!*/",
    );
}

#[test]
fn a_comment_allows_a_kind_for_the_next_line_sentence_or_function() {
    assert_marked(
        "impossible-call",
        "$ENTRY F {
*$ALLOW_HERE impossible-call; it is meant
           A =
             <G 1>;
           B = <G 2>; /*!*/
*$ALLOW_HERE unused-variable;
           C = <G 3>; /*!*/
           D =
*$ALLOW_HERE impossible-call;
             <G 4>
             <G 5>; /*!*/
         }
*$ALLOW_HERE impossible-call;
* Its own comment.

         $ENTRY Whole {
           A = <G 6>;
           B = { = <G 7>; };
         }
         $ENTRY After { = <G 8>; } /*!*/
         G { = A; }",
    );
}

#[test]
fn denied_kinds_are_errors() {
    let folder = Folder::new()
        .with("sample.ref", SLOPPY)
        .with("own.ref", format!("*$ALLOW impossible-call;\n{SLOPPY}"));
    let check = |options: &str| folder.refal2rs(&format!("check {options}")).finish();
    check("sample --deny all").assert_failure("error[unused-function]");
    let one = check("sample --deny impossible-call");
    one.assert_failure("error[impossible-call]");
    assert!(one.stderr.contains("warning[unused-function]"), "{}", one.stderr);
    for options in [
        "sample --deny missing-case",
        "own --deny impossible-call",
        "sample --deny impossible-call --allow impossible-call",
    ] {
        assert_eq!(check(options).printed(), "", "{options}");
    }
    check("sample --deny everything").require_status(2).unwrap();
}

#[test]
fn variables_repeated_by_accident() {
    assert_marked(
        "repeated-variable",
        "$ENTRY Rebound { e.Rest, <Next e.Rest> : t.Token e.Rest = t.Token e.Rest; = ; } /*!*/
         $ENTRY Counter { s.N, <Add s.N 1> : s.N = s.N; } /*!*/
         $ENTRY Default { e.X, <Card> : { = ; e.X = e.X; }; } /*!*/
         $ENTRY Any { e.Any 'x' e.Any = True; e.1 = False; } /*!*/
         $ENTRY Swap { s.X s.X = s.X s.X; } /*!*/
         $ENTRY Fixed { e.X, <Next e.X> : { e.X = e.X; e.Y = <Fixed e.Y>; }; }
         $ENTRY Itself { e.X, e.X : { = ; e.X = e.X; }; }
         $ENTRY Length { e.X, <Lenw e.X> : s.N e.X = s.N; }
         $ENTRY Equal { (e.X) e.X = True; e.1 = False; }
         $ENTRY Find { s.Key e.Table, e.Table : e.1 (s.Key e.Value) e.2 = e.Value; }
         Next { e.X = e.X; }",
    );
}

/// The lines that have warnings of this kind.
fn lines_with(code: &str, source: &str) -> Vec<u64> {
    let found = messages(source, "").into_iter().filter(|message| message["code"] == code);
    found.map(|message| message["line"].as_u64().unwrap()).collect()
}

#[test]
fn misspelt_pseudo_comments() {
    let wrong =
        "*$SIGNATUR F();\n*$native G;\n*$FORM lib\n*$ ALLOW unused-function\n*$SIMPILFY No;\n";
    let others = "*$ENTRY F { = ; }\n*$EXTERN G;\n*$EXTERNAL G;\n*$MST_FROM_ENTRY;\n*$SPEC F e.X\n\
                  *$DRIVE F\n*$Id: f.ref $\n*$\n*$$$$$$\n*$ is a sign\n*$TYPE t.A ::= A;\n*$CHARS Bytes;\n";
    let source = format!("{wrong}{others}$ENTRY F {{ = ; }}");
    assert_eq!(lines_with("unknown-directive", &source), [1, 2, 3, 4, 5]);
}

#[test]
fn modules_that_are_nowhere() {
    let source = "*$FROM LibraryEx\n*$FROM nowhere\n*$FROM Library\n*$FROM reflib\n\
                  *$FROM lib/Sample\n*$FROM lib/nowhere.ref\n$ENTRY F { = ; }";
    assert_eq!(lines_with("missing-module", source), [2, 6]);
    let source = "$EXTERN A;\n*$FROM nowhere\n$EXTERN B;\n$ENTRY F { = <A> <B>; }";
    let blames = |message: &Value| message["help"].as_str().unwrap().contains("`*$FROM nowhere`");
    assert_eq!(messages(source, "")[..2].iter().map(blames).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn functions_with_the_names_of_builtins() {
    assert_marked(
        "redefined-builtin",
        "$INCLUDE \"LibraryEx\";
         $ENTRY Go { = <Map &Lenw <Length>>; }
         Lenw { e.X = 0; } /*!*/
         $ENTRY Upper { = ; } /*!*/
         Length { = ; }",
    );
}

const SLOPPY: &str = "\
$ENTRY Go { = <Prout <Last-of 'abc'> <Last-of>>; }

Last-of {
  e.Front s.Last = s.Last;
  s.Only = s.Only;
}

Helper { e.X, <Upper e.X> : s.First e.X = s.First; }
";

#[test]
fn snapshot_of_each_kind() {
    let outcome = Folder::new().with("sample.ref", SLOPPY).refal2rs("check sample").finish();
    assert_eq!(outcome.printed(), "");
    insta::assert_snapshot!("warnings", outcome.stderr);
}

#[test]
fn kinds_can_be_allowed() {
    let source = format!("*$ALLOW unused-variable, unused-function, unusd-variable;\n{SLOPPY}");
    let messages = messages(&source, "--allow impossible-call,repeated-variable");
    assert_eq!(messages.len(), 2, "{messages:#?}");
    assert_eq!(messages[0]["help"], "did you mean `unused-variable`?");
    assert_eq!(messages[1]["code"], "unreachable-sentence");
}

#[test]
fn errors_as_json_count_columns_in_characters() {
    let source = "$ENTRY Go {\n  = 'é\"' <Prot>;\n}";
    let messages = messages(source, "");
    let expected = serde_json::json!({
        "severity": "error",
        "code": null,
        "message": "there is no function `Prot`",
        "help": "did you mean `Prout`?",
        "note": null,
        "file": "sample.ref",
        "line": 2,
        "column": 11,
        "end_column": 15,
        "rendered": messages[0]["rendered"],
    });
    assert_eq!(messages, [expected]);
    let folder = Folder::new().with("sample.ref", source);
    assert_eq!(folder.refal2rs("check --message-format json sample").finish().status, Some(1));
}

#[test]
fn an_empty_file_is_called_empty() {
    let folder = Folder::new().with("a.ref", " \n").with("b.ref", "* A comment.\n");
    folder.refal2rs("check a").finish().assert_failure("this file is empty");
    folder.refal2rs("check b").finish().assert_failure("this file defines no function");
}

#[test]
fn controls_that_have_no_effect() {
    let source = "*$EXECUTABLE F; /*!*/
*$MST_FROM_ENTRY ; /*!*/
*$VERSION 1.0 /*!*/
*$STRATEGY Lazy;
$ENTRY F { = ; }";
    assert_marked("idle-control", source);
    let message = &messages(source, "")[2]["message"];
    assert_eq!(message, "`*$VERSION` has no effect: it names a version of SCP4");
}
