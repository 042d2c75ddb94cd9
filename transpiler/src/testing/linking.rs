//! Links modules with the functions of their tests. A test with a mistake is left out, so that the
//! others can still run.

use crate::load::Unit;
use crate::load::tested::{Tested, function_name, is_test};
use crate::lower::classic::Module;
use crate::source::Span;
use crate::source::diagnostic::{Diagnostics, Message};
use crate::syntax::ast::Function;

pub struct Test {
    /// Its file, which may be an included one.
    pub path: String,
    pub line: u32,
    /// What it says, on one line. For a program it is empty.
    pub text: String,
    /// The bytes of the file that it takes.
    pub span: Span,
    pub(super) last_line: u32,
    pub(super) module: usize,
    /// Its place among the tests of its module, and the name of its function.
    pub(super) index: usize,
    pub(super) function: String,
    /// What is wrong with it, as it is shown.
    pub(super) errors: String,
}

impl Test {
    /// That of a whole program.
    #[cfg(feature = "tools")]
    pub(super) fn of_file(path: String) -> Test {
        let (text, span, function, errors) = Default::default();
        Test { path, line: 1, text, span, last_line: 1, module: 0, index: 0, function, errors }
    }

    /// `file:line: text`, which a filter looks in.
    pub fn name(&self) -> String {
        match &*self.text {
            "" if self.function.is_empty() => self.path.clone(),
            text => format!("{}:{}: {text}", self.path, self.line),
        }
    }

    pub(super) fn of<'u>(&self, units: &'u [Unit]) -> &'u Tested {
        &units[self.module].tests[self.index]
    }

    /// Its module, and the place of its function there.
    pub(super) fn definition(&self, modules: &[Module]) -> (usize, usize) {
        let mut functions = modules[self.module].functions.iter();
        let index = functions.position(|it| it.name.text == self.function && !it.is_made());
        (self.module, index.expect("a test with no errors is linked"))
    }

    fn holds(&self, message: &Message) -> bool {
        let place =
            message.place.as_ref().filter(|place| message.is_error && place.path == self.path);
        place.is_some_and(|place| (self.span.start..=self.span.end).contains(&place.span.start))
    }
}

/// The tests of all units, and their functions, which the units then lack.
pub fn detach(units: &mut [Unit], colour: bool) -> (Vec<Test>, Vec<Function>) {
    let (mut tests, mut functions) = (Vec::new(), Vec::new());
    for (module, Unit { source, syntax, tests: own, .. }) in units.iter_mut().enumerate() {
        let detached = syntax.functions.extract_if(.., |it| is_test(&it.name.text));
        for (index, (tested, mut function)) in own.iter().zip(detached).enumerate() {
            (function.name.text, function.is_entry) = (function_name(tests.len() + 1), true);
            let ((file, span), mut errors) = (source.locate(tested.span), Diagnostics::default());
            errors.errors_in(source, tested.problems.clone());
            tests.push(Test {
                path: file.path.display().to_string(),
                line: file.line(span.start),
                text: String::from_utf8_lossy(&tested.code).into(),
                span,
                last_line: file.line(span.end),
                module,
                index,
                function: function.name.text.clone(),
                errors: errors.render(colour),
            });
            functions.push(function);
        }
    }
    (tests, functions)
}

/// What `front_end` makes of the units with all those `tests` that it takes. The others get their
/// errors. It fails only if the units have errors of their own.
pub fn link<T>(
    units: &mut [Unit],
    (tests, functions): (&mut [Test], Vec<Function>),
    colour: bool,
    front_end: impl Fn(&[Unit]) -> Result<T, Diagnostics>,
) -> Result<T, Diagnostics> {
    let mut functions = Vec::from_iter(functions.into_iter().map(Some));
    let mut attempt = |tests: &[Test], chosen: &[usize]| {
        for &it in chosen {
            units[tests[it].module].syntax.functions.extend(functions[it].take());
        }
        let outcome = front_end(units);
        for &it in chosen.iter().rev() {
            functions[it] = units[tests[it].module].syntax.functions.pop();
        }
        outcome
    };
    loop {
        let sound = Vec::from_iter((0..tests.len()).filter(|it| tests[*it].errors.is_empty()));
        let errors = match attempt(tests, &sound) {
            Ok(linked) => return Ok(linked),
            Err(errors) if sound.is_empty() => return Err(errors),
            Err(errors) => errors,
        };
        for &it in &sound {
            let own = errors.messages().iter().filter(|message| tests[it].holds(message));
            // Its function has some parts of the test twice.
            let mut own = Vec::from_iter(own.map(|message| message.render(colour) + "\n\n"));
            own.dedup();
            tests[it].errors = own.concat();
        }
        if sound.iter().any(|it| !tests[*it].errors.is_empty()) {
            continue;
        }
        // A test can lead to an error elsewhere, with an argument that Rust's types rule out.
        attempt(tests, &[])?;
        for &it in &sound {
            tests[it].errors =
                attempt(tests, &[it]).err().map(|it| it.render(colour)).unwrap_or_default();
        }
        if sound.iter().all(|it| tests[*it].errors.is_empty()) {
            return Err(errors);
        }
    }
}
