//! Runs the lints, and reports what they find unless it is allowed.

use refal_rt::compiler::builtin_named;

use super::allowed::Allowed;
use super::kinds::Lint;
use super::linked::{Found, Linked};
use super::typed::Analysis;
use super::{characters, directives, dotless, reach, sentences, variables};
use crate::graph::Program;
use crate::load::{Unit, is_built_in, tested};
use crate::lower::{FunctionIds, classic};
use crate::resolve::resolved::{DefId, Module};
use crate::source::diagnostic::{Diagnostics, Problem};
use crate::syntax::ast::Name;

/// The warnings by module and line, but for the `allowed` kinds. The other arguments are one
/// program at each stage, up to its first graph, which no pass has changed; and the cases that
/// its modules with `*$TYPES` miss.
pub fn warnings(
    units: &[Unit],
    modules: &[Module],
    lowered: &[classic::Module],
    program: &Program,
    missing_cases: &[(usize, Problem)],
    allowed: &[Lint],
) -> Diagnostics {
    let typed = Analysis::new(units, lowered, program).warnings();
    let is_library = program.start().is_none();
    let has_opaque_terms = program.names_a_mark();
    let linked = Linked { program, ids: FunctionIds::of(lowered).written };
    let called = Vec::from_iter(units.iter().map(|it| tested::called(&it.source, &it.syntax)));
    let is_tested =
        |id: &DefId| called[id.module as usize].contains(&id.function(modules).name.text);
    let tested = linked.ids.iter().filter(|(id, _)| is_tested(id)).map(|(_, id)| *id).collect();
    let (unused, mut diagnostics) =
        (reach::unused_functions(&linked, &tested), Diagnostics::default());
    for ((unit, typed), module) in units.iter().zip(typed).zip(0..) {
        let (source, mut found) = (&*unit.source, Found::new());
        let mut unused_variables = Vec::new();
        for (function, index) in modules[module as usize].functions.iter().zip(0..) {
            let (Name { text, span }, id) = (&function.name, DefId { module, index });
            if source.is_included(*span) {
                continue;
            }
            if unused.contains(&linked.ids[&id]) && !function.is_fallible {
                let problem = Problem::new(*span, format!("the function `{text}` is never used"));
                let hint = "no entry function leads to it; remove it, or put `$ENTRY` before it";
                found.push((Lint::UnusedFunction, problem.hint(hint)));
            }
            if builtin_named(text.as_bytes()).is_some() && !is_built_in(source) {
                let reach = if function.is_entry { "all modules" } else { "this module" };
                let cause = format!("`{text}` takes the place of the built-in function in {reach}");
                let hint = "choose another name; classic Refal-5 does not allow this one";
                found.push((Lint::RedefinedBuiltin, Problem::new(*span, cause).hint(hint)));
            }
            // Its proofs take a term to be a symbol or else in parentheses.
            if !has_opaque_terms {
                sentences::check(source, function, &mut found);
            }
            variables::check(source, function, &mut found, &mut unused_variables);
        }
        variables::report_unused(unused_variables, &mut found);
        // The Rust types say more, and know the names that only Rust code uses.
        let is_declared = |lint| matches!(lint, Lint::TypeMismatch | Lint::BadType);
        found.extend(typed.into_iter().filter(|it| !unit.syntax.has_types() || is_declared(it.0)));
        let own = missing_cases.iter().filter(|(own, _)| *own == module as usize);
        found.extend(own.map(|(_, problem)| (Lint::MissingCase, problem.clone())));
        let faults = tested::faults(source, &unit.syntax).into_iter();
        found.extend(faults.map(|problem| (Lint::BadTest, problem)));
        dotless::check(unit, &mut found);
        directives::check(unit, &mut found);
        characters::check(unit, is_library, &mut found);
        report((unit, Some(&lowered[module as usize])), found, allowed, &mut diagnostics);
    }
    diagnostics
}

/// The inferred types of the program's functions, as `*$TYPE` comments.
pub fn types(units: &[Unit], lowered: &[classic::Module], program: &Program) -> String {
    Analysis::new(units, lowered, program).listing().0.text()
}

/// A warning for each module that is all in the old style, and so cannot run as it is meant to.
pub fn old_style(units: &[Unit]) -> Diagnostics {
    let mut diagnostics = Diagnostics::default();
    for unit in units.iter().filter(|unit| dotless::is_old(unit)) {
        let mut found = Found::new();
        dotless::check(unit, &mut found);
        if !found.is_empty() {
            report((unit, None), found, &[], &mut diagnostics);
        }
    }
    diagnostics
}

/// A warning for each module that means one thing to the command, and another to a crate.
pub fn unstated_chars(units: &[Unit], lowered: &[classic::Module]) -> Diagnostics {
    let is_library = !units.iter().any(|unit| unit.defines("Go", true) || unit.defines("GO", true));
    let mut diagnostics = Diagnostics::default();
    for (unit, module) in units.iter().zip(lowered) {
        let mut found = Found::new();
        characters::check(unit, is_library, &mut found);
        if !found.is_empty() {
            report((unit, Some(module)), found, &[], &mut diagnostics);
        }
    }
    diagnostics
}

fn report(
    (unit, module): (&Unit, Option<&classic::Module>),
    mut found: Found,
    allowed: &[Lint],
    to: &mut Diagnostics,
) {
    let own = Allowed::new(unit, module, to);
    found.retain(|(lint, problem)| !allowed.contains(lint) && !own.has(*lint, problem.span));
    found.sort_by_key(|(_, problem)| problem.span.start);
    for (lint, problem) in found {
        to.warning(&unit.source, problem.code(lint.name()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lower::{lower_extensions, lower_to_graph};
    use crate::resolve::{Goal, resolve};

    fn kinds(text: &str) -> Vec<&'static str> {
        let units = [Unit::of_text(text)];
        let (modules, _) = resolve(&units, Goal::Library).unwrap();
        let lowered = lower_extensions(&modules).unwrap();
        let program = lower_to_graph(&lowered, Goal::Library);
        let found = warnings(&units, &modules, &lowered, &program, &[], &[]);
        found.messages().iter().filter_map(|message| message.code).collect()
    }

    #[test]
    fn each_kind_has_an_example() {
        for (text, lint) in [
            ("$ENTRY F { s.1 = ; A = ; }", Lint::UnreachableSentence),
            ("$ENTRY F { A = <F B>; }", Lint::ImpossibleCall),
            ("$ENTRY F { e.X, <F e.X> : e.X = ; }", Lint::RepeatedVariable),
            ("$ENTRY F { s.1, <Lenw> : A = ; }", Lint::ImpossiblePattern),
            (
                "$ENTRY F { = <G (P 1) (P 2 3)>; } G { = ; (P s.1) e.2 = <G e.2>; }",
                Lint::RefusedValue,
            ),
            ("$ENTRY F { True = True; s.1 = Ture; }", Lint::MisspeltWord),
            ("*$TYPE <F> == A;\n$ENTRY F { = B; }", Lint::TypeMismatch),
            ("*$TYPE <F A?> == ;\n$ENTRY F { = ; }", Lint::MissingCase),
            ("*$TYPE <F> == t.Nothing;\n$ENTRY F { = A; }", Lint::BadType),
            ("*$TEST <G> == ;\n$ENTRY F { = ; }", Lint::BadTest),
            ("$ENTRY F { = ; } G { = ; }", Lint::UnusedFunction),
            ("$ENTRY F { e.Rest = ; }", Lint::UnusedVariable),
            ("$ENTRY F { eX = eX; }", Lint::DotlessVariable),
            ("$ENTRY Add { = ; }", Lint::RedefinedBuiltin),
            ("*$ALOW x;\n$ENTRY F { = ; }", Lint::UnknownDirective),
            ("*$VERSION 1;\n$ENTRY F { = ; }", Lint::IdleControl),
            ("$ENTRY F { 'é' = 'ö'; }", Lint::UnstatedChars),
        ] {
            assert_eq!(kinds(text), [lint.name()], "{text}");
            assert!(kinds(&format!("*$ALLOW {};\n{text}", lint.name())).is_empty(), "{text}");
        }
    }

    #[test]
    fn wide_characters_need_no_statement_where_both_readings_agree() {
        assert!(kinds("* é\n$ENTRY F { = <Prout 'é'> \"é\"; }").is_empty());
        assert!(kinds("*$CHARS Bytes;\n$ENTRY F { 'é' = ; }").is_empty());
        for used in ["<Prout <Lenw 'é'>>", "<Print 'é'>", "{ 'aé' = ; }"] {
            assert_eq!(kinds(&format!("$ENTRY F {{ = {used}; }}")), ["unstated-chars"], "{used}");
        }
    }

    #[test]
    fn escapes_codes_words_and_a_librarys_look_at_its_text_depend_on_the_characters_too() {
        let letter = "<Type e.X> : { 'L' e.1 = ; e.1 = ; }";
        for used in
            ["'\\xc3\\xa9' e.X", "<Chr 233> e.X", "<Explode \"é\"> e.X", "<Upper e.X>", letter]
        {
            assert_eq!(
                kinds(&format!("$ENTRY F {{ e.X = {used}; }}")),
                ["unstated-chars"],
                "{used}"
            );
        }
        for plain in ["'\\xff' <Chr 10> <Upper 'a'> e.X", "<Type e.X> : { 'N' e.1 = ; e.1 = ; }"] {
            assert!(kinds(&format!("$ENTRY F {{ e.X = {plain}; }}")).is_empty(), "{plain}");
        }
        assert!(kinds("$ENTRY Go { = <Prout <Upper <Card>>>; }").is_empty());
    }

    #[test]
    fn a_function_that_only_tests_lead_to_is_used() {
        assert!(kinds("*$TEST <G> == ;\n$ENTRY F { = ; } G { = <H>; } H { = ; }").is_empty());
    }

    #[test]
    fn a_closure_uses_what_it_captures_and_has_variables_of_its_own() {
        assert!(kinds("$ENTRY F { e.Rest = { = e.Rest; }; }").is_empty());
        assert_eq!(kinds("$ENTRY F { = { e.Rest = ; }; }"), ["unused-variable"]);
    }

    #[test]
    fn a_call_that_is_caught_may_be_meant_to_fail() {
        assert!(kinds("$FALLIBLE F; $ENTRY F { A, <F B> : e.1 = ; A = ; }").is_empty());
        assert_eq!(kinds("$FALLIBLE F; $ENTRY F { A = <F B>; }"), ["impossible-call"]);
    }
}
