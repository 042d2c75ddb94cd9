//! `--parallel`: a program must do just what its sequential build does.

use crate::harness::{Finish, Folder, Outcome, in_repository};
#[cfg(target_os = "linux")]
use crate::memory::under;

/// The leaves that `stress.ref` grows.
const LEAVES: u32 = 3008;

fn built(folder: Folder, source: &str, level: &str) -> Folder {
    for (name, flag) in [("sequential", ""), ("parallel", "--parallel")] {
        folder.refal2rs(&format!("build {level} {flag} -o {name}")).arg(source).finish().printed();
    }
    folder
}

fn stress(level: &str) -> Folder {
    built(Folder::new(), in_repository("tests/parallel/stress.ref").to_str().unwrap(), level)
}

/// The outcome of both builds.
fn agreed(folder: &Folder, threads: u32, arguments: &[&str]) -> Outcome {
    let [sequential, parallel] = ["sequential", "parallel"].map(|name| {
        let mut command = folder.command(folder.path(name));
        command.env("REFAL_THREADS", threads.to_string()).env("REFAL_MAX_MEMORY", "128M");
        command.args(arguments).finish()
    });
    let [expected, got] = [&sequential, &parallel]
        .map(|it| (it.status, String::from_utf8_lossy(&it.stdout), &it.stderr));
    assert_eq!(got, expected, "{threads} threads, {arguments:?}");
    parallel
}

/// The number of seeds.
fn runs(usual: u32) -> u32 {
    std::env::var("STRESS_RUNS").map_or(usual, |runs| runs.parse().unwrap())
}

#[test]
fn output_and_failures_are_those_of_the_sequential_build() {
    let (folder, runs, mut failures) = (stress("-O2"), runs(40), 0);
    for seed in 1..=runs {
        let stop = (seed * 769 % (LEAVES * 3 / 2)).to_string();
        let outcome = agreed(&folder, 2 + seed % 7, &[&seed.to_string(), &stop, "true"]);
        assert!(matches!(outcome.status, Some(0 | 1)), "{}", outcome.stderr);
        failures += u32::from(outcome.status == Some(1));
    }
    assert!(runs / 2 < failures && failures < runs, "{failures} failures");
}

#[test]
fn threads_that_hold_the_same_values_do_not_see_each_other() {
    let source = in_repository("tests/parallel/sharing.ref");
    for level in ["-O1", "-O2"] {
        let folder = built(Folder::new(), source.to_str().unwrap(), level);
        for seed in 1..=runs(8) {
            let printed = agreed(&folder, 2 + seed % 5, &[&seed.to_string()]).printed();
            assert_eq!(printed.lines().count(), 13);
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn calls_are_made_on_other_threads() {
    // The fourteenth field is the time that a thread has run.
    let busy = "test $(awk '$14 > 0' /proc/$PPID/task/*/stat | wc -l) -gt 1";
    let folder = stress("-O0");
    let mut command = folder.command(folder.path("parallel"));
    let printed = command.env("REFAL_THREADS", "2").args(["1", "9999", busy]).finish().printed();
    assert!(printed.ends_with("status 0 \n"), "{printed}");
}

const FIBONACCI: &str = "Fib { 0 = 0; 1 = 1; s.N = <Add <Fib <Sub s.N 1>> <Fib <Sub s.N 2>>>; }";

#[test]
fn steps_are_counted_on_all_threads() {
    let source = format!("$ENTRY Go {{ = <Prout <Fib 30> <Step>>; }} {FIBONACCI}");
    let folder = built(Folder::new().with("fib.ref", source), "fib", "-O1");
    assert!(agreed(&folder, 3, &[]).printed().starts_with("832040 "));
}

#[test]
fn an_effect_waits_for_an_earlier_call_that_does_not_end() {
    let source = format!(
        "$ENTRY Go {{ = <Prout Before> <Fib 30> <Endless 1> <Prout After>; }}
        Endless {{ s.N = (<Endless s.N>); }} {FIBONACCI}"
    );
    let outcome = agreed(&built(Folder::new().with("late.ref", source), "late", "-O2"), 2, &[]);
    outcome.assert_failure("out of memory");
    assert_eq!(outcome.stdout, b"Before \n");
}

#[test]
fn memory_that_one_thread_frees_serves_another() {
    // All rounds together take several times the limit.
    let source = "$ENTRY Go { = <Rounds 150>; }
        Rounds { 0 = <Prout Done>; s.N = <Drop <Tree 16 s.N>> <Rounds <Sub s.N 1>>; }
        Tree { 0 s.Leaf = s.Leaf; s.N s.Leaf = (<Tree <Sub s.N 1> s.Leaf> <Tree <Sub s.N 1> s.N>); }
        Drop { t.Tree = ; }";
    let folder = built(Folder::new().with("rounds.ref", source), "rounds", "-O1");
    assert_eq!(agreed(&folder, 4, &[]).printed(), "Done \n");
}

/// Its arguments are the length of a value and the depth of a recursion, both in a forked call.
fn large() -> Folder {
    let source = format!(
        "$ENTRY Go {{ , <Numb <Arg 1>> <Numb <Arg 2>> : s.Length s.Depth
           = <Prout Before> <Prout <Add <Fib 30> <Then s.Length s.Depth>>>; }}
        Then {{ s.Length s.Depth = <Add <Fib 28> <Ends <Deep s.Depth> <Ones s.Length>>>; }}
        Ones {{ 0 = ; s.N = s.N <Ones <Sub s.N 1>>; }}
        Deep {{ 0 = 0; s.N = <Mod <Add 1 <Deep <Sub s.N 1>>> 1000>; }}
        Ends {{ s.First e.Middle s.Last = <Add s.First s.Last>; }} {FIBONACCI}"
    );
    built(Folder::new().with("large.ref", source), "large", "-O1")
}

/// Of the limit of 128M, a thread has about 6M for calls that are made ahead.
#[test]
fn a_call_that_outgrows_its_share_goes_on_in_its_turn() {
    let folder = large();
    for (arguments, sum) in [(["2000000", "1"], "1149853"), (["1", "300007"], "1149859")] {
        assert_eq!(agreed(&folder, 4, &arguments).printed(), format!("Before \n{sum} \n"));
    }
    for arguments in [["20000000", "1"], ["1", "100000000"]] {
        agreed(&folder, 4, &arguments).assert_failure("the limit of 128M is used up");
    }
}

/// The threads' stacks must not take the address space that the heap needs, nor the reverse.
#[test]
#[cfg(target_os = "linux")]
fn threads_share_a_limit_on_the_address_space() {
    let folder = large();
    let run = |arguments: [&str; 2]| {
        let mut command = folder.command(folder.path("parallel"));
        under("ulimit -v 200000", command.args(arguments).env("REFAL_THREADS", "4")).finish()
    };
    assert_eq!(run(["2000000", "1"]).printed(), "Before \n1149853 \n");
    assert_eq!(run(["1", "1000007"]).printed(), "Before \n1149859 \n");
    for outcome in [["40000000", "1"], ["1", "100000000"]].map(run) {
        outcome.assert_failure("the limit of 200000K is used up");
        assert_eq!(outcome.stdout, b"Before \n");
    }
}

#[test]
fn a_program_with_nothing_to_fork_needs_no_pool() {
    let folder = Folder::new().with("plain.ref", "$ENTRY Go { = <Prout Alone>; }");
    let mut command = folder.refal2rs("run --parallel plain");
    command.env("REFAL2RS_CACHE", folder.path("cache")).env("CARGO", folder.path("none"));
    assert_eq!(command.finish().printed(), "Alone \n");
}
