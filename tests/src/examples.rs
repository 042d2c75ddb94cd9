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
