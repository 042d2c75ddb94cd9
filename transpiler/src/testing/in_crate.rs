//! The code of a crate's tests. It is a second copy of the program, whose only entries are the
//! tests, so the first is just what it would be without them.

use std::collections::BTreeMap;

use super::linking::{Test, detach, link};
use super::plans::plans;
use crate::graph::{Linkage, ModuleId, Probing};
use crate::load::Unit;
use crate::load::tested::is_test;
use crate::pipeline::{self, Level};
use crate::resolve::Goal;
use crate::rust::{Target, TestFunction, test_module};

/// Rust modules, by the module that they belong beside.
pub type CrateTests = BTreeMap<ModuleId, String>;

/// `units` have the functions of their tests, and `names` are those that they have in Rust. A test
/// with a mistake fails when it is run.
pub fn for_crate(mut units: Vec<Unit>, names: &[String]) -> CrateTests {
    let (mut tests, functions) = detach(&mut units, false);
    let front_end = |units: &[Unit]| pipeline::front_end(units, Goal::Library);
    let linked = link(&mut units, (&mut tests, functions), false, front_end);
    let linked =
        linked.map_err(|errors| tests.iter_mut().for_each(|it| it.errors += &errors.render(false)));
    let sound = Vec::from_iter(tests.iter().filter(|test| test.errors.is_empty()));
    let (mut files, mut functions) = (CrateTests::new(), BTreeMap::new());
    let mut copies = BTreeMap::new();
    if let Ok(pipeline::Stages { mut program, classic, .. }) = linked {
        program.roots.retain(|root| is_test(&program.functions[root.0 as usize].name));
        // `Mu` must not find them.
        for root in program.roots.clone() {
            program[root].linkage = Linkage::Private;
        }
        for (module, name) in program.modules.iter_mut().zip(names) {
            module.name = format!("{name}_under_test");
        }
        program.probing = Probing::Pending;
        let own = program.own.clone();
        for module in pipeline::to_modules(program, Level::O0, Target::Library).0 {
            files.insert(module.id, module.private_text());
            copies.insert(module.id.0 as usize, module.name);
        }
        for (test, plan) in sound.iter().zip(plans(&units, &classic, &sound, true)) {
            let states = own.as_ref().map_or(0, |own| states(own, test));
            functions.insert(&test.function, (plan, states));
        }
    }
    for (module, tests) in
        tests.chunk_by(|a, b| a.module == b.module).map(|all| (all[0].module, all))
    {
        let tests = tests.iter().map(|test| TestFunction {
            name: format!("line {} {}", test.line, first_name(&test.text)),
            heading: test.name(),
            entry: &test.function,
            body: functions.remove(&test.function).ok_or(&test.errors),
        });
        let copy = copies.get(&module).unwrap_or(&names[module]);
        let text = test_module(&format!("{}_refal_tests", names[module]), copy, tests);
        *files.entry(ModuleId(module as u32)).or_default() += &text;
    }
    files
}

/// How many of the caller's states its function takes.
fn states(own: &crate::graph::own::OwnCode, test: &Test) -> usize {
    let entries = own.entries.values().flatten().map(|entry| &own.functions[entry]);
    entries.filter(|it| it.name == test.function).map(|it| it.params.len() - 1).sum()
}

/// That of the first function that the text calls.
fn first_name(text: &str) -> &str {
    let after = text.split_once('<').map_or("", |(_, after)| after);
    after
        .split(|c: char| !(c.is_ascii_alphanumeric() || "-_".contains(c)))
        .next()
        .unwrap_or_default()
}
