//! The cache: what it spares, and what it survives.

use std::fs::{self, File};
use std::path::PathBuf;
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

/// A compiler that does `first` in place of `rustc -vV`, and `second` in place of a compilation.
#[cfg(unix)]
fn script(folder: &Folder, name: &str, first: &str, second: &str) -> PathBuf {
    let script = format!(
        "#!/bin/sh\nfor word; do [ \"$before\" = -o ] && output=$word; before=$word; done\n\
         if [ \"$1\" = -vV ]; then {first}; else {second}; fi\n"
    );
    // A file that this process had open for writing may still be open in one of its forks.
    let mut write = folder.command("sh");
    write.args(["-c", r#"printf %s "$1" > "$0"; chmod +x "$0""#, name, &script]).finish().printed();
    folder.path(name)
}

/// What takes no time to compile anything to a program that prints `text`.
#[cfg(unix)]
fn printing(text: &str) -> String {
    format!(r#"printf '#!/bin/sh\necho {text}\n' > "$output"; chmod +x "$output"; echo >> calls"#)
}

#[cfg(unix)]
fn wait_until(holds: impl Fn() -> bool) {
    let mut turns = (0..6000).inspect(|_| std::thread::sleep(Duration::from_millis(10)));
    assert!(turns.any(|_| holds()));
}

#[test]
#[cfg(unix)]
fn each_rustc_has_its_own_programs() {
    let folder = hello();
    let old = script(&folder, "old", "echo rustc 1.999.0", &printing("old"));
    let new = script(&folder, "new", "echo rustc 1.999.1", &printing("new"));
    for (rustc, expected) in [(&old, "old\n"), (&new, "new\n"), (&old, "old\n")] {
        assert_eq!(run(&folder, "hello").env("RUSTC", rustc).finish().printed(), expected);
    }
    assert_eq!(fs::read(folder.path("calls")).unwrap().len(), 4);
}

#[test]
#[cfg(unix)]
fn what_is_damaged_is_built_again() {
    let folder = hello();
    let rustc = script(&folder, "rustc", "echo rustc 1.999.0", &printing("hello"));
    let calls = || {
        assert_eq!(run(&folder, "hello").env("RUSTC", &rustc).finish().printed(), "hello\n");
        fs::read(folder.path("calls")).unwrap().len()
    };
    for damage in [": >", "echo exit >>", "sed -i.old s/hello/hullo/", "chmod -x", "rm"] {
        let (before, line) = (calls(), format!("for it in cache/builds/*; do {damage} $it; done"));
        folder
            .command("sh")
            .args(["-c", &(line + "; rm -f cache/builds/*.old")])
            .finish()
            .printed();
        assert_eq!((calls(), calls()), (before + 2, before + 2), "{damage}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_build_that_is_stopped_leaves_nothing_behind() {
    use std::os::unix::process::ExitStatusExt;
    for signal in [15, 2, 1, 9] {
        let folder = hello();
        let stop = format!("sleep 600 & echo $! > linker; kill -{signal} $PPID; wait");
        let rustc = script(&folder, "rustc", "echo rustc 1.999.0", &stop);
        // The tests themselves may run with some signals ignored.
        let mut command = folder.in_shell(r#"exec env --default-signal "$@""#, "build hello");
        command.env("REFAL2RS_CACHE", folder.path("cache")).env("RUSTC", rustc);
        assert_eq!(command.status().unwrap().signal(), Some(signal));
        assert!(signal == 9 || cached(&folder, "") == 0);
        let linker = fs::read_to_string(folder.path("linker")).unwrap();
        let state = || fs::read_to_string(format!("/proc/{}/stat", linker.trim()));
        wait_until(|| cached(&folder, "") == 0 && state().ok().is_none_or(|it| it.contains(") Z")));
    }
}

#[test]
#[cfg(unix)]
fn an_ignored_signal_stays_ignored() {
    let folder = hello();
    let hang_up = format!("kill -HUP $PPID; {}", printing("hello; kill -HUP $$; echo again"));
    let rustc = script(&folder, "rustc", "echo rustc 1.999.0", &hang_up);
    let mut command = folder.in_shell(r#"trap '' HUP; exec "$@""#, "run hello");
    command.env("REFAL2RS_CACHE", folder.path("cache")).env("RUSTC", rustc);
    assert_eq!(command.finish().printed(), "hello\nagain\n");
}

#[test]
#[cfg(unix)]
fn a_folder_that_pins_an_old_rust_is_passed_over_or_named() {
    let folder = hello().with("rust-toolchain.toml", "[toolchain]\nchannel = \"1.70\"\n");
    let version = "[ -f rust-toolchain.toml ] && echo rustc 1.70.0 || echo rustc $DEFAULT";
    let compile = printing("hello").replace("echo >> calls", "[ ! -f rust-toolchain.toml ]");
    script(&folder, "rustup", version, &compile);
    let with_default = |version| {
        let mut command = run(&folder, "hello");
        command
            .env("RUSTC", "./rustup")
            .env_remove("RUSTUP_TOOLCHAIN")
            .env("DEFAULT", version)
            .finish()
    };
    with_default("1.71.0").assert_failure("rust-toolchain.toml chooses the toolchain");
    assert_eq!(with_default("1.999.0").printed(), "hello\n");
}

#[test]
#[cfg(unix)]
fn rustc_gets_a_large_stack_only_when_it_needs_one() {
    let folder = hello();
    let deep = format!("[ $RUST_MIN_STACK -gt 500000000 ] || kill -SEGV $$; {}", printing("deep"));
    let rustc = script(&folder, "rustc", "echo rustc 1.999.0", &deep);
    assert_eq!(run(&folder, "hello").env("RUSTC", rustc).finish().printed(), "deep\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_program_is_built_under_a_limit_on_the_address_space() {
    let folder = Folder::new();
    let unique = format!("* {}\n{HELLO}", folder.path("").display());
    let folder = folder.with("hello.ref", unique);
    // rustc cannot even start under the second, but the program is in the cache by then.
    for limit in [2 << 20, 64 << 10] {
        let mut command = folder.in_shell(&format!(r#"ulimit -v {limit}; exec "$@""#), "run hello");
        assert_eq!(command.finish().printed(), "hello\n");
    }
}

#[test]
#[cfg(unix)]
fn builds_run_at_once_and_what_is_old_goes() {
    let folder = hello().with("other.ref", HELLO).with("third.ref", HELLO);
    let slow = format!("sleep 0.2; {}", printing("hello"));
    let rustc = script(&folder, "rustc", "echo rustc 1.999.0", &slow);
    let run = |module| run(&folder, module).env("RUSTC", &rustc).finish().printed();
    std::thread::scope(|scope| {
        let runs = ["hello", "hello", "other"].map(|module| scope.spawn(move || run(module)));
        runs.into_iter().for_each(|run| assert_eq!(run.join().unwrap(), "hello\n"));
    });
    assert_eq!(cached(&folder, "librefal_rt"), 1);

    let long_ago = SystemTime::now() - Duration::from_secs(3 * 24 * 60 * 60);
    let old = ["program-old", "scratch-old"].map(|name| folder.path("cache/builds").join(name));
    File::create(&old[0]).unwrap().set_len(600 << 20).unwrap();
    fs::create_dir(&old[1]).unwrap();
    old.iter().for_each(|path| File::open(path).unwrap().set_modified(long_ago).unwrap());
    assert_eq!(run("third"), "hello\n");
    assert_eq!((cached(&folder, "scratch"), cached(&folder, "program")), (0, 3));
}

/// It is parallel, so that the pool, the runtime and the program are all compared.
#[test]
fn no_folder_and_no_setting_of_cargo_changes_a_program() {
    let source = "$ENTRY Go { = <Prout <Fib <Numb <Arg 1>>>>; }
        Fib { 0 = 0; 1 = 1; s.N = <Add (<Fib <Sub s.N 1>>) <Fib <Sub s.N 2>>>; }";
    let settings = "[build]\ntarget = \"wasm32-unknown-unknown\"\n[profile.release]\nlto = true\n";
    let plain = Folder::new().with("fib.ref", source);
    let odd = Folder::new().with("fib.ref", source).with(".cargo/config.toml", settings);
    plain.refal2rs("build --parallel fib").finish().printed();
    let mut command = odd.refal2rs("build --parallel fib");
    command
        .env("REFAL2RS_CACHE", odd.path("a=cache"))
        .env("RUSTFLAGS", "-Crelocation-model=static");
    command.finish().printed();
    assert_eq!(odd.command(odd.path("fib")).arg("20").finish().printed(), "6765 \n");
    assert!(fs::read(plain.path("fib")).unwrap() == fs::read(odd.path("fib")).unwrap());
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
