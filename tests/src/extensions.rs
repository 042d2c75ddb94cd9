//! The extensions, where a case cannot show them: `--classic`, messages and the tools.

use crate::harness::{Finish, Folder};

const GO: &str = "$ENTRY Go { = ; }\n";

fn rejection(source: &str, cause: &str) {
    let folder = Folder::new().with("sample.ref", format!("{GO}{source}"));
    let outcome = folder.refal2rs("check sample").finish();
    outcome.assert_failure("sample.ref:2:");
    outcome.assert_failure(cause);
}

#[test]
fn classic_rejects_each_extension() {
    for source in [
        "F { = { = ; }; }",
        "F { = &Go; }",
        "F { s.F = <s.F>; }",
        "F { = <_G>; } _G { = ; }",
        "F { = 1 : s.X = ; }",
        "F { = : { = ; }; }",
        "F { , : { = ; } : { = ; }; }",
        "F { , : { = ; } : = ; }",
        "F { e.X^ = ; }",
        "F { e._ = ; }",
        "F { [Go] = ; }",
        "F { = $SCOPEID; }",
        "F { }",
        "Step { = ; }",
        "F { = ; } $ENTRY F;",
        "$EXTERN F, F;",
        "$ENUM F;",
        "$SWAP F;",
        "$FALLIBLE Go;",
        "$DRIVE Go;",
        "$SPEC Go;",
        "$INCLUDE \"LibraryEx\";",
    ] {
        let folder = Folder::new()
            .with("sample.ref", format!("{GO}{source}"))
            .with("strict.ref", format!("*$CLASSIC;\n{GO}{source}"))
            .with("mixed.ref", format!("*$CLASSIC;\n{GO}*$EXTENDED;\n{source}"));
        folder.refal2rs("run --interpret sample").finish().printed();
        folder.refal2rs("run --interpret mixed").finish().printed();
        folder.refal2rs("check --classic sample").finish().assert_failure("sample.ref:2:");
        folder.refal2rs("emit --classic sample").finish().assert_failure("sample.ref:2:");
        folder.refal2rs("check --classic mixed").finish().assert_failure("mixed.ref:4:");
        folder.refal2rs("check strict").finish().assert_failure("strict.ref:3:");
    }
}

#[test]
fn a_mistake_in_an_extension_is_told_at_its_line() {
    rejection("F {\t%%\n  return 0;\n%%\n}", "native function");
    rejection("$META F; F { = ; }", "`F` is defined");
    rejection("$INCLUDE \"absent\";", "no file absent.refi");
    rejection("$FALLIBLE Og;", "does not define `Og`");
    rejection("F { = &Absent; }", "no function `Absent`");
    rejection("F { [Absent] = ; }", "no function `Absent`");
    rejection("F { = [Go 1; }", "never closed");
    rejection("F { e._ = e._; }", "`e._` is not bound");
    rejection("F { e.X = e.X^; }", "in a pattern");
    rejection("F { = { e.X = ; } e.X; }", "`e.X` is not bound");
    rejection("Mu { = ; }", "built-in");
    rejection("__INIT { e._ = ; }", "would not be called");
    rejection(&format!("F {{ {} = ; }}", "= : ".repeat(5000)), "1000 deep");
}

#[test]
fn an_included_file_has_its_own_lines_and_is_part_of_the_cached_program() {
    let with = |folder: Folder, body| folder.with("part.refi", format!("\n\nF {{ {body} }}\n"));
    let folder = Folder::new().with("main.ref", "$INCLUDE \"part\";\n$ENTRY Go { = <Prout <F>>; }");
    let folder = with(folder, "= e.X;");
    folder.refal2rs("check main").finish().assert_failure("part.refi:3:");
    let folder = with(folder, "'a' = ;");
    folder.refal2rs("run --interpret main").finish().assert_failure("part.refi:3:");
    let folder = with(folder, "= 1;");
    assert_eq!(folder.refal2rs("run -O0 main").finish().printed(), "1 \n");
    let folder = with(folder, "= 2;");
    assert_eq!(folder.refal2rs("run -O0 main").finish().printed(), "2 \n");
    folder.refal2rs("run -O0 --classic main").finish().assert_failure("main.ref:1:");
}

#[test]
fn the_built_in_library_gives_way_to_other_modules() {
    let main = "*$FROM LibraryEx\n*$FROM own\n$EXTERN Sort, Inc;\n$ENTRY Go { = <Prout <Sort 2 1> <Inc 1>>; }";
    let folder = Folder::new().with("main.ref", main).with("own.ref", "$ENTRY Sort { e.1 = Own; }");
    assert_eq!(folder.refal2rs("run --interpret --classic main").finish().printed(), "Own 2 \n");
}

#[test]
fn a_file_is_loaded_and_saved_as_numbers_whatever_the_characters() {
    let bytes = [&(0..=255).collect::<Vec<u8>>()[..], "é€😀\r\n".as_bytes()].concat();
    let numbers: String = bytes.iter().map(|byte| format!("{byte} ")).collect();
    for chars in ["Bytes", "Unicode"] {
        let source = format!(
            "*$CHARS {chars};\n$INCLUDE \"LibraryEx\";
            $ENTRY Go {{ = <SaveBytes ('copy') <Print <LoadBytes 'data'>>>; }}"
        );
        let folder = Folder::new().with("sample.ref", source).with("data", &bytes);
        let printed = folder.refal2rs("run --interpret sample").finish().printed();
        assert_eq!(printed, format!("{numbers}\n"));
        assert_eq!(std::fs::read(folder.path("copy")).unwrap(), bytes);
    }
}

#[test]
fn a_closure_given_to_map_becomes_a_classic_loop() {
    let source = "$INCLUDE \"LibraryEx\";
        $ENTRY Go { = <Arg 1> : s.Mark e.Text = <Prout <Map { s.X = s.X s.Mark; } e.Text>>; }";
    let folder = Folder::new().with("sample.ref", source);
    let residual = folder.refal2rs("optimize sample").finish().printed();
    assert!(!residual.contains("<Mu"), "{residual}");
    let folder = folder.with("residual.ref", residual);
    let printed = folder.refal2rs("run --interpret --classic residual -- .ab").finish().printed();
    assert_eq!(printed, "a.b.\n");
}

#[test]
fn optimize_leaves_a_module_whose_values_it_cannot_write() {
    const EVEN: &str = "$FALLIBLE Even; $ENTRY Even { 0 = ; }\n";
    for source in [
        "$ENTRY Make { s.X = { = s.X; }; }\n",
        "$ENTRY Open { [Open e.X] = e.X; }\n",
        "$ENTRY Open { (e._) = 1; [Open] = 2; }\n",
        EVEN,
        "*$FROM even\n$EXTERN Even; $ENTRY Test { s.N, <Even s.N> : e.1 = 1; s.N = 0; }\n",
    ] {
        let folder = Folder::new().with("sample.ref", source).with("even.ref", EVEN);
        let residual = folder.refal2rs("optimize sample").finish().printed();
        assert!(residual.starts_with("* It is left") && residual.ends_with(source), "{residual}");
    }
}

#[test]
fn a_residual_keeps_its_sentence_for_named_brackets_from_other_modules() {
    let folder = Folder::new()
        .with("kinds.ref", "$ENTRY Kind { s.X = Symbol; (e.X) = Parens; t.X = Named; }")
        .with("main.ref", "$EXTERN Kind; $ENTRY Go { = <Prout <Kind [Go]>>; }");
    folder.refal2rs("optimize kinds -o residual.ref").finish().printed();
    assert_eq!(folder.refal2rs("run --interpret main residual").finish().printed(), "Named \n");
}

#[test]
fn a_residual_is_not_linked_with_a_function_that_turns_out_to_be_fallible() {
    let folder = Folder::new()
        .with("main.ref", "$EXTERN Even; $ENTRY Go { , <Even 0> : e.1 = <Prout Even>; = ; }")
        .with("plain.ref", "$ENTRY Even { 0 = ; }")
        .with("fallible.ref", "$FALLIBLE Even; $ENTRY Even { 0 = ; }");
    folder.refal2rs("optimize main -o residual.ref").finish().printed();
    assert_eq!(folder.refal2rs("run --interpret residual plain").finish().printed(), "Even \n");
    folder.refal2rs("run --interpret residual fallible").finish().assert_failure("is fallible");
}

#[test]
fn the_evaluator_takes_nested_functions() {
    let typed = "Add-To { s.N = { s.X = <+ s.X s.N>; }; }\n<<Add-To 40> 1>\n<{ = e.It 7; }>\n";
    let printed = Folder::new().typing(typed, "repl").finish().printed();
    assert!(printed.contains("41 7"), "{printed}");
}

#[test]
fn made_functions_and_variables_draw_no_warnings() {
    let source = "$INCLUDE \"LibraryEx\"; $ENUM Tag; $FALLIBLE Half;
        $ENTRY Go { , <Half 4> : s.N = <Inc s.N> : s.N^ = <Map { [Tag] = s.N; (e._) = ; s._ = ; t._ = ; } [Tag]>; }
        Half { 4 = 2; }";
    let outcome = Folder::new().with("sample.ref", source).refal2rs("check sample").finish();
    assert_eq!(outcome.stderr, "");
}
