//! The `refal2rs` command. Each action has a module, with its arguments and its work.

mod build;
mod cache;
mod check;
mod completions;
mod console;
mod dependency;
mod emit;
mod failure;
mod graph;
mod new_crate;
mod optimize;
mod options;
mod output;
mod pool;
mod profile;
mod progress;
mod repl;
mod run;
mod rustc;
mod task;
mod trace;
mod watcher;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use refal_rt::compiler::Allocator;

use failure::Failure;

/// A quarter of the supercompiler's time is otherwise spent in the system's allocator.
#[global_allocator]
static ALLOCATOR: Allocator<mimalloc::MiMalloc> = Allocator(mimalloc::MiMalloc);

/// Compiles Refal-5 to fast, readable Rust.
#[derive(Parser)]
#[command(version)]
enum Action {
    /// Compile a program, unless it is in the cache, and run it
    Run(run::Run),
    /// Compile a program to an executable
    Build(build::Build),
    /// Print the Rust for a program, or for a library if there is no `Go`
    Emit(emit::Emit),
    /// Report the mistakes in modules, and compile nothing
    Check(check::Check),
    /// Supercompile one module, and print the residual program as Refal-5
    Optimize(optimize::Optimize),
    /// Evaluate expressions and definitions as they are typed
    Repl(repl::Repl),
    /// Run a program with a log of its calls, or step by step
    Trace(trace::Trace),
    /// Print a script that completes this command in a shell
    Completions(completions::Completions),
    /// Run a compiled program, and show the calls, time and copying of each function
    Profile(profile::Profile),
    /// Draw a function before and after supercompilation, or its process tree
    Graph(graph::Graph),
}

fn main() -> ExitCode {
    let action = Action::parse();
    if !matches!(action, Action::Repl(_)) {
        progress::start();
    }
    let outcome = refal2rs::disk::on_large_stack(|| match action {
        Action::Run(action) => action.perform(),
        Action::Build(action) => action.perform(),
        Action::Emit(action) => action.perform(),
        Action::Check(action) => action.perform(),
        Action::Optimize(action) => action.perform(),
        Action::Repl(action) => action.perform(),
        Action::Trace(action) => action.perform(),
        Action::Completions(action) => action.perform(Action::command()),
        Action::Profile(action) => action.perform(),
        Action::Graph(action) => action.perform(),
    });
    progress::stop();
    outcome
        .unwrap_or_else(|error| Err(Failure::Other(format!("cannot start the compiler: {error}"))))
        .unwrap_or_else(|failure| {
            failure.report();
            ExitCode::FAILURE
        })
}
