//! `REFAL_MAX_MEMORY`: a runaway program ends with a message, and its output is kept.

use crate::harness::{Finish, Folder};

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
Modest { s.N = <Prout <Depth 100000>>; }
Depth { 0 = 0; s.N = <Add 1 <Depth <Sub s.N 1>>>; }
";

#[test]
fn a_runaway_ends_at_the_limit() {
    let folder = Folder::new().with("runaway.ref", RUNAWAYS);
    let kinds = "Deep Before After Around Values Mutual Condition Wide Long Nested Store Words Number Deferred";
    for mode in ["--interpret", "-O0", "-O2"] {
        let run = |kind: &str| {
            let mut command = folder.refal2rs(&format!("run {mode} runaway -- {kind}"));
            command.env("REFAL_MAX_MEMORY", "64M").finish()
        };
        for kind in kinds.split(' ').chain(cfg!(unix).then_some("Line")) {
            let outcome = run(kind);
            let verdict = outcome.require_failure("out of memory: the limit of 64M is used up");
            assert_eq!(
                (verdict, &outcome.stdout[..]),
                (Ok(()), &b"started\n"[..]),
                "{mode} {kind}"
            );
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
