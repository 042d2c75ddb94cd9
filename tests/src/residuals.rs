//! The tasks in `tests/supercompile`: what `refal2rs optimize` must achieve.
//!
//! A task exports `Task`. Its residual is linked with `NAME.driver.ref`, and must give the results
//! of `NAME.out` in at most `* steps:` steps, with none of the `* absent:` words left.
//! `* domain: extended` adds `--extend-domain`. A driver with `* rejects: N` takes a number from 1
//! to `N`, and then calls `Task` outside its domain: that must still fail.
//!
//! `* sentences:` bounds the size of the residual. `* shape:` is a sentence that it must have, with
//! each variable cut to its letter and each function called `F`. `* includes:` names more of the
//! task's own module. The tasks in `book` are the examples of Nemytykh's book on SCP4, by section.
//! Their targets are the figures of its residuals; a `* book:` line says where we miss those.

use crate::case::{Case, judge_all};
use crate::harness::{Finish, Folder, Verdict, require, require_same};

/// The results that a driver printed, and its last line's count of steps.
fn split_steps(output: &[u8]) -> Result<(&[u8], u32), String> {
    let split = || {
        let at = output.windows(6).rposition(|window| window == b"steps ")?;
        Some((&output[..at], str::from_utf8(&output[at + 6..]).ok()?.trim().parse().ok()?))
    };
    split().ok_or_else(|| "the driver printed no count of steps".into())
}

fn mentions(source: &str, word: &str) -> bool {
    let code = source.lines().filter(|line| !line.starts_with('*'));
    let mut words =
        code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && !"_-".contains(c)));
    words.any(|found| found == word)
}

/// The code on one line, with no names of variables or of called functions.
fn shapes(source: &str) -> String {
    let code = source.lines().filter(|line| !line.starts_with('*'));
    let word = |word: &str| {
        let is_in_name = |c: char| c.is_alphanumeric() || "_-".contains(c);
        let (start, name) = match (word.split_once('<'), word.split_once('.')) {
            (Some((start, name)), _) if !word.contains('\'') => (format!("{start}<F"), name),
            (_, Some((start, name))) if !word.contains('\'') => (start.to_owned(), name),
            _ => return word.to_owned(),
        };
        start + name.trim_start_matches(is_in_name)
    };
    code.flat_map(str::split_whitespace).map(word).collect::<Vec<_>>().join(" ")
}

fn meets_its_target(task: &Case) -> Verdict {
    let flag = (task.header("domain") == Some("extended")).then_some("--extend-domain");
    let included = |name| Case::read(task.source.with_file_name(name)).text;
    let source = task.text.clone() + &task.words("includes").map(included).collect::<String>();
    let folder = Folder::new().with("task.ref", source);
    let optimized = folder.refal2rs("optimize task").args(flag).finish();
    optimized.require_status(0)?;
    let folder = folder.with("residual.ref", &optimized.stdout);
    let driver = Case::read(task.source.with_extension("driver.ref"));
    let run = |argument: Option<u32>| {
        let mut command = folder.refal2rs("run --interpret");
        command.arg(&driver.source).args(["residual.ref", "--"]);
        command.args(argument.map(|number| number.to_string())).finish()
    };

    let outcome = run(None);
    outcome.require_status(0)?;
    let (results, steps) = split_steps(&outcome.stdout)?;
    require_same(results, split_steps(&task.expected())?.0)?;
    let target = task.number("steps").ok_or("the task has no target")?;
    require(steps <= target, || format!("{steps} steps, and the target is {target}"))?;

    let residual = optimized.printed();
    for word in task.words("absent") {
        require(!mentions(&residual, word), || format!("the residual still has {word}"))?;
    }
    let shapes = shapes(&residual);
    let most = task.number("sentences").map_or(usize::MAX, |most| most as usize);
    let count = shapes.split('\'').step_by(2).map(|code| code.matches('=').count()).sum::<usize>();
    require(count <= most, || format!("{count} sentences, and the target is {most}"))?;
    let shape = task.header("shape").unwrap_or("");
    require(shapes.contains(shape), || format!("there is no `{shape}` in {shapes}"))?;
    (1..=driver.number("rejects").unwrap_or(0)).try_for_each(|number| {
        let verdict = run(Some(number)).require_failure("residual.ref:");
        verdict.map_err(|cause| format!("input {number} is outside the domain: {cause}"))
    })
}

#[test]
fn tasks_meet_their_targets() {
    judge_all(&Case::all_in("tests/supercompile"), meets_its_target);
}

#[test]
fn a_residual_freezes_as_its_source_does() {
    let mut cases = Case::all_in("tests/cases/metacode");
    cases.retain(|case| case.header("steps").is_none());
    judge_all(&cases, |case| {
        let folder = Folder::new();
        folder.refal2rs("optimize -o residual.ref").arg(&case.source).finish().require_status(0)?;
        let mut run = folder.refal2rs("run --interpret residual --");
        require_same(&run.args(case.words("args")).finish().stdout, &case.expected())
    });
}

#[test]
fn a_function_may_have_the_name_of_a_built_in() {
    let source = "
        $ENTRY Go { = <Prout <Step <Arg 1>> <Twice Lenw <Arg 1>> <Add <Numb <Arg 2>>> <By <Arg 3>>>; }
        Step { s.A e.X = <Step e.X> s.A; = ; }
        Lenw { e.X = (e.X); }
        Add { s.N = <+ s.N s.N> <Mu '+' s.N 1>; }
        Twice { s.F e.X = <Mu s.F <Mu s.F e.X>>; }
        By { e.Name = <Mu (e.Name) 'xy'>; }";
    let folder = Folder::new().with("own.ref", source);
    let residual = folder.refal2rs("optimize own").finish().printed();
    assert!(!residual.contains("* It is") && !residual.contains("<Twice"), "{residual}");
    let folder = folder.with("residual.ref", residual);
    for module in ["own", "residual"] {
        let run = folder.refal2rs(&format!("run --interpret {module} -- abc 4 Step")).finish();
        assert_eq!(run.printed(), "cba((abc))8 5 yx\n");
    }
}
