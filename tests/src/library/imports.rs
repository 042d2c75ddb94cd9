//! How a program gets the library, keeps its own names, and is told of its mistakes.

use crate::harness::{Finish, Folder};

fn printed(folder: &Folder, modules: &str) -> String {
    let ways = ["run --interpret", "run -O0"];
    let [interpreted, compiled] =
        ways.map(|way| folder.refal2rs(&format!("{way} {modules}")).finish().printed());
    assert_eq!(interpreted, compiled);
    compiled
}

fn interpreted(folder: &Folder, modules: &str) -> String {
    folder.refal2rs(&format!("run --interpret {modules}")).finish().printed()
}

#[test]
fn a_programs_own_names_keep_their_meaning_and_the_library_keeps_its_own() {
    let main = r#"
        $INCLUDE "Text"; $INCLUDE "List";
        $EXTERN Reverse;
*$TYPE e.Text ::= Own;
*$TYPE <Width e.Text> == Wide;
        $ENTRY Go {
          = <Prout <Width Own> <Padding> <Sub> <Reverse> <Mu Take> <Pad-Left 3 'a'>
              <Sort-Down-By Same 1 2> <Split (',') 'b,c'>>;
        }
        Width { Own = Wide; } Padding { = Padded; } Sub { = Less; } Same { t.X = t.X; }"#;
    let other = "$ENTRY Reverse { = Back; } $ENTRY Take { = Taken; } $ENTRY Split { = ; }
        $ENTRY Add { = ; }";
    let folder = Folder::new().with("main.ref", main).with("other.ref", other);
    assert_eq!(printed(&folder, "main other"), "Wide Padded Less Back Taken   a2 1 (b)(c)\n");
    folder.refal2rs("check main other --deny all --allow redefined-builtin").finish().printed();
}

#[test]
fn a_file_of_the_users_takes_the_place_of_a_module() {
    let main = "$INCLUDE \"Json\";\n*$FROM Text\n$EXTERN Trim;\n$ENTRY Go { = <Prout <Json-Read> <Trim>>; }";
    let folder = Folder::new().with("main.ref", main).with("Json.refi", "Json-Read { = Mine; }");
    let folder = folder.with("Text.ref", "$ENTRY Trim { = Too; }");
    assert_eq!(interpreted(&folder, "main"), "Mine Too \n");
}

#[test]
fn classic_refal_imports_with_from_and_gets_a_residual_that_needs_nothing() {
    let main = "*$FROM Text\n$EXTERN Words;\n*$FROM List\n$EXTERN Sort;
        $ENTRY Go { = <Prout <Sort <Words <Arg 1>>>>; }";
    let folder = Folder::new().with("main.ref", main);
    folder.refal2rs("check main --classic --deny all").finish().printed();
    let residual = folder.refal2rs("optimize main").finish().printed();
    assert!(!residual.contains("$EXTERN"), "{residual}");
    let folder = folder.with("residual.ref", residual);
    for module in ["main", "residual"] {
        let mut run = folder.refal2rs(&format!("run --interpret --classic {module} --"));
        assert_eq!(run.arg("tea jam").finish().printed(), "(jam)(tea)\n");
    }
}

#[test]
fn what_is_not_used_costs_nothing() {
    let emitted = |imports: &str| {
        let main = format!("{imports}\n$ENTRY Go {{ = <Prout <Arg 1>>; }}");
        Folder::new().with("main.ref", main).refal2rs("emit main -O0").finish().printed()
    };
    assert_eq!(emitted("$INCLUDE \"Text\"; $INCLUDE \"List\"; $INCLUDE \"Json\";"), emitted(""));
}

#[test]
fn a_call_that_is_not_imported_names_the_module() {
    for (start, name, help) in [
        ("", "Json-Read", "module `Json`; add `$INCLUDE \"Json\";`"),
        ("$INCLUDE \"Text\";", "Sort", "module `List`; add `$INCLUDE \"List\";`"),
        ("$EXTERN Split;", "Split", "module `Text`; put `*$FROM Text` above"),
        ("*$FROM List\n$EXTERN Split;", "Split", "module `Text`; put `*$FROM Text` above"),
        ("*$FROM Text", "Split", "module `Text`; declare it with `$EXTERN Split;`"),
        ("", "LoadFile", "module `LibraryEx`; add `$INCLUDE \"LibraryEx\";`"),
        ("", "Pprout", "module `reflib`"),
        ("$INCLUDE \"Map\";", "MapGet", "did you mean `Map-Get`?"),
        ("$INCLUDE \"Text\"; F { = <Pad-Left 1>; }", "Padding", "there is no function `Padding`"),
    ] {
        let folder =
            Folder::new().with("main.ref", format!("{start}\n$ENTRY Go {{ = <{name}>; }}"));
        folder.refal2rs("run --interpret main").finish().assert_failure(help);
    }
}

#[test]
fn check_knows_the_formats_and_a_module_may_use_the_types() {
    let check = |functions: &str| {
        let main = format!("$INCLUDE \"Text\"; $INCLUDE \"Json\";\n{functions}");
        Folder::new().with("main.ref", main).refal2rs("check main --deny all").finish()
    };
    check("$ENTRY Go { = <Split ',' 'a,b'>; }").assert_failure("<Split (e.Separator) e.Text>");
    check("$ENTRY Go { = <Json-Write (Strign 'a')>; }").assert_failure("main.ref:2:");
    check("*$TYPE <F> == t.Json;\n$ENTRY F { = Nil; }").assert_failure("type-mismatch");
    let right = "*$TYPE <F e.Text> == t.Json;
        $ENTRY F { e.Text = <Words e.Text> : (e.A) e._ = <Json-Read e.A> : Success t.Json = t.Json; }";
    check(right).printed();
}

#[test]
fn a_mistake_in_a_file_is_told_with_its_name_and_place() {
    for (reader, contents, message) in [
        ("Json-Load", &b"[1,\n2 3]"[..], "data:2:3: a comma or ] is expected here\n"),
        ("Csv-Load", b"a,b\n\"1", "data:2:1: this quote is never closed\n"),
        ("Read-Lines", b"\xff\xfea\0", "data:1:1: the text is in UTF-16; save it as UTF-8\n"),
    ] {
        let outcome = Folder::new()
            .with("data", contents)
            .typing(&format!("<{reader} 'data'>"), "repl")
            .finish();
        outcome.assert_failure(message);
    }
}

#[test]
fn files_are_read_within_each_other_and_beside_the_programs_channels() {
    let main = "$INCLUDE \"Text\";
        $ENTRY Go { = <Open 'r' 39 'a'> <Prout <Reduce-Lines Outer () 'a'> <Get 39>>; }
        Outer { t.Done t.Line = <Reduce-Lines (Inner t.Line) t.Done 'a'>; }
        Inner { (e.Outer) (e.Done) (e.Line) = (e.Done e.Outer e.Line ' '); }";
    let folder = Folder::new().with("main.ref", main).with("a", "x\ny\n");
    assert_eq!(interpreted(&folder, "main"), "(xx xy yx yy )x\n");
}

#[test]
fn the_evaluator_needs_no_import_and_a_typed_function_takes_only_its_name() {
    let typed = "<Width 'ab'>\nWidth { e.X = Own; }\n<Width> <Pad-Left 3 'a'>\n:list\n:doc Card\n";
    let printed = Folder::new().typing(typed, "repl").finish().printed();
    let card = Folder::new().refal2rs("doc Card").finish().printed();
    assert_eq!(printed, format!("2\nOwn '  a'\nWidth  <input 2>:1\n{card}"));
    assert!(card.starts_with("<Card> == s.CHAR* 0?\n") && card.contains("> (<Card>)"), "{card}");
    Folder::new().refal2rs("doc Crad").finish().assert_failure("did you mean `Card`?");
}

#[test]
fn it_works_in_a_crate_and_adds_nothing_public() {
    let rules = r#"$INCLUDE "Text"; $INCLUDE "List"; $INCLUDE "Map"; $INCLUDE "Json";
        $ENTRY Count { e.Text = <Json-Write (Object <Map-Entries <Reduce One <Map-Of> <Words <Upper-Case e.Text>>>>)>; }
        One { t.Counts t.Word = <Map-Add t.Counts t.Word 1>; }"#;
    let main = r#"mod rules; fn main() { println!("{}", rules::count("thé jam Thé").unwrap()); }"#;
    let folder = Folder::new().with("rules.ref", rules).with("main.rs", main);
    folder.refal2rs("emit rules --module -o rules.rs").finish().printed();
    let rust = std::fs::read_to_string(folder.path("rules.rs")).unwrap();
    assert_eq!(rust.matches("pub fn ").count(), 1);
    folder.rustc("main.rs", "2024").finish().printed();
    assert_eq!(folder.command(folder.path("main")).finish().printed(), "{\"JAM\":1,\"THÉ\":2}\n");
}

#[test]
fn beside_library_ex_it_sorts_in_the_same_order_and_is_the_one_that_runs() {
    let go = "$ENTRY Go { = <Prout <Sort (2) 7 'a' B (1 0) A> <Unique 1 2 1> <Map Inc 1>>; }";
    let folder = Folder::new().with("old.ref", format!("$INCLUDE \"LibraryEx\"; {go}"));
    let folder =
        folder.with("both.ref", format!("$INCLUDE \"LibraryEx\"; $INCLUDE \"List\"; {go}"));
    assert_eq!(interpreted(&folder, "both"), interpreted(&folder, "old"));
    let compares =
        |name| folder.refal2rs("trace").arg(name).finish().stderr.contains("TermCompare");
    assert_eq!(["old", "both"].map(compares), [true, false]);
}
