//! The command line: finding modules, reading sources, and surroundings that fail.

use std::fs;

use crate::harness::{Finish, Folder};

const HELLO: &str = "$ENTRY Go { = <Prout 'hello'>; }\n";
const MAIN: &str = "$EXTERN Greeting;\n$ENTRY Go { = <Prout <Greeting <Arg 1>>>; }\n";
const GREETING: &str = "$ENTRY Greeting { e.Name = 'hello, ' e.Name; }\n";

fn hello() -> Folder {
    Folder::new().with("hello.ref", HELLO)
}

#[test]
fn from_comments_find_modules_beside_their_user() {
    let main = format!("*$FROM greeting\n{MAIN}");
    let folder = Folder::new().with("src/main.ref", main).with("src/greeting.ref", GREETING);
    assert_eq!(folder.refal2rs("run -O0 src/main -- you").finish().printed(), "hello, you\n");
}

#[test]
fn a_built_program_does_not_hide_its_source() {
    let folder = hello();
    folder.refal2rs("build -O0 hello").finish().printed();
    assert_eq!(folder.command(folder.path("hello")).finish().printed(), "hello\n");
    assert_eq!(folder.refal2rs("run --interpret hello").finish().printed(), "hello\n");
}

#[test]
fn reflib_is_built_in() {
    let source = r#"
$EXTERN Pair, PairArg, Input, InputArg, Xxout, Xxin, Xxinr, Pprout;
$ENTRY Go {
  = <Is (<Pair 'a(b(c))'>) 'a' ('b' ('c'))>
    <Is (<PairArg 1>) ('A1')>
    <Is (<InputArg 1>) (A1)>
    <Is (<Input 'typed.txt'>) Sum (12 'a b') "two words">
    <Xxout 3 <Sample>> <Close 3>
    <Is (<Xxin 'REFAL3.DAT'>) <Sample>>
    <Is (<Xxinr 'REFAL3.DAT'>) <Sample>>
    <Pair 'a)'>
    <Pprout 'a' ('b')>;
}
Sample { = Some-Word "two words" ('it\'s\n' (42)); }
Is {
  (e.Same) e.Same = <Prout 'same'>;
  (e.Got) e.Expected = <Prout e.Got ' is not ' e.Expected>;
}
"#;
    let typed = "Sum (12 'a b')\n\"two words\"\n\nUnread\n";
    let expected = "same\n".repeat(6) + "*** ERROR: unbalanced ')' after: a\n a\n (b\n )\n";
    for mode in ["--interpret", "-O2"] {
        let folder = Folder::new().with("main.ref", source).with("typed.txt", typed);
        let outcome = folder.refal2rs(&format!("run {mode} main+reflib -- (A1)")).finish();
        assert_eq!(outcome.printed(), expected, "{mode}");
    }
}

#[test]
fn sources_are_read_as_editors_save_them() {
    let text = "* A comment.\n$ENTRY Go {\n  = <Prout 'привет'>;\n}\n";
    let marked = format!("\u{feff}{text}");
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.trim_end().into(),
        format!("{text}\x1a").into_bytes(),
        format!("{}\x1a\x1a\r\n", text.trim_end()).into_bytes(),
    ] {
        let folder = Folder::new().with("main.ref", &bytes);
        let outcome = folder.refal2rs("run --interpret main").finish();
        assert_eq!(outcome.printed(), "привет\n", "{}", bytes.escape_ascii());
    }
}

#[test]
fn code_pages_pass_through() {
    // "Мир" in CP1251 and in CP866.
    for word in [b"\xcc\xe8\xf0", b"\x8c\xa8\xe0"] {
        let parts: [&[u8]; 5] = [b"* ", word, b"\n$ENTRY Go { = <Prout '", word, b"'>; }"];
        let folder = Folder::new().with("MAIN.REF", parts.concat());
        for mode in ["--interpret", "-O0"] {
            let printed = folder.refal2rs(&format!("run {mode} MAIN")).finish().stdout;
            assert_eq!(printed, [&word[..], b"\n"].concat());
        }
    }
}

#[test]
fn what_is_no_source_gets_a_short_refusal() {
    let noise: Vec<u8> = (1..200_000_u32).map(|at| (at.wrapping_mul(at) % 251 + 1) as u8).collect();
    for (bytes, cause) in [
        (b"\x7fELF\x02\x01\x01\0\0".to_vec(), "binary file"),
        (noise, "binary file"),
        (format!("F {{ = {}", "(".repeat(1 << 24)).into_bytes(), "at most 1000 deep"),
        (vec![b' '; (64 << 20) + 1], "at most 64 MiB"),
    ] {
        let outcome = Folder::new().with("odd.ref", bytes).refal2rs("check odd").finish();
        outcome.assert_failure(cause);
        assert!(outcome.stderr.len() < 2000, "{:.3000}", outcome.stderr);
    }
}

#[test]
fn a_missing_file_is_named() {
    for action in ["run", "build", "emit", "check", "optimize"] {
        let outcome = Folder::new().refal2rs(action).arg("absent.ref").finish();
        outcome.assert_failure("there is no file absent.ref");
    }
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let folder = Folder::new().with("yes.ref", "$ENTRY Go { = <Prout 'y'> <Go>; }");
    for (arguments, status) in [
        ("run --interpret yes", 141),
        ("run -O0 yes", 141),
        ("trace yes -o /dev/stdout", 141),
        ("emit yes", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let outcome = folder.refal2rs(arguments).finish_into(writer);
        assert_eq!(outcome.stderr, "", "{arguments}");
        assert_eq!(outcome.status, Some(status), "{arguments}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_a_failure() {
    for arguments in ["run --interpret hello", "run -O0 hello", "emit hello", "optimize hello"] {
        let full = fs::File::options().write(true).open("/dev/full").unwrap();
        hello().refal2rs(arguments).finish_into(full).assert_failure("No space left");
    }
}

#[test]
fn bash_completes_actions_and_options() {
    let script = Folder::new().refal2rs("completions bash").finish().printed();
    let folder = Folder::new().with("script", script);
    for (words, completed) in [("'' opt ''", "optimize\n"), ("emit --cr emit", "--crate\n")] {
        let program = format!(
            "source ./script; set -- {words}; COMP_WORDS=(refal2rs $1 $2)
             COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _refal2rs refal2rs \"$2\" \"$3\"
             echo ${{COMPREPLY[@]}}"
        );
        assert_eq!(folder.command("bash").args(["-c", &program]).finish().printed(), completed);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn only_a_terminal_is_shown_the_progress_of_a_slow_build() {
    use std::os::unix::fs::PermissionsExt;

    let folder = Folder::new().with("slow", "#!/bin/sh\nsleep 1; exec rustc \"$@\"");
    fs::set_permissions(folder.path("slow"), fs::Permissions::from_mode(0o755)).unwrap();
    // The comment keeps it from being found in the cache.
    let source = format!("* {}\n$ENTRY Go {{ = <Prout 'Hello'>; }}", folder.path("").display());
    let folder = folder.with("a.ref", &source).with("b.ref", &source);

    let shown = folder.at_terminal("", "run -O0 a").env("RUSTC", "./slow").finish().printed();
    let (before, after) = shown.rsplit_once("\x1b[2K").expect(&shown);
    assert!(before.contains("rustc is compiling the program"), "{shown:?}");
    assert_eq!(after, "Hello\r\n");

    let piped = folder.refal2rs("run -O0 b").env("RUSTC", "./slow").finish();
    assert_eq!((&*piped.printed(), &*piped.stderr), ("Hello\n", ""));
}
