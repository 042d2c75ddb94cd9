//! The programs in `examples` do what their comments say.

use crate::harness::{Finish, Folder, Outcome, in_repository};

fn run(example: &str, arguments: &[&str]) -> Outcome {
    let source = in_repository("examples").join(example);
    Folder::new().refal2rs("run").arg(source).arg("--").args(arguments).finish()
}

#[test]
fn derive() {
    assert_eq!(run("derive.ref", &[]).printed(), "3*x^2 + 2\n");
    for (formula, derivative) in [
        ("7", "0"),
        ("x*x*x - x", "3*x^2 - 1"),
        ("1/x - cos(3*x)", "-1/x^2 + 3*sin(3*x)"),
        ("ln(x^2 + 1)", "2*x/(x^2 + 1)"),
        ("a*x*x - (x + 1)^-2", "2*a*x + 2*(x + 1)^-3"),
        ("exp(-x) + sin(x)", "-exp(-x) + cos(x)"),
        ("99999999999999999999*x^2", "199999999999999999998*x"),
    ] {
        assert_eq!(run("derive.ref", &[formula]).printed().trim_end(), derivative, "{formula}");
    }
    let mistaken = run("derive.ref", &["2*(x"]);
    assert_eq!(mistaken.status, Some(2));
    assert_eq!(mistaken.stderr, "derive: expected a closing parenthesis\n");
}

#[test]
fn search_and_its_residual() {
    let folder = Folder::new();
    let source = in_repository("examples/search.ref");
    let residual = folder.refal2rs("optimize").arg(source).finish().printed();
    assert!(!residual.contains("('abab')"), "the word is still passed as data:\n{residual}");
    let folder = folder.with("residual.ref", residual);
    for text in ["", "aba", "abab", "abaabab", "abbaba", "xaababx"] {
        let expected = if text.contains("abab") { "found\n" } else { "not found\n" };
        assert_eq!(run("search.ref", &[text]).printed(), expected, "{text}");
        let outcome = folder.refal2rs("run --interpret residual --").arg(text).finish();
        assert_eq!(outcome.printed(), expected, "{text}");
    }
}

#[test]
fn an_interpreter_becomes_a_compiler() {
    let (folder, example) = (Folder::new(), in_repository("examples/compiler"));
    let command = |action: &str| {
        let mut command = folder.refal2rs(action);
        command.arg(example.join("interpreter.ref")).arg("--task").arg(example.join("collatz.mst"));
        command
    };
    let expected = std::fs::read_to_string(example.join("collatz.out")).unwrap();
    assert_eq!(command("run").args(["--", "30000"]).finish().printed(), expected);

    // No word of the interpreted language is left, and no name of one of its variables.
    let [plain, compiled] = ["emit -O1", "emit"].map(|action| command(action).finish().printed());
    for word in ["While", "If", "Set", "Get", "Number", "True", "Steps", "Limit"] {
        let quoted = format!("\"{word}\"");
        assert!(plain.contains(&quoted) && !compiled.contains(&quoted), "{word} in {compiled}");
    }
}

#[test]
fn a_specialiser_becomes_a_compiler() {
    let (folder, example) = (Folder::new(), in_repository("examples/futamura"));
    let mut optimize = folder.refal2rs("optimize");
    optimize.arg(example.join("specialiser.ref")).arg("--task").arg(example.join("compiler.mst"));
    let compiler = optimize.finish().printed();
    for word in ["Quote", "Known", "When", "Lift", "Emit", "Branch", "Unfold", "Residual"] {
        assert!(!compiler.contains(word), "{word} in {compiler}");
    }
    let folder = folder.with("compiler.ref", compiler);
    let modules = ["compare.ref", "specialiser.ref", "machine.ref"].map(|name| example.join(name));
    let printed = folder.refal2rs("run --interpret compiler.ref").args(modules).finish().printed();
    // It fails unless both give the same code, and that gives what the interpreter gives.
    let lines: Vec<&str> = printed.lines().collect();
    assert_eq!([1, 3, 5, 7].map(|at| lines[at]), ["50", "2432902008176640000", "1", "3025"]);
    let [slow, fast] =
        [8, 9].map(|at| lines[at].split(' ').nth(1).unwrap().parse::<u32>().unwrap());
    assert!(6 * fast < slow, "{fast} steps to compile, and {slow} to specialise");
}
