//! What `-o` does to files, links and streams.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::harness::{Finish, Folder};

const HELLO: &str = "$ENTRY Go { = <Prout <Lenw>>; }\n";
const ACTIONS: [&str; 5] = ["build -O0", "emit", "optimize", "graph", "trace"];

fn hello() -> Folder {
    Folder::new().with("hello.ref", HELLO)
}

fn write(folder: &Folder, action: &str, output: &str) -> Vec<u8> {
    folder.refal2rs(&format!("{action} hello -o {output}")).finish().printed();
    fs::read(folder.path(output)).unwrap()
}

#[test]
fn a_descriptor_is_added_to() {
    let folder = hello();
    symlink("/dev/stderr", folder.path("link")).unwrap();
    for action in ACTIONS {
        let expected = [b"kept\n", &write(&folder, action, "plain")[..], b"after\n"].concat();
        for line in [
            r#"echo kept > log; "$@" -o /dev/fd/3 3>> log; echo after >> log"#,
            r#"{ echo kept; "$@" -o link 2>&1 > /dev/null; echo after; } > log"#,
            r#"{ echo kept; "$@" -o /dev/stdout; echo after; } > log"#,
            r#"mkfifo pipe; "$@" -o pipe > /dev/null & { echo kept; cat pipe; echo after; } > log; rm pipe"#,
        ] {
            // A traced program prints too.
            if action != "trace" || !line.contains("stdout") {
                folder.in_shell(line, &format!("{action} hello")).finish().printed();
                assert!(fs::read(folder.path("log")).unwrap() == expected, "{action}: {line}");
            }
        }
    }
}

#[test]
fn a_file_keeps_its_mode_and_its_links() {
    for action in ACTIONS {
        let folder = hello().with("secret", "old").with("shared", "old ".repeat(1 << 12));
        let expected = write(&folder, action, "plain");
        fs::set_permissions(folder.path("secret"), Permissions::from_mode(0o600)).unwrap();
        fs::hard_link(folder.path("shared"), folder.path("hard")).unwrap();
        symlink("secret", folder.path("soft")).unwrap();
        symlink("new", folder.path("dangling")).unwrap();
        for (link, file) in [("soft", "secret"), ("hard", "shared"), ("dangling", "new")] {
            write(&folder, action, link);
            assert!(fs::read(folder.path(file)).unwrap() == expected, "{action}: {link}");
        }
        let mode = fs::metadata(folder.path("secret")).unwrap().permissions().mode() & 0o777;
        assert_eq!(mode, if action.starts_with("build") { 0o700 } else { 0o600 }, "{action}");
    }
}

#[test]
fn a_source_is_never_overwritten() {
    let folder = hello();
    fs::hard_link(folder.path("hello.ref"), folder.path("hard")).unwrap();
    for action in ACTIONS.into_iter().chain(["profile"]) {
        for output in ["./hello.ref", "hard"] {
            let outcome = folder.refal2rs(&format!("{action} hello -o {output}")).finish();
            outcome.assert_failure("would replace the source");
        }
    }
    assert_eq!(fs::read_to_string(folder.path("hello.ref")).unwrap(), HELLO);
}
