//! An expression that is written as text is read back the same.

use proptest::prelude::*;
use refal_rt::compiler::{Builtin, byte, intern, is_reserved};
use refal_rt::generated::{Parens, Piece};
use refal_rt::{Expr, Symbol, Term};

use crate::{call, seeded};

/// Words that read like the names of marks and functions.
static LOOKALIKES: [&str; 6] =
    ["&{", "&[", "&=", "&F#", "\u{fdd0}\u{fdd1}{", "\u{fdd0}\u{fdd1}F\u{fdd0}"];

/// Trees of numbers, words and these characters.
pub fn expressions(
    characters: impl Strategy<Value = Symbol> + 'static,
) -> impl Strategy<Value = Expr> {
    use prop::collection::vec;
    let awkward = || prop::sample::select(b"aZx09-_ '\"\\()<>\n\r\t\0*/".to_vec());
    let name = vec(prop_oneof![4 => awkward(), 1 => any::<u8>()], 0..5);
    let name = prop_oneof![9 => name, 1 => prop::sample::select(&LOOKALIKES).prop_map(Vec::from)];
    let symbol = prop_oneof![
        characters,
        awkward().prop_map(byte),
        any::<u32>().prop_map(Symbol::number),
        name.prop_map(|name| intern(&name).unwrap()),
    ];
    let term = symbol.prop_map(Term::Sym).prop_recursive(4, 40, 6, |inner| {
        vec(inner, 0..6).prop_map(|terms| Term::Br(Expr::from_iter(terms)))
    });
    vec(term, 0..10).prop_map(Expr::from_iter)
}

pub fn bytes() -> impl Strategy<Value = Symbol> {
    any::<u8>().prop_map(byte)
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn debug_and_from_str(
        expr in expressions(prop_oneof![bytes(), any::<char>().prop_map(Symbol::char)]),
    ) {
        prop_assert_eq!(format!("{expr:?}").parse::<Expr>()?, expr);
    }

    #[test]
    fn de_sysfun_and_sysfun(expr in expressions(bytes()), width in 0..40_u32) {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("expression");
        let name = path.as_os_str().as_encoded_bytes();
        call(Builtin::DeSysfun, (name, Parens((Symbol::number(width), &expr[..]))).into_expr())?;
        prop_assert_eq!(call(Builtin::Sysfun, (Symbol::number(1), name).into_expr())?, expr);
    }
}

#[test]
fn no_text_makes_a_mark_or_a_function() {
    for name in LOOKALIKES {
        let word = Symbol::word(name);
        let read: Expr = format!("(\"{name}\" 1)").parse().unwrap();
        assert!(!is_reserved(word) && word.as_word() == Some(name));
        assert_eq!(read, Parens((word, Symbol::number(1))).into_expr());
        assert_eq!(read.to_string(), format!("({name} 1 )"));
        assert!(name.parse::<Expr>().is_err());
    }
}

#[test]
#[cfg(feature = "serde")]
fn serde_keeps_words_and_reserved_symbols_apart() {
    let read = |text: &str| serde_json::from_value::<Expr>(text.into());
    let text = r#"(&{ &F/1#7 (&[ &F# "&F#")) ("&{" &F#)"#;
    let value = read(text).unwrap();
    assert_eq!(format!("{value:?}"), r#"{&F/1 [&F "&F#"]} ("&{" &F)"#);
    assert_eq!(serde_json::to_value(&value).unwrap(), text);
    for misplaced in ["&{", "(&{)", "(&[ F)", "(&{ &{)", "(&F# &[)", "(&= &F#)"] {
        assert!(read(misplaced).unwrap_err().to_string().contains("a mark must"), "{misplaced}");
    }
}
