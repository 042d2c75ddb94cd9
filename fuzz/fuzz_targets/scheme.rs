//! Any bytes are rejected as MST schemes with a message, or set tasks that link.
#![no_main]

use refal_rt::generated::Chars;
use refal2rs::load::Unit;
use refal2rs::pipeline;
use refal2rs::resolve::Goal;
use refal2rs::source::{InMemory, Source};

const MODULE: &[u8] = b"$ENTRY F { s.X e.Y = <G e.Y> s.X; = ; } G { e.X = (e.X); }";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A macro may call built-ins, and these could change files.
    let text = String::from_utf8_lossy(bytes);
    if ["Open", "Put", "Write", "Remove", "Sysfun"].iter().any(|name| text.contains(name)) {
        return;
    }
    let mut units = [Unit::parse(Source::new("fuzz.ref", MODULE), Chars::Bytes)];
    match refal2rs::task::pose(&mut units, Source::new("fuzz.mst", bytes), &InMemory::default()) {
        Ok(_) => _ = pipeline::front_end(&units, Goal::Fragment).unwrap(),
        Err(errors) => assert!(errors.render(false).starts_with("error")),
    }
});
