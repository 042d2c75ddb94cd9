//! Makes a function of each `*$TEST`, for the loader of a test run. No other program has them.
//!
//! The function takes a number that chooses a part of the test, and then the value of each variable
//! in parentheses. The parts are the two sides, and the calls that get those values directly.

use refal_rt::compiler::builtin_named;
use refal_rt::generated::refal_testing::Part;
use rustc_hash::FxHashSet;

use super::standard::module_of;
use crate::source::diagnostic::{Problem, suggestion};
use crate::source::{Source, Span};
use crate::syntax::ast::{
    self, Body, Function, Name, Place, Sentence, Term, Variable, for_each_sentence, for_each_term,
};
use crate::syntax::test::{self, Test};

/// A test of a module.
pub struct Tested {
    pub span: Span,
    /// What it says, in the bytes of the source.
    pub code: Vec<u8>,
    pub expects_failure: bool,
    pub variables: Vec<Variable>,
    pub inputs: usize,
    /// If there are any, its function has no sentences.
    pub problems: Vec<Problem>,
}

/// No source can define a function with such a name.
pub fn function_name(number: usize) -> String {
    format!("test {number}")
}

/// Whether the function stands for a test.
pub fn is_test(name: &str) -> bool {
    name.starts_with("test ")
}

/// Adds the functions of the tests at these places to the module, in their order.
pub(super) fn add(source: &Source, spans: &[Span], module: &mut ast::Module) -> Vec<Tested> {
    let mut all = Vec::new();
    for &span in spans {
        let (tested, sentences) = read(span, &|| test::parse(source, span, module.chars))
            .unwrap_or_else(|problems| (malformed(source, span, problems), Vec::new()));
        let name = Name { text: function_name(all.len()), span };
        let function = Function::new(name, Body::Sentences(sentences));
        module.functions.push(Function { place: Place::Task, ..function });
        all.push(tested);
    }
    all
}

fn malformed(source: &Source, span: Span, problems: Vec<Problem>) -> Tested {
    let (file, within) = source.locate(span);
    let line = &file.text[within.start as usize..file.line_range(file.line(within.start)).end];
    let code = line["*$TEST".len()..].trim_ascii().into();
    Tested { span, code, expects_failure: false, variables: Vec::new(), inputs: 0, problems }
}

/// A tree cannot be cloned, so `parse` is asked for each copy.
fn read(
    span: Span,
    parse: &dyn Fn() -> Result<Test, Vec<Problem>>,
) -> Result<(Tested, Vec<Sentence>), Vec<Problem>> {
    let Test { code, left, right, .. } = parse()?;
    let (mut variables, expects_failure) = (Vec::new(), right.is_none());
    [Some(&left), right.as_ref()].into_iter().flatten().for_each(|it| add_free(it, &mut variables));
    let mut parts = vec![(Part::Left, left)];
    parts.extend(right.map(|right| (Part::Right, right)));
    let mut inputs = 0;
    if !(expects_failure || variables.is_empty()) {
        for (call, copy) in input_calls(parse()?).into_iter().zip(input_calls(parse()?)) {
            parts.push((Part::Input(inputs), vec![call]));
            parts.push((Part::ArgumentOfInput(inputs), into_inner(copy)));
            inputs += 1;
        }
    }
    let sentence = |(part, result): (Part, Vec<Term>)| {
        let value = |it: &Variable| Term::Parens(vec![Term::Variable(it.clone(), span)], span);
        let pattern = [Term::Symbol(part.symbol(), span)].into_iter();
        Sentence::plain(span, pattern.chain(variables.iter().map(value)).collect(), result)
    };
    let (sentences, problems) = (parts.into_iter().map(sentence).collect(), Vec::new());
    Ok((Tested { span, code, expects_failure, variables, inputs, problems }, sentences))
}

/// Visits the terms, and those of their nested functions.
fn for_each_deep<'a>(terms: &'a [Term], visit: &mut impl FnMut(&'a Term)) {
    for_each_term(terms, &mut |term| {
        visit(term);
        let nested = term.nested().map_or(&[][..], |it| &it.block.sentences);
        for_each_sentence(nested, &mut |sentence| sentence.for_each_term(visit));
    });
}

/// Adds the variables that no pattern of a nested function binds.
fn add_free(terms: &[Term], free: &mut Vec<Variable>) {
    for_each_term(terms, &mut |term| {
        let mut bound = FxHashSet::default();
        let nested = term.nested().map_or(&[][..], |it| &it.block.sentences);
        for_each_sentence(nested, &mut |sentence| {
            for pattern in sentence.patterns() {
                for_each_term(pattern, &mut |it| bound.extend(variable_of(it).map(|it| &it.text)));
            }
        });
        let mut add = |term: &Term| {
            let is_new = |it: &&Variable| !(bound.contains(&it.text) || free.contains(it));
            free.extend(variable_of(term).filter(is_new).cloned())
        };
        add(term);
        for_each_sentence(nested, &mut |sentence| sentence.for_each_term(&mut add));
    });
}

fn variable_of(term: &Term) -> Option<&Variable> {
    if let Term::Variable(variable, _) = term { Some(variable) } else { None }
}

fn into_inner(term: Term) -> Vec<Term> {
    match term {
        Term::Parens(inner, _)
        | Term::Call(_, inner)
        | Term::Apply(inner, _)
        | Term::Named(_, inner, _) => inner,
        _ => Vec::new(),
    }
}

/// The innermost calls that have variables.
fn input_calls(Test { left, right, .. }: Test) -> Vec<Term> {
    let is_open_call = |term: &Term| {
        let mut free = Vec::new();
        add_free(if term.is_call() { term.inner() } else { &[] }, &mut free);
        !free.is_empty()
    };
    let mut pending = Vec::from_iter(left.into_iter().chain(right.into_iter().flatten()).rev());
    let mut calls = Vec::new();
    while let Some(term) = pending.pop() {
        let mut has_inner = false;
        for_each_term(term.inner(), &mut |inner| has_inner = has_inner || is_open_call(inner));
        if !has_inner && is_open_call(&term) {
            calls.push(term);
        } else {
            pending.extend(into_inner(term).into_iter().rev());
        }
    }
    calls
}

fn for_each_name<'a>(test: &'a Test, visit: &mut impl FnMut(&'a Name)) {
    for side in [&test.left].into_iter().chain(&test.right) {
        for_each_deep(side, &mut |term| term.function().into_iter().for_each(&mut *visit));
    }
}

/// The functions that a module's tests name, also as words, which `Mu` may call.
pub fn called(source: &Source, module: &ast::Module) -> FxHashSet<String> {
    let mut names = FxHashSet::default();
    for test in test::tests(source, module).flatten() {
        for_each_name(&test, &mut |name| _ = names.insert(name.text.clone()));
        for side in [&test.left].into_iter().chain(&test.right) {
            for_each_deep(side, &mut |term| {
                if let Term::Symbol(symbol, _) = term {
                    names.extend(symbol.as_word().map(str::to_owned));
                }
            });
        }
    }
    names
}

/// What would stop a module's tests: mistakes in their text, and calls of functions that there are not.
pub fn faults(source: &Source, module: &ast::Module) -> Vec<Problem> {
    let defined = module.functions.iter().map(|function| &function.name);
    let known = FxHashSet::from_iter(defined.chain(&module.externs).map(|name| &*name.text));
    // The module keeps only those `$EXTERN`s of an included file that it uses itself.
    let is_offered = |name: &str| {
        let has_name = |text: &[u8]| text.windows(name.len()).any(|it| it == name.as_bytes());
        let is_declaring = |text: &[u8]| text.windows(4).any(|it| it == b"$EXT");
        source.files().skip(1).any(|file| is_declaring(&file.text) && has_name(&file.text))
    };
    let mut problems = Vec::new();
    for test in test::tests(source, module) {
        let Ok(test) = test.map_err(|found| problems.extend(found)) else { continue };
        for_each_name(&test, &mut |Name { text, span }| {
            let is_standard = builtin_named(text.as_bytes()).is_some() || module_of(text).is_some();
            if !(known.contains(&**text) || is_standard || is_offered(text)) {
                let hint = suggestion(text, known.iter().copied())
                    .unwrap_or_else(|| format!("define it, or declare it with `$EXTERN {text};`"));
                let cause = format!("there is no function `{text}`");
                problems.push(Problem::new(*span, cause).hint(hint));
            }
        });
    }
    problems
}
