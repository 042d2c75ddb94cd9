//! The Rust back end. It takes a program with formats and no `Mu` left, and gives Rust modules.
//!
//! `emit` shows the stages. All that is decided is decided on the graph and on the typed form in
//! `code`. Only `print` knows how anything is spelt, and it decides nothing else.

mod code;
mod conventions;
mod layout;
mod passes;
mod plan;
mod print;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use layout::Target;
pub use print::{
    RUNTIME_VERSION, RustModule, TestFunction, Visibility, is_generated, kept_file, kept_file_with,
    module_file, package_name, test_module, tests_file, tests_include,
};

use crate::graph::fixpoint::reachable;
use crate::graph::{FnId, Program};
use code::Code;
use conventions::Conventions;
use layout::Layout;

/// The Rust modules, and for a program the `main` that follows them.
pub fn emit(program: &Program, target: Target, infer_borrowing: bool) -> (Vec<RustModule>, String) {
    let conventions = conventions::infer(program, infer_borrowing);
    let codes = reachable_code(&conventions, target);
    print::modules(&Layout::new(conventions, target, codes))
}

/// The code of every function that can run.
fn reachable_code(conventions: &Conventions, target: Target) -> BTreeMap<FnId, Code> {
    let mut codes = BTreeMap::new();
    reachable(conventions.program.roots.iter().copied(), |id, next| {
        let code = code_of(conventions, id, target);
        next.extend(code.jumps().into_iter().chain(code.callees()));
        codes.insert(id, code);
    });
    codes
}

fn code_of(conventions: &Conventions, id: FnId, target: Target) -> Code {
    let mut code = plan::plan(conventions, id);
    passes::drop_idle_subjects(&mut code);
    passes::release(&mut code, &conventions.program.data, &|callee| {
        conventions.is_recursive(id, callee)
    });
    passes::fold_temporaries(&mut code);
    passes::add_clones(&mut code);
    passes::drop_renamings(&mut code);
    passes::mark_ends_of_chains(&mut code, &conventions.program.data);
    if target != Target::Program {
        passes::count_steps(&conventions.program[id], &mut code);
    }
    code
}
