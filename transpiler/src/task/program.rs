//! Makes a program of a task: it takes one argument for each parameter, and prints the result.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::tasks::Tasks;
use crate::load::{REFLIB, Unit};
use crate::source::Source;
use crate::source::diagnostic::Diagnostics;
use crate::syntax::ast::{Body, Term, for_each_term};

/// Adds a first module, whose `Go` calls the task.
pub fn add_go(units: &mut Vec<Unit>, Tasks { names, .. }: &Tasks) -> Result<(), Diagnostics> {
    let [name] = &names[..] else {
        let (mut diagnostics, count) = (Diagnostics::default(), names.len());
        let hint = "`optimize` and `emit` take any number".to_owned();
        diagnostics.error(format!("a program runs one task, and there are {count}"), Some(hint));
        return Err(diagnostics);
    };
    let start = if units.iter().any(|unit| unit.defines("Go", true)) { "GO" } else { "Go" };
    let has_task = |unit: &&mut Unit| unit.defines(name, true);
    let host = &mut units.iter_mut().find(has_task).expect("it has been added").syntax;
    let mut task = host.functions.pop().expect("it has been added last");
    let Body::Sentences(sentences) = &mut task.body else { unreachable!("a task is a sentence") };
    let (sentence, mut seen, mut parameters) =
        (&mut sentences[0], FxHashSet::default(), Vec::new());
    for_each_term(&sentence.pattern, &mut |term| match term {
        Term::Variable(name, _) if seen.insert(name) => parameters.push(name.clone()),
        _ => {}
    });
    let head = sentence.head;
    let enclosed = |name| Term::Parens(vec![Term::Variable(name, head)], head);
    sentence.pattern = parameters.iter().cloned().map(enclosed).collect();

    let (mut conditions, mut argument, mut usage) = (String::new(), String::new(), String::new());
    for (number, name) in (1..).zip(parameters.iter().map(|name| &name.text)) {
        _ = write!(conditions, ", <InputArg {number}> : {name}");
        _ = write!(argument, " ({name})");
        _ = write!(usage, " {name}");
    }
    // The cache knows a program by its sources, so the last line holds the whole task.
    let controls: Vec<_> = host.directives.iter().map(|directive| &directive.meaning).collect();
    let text = format!(
        "$EXTERN {name};\n\
         $ENTRY {start} {{\n\
         \x20 {conditions}, <Arg {}> : = <Prout <{name}{argument}>>;\n\
         \x20 = <Putout 0 'usage: ' <Arg 0> '{usage}'> <Exit 2>;\n\
         }}\n{REFLIB}\n* {:?} {controls:?}\n",
        parameters.len() + 1,
        sentence.result,
    );
    let mut main = Unit::parse(Source::new("task.ref", text.as_bytes()), host.chars);
    host.functions.push(task);
    main.syntax.functions[1..].iter_mut().for_each(|function| function.is_entry = false);
    units.insert(0, main);
    Ok(())
}
