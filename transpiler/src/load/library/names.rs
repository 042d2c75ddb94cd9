//! Finds the names in a module's syntax, and changes those in the library's.

use refal_rt::compiler::name_of;
use rustc_hash::FxHashSet;

use crate::syntax::ast::{Ending, Module, Sentence, Term, for_each_sentence};
use crate::syntax::directive::Meaning;
use crate::syntax::types::{Declaration, Form};

/// The words of a module. `Mu` may take any of them for a function's name.
pub fn words(module: &Module) -> FxHashSet<&'static str> {
    let mut words = FxHashSet::default();
    for function in &module.functions {
        for_each_sentence(function.sentences(), &mut |sentence| {
            sentence.for_each_term(&mut |term| {
                if let Term::Symbol(symbol, _) = term {
                    words.extend(str::from_utf8(name_of(*symbol)));
                }
            })
        });
    }
    words
}

pub fn declarations(module: &Module) -> impl Iterator<Item = &Declaration> {
    module.directives.iter().filter_map(|directive| match &directive.meaning {
        Meaning::Type(declaration) => declaration.as_ref().ok(),
        _ => None,
    })
}

/// Visits the name of each function that is called. The library has no other way to name one.
pub fn for_each_callee(sentence: &mut Sentence, visit: &mut impl FnMut(&mut String)) {
    fn in_terms(terms: &mut [Term], visit: &mut impl FnMut(&mut String)) {
        for term in terms {
            if let Term::Call(name, _) = term {
                visit(&mut name.text);
            }
            if let Term::Call(_, inner) | Term::Parens(inner, _) = term {
                in_terms(inner, visit);
            }
        }
    }
    sentence.conditions.iter_mut().for_each(|(result, _)| in_terms(result, visit));
    in_terms(&mut sentence.result, visit);
    match &mut sentence.ending {
        Ending::Return => {}
        Ending::Block(block) | Ending::AssignedBlock(block) => {
            block.sentences.iter_mut().for_each(|it| for_each_callee(it, visit))
        }
        Ending::Assignment(rest) => for_each_callee(rest, visit),
    }
}

/// Visits the name of each type that a declaration is made of.
pub fn for_each_type(declaration: &mut Declaration, visit: &mut impl FnMut(&mut String)) {
    fn in_form(form: &mut Form, visit: &mut impl FnMut(&mut String)) {
        match form {
            Form::Name(name, _) => visit(name),
            Form::Parens(inner) | Form::Repeat(inner) | Form::Several(inner) => {
                in_form(inner, visit)
            }
            Form::Sequence(all) | Form::Choice(all) => {
                all.iter_mut().for_each(|it| in_form(it, visit))
            }
            Form::Symbol(_) | Form::Text(_) | Form::Named => {}
        }
    }
    match declaration {
        Declaration::Types { form, .. } => in_form(form, visit),
        Declaration::Format { argument, result, .. } => {
            [argument, result].into_iter().for_each(|it| in_form(it, visit))
        }
    }
}
