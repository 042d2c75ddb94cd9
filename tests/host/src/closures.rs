//! Values of Refal-5λ pass through Rust as terms.

use refal_rt::{Error, Expr};

refal_rt::include_refal!(closures);

#[test]
fn a_closure_and_named_brackets_come_back_as_they_left() -> Result<(), Error> {
    let (adder, items) = (closures::adder("10".parse::<Expr>()?)?, "3 1 2".parse::<Expr>()?);
    assert_eq!(format!("{adder:?}"), "{&Adder/1 10}");
    let call: Expr = adder.iter().chain(items.iter()).cloned().collect();
    assert_eq!(closures::r#use(call)?.to_string(), "11 12 13 ");

    let hidden = closures::hide("ab")?;
    assert_eq!(format!("{hidden:?}"), "[&Secret 'ab']");
    let stored = serde_json::to_string(&hidden).unwrap();
    assert_eq!(closures::r#use(serde_json::from_str::<Expr>(&stored).unwrap())?.to_string(), "ab");
    Ok(())
}
