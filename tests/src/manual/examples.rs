//! Runs the blocks of one page.

use std::fs;

use super::blocks::{Block, is_excerpt, parts, shows};
use crate::harness::{Finish, Folder, Outcome, Verdict, in_repository, require};

/// With piped input, only the tracer shows its prompt and what was typed.
const PROMPTS: [&str; 3] = ["refal> ", "  ...> ", TRACER];
const TRACER: &str = "(trace) ";
/// The README's way to run the command before it is installed.
const THROUGH_CARGO: &str = "cargo run -p refal2rs --";

pub fn faults(page: &str) -> Vec<String> {
    let mut folder = Folder::new().with("docs/.keep", "");
    let mut copy = folder.command("cp");
    copy.arg("-R").args(["examples", "bench"].map(in_repository)).arg(".").finish().printed();
    let mut faults = Vec::new();
    for Block { line, language, detail, text } in parts(page).1 {
        let verdict = match (language, detail.split_once('=').unwrap_or((detail, ""))) {
            (_, ("file", name)) => {
                folder = folder.with(name, &text);
                let stem =
                    name.rsplit('/').next().unwrap_or(name).split('.').next().unwrap_or(name);
                let later = Vec::from_iter(page.lines().skip(line)).join("\n");
                require(later.contains(stem), || format!("no later block uses {name}"))
            }
            (_, ("from", origin)) => {
                // What a test in Rust expects is in its strings, perhaps a line here and a line there.
                let is_expected = language == "text" && origin.ends_with(".rs");
                excerpt(
                    &folder,
                    &if is_expected { text.replace('\n', "...") } else { text },
                    origin,
                )
            }
            ("refal", ("", _)) => {
                folder = folder.with("example.ref", &text);
                folder.refal2rs("check example.ref").finish().require_status(0)
            }
            ("console", (kind @ ("" | "varies"), _)) => console(&folder, &text, kind == "varies"),
            ("eval", (modules, _)) => evaluated(&folder, &text, modules),
            ("sh", ("", _)) => script(&folder, &text),
            ("rust", ("run", _)) => rust(&folder, &text),
            ("toml", ("", _)) if text.starts_with("[profile") => profiles(&text),
            ("toml", ("", _)) => dependencies(&text),
            ("text", ("figure", _)) | ("types", _) => Ok(()),
            _ => Err("nothing runs this block; tests/src/manual/mod.rs lists the kinds".into()),
        };
        faults.extend(verdict.err().map(|fault| format!("\nline {line}: {fault}")));
    }
    faults
}

/// Both outputs go to one place, as on a terminal.
fn shell(folder: &Folder, lines: &str, typed: &str) -> Outcome {
    fs::write(folder.path("typed"), typed).unwrap();
    let lines = format!("PATH=\"${{1%/*}}:$PATH\"; exec 2>&1 < typed\n{lines}");
    folder.in_shell(&lines, "").finish()
}

fn require_shown(command: &str, shown: &str, printed: &str) -> Verdict {
    require(shows(shown, printed), || format!("`{command}` shows\n{printed:.4000}"))
}

fn excerpt(folder: &Folder, text: &str, origin: &str) -> Verdict {
    let whole = match origin.strip_prefix("$ ") {
        Some(command) => String::from_utf8_lossy(&shell(folder, command, "").stdout).into_owned(),
        None => fs::read_to_string(in_repository(origin))
            .map_err(|it| format!("{origin}: {it}"))?
            .replace("\\\n", ""),
    };
    require(is_excerpt(text, &whole), || {
        format!("it is no part of {origin}, which is\n{whole:.6000}")
    })
}

/// Of measurements, neither the figures nor the function that has the most stay the same.
fn without_figures(text: &str) -> String {
    let line = |line: &str| {
        let line = line
            .split(", most in")
            .next()
            .unwrap_or(line)
            .replace(|it: char| it.is_ascii_digit(), "");
        Vec::from_iter(line.split_whitespace()).join(" ") + "\n"
    };
    text.lines().map(line).collect()
}

fn console(folder: &Folder, text: &str, varies: bool) -> Verdict {
    let (text, mut moves) = (format!("\n{text}"), String::new());
    require(text.starts_with("\n$ "), || "it begins with no `$ command`".into())?;
    text.split("\n$ ").skip(1).try_for_each(|run| {
        let (command, rest) = run.split_once('\n').unwrap_or((run, ""));
        let (mut typed, mut shown) = (String::new(), String::new());
        for line in rest.lines() {
            let entry = PROMPTS.iter().find_map(|prompt| line.strip_prefix(prompt));
            typed.extend(entry.map(|entry| format!("{entry}\n")));
            if entry.is_none() || line.starts_with(TRACER) {
                shown.extend([line, "\n"]);
            }
        }
        let outcome = shell(folder, &format!("{moves}{command}"), &typed);
        if command.starts_with("cd ") && !command.contains("&&") {
            moves.extend([command, "\n"]);
        }
        let printed = String::from_utf8_lossy(&outcome.stdout);
        match varies && shows(&without_figures(&shown), &without_figures(&printed)) {
            true => Ok(()),
            false => require_shown(command, &shown, &printed),
        }
    })
}

fn evaluated(folder: &Folder, text: &str, modules: &str) -> Verdict {
    let (mut lines, mut input) = (text.lines().peekable(), String::new());
    while let Some(line) = lines.next() {
        if let Some(line) = line.strip_prefix("< ") {
            input.extend([line, "\n"]);
            continue;
        }
        let expression =
            line.strip_prefix("> ").ok_or(format!("`{line}` follows no expression"))?;
        let is_shown = |line: &&str| !line.starts_with("> ") && !line.starts_with("< ");
        let shown = Vec::from_iter(std::iter::from_fn(|| lines.next_if(is_shown))).join("\n");
        let mut eval = folder.typing(&std::mem::take(&mut input), &format!("eval {modules}"));
        let Outcome { stdout, stderr, .. } = eval.arg(expression).finish();
        require_shown(
            expression,
            &shown,
            &(String::from_utf8_lossy(&stdout).into_owned() + &stderr),
        )?;
    }
    Ok(())
}

fn script(folder: &Folder, text: &str) -> Verdict {
    let text = text.replace(THROUGH_CARGO, "refal2rs");
    let is_for_project = |line: &&str| {
        line.split(' ').any(|word| word == "cargo" || word.starts_with(".ci/"))
            || line.starts_with("bench/")
    };
    let lines = Vec::from_iter(text.lines().filter(|line| !is_for_project(line)));
    let outcome = shell(folder, &format!("set -e\n{}", lines.join("\n")), "");
    let printed = String::from_utf8_lossy(&outcome.stdout);
    outcome.require_status(0).map_err(|status| format!("{status}{printed:.4000}"))
}

fn rust(folder: &Folder, body: &str) -> Verdict {
    let rules =
        if folder.path("rules.rs").exists() { "#[allow(dead_code)] mod rules;" } else { "" };
    let main = format!("{rules}\nfn main() -> Result<(), refal_rt::Error> {{\n{body}Ok(())\n}}");
    fs::write(folder.path("main.rs"), main).unwrap();
    folder.rustc("main.rs", "2024").finish().require_status(0)?;
    folder.command(folder.path("main")).finish().require_status(0)
}

fn dependencies(text: &str) -> Verdict {
    let mut ours = text.lines().filter(|line| line.starts_with("refal-")).peekable();
    require(ours.peek().is_some(), || "it names no crate of ours".into())?;
    ours.try_for_each(|line| {
        let (name, mut strings) =
            (line.split(' ').next().unwrap(), line.split('"').skip(1).step_by(2));
        let folder =
            strings.next().and_then(|path| path.strip_prefix("../refal2rs/")).unwrap_or("?");
        let manifest =
            fs::read_to_string(in_repository(folder).join("Cargo.toml")).unwrap_or_default();
        let mut wanted =
            strings.map(|feature| format!("\n{feature} = [")).chain([format!("name = \"{name}\"")]);
        require(wanted.all(|it| manifest.contains(&it)), || {
            format!("`{line}` is not in the repository")
        })
    })
}

/// Cargo takes them, and finds no key that it does not know.
fn profiles(text: &str) -> Verdict {
    let manifest =
        format!("[package]\nname = \"example\"\nedition = \"2024\"\n[workspace]\n{text}");
    let folder = Folder::new().with("Cargo.toml", manifest).with("src/lib.rs", "");
    let outcome = folder.command(env!("CARGO")).args(["generate-lockfile", "--offline"]).finish();
    outcome.require_status(0)?;
    require(!outcome.stderr.contains("unused manifest key"), || outcome.stderr.clone())
}
