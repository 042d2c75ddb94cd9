//! A call has its own streams, arguments and store, and only the powers that it is given.

use std::io::{self, Write};
use std::sync::Barrier;
use std::{fs, thread};

use refal_rt::{Context, ErrorKind, expr};

use crate::effects::{builtin, leave, number};

#[test]
fn input_output_and_store_belong_to_the_context() {
    let mut context = Context::new();
    context.input_text("один\ntwo").capture_output().bury("line", 40);
    context.run(|| number(())).unwrap();
    assert_eq!(context.take_output(), "41 один\n42 two\n".as_bytes());
    context.input(&b"three\n"[..]).run(|| number(())).unwrap();
    assert_eq!(context.take_output(), b"43 three\n");
    assert_eq!(builtin(expr!(Dgall)), Ok(expr!()), "a plain call has a store of its own");
    assert_eq!((context.dig("line"), context.dig("line")), (Some(expr!(43)), None));
}

#[test]
fn arguments_are_the_contexts() {
    let mut context = Context::new();
    context.arguments(["a b", "é"]);
    let arguments =
        [0, 1, 2, 3].map(|index| context.run(|| builtin(expr!(Arg { index }))).unwrap());
    assert_eq!(arguments, ["", "a b", "é", ""].map(Into::into));
}

#[test]
fn exit_returns_to_the_caller_with_the_output_written() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut context = Context::new();
    context.output(io::BufWriter::new(file.reopen().unwrap())).capture_error_output();
    for status in [0, 3] {
        let error = context.run(|| leave(status)).unwrap_err();
        assert_eq!((error.kind(), error.exit_status()), (ErrorKind::Exit, Some(status)));
    }
    assert_eq!(fs::read(&file).unwrap(), b"bye\nbye\n");
    assert_eq!(context.take_error_output(), b"leaving\nleaving\n");
}

struct Writer(fn() -> io::Error);

impl Write for Writer {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(self.0())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_writer_that_fails_fails_the_call() {
    let print = |writer| Context::new().output(writer).run(|| builtin(expr!(Prout 1))).unwrap_err();
    let error = print(Writer(|| io::ErrorKind::BrokenPipe.into()));
    assert_eq!(error.to_string(), "cannot write to the output: broken pipe");
    assert_eq!(error.kind(), ErrorKind::Io);
    let error = print(Writer(|| io::Error::other(builtin(expr!(Lenw)).unwrap_err())));
    assert!(error.to_string().contains("cannot be called from a context's reader or writer"));
}

#[test]
fn files_can_be_switched_off() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name).to_str().unwrap().to_owned();
    let (old, new) = (path("old"), path("new"));
    fs::write(&old, "'text'").unwrap();
    let mut context = Context::new();
    context.run(|| builtin(expr!(Open 'a' 1 {&old}))).unwrap();
    context.allow_files(false);
    for call in [
        expr!(Open 'w' 2 {&new}),
        expr!(Open 'r' 2 {&old}),
        expr!(Putout 1 "to a file that is already open"),
        expr!(Get 3),
        expr!(ExistFile {&old}),
        expr!(RemoveFile {&old}),
        expr!(Sysfun 1 {&old}),
        expr!(DeSysfun {&new} (80 A)),
        expr!(GetCurrentDirectory),
        expr!(System "exit 0"),
    ] {
        let error = context.run(|| builtin(&call)).unwrap_err();
        assert_eq!((error.kind(), error.function()), (ErrorKind::Denied, call[0].as_word()));
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert_eq!(context.allow_files(true).run(|| builtin(expr!(Sysfun 1 {old}))), Ok("text".into()));
}

#[test]
fn commands_and_the_environment_can_be_switched_off() {
    let (command, variable) = (expr!(System "exit 4"), expr!(GetEnv "CARGO_PKG_NAME"));
    let outcomes = |context: &mut Context| {
        [&command, &variable].map(|call| context.run(|| builtin(call)).map_err(|it| it.kind()))
    };
    let (name, denied) = (Ok("refal-host-tests".into()), Err(ErrorKind::Denied));
    assert_eq!(outcomes(&mut Context::new()), [Ok(expr!(4)), name.clone()]);
    assert_eq!(outcomes(Context::new().allow_system(false)), [denied.clone(), name]);
    assert_eq!(outcomes(Context::new().allow_env(false)), [denied.clone(), denied]);
    assert_eq!(Context::new().allow_system(false).run(|| builtin(expr!(Time))).unwrap().len(), 24);
}

#[test]
fn an_inner_context_leaves_the_outer_as_it_was() {
    let (mut outer, mut inner) = (Context::new(), Context::new());
    outer.capture_output().run(|| {
        builtin(expr!(Prout "a")).unwrap();
        inner.capture_output().run(|| builtin(expr!(Prout "b"))).unwrap();
        builtin(expr!(Prout "c")).unwrap();
    });
    assert_eq!([outer.take_output(), inner.take_output()], [&b"a\nc\n"[..], b"b\n"]);
}

#[test]
fn calls_on_several_threads_do_not_disturb_each_other() {
    let start = Barrier::new(8);
    let work = |thread: u32| {
        let mut context = Context::new();
        context.input_text(format!("from {thread}\n").repeat(5000)).capture_output();
        context.bury("line", thread * 10_000);
        let is_limited = thread % 2 == 1;
        context.step_limit(if is_limited { 1000 } else { u64::MAX });
        start.wait();
        assert_eq!(context.run(|| number(())).is_err(), is_limited);
        let output = String::from_utf8(context.take_output()).unwrap();
        assert_eq!(output.lines().count() == 5000, !is_limited);
        for (line, count) in output.lines().zip(thread * 10_000 + 1..) {
            assert_eq!(line, format!("{count} from {thread}"));
        }
    };
    thread::scope(|scope| (0..8).for_each(|thread| _ = scope.spawn(move || work(thread))));
}
