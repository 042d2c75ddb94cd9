//! Built-ins where a case cannot show them: closed pipes, existing files, the time zone and the
//! limit on memory.

use std::fs;
use std::process::Command;

use crate::harness::{Finish, Folder};

const PROGRAM: &str = r#"
$INCLUDE "LibraryEx";
$ENTRY Go { = <Mu (<Arg 1>)>; }

Note { = <Putout 1 'before'> <Putout 0 'note'> <Putout 1 'after'>; }
Warning { = <Putout 1 'before'> <Sysfun 1 'absent'> <Putout 1 'after'>; }
Status { = <Putout 1 'before'> <Prout 'lost'> <Exit 3>; }

Mode { = <Open (<Arg 2>) 1 'file'> <Putout 1 'new'>; }
Function { = <DeSysfun 'file' (0 'a' (&Go))>; }
Clock { = <Prout <Time>>; }

Expression { = <Prout 'started'> <Sysfun 1 <Arg 2>>; }
Lines { = <Prout 'started'> <LoadFile <Arg 2>>; }
Bytes { = <Prout 'started'> <LoadBytes <Arg 2>>; }
Shared { = <Prout 'started'> <DeSysfun 'file' (0 <Tree 60 1>)>; }
Plan { = <Prout 'started'> <Up <Calls 60 1>>; }
Digits { = <Prout 'started'> <Symb <Row 17 4294967295>>; }
Product { = <Prout 'started'> <Square <Row 18 7>>; }
Keys { = <Prout 'started'> <Fill 0>; }

Square { e.X = <Mul (e.X) e.X>; }
Tree { 0 e.X = e.X; s.N e.X = <Tree <Dec s.N> (e.X) (e.X)>; }
Calls { 0 e.X = e.X; s.N e.X = <Calls <Dec s.N> ('!' Go e.X) ('!' Go e.X)>; }
Row { 0 e.X = e.X; s.N e.X = <Row <Dec s.N> e.X e.X>; }
Fill { s.N = <Br 'k=' s.N '='> <Cp 'k=' s.N> <Fill <Inc s.N>>; }
"#;

/// Calls `check` with the program in a new folder, interpreted and then compiled.
fn in_each_mode(check: impl Fn(&Folder, &dyn Fn(&str) -> Command)) {
    for mode in ["--interpret", "-O0"] {
        let folder = Folder::new().with("program.ref", PROGRAM).with("file", "old");
        check(&folder, &|arguments| folder.refal2rs(&format!("run {mode} program -- {arguments}")));
    }
}

fn contents(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
#[cfg(unix)]
fn a_closed_pipe_is_never_a_success() {
    in_each_mode(|folder, run| {
        for task in ["Note", "Warning", "Status"] {
            let (_, pipe) = std::io::pipe().unwrap();
            let status = run(task).stdout(pipe.try_clone().unwrap()).stderr(pipe).status().unwrap();
            assert_eq!(status.code(), Some(141), "{task}");
            assert_eq!(contents(folder, "REFAL1.DAT"), "before\n", "{task}");
        }
    });
}

#[test]
fn a_refused_call_leaves_the_file_whole() {
    in_each_mode(|folder, run| {
        for mode in ["wx", "w+x", "wbx", "ax", "rx", "rw", "wr", "wa", "w,ccs=UTF-8", "W", "+", ""]
        {
            run(&format!("Mode {mode}")).finish().assert_failure("Open: ");
            assert_eq!(contents(folder, "file"), "old", "{mode}");
        }
        run("Function").finish().assert_failure("cannot hold functions");
        for (mode, after) in
            [("r", "old"), ("ab", "oldnew\n"), ("r+", "new\new\n"), ("w+b", "new\n")]
        {
            run(&format!("Mode {mode}")).finish().printed();
            assert_eq!(contents(folder, "file"), after, "{mode}");
        }
    });
}

#[test]
#[cfg(all(unix, target_pointer_width = "64"))]
fn the_time_is_local() {
    in_each_mode(|folder, run| {
        for zone in ["UTC0", "EAST-13:45", "WEST11:30"] {
            let date = || {
                let mut date = folder.command("date");
                date.arg("+%a %b %e %H:%M:%S %Y").env("LC_ALL", "C").env("TZ", zone);
                date.finish().printed()
            };
            let (before, time, after) =
                (date(), run("Clock").env("TZ", zone).finish().printed(), date());
            let is_between = before[..10] != after[..10] || (before <= time && time <= after);
            assert!(is_between, "{zone}: {before}{time}{after}");
        }
    });
}

#[test]
#[cfg(unix)]
fn working_memory_counts_against_the_limit() {
    let tasks = [
        "Expression /dev/zero",
        "Expression blanks",
        "Expression deep",
        "Lines /dev/zero",
        "Bytes /dev/zero",
        "Shared",
        "Plan",
        "Digits",
        "Product",
        "Keys",
    ];
    in_each_mode(|folder, run| {
        fs::write(folder.path("blanks"), " \n".repeat(8 << 20)).unwrap();
        fs::write(folder.path("deep"), "(".repeat(2 << 20)).unwrap();
        for task in tasks {
            let outcome = run(task).env("REFAL_MAX_MEMORY", "16M").finish();
            let verdict = outcome.require_failure("out of memory: the limit of 16M is used up");
            assert_eq!((verdict, &outcome.stdout[..]), (Ok(()), &b"started\n"[..]), "{task}");
        }
        assert_eq!(contents(folder, "file"), "old");
    });
}
