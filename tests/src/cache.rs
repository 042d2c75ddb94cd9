//! The cache: what it spares, and what it survives.

use std::fs::{self, File};
use std::process::Command;
use std::time::{Duration, SystemTime};

use crate::harness::{Finish, Folder};

const HELLO: &str = "$ENTRY Go { = <Prout 'hello'>; }\n";

fn hello() -> Folder {
    Folder::new().with("hello.ref", HELLO)
}

/// With a cache of its own.
fn run(folder: &Folder, module: &str) -> Command {
    let mut command = folder.refal2rs(&format!("run -O0 {module}"));
    command.env("REFAL2RS_CACHE", folder.path("cache"));
    command
}

fn cached(folder: &Folder, prefix: &str) -> usize {
    let names =
        fs::read_dir(folder.path("cache/builds")).unwrap().map(|it| it.unwrap().file_name());
    names.filter(|name| name.to_string_lossy().starts_with(prefix)).count()
}

#[test]
fn without_rustc_the_interpreter_is_offered() {
    let folder = hello();
    let run = |arguments| {
        let mut command = folder.refal2rs(arguments);
        command
            .env("RUSTC", folder.path("absent"))
            .env("REFAL2RS_CACHE", folder.path("cache"))
            .finish()
    };
    let outcome = run("run hello");
    outcome.assert_failure("was not found");
    outcome.assert_failure("--interpret");
    assert_eq!(run("run --interpret hello").printed(), "hello\n");
}

#[test]
fn a_second_run_is_served_from_the_cache_until_the_source_changes() {
    let without_rustc = |folder: &Folder| {
        folder.refal2rs("run -O0 hello").env("RUSTC", folder.path("absent")).finish()
    };
    let folder = hello();
    assert_eq!(folder.refal2rs("run -O0 hello").finish().printed(), "hello\n");
    assert_eq!(without_rustc(&folder).printed(), "hello\n");
    let changed = folder.with("hello.ref", HELLO.replace("hello", "never compiled"));
    without_rustc(&changed).assert_failure("was not found");
}

#[test]
#[cfg(unix)]
fn it_survives_an_interruption_builds_at_once_and_a_new_rustc() {
    use std::os::unix::fs::PermissionsExt;
    let folder = hello().with("other.ref", HELLO).with("third.ref", HELLO);
    // `first` runs in place of `rustc -vV`, and `second` in place of a compilation.
    let rustc = |name: &str, first: &str, second: &str| {
        let script = format!("#!/bin/sh\nif [ \"$1\" = -vV ]; then {first}; else {second}; fi\n");
        fs::write(folder.path(name), script).unwrap();
        fs::set_permissions(folder.path(name), fs::Permissions::from_mode(0o755)).unwrap();
        folder.path(name)
    };
    let half_written = r#"for last; do :; done; echo half > "$last"; kill -9 $PPID"#;
    let killer = rustc("killer", "rustc -vV", half_written);
    let newer = rustc("newer", "rustc -vV; echo newer", r#"rustc "$@""#);
    assert_eq!(run(&folder, "hello").env("RUSTC", killer).finish().status, None);
    assert_eq!((cached(&folder, "scratch"), cached(&folder, "librefal_rt")), (1, 0));

    std::thread::scope(|scope| {
        let runs = ["hello", "hello", "other"].map(|module| {
            let folder = &folder;
            scope.spawn(move || run(folder, module).finish().printed())
        });
        runs.into_iter().for_each(|run| assert_eq!(run.join().unwrap(), "hello\n"));
    });
    assert_eq!(cached(&folder, "librefal_rt"), 1);

    let long_ago = SystemTime::now() - Duration::from_secs(3 * 24 * 60 * 60);
    File::create(folder.path("cache/builds/program-old")).unwrap().set_len(600 << 20).unwrap();
    for entry in fs::read_dir(folder.path("cache/builds")).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() || path.ends_with("program-old") {
            File::open(path).unwrap().set_modified(long_ago).unwrap();
        }
    }
    assert_eq!(run(&folder, "third").env("RUSTC", newer).finish().printed(), "hello\n");
    assert_eq!(cached(&folder, "librefal_rt"), 2);
    assert_eq!((cached(&folder, "scratch"), cached(&folder, "program")), (0, 3));
}

#[test]
fn a_temporary_folder_stands_in_for_one_that_cannot_be_written() {
    let folder = hello().with("cache", "a file, where the folder should be").with("tmp/kept", "");
    assert_eq!(
        run(&folder, "hello").env("TMPDIR", folder.path("tmp")).finish().printed(),
        "hello\n"
    );
    assert_eq!(fs::read_dir(folder.path("tmp")).unwrap().count(), 1);
}
