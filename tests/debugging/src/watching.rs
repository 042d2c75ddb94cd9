//! A trace and a profile of the crate's own calls, with its native functions running.

use std::process::Command;

use refal_rt::{Context, Error, Expr, expr};

use crate::traced::prices::{marks, total, trim};

fn log(context: &mut Context, call: impl FnOnce() -> Result<Expr, Error>) -> String {
    _ = context.capture_error_output().run(call);
    String::from_utf8(context.take_error_output()).unwrap()
}

#[test]
fn a_trace_has_each_call_and_value() {
    let expected = "\
<Total (2 'tea')>
  <Sum (2 'tea')>
    <Cost (2 'tea')>
      <Price 'tea'>
      Price = 250
    Cost = 500
    <Sum>
    Sum = 0
  Sum = 500
Total = 500 Cents
";
    assert_eq!(log(Context::new().trace(true), || total(expr!((2 "tea")))), expected);
    assert_eq!(log(Context::new().trace(true).trace(false), || total(expr!((2 "tea")))), "");
}

#[test]
fn a_call_that_takes_the_place_of_another_is_marked() {
    let expected = "<Trim '  é'>\nthen <Trim ' é'>\nthen <Trim 'é'>\nTrim = ('é')\n";
    assert_eq!(log(Context::new().trace(true), || trim("  é")), expected);
    let expected = "<Marks 'ab'>\nthen <Marks 'b'>\nMarks = 'ab.'\n";
    assert_eq!(log(Context::new().trace(true), || marks("ab")), expected);
}

#[test]
fn it_can_be_narrowed_and_starts_afresh_after_a_failure() {
    let mut context = Context::new();
    context.trace_only(&["Cost"]);
    for _ in 0..2 {
        let expected = "<Cost (1 'jam')>\nCost = 400\n<Cost Oops>\n";
        assert_eq!(log(&mut context, || total(expr!((1 "jam") Oops))), expected);
    }
}

#[test]
fn code_without_probes_says_so() {
    let mut context = Context::new();
    let log = log(context.trace(true).profile(true), || crate::prices::total(expr!((1 "tea"))));
    for text in [log, context.take_profile().to_string()] {
        assert!(text.contains("Builder::tracing(true)"), "{text}");
    }
}

#[test]
fn a_profile_counts_the_calls_of_all_runs() {
    let mut context = Context::new();
    context.profile(true).run(|| total(expr!((1 "tea") (1 "jam")))).unwrap();
    context.run(|| total(expr!((1 "ale")))).unwrap_err();
    context.run(|| trim("   ")).unwrap();
    let profile = context.take_profile();
    let calls = ["Total", "Sum", "Cost", "Price", "Trim", "Odd"].map(|name| profile.calls(name));
    assert_eq!(calls, [2, 4, 3, 3, 4, 0]);
    assert!(!profile.time("Sum").is_zero());
    assert!(profile.to_string().contains(" 4  Sum    refal/prices.ref:12\n"), "{profile}");
    assert_eq!(context.take_profile().calls("Sum"), 0);
}

/// The test below runs it with variables in the environment.
#[test]
fn a_long_text_is_trimmed() {
    assert_eq!(trim("x".repeat(500)).unwrap().len(), 1);
}

#[test]
fn the_environment_switches_a_trace_on_and_shows_values_whole() {
    let log = |shown| {
        let mut test = Command::new(std::env::current_exe().unwrap());
        test.arg("a_long_text_is_trimmed").env("REFAL_TRACE", "Sum,Trim");
        String::from_utf8(test.env("REFAL_MAX_SHOWN", shown).output().unwrap().stderr).unwrap()
    };
    assert!(log("").starts_with(&format!("<Trim '{} ...>\n", "x".repeat(199))));
    assert!(log("0").starts_with(&format!("<Trim '{}'>\n", "x".repeat(500))));
}

#[test]
fn the_manuals_examples_hold() -> Result<(), Error> {
    let mut context = Context::new();
    context.trace(true).capture_error_output();
    context.run(|| total(expr!((2 "tea"))))?;
    let log = context.take_error_output();
    assert!(log.starts_with(b"<Total (2 'tea')>"));

    context.profile(true).run(|| total(expr!((1 "tea") (1 "jam"))))?;
    let profile = context.take_profile();
    assert_eq!(profile.calls("Cost"), 2);
    println!("{profile}");
    Ok(())
}
