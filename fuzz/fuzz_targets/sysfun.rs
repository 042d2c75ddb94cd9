//! A file that `Sysfun` takes is written by `DeSysfun` so that it is read as the same value.
#![no_main]

use refal_rt::compiler::{Builtin, run_in};
use refal_rt::generated::{Chars, Module, Parens, Piece};
use refal_rt::{Context, Expr, Symbol};

static MODULE: Module = Module::new("fuzz.ref", Chars::Bytes, &[], &[]);

libfuzzer_sys::fuzz_target!(|input: (u8, &[u8])| {
    let (width, file) = (Symbol::number(input.0.into()), tempfile::NamedTempFile::new().unwrap());
    let name = Expr::from(file.path().to_str().unwrap());
    let call =
        |builtin: Builtin, arg| run_in(&mut Context::new(), || builtin.call(arg, MODULE.line(1)));
    let read = || call(Builtin::Sysfun, (Symbol::number(1), name.clone()).into_expr());
    std::fs::write(&file, input.1).unwrap();
    let Ok(value) = read() else { return };
    call(Builtin::DeSysfun, (name.clone(), Parens((width, value.clone()))).into_expr()).unwrap();
    assert_eq!(read(), Ok(value));
});
