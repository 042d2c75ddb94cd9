//! What the compiler says of modules with `*$TYPES`. `tests/own` runs such modules.

use refal_rt::generated::Chars;

use crate::load::Loader;
use crate::pipeline;
use crate::resolve::Goal;
use crate::rust::Target;
use crate::source::InMemory;
use crate::source::diagnostic::Diagnostics;

const AST: &str = "
#[derive(Clone, PartialEq)]
pub enum Tree {
    Hole, Int(i64), Byte(u8), Real(f64), Var(String), Neg(Box<Tree>), Sum(Vec<Tree>),
    Let { name: String, value: Box<Tree>, body: Box<Tree> },
    Call { name: String, arg: Option<Box<Tree>> },
    At(Span, Box<Tree>),
}
pub enum Statement { Skip, Print(Tree) }
pub struct Place { pub line: u32, pub column: u16 }
";

/// The rules begin on line 3.
const HEAD: &str = "*$TYPES \"ast.rs\";\n*$SIGNATURE F(tree: Tree) -> Tree;\n";

fn messages(found: &Diagnostics) -> Vec<String> {
    let all = found.messages().iter().filter(|it| it.is_error || it.code == Some("missing-case"));
    let all = all.map(|it| {
        let (place, hint) =
            (it.place.as_ref().unwrap(), it.hint.as_ref().map(|it| format!(" ({it})")));
        format!("{}:{}: {}{}", place.path, place.line, it.cause, hint.unwrap_or_default())
            .replace("m.ref:", "")
    });
    all.collect()
}

/// The errors and missing cases, and the listing of shapes.
fn checked(files: InMemory) -> (Vec<String>, String) {
    let units = Loader::new(&files, Chars::Bytes, &[]).load(&["m.ref".into()]).ok().unwrap();
    match pipeline::front_end(&units, Goal::Library) {
        Ok(stages) => {
            (messages(&pipeline::lint(&units, &stages, &[])), pipeline::types(&units, &stages))
        }
        Err(errors) => (messages(&errors), String::new()),
    }
}

fn with_types(ast: &str, source: &str) -> Vec<String> {
    checked(InMemory::default().with("ast.rs", ast).with("m.ref", source)).0
}

fn said(rules: &str) -> String {
    with_types(AST, &format!("{HEAD}{rules}")).join("\n")
}

/// Of a sentence on line 4, with a last one that takes all.
fn of_sentence(sentence: &str) -> String {
    said(&format!("$ENTRY F {{\n{sentence};\nt.X = t.X; }}"))
}

#[test]
fn an_unknown_variant_is_an_error_with_the_nearest_name() {
    let unknown = "4: `Tree` has no variant `Nge` (did you mean `Neg`?)";
    for sentence in [
        "(Nge t.X) = t.X",
        "(Neg (Nge t.X)) = t.X",
        "(Sum (e.1 (Nge t.X) e.2)) = t.X",
        "(Neg t.X) = (Nge t.X)",
        "(Neg t.X), <F t.X> : (Nge t.Y) = t.Y",
        "(Call t.N (Some (Nge t.X))) = t.X",
    ] {
        assert_eq!(of_sentence(sentence), unknown, "{sentence}");
    }
    assert_eq!(
        of_sentence("Hoel = Hole"),
        "4: `Tree` has no variant `Hoel` (did you mean `Hole`?)"
    );
    assert_eq!(
        of_sentence("(Neg Skip) = Hole"),
        "4: `Tree` has no variant `Skip` (`Skip` belongs to `Statement`)"
    );
    assert!(
        of_sentence("(Integer s.N) = Hole")
            .contains("(the nearest is `Int`; `Tree` is `Hole | (Int i64) | ")
    );
    assert_eq!(
        of_sentence("(Call t.N Nnoe) = Hole"),
        "4: `Option<Box<Tree>>` has no variant `Nnoe` (did you mean `None`?)"
    );
}

#[test]
fn a_slip_in_a_function_with_no_signature_is_found_where_it_is_written() {
    let unknown = "5: `Tree` has no variant `Nge` (did you mean `Neg`?)";
    for helper in
        ["(Nge t.X) = t.X", "(Neg t.X) = (Nge <G t.X>)", "(Sum (t.X)) = (Neg (Nge <G t.X>))"]
    {
        assert_eq!(
            said(&format!(
                "$ENTRY F {{ t.X = <G t.X>; }}\nG {{ Hole = (Neg Hole);\n{helper};\nt.X = t.X; }}"
            )),
            unknown,
            "{helper}"
        );
    }
    let each = "$ENTRY F { (Sum (e.X)) = (Sum (<G e.X>)); t.X = t.X; }\nG { = ; Hole e.R = Hole <G e.R>;\nt.X e.R = (Nge t.X) <G e.R>; }";
    assert_eq!(said(each), unknown);
}

#[test]
fn a_wrong_number_of_fields_is_an_error() {
    assert_eq!(
        of_sentence("(Neg t.X t.Y) = t.X"),
        "4: `Neg` has 1 field, not 2 (`Neg` is `(Neg Tree)`)"
    );
    assert_eq!(
        of_sentence("Hole = (Call ('f'))"),
        "4: `Call` has 2 fields, not 1 (`Call` is `(Call String Option<Box<Tree>>)`, with the fields name, arg)"
    );
    assert_eq!(
        of_sentence("Neg = Hole"),
        "4: this is not how `Neg` of `Tree` is written (`Neg` is `(Neg Tree)`)"
    );
    assert_eq!(
        of_sentence("(Int s.N) = (Hole)"),
        "4: `(Hole)` is not how `Hole` is written (`Hole` is `Hole`)"
    );
    assert_eq!(
        of_sentence("(Sum (e.X)) = (Neg e.X)"),
        "4: expected `(Neg Tree)` in this variant, found `(Neg Tree*)` (a `*` stands for any number of terms)"
    );
    assert_eq!(of_sentence("t.A t.B = t.A"), "4: a pattern of 2 terms cannot match `Tree`");
    assert!(
        said("$ENTRY F { t.X = t.X; }\nUnused { (Int) = ; }")
            .starts_with("4: `Int` has 1 field, not 0")
    );
}

#[test]
fn a_wrong_type_of_field_is_an_error() {
    for (sentence, error) in [
        ("(Var t.N) = (Neg t.N)", "expected `Tree` in field 1 of `Neg`, found `(char*)`"),
        ("(Neg t.X) = (Int t.X)", "expected `i64` in field 1 of `Int`, found `Tree`"),
        (
            "(Int s.N) = (Byte s.N)",
            "expected `u8` in field 1 of `Byte`, found `i64` (a result of arithmetic",
        ),
        ("(Real s.N) = (Int s.N)", "expected `i64` in field 1 of `Int`, found `f64`"),
        ("Hole = (Byte 256)", "expected `u8` in field 1 of `Byte`, found `256`"),
        (
            "Hole = (Var 'x')",
            "expected `String` in field 1 of `Var`, found `'x'` (a `String` is its characters in parentheses",
        ),
        (
            "(Neg t.X) = (Call (t.X) None)",
            "expected `char` in the field `name` of `Call`, found `Tree`",
        ),
        ("(Neg t.X) = (Sum (t.X 1))", "expected `Tree` in field 1 of `Sum`, found `1`"),
        ("(Int ('a')) = Hole", "this cannot match a value of `i64`"),
        ("(Int '-' 5) = Hole", "`Int` has 1 field, not 2"),
        ("(Byte 300) = Hole", "this cannot match a value of `u8`"),
        ("(Var s.Name) = Hole", "this cannot match a value of `String`"),
        ("(Var (X)) = Hole", "this cannot match a value of `String`"),
        ("(At (e.Span) t.X) = t.X", "this cannot match a value of `Span` (`Span` is opaque"),
        ("(Neg t.X) = (Int <Add t.X 1>)", "`Add` takes two numbers, not `Tree 1`"),
        ("(Int s.N) = <F s.N>", "expected `Tree` in the argument of `F`, found `i64`"),
    ] {
        let said = of_sentence(sentence);
        assert!(
            said.starts_with(&format!("4: {error}")) && !said.contains('\n'),
            "{sentence}: {said}"
        );
    }
    assert_eq!(of_sentence("(Byte s.N) = (Sum ((Int s.N) (Real 1) (Byte <Add s.N 1>)))"), "");
}

#[test]
fn a_result_that_is_not_of_the_declared_type_is_an_error() {
    for (result, found) in
        [("s.N", "`i64`"), ("", "nothing"), ("Hole Hole", "`Hole Hole`"), ("('a')", "`('a')`")]
    {
        let said = of_sentence(&format!("(Int s.N) = {result}"));
        assert!(
            said.starts_with(&format!("4: expected `Tree` in the result of `F`, found {found}")),
            "{said}"
        );
    }
    assert_eq!(
        of_sentence("(Neg t.X) = (Print t.X)"),
        "4: `Tree` has no variant `Print` (`Print` belongs to `Statement`)"
    );
    let maybe = said("$ENTRY F { t.X = <G t.X>; }\nG { Hole = ; t.X = t.X; }");
    assert_eq!(
        maybe,
        "3: expected `Tree` in the result of `F`, found `Tree*` (a `*` stands for any number of terms)"
    );
}

#[test]
fn a_word_of_its_own_may_stand_beside_a_tree_until_a_sentence_has_taken_it() {
    let find = "Find { (Neg t.X) = t.X; t.X = Missing; }";
    assert_eq!(
        said(&format!("$ENTRY F {{ t.X, <Find t.X> : {{ Missing = t.X; t.Y = t.Y; }}; }}\n{find}")),
        ""
    );
    assert!(
        said(&format!("$ENTRY F {{ t.X = <Find t.X>; }}\n{find}"))
            .starts_with("4: `Tree` has no variant `Missing`")
    );
}

#[test]
fn a_helper_has_the_types_of_each_use_apart() {
    let uses = "(Sum ((Int s.A) (Byte s.B) (Real s.C))) = (Sum ((Int <Same s.A>) (Byte <Same s.B>) (Real <Same s.C>) (Byte <Same 1>)));";
    let empty = "(Sum (e.X)) = (Call (<All>) (Some (Sum (<All e.X>))));";
    assert_eq!(
        said(&format!(
            "$ENTRY F {{ {uses} {empty} t.X = t.X; }} Same {{ s.X = s.X; }} All {{ e.X = e.X; }}"
        )),
        ""
    );
}

#[test]
fn a_native_function_of_a_plain_module_is_reached_unless_it_needs_serde() {
    let with = |native| {
        let plain = format!("*$NATIVE N{native};\n$EXTERN N;\n$ENTRY G {{ = <N>; }}");
        let own = format!("{HEAD}*$FROM plain\n$EXTERN G; $ENTRY F {{ t.X = <G>; }}");
        checked(InMemory::default().with("ast.rs", AST).with("plain.ref", plain).with("m.ref", own))
            .0
            .concat()
    };
    assert_eq!(with(""), "");
    assert!(
        with("() -> Tree").starts_with("plain.ref:3: a module with `*$TYPES` leads to this native")
    );
}

#[test]
fn a_missing_case_is_a_warning_with_a_value() {
    let missing =
        |rules: &str| said(rules).replace(" (add a sentence for it, or the call fails there)", "");
    let others = "Hole = Hole; (s._ s._) = Hole; (Var t._) = Hole; (s._ t._ t._) = Hole; (s._ t._ t._ t._) = Hole;";
    let with = |sentences| {
        missing(&format!("*$FIELDS Let(name, value, body);\n$ENTRY F {{ {others} {sentences} }}"))
    };
    assert_eq!(with("(Sum t._) = Hole; (Neg t._) = Hole;"), "");
    assert_eq!(with("(Sum t._) = Hole;"), "4: no sentence matches `<F (Neg (Int 0))>`");
    assert_eq!(
        with("(Neg t._) = Hole; (Sum ()) = Hole; (Sum (t._)) = Hole;"),
        "4: no sentence matches `<F (Sum (Hole Hole))>`"
    );
    assert_eq!(
        missing("$ENTRY F { t.X = <G t.X>; }\nG { Hole = Hole; (Int 0) = Hole; }"),
        "4: no sentence matches `<G (Int 1)>`"
    );
    let block =
        "$ENTRY F { (Int s.N), <Compare s.N 0> : {\n'+' = Hole; '-' = Hole; }; t.X = t.X; }";
    assert_eq!(missing(block), "3: no sentence of this block matches `'0'`");
    // Only what can reach a function counts.
    assert_eq!(
        missing("$ENTRY F { (Neg t.X) = <G (Neg t.X)>; t.X = t.X; }\nG { (Neg t.X) = t.X; }"),
        ""
    );
}

#[test]
fn named_fields_cannot_change_places_unnoticed() {
    let need = "4: the fields `value` and `body` of `Let` could change places unnoticed (fix their order with `*$FIELDS Let(name, value, body);`)";
    assert_eq!(of_sentence("(Let t.N t.V t.B) = t.B"), need);
    assert_eq!(of_sentence("(s.Tag t.N t.V t.B) = t.B"), need);
    assert!(
        said("$ENTRY F { t.X = t.X; } G { (Place s.L s.C) = ; }").contains("`line` and `column`")
    );

    let rules = format!(
        "{HEAD}*$FIELDS Let(name, value, body);\n$ENTRY F {{ (Let t.N t.V t.B) = (Let t.N t.B t.V); t.X = t.X; }}"
    );
    let code = |ast: &str| {
        let files = InMemory::default().with("ast.rs", ast).with("m.ref", &*rules);
        let units = Loader::new(&files, Chars::Bytes, &[]).load(&["m.ref".into()]).ok().unwrap();
        pipeline::to_rust(
            pipeline::link(&units, Target::Library).ok().unwrap(),
            pipeline::Level::O2,
            Target::Library,
        )
    };
    let reordered =
        AST.replace("value: Box<Tree>, body: Box<Tree>", "body: Box<Tree>, value: Box<Tree>");
    assert!(reordered != AST && code(&reordered) == code(AST));

    let reordered =
        AST.replace("name: String, arg: Option<Box<Tree>>", "arg: Option<Box<Tree>>, name: String");
    for sentence in ["(Call (e.Name) None) = Hole", "(Call t.Name t.Arg) = Hole"] {
        let source = format!("{HEAD}$ENTRY F {{ {sentence}; t.X = t.X; }}");
        assert_eq!(
            (with_types(AST, &source).len(), with_types(&reordered, &source).len()),
            (0, 1),
            "{sentence}"
        );
    }
}

#[test]
fn a_wrong_directive_says_what_is_wrong() {
    for (line, error) in [
        ("*$FIELDS Lett(name);", "there is no variant or struct `Lett` (did you mean `Let`?)"),
        ("*$FIELDS Let(name, vaule, body);", "`Let` has no field `vaule` (did you mean `value`?)"),
        ("*$FIELDS Tree::Let(name, value);", "the field `body` of `Let` is not listed"),
        ("*$FIELDS Let(name, value, body, body);", "a field is listed twice"),
        ("*$FIELDS Neg(x);", "`Neg` has no named fields"),
        ("*$FIELDS Let;", "`*$FIELDS` cannot be read"),
        ("*$TYPES \"none.rs\";", "there is no file none.rs (the path is relative to this file)"),
        ("*$TYPES ast.rs;", "`*$TYPES` cannot be read"),
        ("*$CHARS Bytes;", "a module with `*$TYPES` has the characters of Rust"),
        ("*$SIGNATURE G(x: ..Tree);", "`Tree` cannot stand after `..`"),
        ("*$SIGNATURE G(x: str);", "`str` needs a `&` before it"),
    ] {
        let said = said(&format!("{line}\n$ENTRY F {{ t.X = t.X; }} G {{ e.X = ; }}"));
        assert!(said.starts_with(&format!("3: {error}")), "{line}: {said}");
    }
    let broken = with_types(
        "pub enum Tree {\n  A,\n  B(i64) C,\n}",
        &format!("{HEAD}$ENTRY F {{ t.X = t.X; }}"),
    );
    assert_eq!(broken, ["ast.rs:3: this is not Rust: expected `,`"]);
}

#[test]
fn what_cannot_work_on_own_values_is_an_error() {
    assert!(
        of_sentence("(Neg t.X) = <Up <Dn t.X>>")
            .starts_with("4: `Dn` cannot work on a crate's own values")
    );
    let state = said("*$NATIVE G(&mut Log) -> Tree;\n$EXTERN G; $ENTRY F { t.X = <G>; }");
    assert!(state.starts_with("2: `F` leads to `G`, which takes `&mut Log`"), "{state}");
    let kept = said(
        "*$SIGNATURE G(schema: &Schema);\n$ENTRY F { t.X = t.X; }\n$ENTRY G { s.S = <Br K '=' s.S>; }",
    );
    assert!(kept.starts_with("5: `&Schema` is borrowed"), "{kept}");

    let typed = format!("{HEAD}$ENTRY F {{ t.X = t.X; }}");
    let files = InMemory::default().with("ast.rs", AST).with("typed.ref", typed);
    let (errors, _) =
        checked(files.with("m.ref", "*$FROM typed\n$EXTERN F;\n$ENTRY G { = <F Hole>; }"));
    assert!(errors[0].starts_with("3: `F` belongs to a module with `*$TYPES`"), "{errors:?}");
    assert!(
        with_types("", "*$SIGNATURE F(log: &mut Log);\n$ENTRY F { = ; }")[0]
            .contains("only a module with `*$TYPES` has state")
    );
}

#[test]
fn a_search_in_a_long_constant_is_one_loop() {
    let (letters, words) =
        (String::from_iter('a'..='z'), String::from_iter(('A'..='Z').map(|it| format!("{it} "))));
    let tests = ["A", "B", "C", "D"]
        .map(|it| format!(", '{letters}' : e._ s.{it} e._, {words} : e._ s.{it}1 s.{it}2 e._"))
        .concat();
    assert_eq!(of_sentence(&format!("(Var (s.A s.B s.C s.D)){tests} = Hole")), "");
}

/// A build script has Cargo watch both lists.
#[test]
fn the_files_of_types_are_among_those_that_the_program_depends_on() {
    let files =
        InMemory::default().with("ast.rs", AST).with("m.ref", "*$TYPES \"ast.rs\", \"new.rs\";");
    let mut loader = Loader::new(&files, Chars::Bytes, &[]);
    assert!(loader.load(&["m.ref".into()]).is_ok());
    assert!(loader.search.found.iter().any(|it| it.ends_with("ast.rs")));
    assert!(loader.search.missed.iter().any(|it| it.ends_with("new.rs")));
}

#[test]
fn types_that_never_end_are_read_to_a_depth() {
    let ast = "pub enum Tree { Hole, A(Nest<u8>), B(Loop) } pub enum Nest<T> { End(T), More(Box<Nest<(T, T)>>) } pub type Loop = Vec<Loop>;";
    assert!(
        with_types(
            ast,
            &format!("{HEAD}$ENTRY F {{ (A (More (End (s.A s.B)))) = (A (End s.B)); t.X = t.X; }}")
        )
        .is_empty()
    );
}

#[test]
fn the_listing_has_the_shapes_and_each_clone() {
    let rules =
        "$ENTRY F {\n(Neg t.X) = (Sum (<Twice t.X>));\nt.X = t.X; }\nTwice { t.X = t.X t.X; }";
    let (_, listing) =
        checked(InMemory::default().with("ast.rs", AST).with("m.ref", format!("{HEAD}{rules}")));
    assert_eq!(
        listing,
        "* m.ref:3: <F Tree> = Tree\n* m.ref:6: <Twice Tree> = Tree Tree\n* m.ref:6: a clone of `Tree`\n"
    );
}

/// To renew it: `INSTA_UPDATE=always cargo test -p refal2rs --lib own`
#[test]
fn the_code_matches_by_reference_and_moves_what_is_chosen() {
    let rules = "*$FIELDS Let(name, value, body);
        * Folds constants.
        $ENTRY F {
          (Neg (Int s.N)) = (Int <Sub 0 s.N>);
          (Neg t.Inner), <IsZero t.Inner> : False = (Neg <F t.Inner>);
          (Sum (e.Before (Int 0) e.After)) = <F (Sum (e.Before e.After))>;
          (Sum (e.All)) = (Sum (<Each e.All>));
          (Let t.Name t.Value (Var t.Name)) = <F t.Value>;
          t.Other = t.Other;
        }
        Each { t.First e.Rest = <F t.First> <Each e.Rest>; e.None = e.None; }
        IsZero { (Int 0) = True; t._ = False; }";
    let files = InMemory::default()
        .with("ast.rs", AST)
        .with("m.ref", format!("{HEAD}{rules}").replace("  * ", "\n* "));
    let units = Loader::new(&files, Chars::Bytes, &[]).load(&["m.ref".into()]).ok().unwrap();
    let program = pipeline::link(&units, Target::Library).ok().unwrap();
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path("../../tests/snapshots/own");
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| {
        insta::assert_snapshot!(
            "fold",
            pipeline::to_rust(program, pipeline::Level::O2, Target::Library)
        )
    });
}
