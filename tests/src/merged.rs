//! `optimize` on several modules: one residual that runs as they did together.

use crate::harness::{Finish, Folder, Outcome};

fn folder(modules: &[&str]) -> Folder {
    let add = |folder: Folder, (text, name)| folder.with(&format!("{name}.ref"), text);
    modules.iter().zip('a'..).fold(Folder::new(), add)
}

fn run(folder: &Folder, modules: &str, argument: &str) -> Outcome {
    folder.refal2rs(&format!("run --interpret {modules} -- {argument}")).finish()
}

/// The residual of `a`, `b` and so on. For each argument, both it and they print what is expected,
/// or fail if nothing is.
#[track_caller]
fn merged(modules: &[&str], runs: &[(&str, Option<&str>)]) -> String {
    let (folder, list) = (folder(modules), ["a", "b", "c"][..modules.len()].join("+"));
    let residual = folder.refal2rs(&format!("optimize {list}")).finish().printed();
    let folder = folder.with("residual.ref", &residual);
    for &(argument, expected) in runs {
        for modules in [&*list, "residual"] {
            let outcome = run(&folder, modules, argument);
            let printed = (outcome.status == Some(0)).then(|| outcome.printed());
            let printed = printed.as_deref().map(str::trim_end);
            assert_eq!(printed, expected, "{modules} on `{argument}`\n{residual}");
        }
    }
    residual
}

fn entries(residual: &str) -> Vec<&str> {
    residual.lines().filter_map(|line| line.strip_prefix("$ENTRY ")?.strip_suffix(" {")).collect()
}

#[test]
fn calls_are_driven_across_modules_and_private_names_do_not_clash() {
    let residual = merged(
        &[
            "$EXTERN Twice, Far; $ENTRY Go { = <Prout <Loop <Arg 1>> <Twice <Arg 1>> <Twice 'x'>>; }
             Loop { s.1 e.2 = <Loop e.2> s.1; = ; }",
            "$ENTRY Twice { e.X = <Loop e.X>; } Loop { s.1 e.2 = s.1 s.1 <Loop e.2>; = ; }",
        ],
        &[("ab", Some("baaabbxx"))],
    );
    assert_eq!(entries(&residual), ["Go", "Twice"]);
    assert!(residual.contains("'xx'") && !residual.contains("$EXTERN"), "{residual}");
}

#[test]
fn mu_finds_what_its_own_module_shows_it() {
    let a = "$EXTERN InB;
        $ENTRY Go { = <Prout <Go2 <Arg 1> (<Arg 2>)>>; }
        Go2 {
          'a' (e.Name) = <Mu <Implode e.Name> 1 2>;
          'text' (e.Name) = <Mu (e.Name) 1 2>;
          'mu' (e.Name) = <Mu <Implode <Arg 3>> <Implode e.Name> 1 2>;
          'b' (e.Name) = <InB <Implode e.Name>>;
        }
        Same { e.1 = 'same in a'; } OnlyA { e.1 = 'only a'; } Shared { e.1 = 'hidden by a'; }";
    let b = "$ENTRY InB { s.Name = <Residue s.Name 1 2>; } $ENTRY Shared { e.1 = 'entry'; }
        Same { e.1 = 'same in b'; } Add { e.1 = 'own add'; }";
    let runs = [
        ("a Same", Some("same in a")),
        ("b Same", Some("same in b")),
        ("text Same", Some("same in a")),
        ("mu Same Mu", Some("same in a")),
        ("a OnlyA", Some("only a")),
        ("b OnlyA", None),
        ("a Shared", Some("hidden by a")),
        ("b Shared", Some("entry")),
        ("a Add", Some("3")),
        ("text Add", Some("3")),
        ("b Add", Some("own add")),
        ("a Nothing", None),
    ];
    merged(&[a, b], &runs);
}

#[test]
fn the_only_module_with_mu_keeps_its_names() {
    let a = "$ENTRY Go { = <Prout <Mu (<Arg 1>)>>; } Own { = 'a'; }";
    let b = "$ENTRY B { = <Other <Arg 2>>; } Other { s.1 e.2 = <Other e.2> s.1; = 'b'; }";
    let residual = merged(&[a, b], &[("Own", Some("a")), ("B", Some("b")), ("Other", None)]);
    assert!(residual.contains("\nOwn {") && !residual.contains("Dispatch"), "{residual}");
}

#[test]
fn up_finds_what_its_own_module_shows_it() {
    let a = "$EXTERN InB; $ENTRY Go { , <Implode <Arg 1>> : s.F
          = <Prout <Up ('*' ('!' s.F ('!' Mu s.F))) ('m' ('!' Same))> <InB ('!' s.F)>>; }
        Same { e.1 = 'a' e.1; } OnlyA { e.1 = ; }";
    let b = "$ENTRY InB { t.Call = <Mu Up t.Call>; } Same { = 'b'; }";
    merged(&[a, b], &[("Same", Some("(aa)(!Same )b")), ("OnlyA", None)]);
}

#[test]
fn the_run_starts_where_it_did() {
    let modules = ["$ENTRY Go { = <Prout 'a'>; }", "$ENTRY GO { = <Prout 'b'>; }"];
    merged(&modules, &[("", Some("a"))]);
}

#[test]
fn modules_that_comments_lead_to_are_taken_in() {
    let a = "*$FROM c\n*$FROM LibraryEx\n$EXTERN B, C, Inc, Far; $ENTRY A { s.X = <B <C <Inc s.X>>> <Far>; }";
    let folder = folder(&[a, "$ENTRY B { e.X = (e.X); }", "$ENTRY C { e.X = e.X e.X; }"])
        .with("main.ref", "$EXTERN A; $ENTRY Go { = <Prout <A 1>>; } $ENTRY Far { = 'far'; }");
    let residual = folder.refal2rs("optimize a b").finish().printed();
    assert_eq!(entries(&residual), ["A", "B", "C"]);
    let folder = folder.with("residual.ref", residual);
    assert_eq!(run(&folder, "main residual", "").printed(), "(2 2 )far\n");
}

#[test]
fn a_word_given_to_the_built_in_map_becomes_a_classic_loop() {
    let a = "*$FROM LibraryEx\n$EXTERN Map; $ENTRY Go { = <Prout <Map Twice <Arg 1>>>; }";
    let residual = merged(&[a, "$ENTRY Twice { s.1 = s.1 s.1; }"], &[("ab", Some("aabb"))]);
    assert!(!residual.contains("<Mu"), "{residual}");
}

#[test]
fn with_a_task_other_entries_are_there_only_for_mu() {
    let folder = folder(&["$ENTRY Call { s.F = <Mu s.F>; }", "$ENTRY B { = 'b'; }"])
        .with("main.ref", "$EXTERN Task; $ENTRY Go { = <Prout <Task B>>; }");
    let residual = folder.refal2rs("optimize a b --task").arg("<Call s.F>").finish().printed();
    assert_eq!(entries(&residual), ["Task"]);
    assert_eq!(run(&folder.with("residual.ref", residual), "main residual", "").printed(), "b\n");
}

#[test]
fn a_failure_is_caught_across_modules() {
    let a = "$EXTERN Even; $ENTRY Test { s.N, <Even s.N> : e.1 = 'even'; s.N = 'odd'; }";
    let folder = folder(&[a, "$FALLIBLE Even;\n$ENTRY Even { 0 = ; }"])
        .with("main.ref", "$EXTERN Task; $ENTRY Go { = <Prout <Task 0> <Task 1>>; }");
    folder
        .refal2rs("optimize a b")
        .finish()
        .assert_failure("b.ref:2: the entry `Even` is fallible");
    folder.refal2rs("optimize a b -o residual.ref --task").arg("<Test s.N>").finish().printed();
    assert_eq!(run(&folder, "main residual", "").printed(), "evenodd\n");
}

#[test]
fn the_freezer_shows_the_names_of_the_source() {
    let a = "$ENTRY Go { = <Prout <Ev-met ('!' B ('e' 1))>>; }";
    let b = "$ENTRY B { e.X = <Own e.X>; } Own { = ; }";
    merged(&[a, b], &[("", Some("1 (!Own (e1 ))"))]);
}

#[test]
fn what_one_module_cannot_say_is_an_error() {
    let freezing = "$ENTRY Go { = <Ev-met ('!' B)>; } Own { = ; }";
    for (a, b, cause) in [
        (
            "$ENTRY A { = ; }",
            "\n$ENTRY B { s.X = { = s.X; }; }",
            "b.ref:2: `B` needs function values",
        ),
        (
            "$ENTRY A { = ; }",
            "*$CHARS Unicode;\n$ENTRY B { = ; }",
            "b.ref:2: this module has `*$CHARS Unicode`",
        ),
        (freezing, "$ENTRY B { = <Own>; }\nOwn { = ; }", "b.ref:2: `Own` needs another name"),
        (
            "*$FROM LibraryEx\n$EXTERN Map; $ENTRY A { e.X = <Map e.X>; }",
            "$ENTRY B { = ; }",
            "LibraryEx.ref:",
        ),
        ("$ENTRY A { = ; }", "$ENTRY A { = ; }", "two modules export `A`"),
    ] {
        folder(&[a, b]).refal2rs("optimize a b").finish().assert_failure(cause);
    }
    folder(&["$ENTRY A { = ; }", "$ENTRY B { = ; }"])
        .refal2rs("optimize a b -o b.ref")
        .finish()
        .assert_failure("would replace the source");
}
