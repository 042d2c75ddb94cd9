//! Expressions behave as vectors, whatever is done to those that share their buffers.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| refal_rt::compiler::check_storage(bytes));
