//! A context goes on on another thread as it would have on its own.

use std::{fs, io, thread};

use refal_rt::{Context, ErrorKind, expr};

use crate::prices::{note, noted, start, total};

#[test]
fn its_store_input_output_files_and_limits_go_with_it() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut context = Context::new();
    context.input_text("one\ntwo\nthree\n").capture_output().step_limit(20).bury("k=j", 1);
    context.run(|| start(file.path().to_str().unwrap())).unwrap();
    context.run(|| note("a")).unwrap();
    let sent = context.into_send().unwrap();
    let work = move || {
        let mut context = sent.into_context();
        context.run(|| note("a")).unwrap();
        let items: refal_rt::Expr = "(1 'tea')".repeat(50).parse().unwrap();
        assert_eq!(context.run(|| total(items)).unwrap_err().kind(), ErrorKind::StepLimit);
        context.into_send().unwrap()
    };
    let mut context = thread::spawn(work).join().unwrap().into_context();
    context.run(|| note("b")).unwrap();
    let all = expr!(I I I ("b=three") ("a=two") ("a=one") ("k=j=" 1));
    assert_eq!(context.run(|| noted(())), Ok(all));
    assert_eq!(context.take_output(), b"\n\n\n");
    assert_eq!(fs::read(&file).unwrap(), b"a\na\nb\n");
}

#[test]
fn one_with_a_reader_or_a_writer_comes_back_whole() {
    let givers: [fn(&mut Context) -> &mut Context; 3] =
        [|it| it.input(io::empty()), |it| it.output(io::sink()), |it| it.error_output(io::sink())];
    for give in givers {
        let mut context = Context::new();
        give(&mut context).bury("key", 1);
        assert_eq!(context.into_send().unwrap_err().dig("key"), Some(expr!(1)));
    }
}
