//! In a sandbox the built-ins give what they do on a disk, and have the host's time and chance.

use std::fs;
use std::io::sink;
use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::select;
use refal_rt::compiler::sandbox::{MemoryFiles, Sandbox};
use refal_rt::compiler::{Builtin, Context, run_in};

use crate::{AT, seeded};

const GIVEN: [(&str, &str); 2] = [("a", "one\ntwo\nend"), ("sub/b", "(1 2)\n")];

fn sandbox(room: usize, seed: u64) -> Sandbox {
    Sandbox {
        files: MemoryFiles::new(GIVEN.map(|(name, text)| (name.into(), text.into())), room),
        environment: &[("HOME", "/nest")],
        clock: Box::new(|| Duration::from_secs(86_400)),
        zone: -3600,
        seed,
        on_poll: Box::new(|| {}),
    }
}

/// What each call gives, or the first line of its error. `@` stands for `folder`.
fn outcomes(calls: &[(Builtin, impl AsRef<str>)], folder: &str) -> Vec<String> {
    let mut context = Context::new();
    context.error_output(sink());
    let outcome = |(builtin, arg): &(Builtin, _)| {
        let arg = str::replace(AsRef::as_ref(arg), '@', folder).parse().unwrap();
        match run_in(&mut context, || builtin.call(arg, AT)) {
            Ok(value) => format!("{value:?}"),
            Err(error) => error.to_string().lines().next().unwrap().replace(folder, "@"),
        }
    };
    calls.iter().map(outcome).collect()
}

fn calls() -> impl Strategy<Value = (Builtin, String)> {
    let names = &["a", "c", "sub/b", "./sub/../c", "sub/c", "no/c", "a/c", "no/../a"];
    let name = || select(names).prop_map(|name| format!("'@{name}'"));
    let mode = select(&["r", "w", "a", "r+", "w+", "a+", "wx"]);
    prop_oneof![
        3 => (mode, 1..3, name())
            .prop_map(|(mode, it, name)| (Builtin::Open, format!("\"{mode}\" {it} {name}"))),
        3 => (1..3, "[xy]{0,5}").prop_map(|(it, text)| (Builtin::Put, format!("{it} '{text}'"))),
        3 => (1..3).prop_map(|it| (Builtin::Get, format!("{it}"))),
        1 => name().prop_map(|name| (Builtin::ExistFile, name)),
        1 => name().prop_map(|name| (Builtin::RemoveFile, name)),
        1 => Just((Builtin::RemoveFile, "'@sub'".into())),
        1 => name().prop_map(|name| (Builtin::DeSysfun, format!("{name} (10 A (B))"))),
        1 => name().prop_map(|name| (Builtin::Sysfun, format!("1 {name}"))),
    ]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[cfg(target_os = "linux")]
    #[test]
    fn files_in_memory_behave_as_on_a_disk(calls in prop::collection::vec(calls(), 0..30)) {
        // A channel that is not open would use a file of the current folder.
        let (mut safe, open) = (Vec::new(), |it| (Builtin::Open, format!("'a' {it} '@spare'")));
        safe.extend([1, 2].map(open));
        let folder = tempfile::tempdir()?;
        fs::create_dir(folder.path().join("sub"))?;
        GIVEN.iter().try_for_each(|(name, text)| fs::write(folder.path().join(name), text))?;
        for (builtin, arg) in calls {
            safe.push((builtin, arg.clone()));
            let has_failed = || {
                let (so_far, _) = sandbox(1 << 20, 0).run(|| outcomes(&safe, "/./"));
                !so_far.last().unwrap().is_empty()
            };
            if builtin == Builtin::Open && has_failed() {
                safe.push(open(arg.split(' ').nth(1).unwrap().parse()?));
            }
        }
        let on_disk = outcomes(&safe, &format!("{}/", folder.path().display()));
        let (in_memory, files) = sandbox(1 << 20, 0).run(|| outcomes(&safe, "/./"));
        prop_assert_eq!(in_memory, on_disk);
        for (path, bytes) in files.all() {
            prop_assert_eq!(bytes, fs::read(folder.path().join(path))?);
        }
    }
}

#[test]
fn the_files_have_only_so_much_room_and_get_it_back() {
    let line = format!("1 '{}'", "x".repeat(600));
    let (open, write) = ((Builtin::Open, "'w' 1 '@c'"), (Builtin::Putout, &*line));
    let remove = (Builtin::RemoveFile, "'@c'");
    let calls = [open, write, write, open, write, remove, open, write];
    let (outcomes, _) = sandbox(1000, 0).run(|| outcomes(&calls, "./"));
    let full = "cannot write to @c: No space left on device";
    assert_eq!(outcomes, ["", "", full, "", "", "True ()", "", ""]);
}

#[test]
fn time_chance_and_the_environment_are_the_hosts_and_there_are_no_commands() {
    let calls = [
        (Builtin::Time, ""),
        (Builtin::TimeElapsed, ""),
        (Builtin::System, "'true'"),
        (Builtin::RandomDigit, "4000000000"),
        (Builtin::GetEnv, "'HOME'"),
        (Builtin::GetEnv, "'PATH'"),
    ];
    let [first, again, other] = [1, 1, 2].map(|it| sandbox(0, it).run(|| outcomes(&calls, "/")).0);
    assert_eq!(first[..2], ["'Thu Jan  1 23:00:00 1970'", "'0.000'"]);
    assert!(first[2].starts_with("System: it is not available"), "{}", first[2]);
    assert_eq!(first[4..], ["'/nest'", ""]);
    assert!(first == again && first[3] != other[3]);
}
