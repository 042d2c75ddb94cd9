//! Finding modules: the lists of `refgo`, `*$FROM` comments and folders to search.

use crate::harness::{Finish, Folder};

const MAIN: &str = "$EXTERN B;\n$ENTRY Go { = <Prout <B>>; }\n";

fn b(value: &str) -> String {
    format!("$ENTRY B {{ = '{value}'; }}\n")
}

#[track_caller]
fn printed(folder: &Folder, arguments: &str) -> String {
    folder.refal2rs(&format!("run --interpret {arguments}")).finish().printed().trim_end().into()
}

#[test]
fn lists_are_those_of_refgo() {
    let folder = Folder::new()
        .with("a.ref", MAIN)
        .with("b.ref", b("top"))
        .with("b.rsl", b"\0\0")
        .with("lib/a.ref", MAIN)
        .with("lib/b.ref", b("lib"))
        .with("lib/in/b.ref", b("inner"))
        .with("old(1)/b.ref", b("old"))
        .with("b+(2).ref", b("odd"))
        .with("code.rsl", b"\0\0");
    for (list, expected) in [
        ("a+b", "top"),
        ("a.ref+b.ref", "top"),
        ("a b.ref", "top"),
        ("a.rsl+b.RSL", "top"),
        ("+a++b+", "top"),
        ("a+lib(b)", "lib"),
        ("lib(a+b.rsl)", "lib"),
        ("lib(a)+b", "top"),
        ("lib(in(b)+a)", "inner"),
        ("a+lib/in(b)+lib()", "inner"),
        ("a+old(1)/b", "old"),
        ("a b+(2)", "odd"),
    ] {
        assert_eq!(printed(&folder, list), expected, "{list}");
    }
    for (list, cause) in [
        ("a", "no module exports `B`"),
        ("a+lib(b", "do not match"),
        ("a+lib(c)", "there is no file lib/c"),
        ("a(1).ref", "there is no file"),
        ("+", "names no module"),
        ("a+code", "there is no file code.ref, the source of code.rsl"),
    ] {
        folder.refal2rs(&format!("run {list}")).finish().assert_failure(cause);
    }
}

#[test]
fn folders_are_searched_in_order() {
    let folder = Folder::new()
        .with("app/main.ref", format!("*$FROM util/b\n{MAIN}"))
        .with("a.ref", MAIN)
        .with("b", b"\0 a built program")
        .with("lib/b.ref", b("lib"))
        .with("lib/util/b.ref", b("lib"))
        .with("util/b.ref", b("current"));
    let mut command = folder.refal2rs("run --interpret a+b");
    command.env("REF5RSL", std::env::join_paths(["absent", "lib/", "util"]).unwrap());
    assert_eq!(command.finish().printed(), "lib\n");
    assert_eq!(printed(&folder, "app/main"), "current");
    assert_eq!(printed(&folder, "app/main -I lib"), "lib");
    for action in ["check", "emit", "optimize", "repl", "trace", "graph"] {
        folder.refal2rs(&format!("{action} main -I app")).finish().printed();
    }
    let folder = folder.with("app/util/b.ref", b("beside"));
    assert_eq!(printed(&folder, "app/main -I lib"), "beside");
}

#[test]
fn from_comments_stand_in_any_order_and_any_module() {
    let mut lines = ["*$FROM a\n", "$EXTERN A;\n", "*$FROM all\n"];
    for _ in 0..lines.len() {
        lines.rotate_left(1);
        let folder = Folder::new()
            .with("main.ref", lines.concat() + "$ENTRY Go { = <Prout <A>>; }")
            .with("a.ref", "$EXTERN B; $ENTRY A { = <B>; }")
            .with("all.ref", "*$FROM main\n*$FROM my lib\\b.ref;\n")
            .with("my lib/b.ref", b("b"));
        assert_eq!(printed(&folder, "main"), "b");
    }
}

#[test]
fn a_main_file_may_only_name_modules() {
    let folder = Folder::new()
        .with("main.ref", "*$FROM b\n*$FROM a\n")
        .with("lost.ref", "*$FROM nowhere\n")
        .with("a.ref", MAIN)
        .with("b.ref", b("b"));
    assert_eq!(printed(&folder, "main"), "b");
    assert_eq!(folder.refal2rs("run -O0 main").finish().printed(), "b\n");
    assert_eq!(folder.refal2rs("optimize main").finish().printed(), "*$FROM b\n*$FROM a\n");
    folder.refal2rs("run lost").finish().assert_failure("there is no module `nowhere`");
}

#[test]
fn modules_of_one_name_may_lie_in_two_folders() {
    let folder = Folder::new()
        .with("main.ref", format!("*$FROM x/util\n*$FROM y/util\n{MAIN}"))
        .with("x/util.ref", "$EXTERN C; $ENTRY B { = <C>; }")
        .with("y/util.ref", "$ENTRY C { = 'c'; }");
    assert_eq!(folder.refal2rs("run -O0 main").finish().printed(), "c\n");
}

#[test]
fn a_listed_module_takes_the_place_of_a_named_one() {
    let folder = Folder::new()
        .with("main.ref", format!("*$FROM b\n$EXTERN Unused;\n{MAIN} ByName {{ = <Mu B>; }}"))
        .with("new/b.ref", b("new"));
    let folder = folder.with("b.ref", b("old") + "$ENTRY Unused { = ; }");
    assert_eq!(printed(&folder, "main new/b"), "new");
    let folder = folder.with("b.ref", b("old"));
    assert_eq!(printed(&folder, "main new/b"), "new");
    assert_eq!(printed(&folder.with("b.ref", "broken {"), "main new/b"), "new");
}

#[test]
fn mu_finds_named_modules_and_stale_comments_do_no_harm() {
    let comments = ["b", "broken", "twin", "lacking", "user", "builtin"];
    let comments = comments.map(|name| format!("*$FROM {name}\n")).concat();
    let folder = Folder::new()
        .with("main.ref", comments + "$ENTRY Go { = <Prout <Mu B> <Lenw>>; }")
        .with("b.ref", b("b"))
        .with("broken.ref", "$ENTRY Broken {")
        .with("twin.ref", "$ENTRY Go { = ; }")
        .with("lacking.ref", "$EXTERN Absent; $ENTRY Lacking { = <Absent>; }")
        .with("user.ref", "$EXTERN Lacking; $ENTRY User { = <Lacking>; }")
        .with("builtin.ref", "$ENTRY Lenw { = 1; }");
    assert_eq!(printed(&folder, "main"), "b0");
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_may_be_in_any_code_page() {
    use std::os::unix::ffi::OsStrExt;
    let name = std::ffi::OsStr::from_bytes;
    let folder = Folder::new().with("a.ref", MAIN);
    let folder = folder.with("main.ref", [b"*$FROM \xcc\xe8\xf0\n", MAIN.as_bytes()].concat());
    std::fs::write(folder.path("").join(name(b"\xcc\xe8\xf0.ref")), b("b")).unwrap();
    let outcome = folder.refal2rs("run --interpret").arg(name(b"a+\xcc\xe8\xf0")).finish();
    assert_eq!(outcome.printed(), "b\n");
    assert_eq!(printed(&folder, "main"), "b");
    folder.refal2rs("build -O0").arg(name(b"\xcc\xe8\xf0+a")).finish().printed();
    let built = folder.path("").join(name(b"\xcc\xe8\xf0"));
    assert_eq!(folder.command(built).finish().printed(), "b\n");
}
