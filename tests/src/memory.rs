//! `REFAL_MAX_MEMORY` and `ulimit`: a program may use what they allow, and a runaway ends with a
//! message, and its output is kept.

use crate::harness::{Finish, Folder, Outcome};

const RUNAWAYS: &str = "
$ENTRY Go { = <Prout 'started'> <Mu (<Arg 1>) 1>; }
Deep { s.N = (<Deep s.N>); }
Before { s.N = 'a' <Before s.N>; }
After { s.N = <After s.N> 'a'; }
Around { s.N = <Add 1 <Around s.N>>; }
Values { s.N = <Symb s.N> <Values s.N>; }
Mutual { e.X = e.X <Other e.X>; }
Other { e.X = <Mutual e.X>; }
Condition { s.N, <Condition s.N> : e.X = e.X; }
Wide { e.X = <Wide e.X e.X>; }
Long { e.X = <Long e.X (e.X 1)>; }
Nested { t.X = <Nested (t.X)>; }
Store { s.N = <Br s.N '=' s.N> <Store <Add s.N 1>>; }
Words { s.N, <Implode 'W' <Symb s.N>> : s.Word = <Words <Add s.N 1>>; }
Number { e.N = <Number <Mul (<Add (e.N) 1>) 4294967295> e.N>; }
Line { s.N = <Open 'r' 1 '/dev/zero'> <Get 1>; }
Deferred { s.N = <Prout <Doubled 60>>; }
Doubled { 0 = 'ab'; s.N, <Doubled <Sub s.N 1>> : e.X = e.X e.X; }
Frozen { s.N = <Ev-met ('!' Around s.N)>; }
Twice { s.N = s.N <Twice s.N> <Twice s.N>; }
Fat { s.N = <Drop <Depth 300000>> <Fatter s.N>; }
Fatter { s.N = <Drop s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N s.N <Fatter s.N>>; }
Printed { s.N = <Open 'w' 1 'sink'> <PrintDeeper 1000 ()>; }
PrintDeeper { s.N t.X, <Wrap s.N t.X> : t.Y = <Putout 1 t.Y> <PrintDeeper <Add s.N <Div s.N 2>> t.Y>; }
Wrap { 0 t.X = t.X; s.N t.X = <Wrap <Sub s.N 1> (t.X)>; }
Drop { e.X = ; }
Big { s.N, <Lenw <Doubled 20>> : s.Length e.X = <Prout s.Length>; }
Phases { s.N = <Big s.N> <Prout <Depth 1000000>> <Big s.N>; }
Shallow { s.N = <Prout <Depth 40000>>; }
Modest { s.N = <Prout <Depth 100000>>; }
Depth { 0 = 0; s.N = <Add 1 <Depth <Sub s.N 1>>>; }
";

const KINDS: &str = "Deep Before After Around Values Mutual Condition Wide Long Nested Store Words \
                     Number Deferred Frozen Twice Fat Printed";
const MODES: [&str; 3] = ["--interpret", "-O0", "-O2"];

#[track_caller]
fn assert_used_up(outcome: &Outcome, case: &str) {
    let verdict = outcome.require_failure("out of memory: the limit of 64M is used up");
    assert_eq!((verdict, &outcome.stdout[..]), (Ok(()), &b"started\n"[..]), "{case}");
}

#[test]
fn a_runaway_ends_at_the_limit() {
    let folder = Folder::new().with("runaway.ref", RUNAWAYS);
    for mode in MODES {
        let run = |kind: &str| {
            let mut command = folder.refal2rs(&format!("run {mode} runaway -- {kind}"));
            command.env("REFAL_MAX_MEMORY", "64M").finish()
        };
        for kind in KINDS.split(' ').chain(cfg!(unix).then_some("Line")) {
            assert_used_up(&run(kind), &format!("{mode} {kind}"));
        }
        assert_eq!(run("Modest").printed(), "started\n100000 \n", "{mode}");
    }
}

#[test]
fn a_limit_that_is_no_size_is_refused() {
    let folder = Folder::new().with("runaway.ref", RUNAWAYS);
    for mode in ["--interpret", "-O0"] {
        let mut command = folder.refal2rs(&format!("run {mode} runaway -- Modest"));
        command.env("REFAL_MAX_MEMORY", "plenty").finish().assert_failure("a size such as 512M");
    }
}

/// The same command, after a line of the shell's. Its standard input is empty.
#[cfg(target_os = "linux")]
pub fn under(line: &str, command: &std::process::Command) -> std::process::Command {
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &format!(r#"{line}; exec "$0" "$@""#)]).stdin(std::process::Stdio::null());
    shell.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    shell.arg(command.get_program()).args(command.get_args());
    shell.current_dir(command.get_current_dir().unwrap());
    shell
}

#[cfg(target_os = "linux")]
mod linux {
    use std::process::Command;

    use super::*;

    /// Gives the command that runs one kind. rustc would need more than the limits allow.
    fn built<'f>(folder: &'f Folder, mode: &'f str) -> impl Fn(&str) -> Command + 'f {
        if mode != "--interpret" {
            folder.refal2rs(&format!("build {mode} runaway -o built")).finish().printed();
        }
        move |kind| {
            let mut command = match mode {
                "--interpret" => folder.refal2rs("run --interpret runaway --"),
                _ => folder.command(folder.path("built")),
            };
            command.arg(kind);
            command
        }
    }

    #[test]
    fn a_runaway_ends_at_ulimit() {
        let folder = Folder::new().with("runaway.ref", RUNAWAYS);
        for mode in MODES {
            let command = built(&folder, mode);
            for option in ["-v", "-d"] {
                let run = |kind| under(&format!("ulimit {option} 65536"), &command(kind)).finish();
                for kind in KINDS.split(' ').chain(["Line"]) {
                    let outcome = run(kind);
                    assert_used_up(&outcome, &format!("{mode} {option} {kind}"));
                    outcome.assert_failure(&format!("with `ulimit {option}`"));
                }
                assert_eq!(run("Shallow").printed(), "started\n40000 \n", "{mode}");
            }
        }
    }

    #[test]
    fn the_heap_and_the_stack_take_turns_under_any_ulimit() {
        let folder = Folder::new().with("runaway.ref", RUNAWAYS);
        for mode in ["--interpret", "-O2"] {
            let command = built(&folder, mode);
            for mebibytes in [260, 333, 512, 700, 1024, 2048, 6144] {
                let outcome =
                    under(&format!("ulimit -v {}", mebibytes << 10), &command("Phases")).finish();
                assert_eq!(
                    outcome.printed(),
                    "started\n2097152 \n1000000 \n2097152 \n",
                    "{mode} {mebibytes}"
                );
            }
        }
        let outcome = under("ulimit -v 8192", &built(&folder, "-O2")("Drop")).finish();
        assert_eq!(outcome.printed(), "started\n");
    }

    #[test]
    fn every_action_on_a_small_program_fits_in_64_mebibytes() {
        let folder = Folder::new().with(
            "small.ref",
            "$ENTRY Go { = <Prout <F 'ab'>>; } F { s.1 e.2 = <F e.2> s.1; = ; }",
        );
        for action in ["check", "emit", "optimize", "trace", "run --interpret", "graph", "repl"] {
            // No rustfmt starts under these limits.
            let command = || {
                let mut command = folder.refal2rs(&format!("{action} small"));
                command.env("RUSTFMT", "false");
                command
            };
            let expected = command().finish().printed();
            for limit in ["ulimit -v 65536", "ulimit -d 65536"] {
                assert_eq!(under(limit, &command()).finish().printed(), expected, "{action}");
            }
        }
    }

    #[test]
    fn a_source_that_is_too_deep_for_the_limit_is_out_of_memory() {
        let emit = |depth: usize| {
            let deep = |inner| format!("{}{inner}{}", "(".repeat(depth), ")".repeat(depth));
            let source = format!("$ENTRY F {{ {} = {}; }}", deep("e.X"), deep("e.X 1"));
            let folder = Folder::new().with("deep.ref", source);
            under("ulimit -d 11264", &folder.refal2rs("emit -O0 deep")).finish()
        };
        assert!(emit(1).printed().contains("pub fn f("));
        emit(995).assert_failure("out of memory: the limit of 11M is used up");
    }

    /// Each kind runs in the repl, which outlives it and can then tell its peak.
    #[test]
    fn the_evaluator_ends_near_the_limit() {
        let folder = Folder::new().with("runaway.ref", RUNAWAYS);
        for kind in ["Nested", "Twice", "Long", "Fat", "Frozen"] {
            let peak = "<System 'grep VmHWM /proc/$PPID/status'>";
            let input = format!("{peak}\n<{kind} 1>\n{peak}\n");
            let outcome =
                folder.typing(&input, "repl runaway").env("REFAL_MAX_MEMORY", "200M").finish();
            assert!(outcome.stderr.contains("the limit of 200M is used up"), "{}", outcome.stderr);
            let printed = String::from_utf8_lossy(&outcome.stdout);
            let sizes = printed
                .lines()
                .filter_map(|it| it.strip_prefix("VmHWM:")?.split_whitespace().next());
            let [before, after] =
                sizes.map(|it| it.parse::<usize>().unwrap() >> 10).collect::<Vec<_>>()[..]
            else {
                panic!("{printed}")
            };
            assert!((130..250).contains(&(after - before)), "{kind}: from {before} to {after} MiB");
        }
    }
}
