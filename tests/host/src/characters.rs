//! The builder's choice of characters holds in literals, built-ins, streams, files and whatever
//! Rust passes in.

use std::fs;

use refal_rt::{Context, Error, Expr, Symbol, expr};

macro_rules! letters {
    ($module:ident, $text:expr, $either:expr) => {
        mod $module {
            use super::*;

            include!(concat!(env!("OUT_DIR"), "/", stringify!($module), "/letters.rs"));

            fn greeting() -> String {
                "Grüß é".into()
            }

            /// The first for bytes, and the second for Unicode.
            fn either<T>(bytes: T, unicode: T) -> T {
                $either((bytes, unicode))
            }

            fn text(text: &str) -> Expr {
                $text(text)
            }

            #[test]
            fn literals_and_conversions() {
                let expected = either(
                    expr!((195 169) (233) (195 169) ({text("éA")}) (2 {text("é")})),
                    expr!((233) (233) (233) ("ÉA") (1 "é")),
                );
                assert_eq!(letters::known(()), Ok(expected));
                assert_eq!(letters::both(1103), Ok(expr!((79 79) (1103 1103) (79 79) (1103 1103))));
                check_conversions(letters::builtin, text, either);
            }

            #[test]
            fn streams_files_and_arguments() {
                check_surroundings(letters::builtin, text);
            }

            #[test]
            fn text_from_rust() {
                assert_eq!(letters::plain(&["ёж", "всё ещё"]).unwrap(), ["еж", "все еще"]);
                assert_eq!(letters::greeted(()), Ok(either(expr!(195 169), expr!(233))));
                for (leaf, length) in [("e", 1), ("é", either(2, 1))] {
                    let shared = (0..100).fold(expr!({ leaf }), |it, _| expr!(({&it} {&it})));
                    assert_eq!(letters::last_length(expr!({shared} ({leaf}))), Ok(length.into()));
                }
            }
        }
    };
}

letters!(bytes_o0, |text: &str| Expr::from_bytes(text.as_bytes()), |(it, _)| it);
letters!(bytes_o2, |text: &str| Expr::from_bytes(text.as_bytes()), |(it, _)| it);
letters!(unicode_o0, Expr::from, |(_, it)| it);
letters!(unicode_o2, Expr::from, |(_, it)| it);

type Builtin = fn(Expr) -> Result<Expr, Error>;

fn check_conversions(builtin: Builtin, text: fn(&str) -> Expr, either: fn(Expr, Expr) -> Expr) {
    let (word, first) = (Symbol::word("ёж"), |count| text("ёж").slice(..count));
    for (call, expected) in [
        (expr!(Lenw "ёж"), either(expr!(4), expr!(2)) + text("ёж")),
        (expr!(First 1 "ёж"), expr!(({first(1)}) {text("ёж").slice(1..)})),
        (expr!(Ord("ё")), either(expr!((209 145)), expr!((1105)))),
        (expr!(Chr 209 145), either(text("ё"), expr!("Ñ\u{91}"))),
        (expr!(Type "Ё"), either(expr!("Ol"), expr!("Lu")) + text("Ё")),
        (expr!(Upper "ёa"), either(text("ёA"), text("ЁA"))),
        (expr!(Lower "ЁA"), either(text("Ёa"), text("ёa"))),
        (expr!(Explode { word }), text("ёж")),
        (expr!(Explode_Ext { word }), text("ёж")),
        (expr!(Implode_Ext "ёж"), word.into()),
        (expr!(Implode "abё"), expr!(ab {text("ё")})),
    ] {
        assert_eq!(builtin(call.clone()), Ok(expected), "{call:?}");
    }
    assert_eq!(text("ёж").to_string(), "ёж");
    assert_eq!(String::try_from(text("ёж")).unwrap(), "ёж");
}

fn check_surroundings(builtin: Builtin, text: fn(&str) -> Expr) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("файл");
    let name = file.to_str().unwrap();
    // One byte of it is no UTF-8.
    let line = ["ёж".as_bytes(), b"\xff\n"].concat();
    let read = text("ёж") + Expr::from_bytes(b"\xff");

    let mut context = Context::new();
    context.input_text(line.clone()).capture_output().arguments(["ёж"]);
    let mut call = |call| context.run(|| builtin(call)).unwrap();
    assert_eq!(call(expr!(Arg 1)), text("ёж"));
    assert_eq!(call(expr!(Card)), read);
    call(expr!(Prout { &read }));

    call(expr!(Open 'w' 1 {name}));
    call(expr!(Putout 1 {&read}));
    assert_eq!(fs::read(&file).unwrap(), line);
    call(expr!(Open 'r' 1 {name}));
    assert_eq!(call(expr!(Get 1)), read);

    call(expr!(DeSysfun { name }(7({ &read }))));
    assert_eq!(call(expr!(Sysfun 1 {name})), expr!(({ &read })));
    assert_eq!(call(expr!(RemoveFile { name })), expr!(True()));
    assert_eq!(context.take_output(), line);
}
