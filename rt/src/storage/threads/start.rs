//! The root of a parallel program, around the generated code. It is no module of the runtime.

#[forbid(unsafe_code)]
mod program {
    include!("program.rs");

    pub(super) const MAIN: fn() -> std::process::ExitCode = main;
}

fn main() -> std::process::ExitCode {
    // SAFETY: the compiler forks only functions without effects, and a program has no native ones.
    unsafe { refal_rt::generated::trust_tasks() };
    program::MAIN()
}
