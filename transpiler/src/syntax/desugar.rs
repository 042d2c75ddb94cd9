//! Rewrites the extensions of Refal-5λ as classic sentences, and leaves classic ones as they are.
//!
//! An assignment is a block of one sentence. A nested function, and a block that something
//! follows, become functions with reserved names that take the captured variables first. Closures
//! and named brackets become the marked parentheses of the runtime's `opaque` module. A variable
//! that is new or has no name gets an index with `^`, which no source can spell.

use refal_rt::Symbol;
use refal_rt::compiler::{
    CLOSURE, MARK_NAMES, NAMED, SWAP, builtin_named, intern_reserved, reserved_name,
};
use refal_rt::generated::{Chars, reserved, word};
use rustc_hash::FxHashSet;

use super::ast::{Function, Module, Name, Sentence, Term, for_each_sentence, for_each_term};
use super::scoped::Scoped;
use super::tree::{self, Block, Body, File, Value};
use crate::source::Span;
use crate::source::diagnostic::{MAX_SUGGESTIONS, Problem, suggestion};

struct Desugarer<'a> {
    /// Tells this module's reserved names from those of others.
    key: Symbol,
    private: FxHashSet<String>,
    /// The function being rewritten, and how many functions and variables it has given rise to.
    owner: String,
    lifted: usize,
    renamed: usize,
    /// The visible variables: as they are written, and as they are called now.
    scope: Scoped<String, String>,
    made: Vec<Function>,
    /// The names of the functions that stand for `&F`.
    wrappers: FxHashSet<String>,
    fallible: FxHashSet<String>,
    problems: &'a mut Vec<Problem>,
}

/// `files` are a module's own, and then those that it includes. `text` is the source of the first.
pub fn module(files: Vec<File>, text: &[u8], chars: Chars, problems: &mut Vec<Problem>) -> Module {
    let mut files = files.into_iter();
    let (mut file, mut offered) = (files.next().unwrap_or_default(), Vec::new());
    for included in files {
        file.imports.extend(included.imports);
        file.exported.extend(included.exported);
        file.hinted.extend(included.hinted);
        file.fallible.extend(included.fallible);
        file.functions.extend(included.functions);
        offered.extend(included.externs);
    }
    check_names(&file, problems);
    let metafunctions = file.functions.iter().filter(|it| matches!(it.body, Body::Meta));
    offered.extend(metafunctions.map(|function| worker_of(&function.name)));
    let exported: FxHashSet<_> = file.exported.iter().map(|name| &name.text).collect();
    file.functions.iter_mut().for_each(|it| it.is_entry |= exported.contains(&it.name.text));

    let mut desugarer = Desugarer::new(text, problems);
    let private = file.functions.iter().filter(|function| !function.is_entry);
    desugarer.private = private.map(|function| function.name.text.clone()).collect();
    desugarer.fallible = file.fallible.into_iter().map(|name| name.text).collect();
    let mut functions: Vec<_> =
        file.functions.into_iter().map(|it| desugarer.function(it)).collect();
    functions.append(&mut desugarer.made);

    // What an included file only offers must not bring its module into the program.
    let mut externs = file.externs;
    let mut wanted = if offered.is_empty() { FxHashSet::default() } else { words_of(&functions) };
    externs.iter().for_each(|name| _ = wanted.remove(&word(name.text.as_bytes())));
    externs.extend(offered.into_iter().filter(|name| wanted.remove(&word(name.text.as_bytes()))));
    let File { comment, imports, directives, extensions, .. } = file;
    let (key, fallible) = (desugarer.key(), desugarer.fallible.into_iter().collect());
    Module { comment, chars, imports, directives, externs, functions, key, fallible, extensions }
}

/// A result in which `bound` has a value, and the functions that are nested in it.
#[cfg(feature = "cli")]
pub fn expression(
    terms: Vec<tree::Term>,
    text: &[u8],
    bound: &str,
    problems: &mut Vec<Problem>,
) -> (Vec<Term>, Vec<Function>) {
    let mut desugarer = Desugarer::new(text, problems);
    desugarer.owner = "Nested".into();
    desugarer.scope.push(bound.into(), bound.into());
    (desugarer.terms(terms), desugarer.made)
}

fn check_names(file: &File, problems: &mut Vec<Problem>) {
    let defined: FxHashSet<&str> = file.functions.iter().map(|it| &*it.name.text).collect();
    let declared: FxHashSet<_> = file.externs.iter().map(|name| &name.text).collect();
    let is_elsewhere = |name: &&Name| {
        builtin_named(name.text.as_bytes()).is_some() || declared.contains(&name.text)
    };
    let hinted = file.hinted.iter().filter(|name| !is_elsewhere(name));
    for Name { text, span } in file.exported.iter().chain(&file.fallible).chain(hinted) {
        if !defined.contains(&**text) {
            let problem = Problem::new(*span, format!("this module does not define `{text}`"));
            let names = defined.iter().copied().take_while(|_| problems.len() < MAX_SUGGESTIONS);
            let hint = suggestion(text, names);
            problems.push(problem.maybe_hint(hint));
        }
    }
    for Name { text, span } in file.functions.iter().map(|function| &function.name) {
        if matches!(&**text, "__INIT" | "__FINAL") && !file.extensions.is_empty() {
            let problem = Problem::new(*span, format!("`{text}` would not be called by itself"));
            problems.push(problem.hint("give it another name, and call it from `Go`"));
        }
    }
}

/// The words that results hold, and the names that they call.
fn words_of(functions: &[Function]) -> FxHashSet<Symbol> {
    let mut words = FxHashSet::default();
    let mut note = |term: &Term| match term {
        Term::Symbol(symbol, _) => _ = words.insert(*symbol),
        Term::Call(name, _) => _ = words.insert(word(name.text.as_bytes())),
        Term::Variable(_) | Term::Parens(..) => {}
    };
    for function in functions {
        for_each_sentence(&function.sentences, &mut |sentence| {
            sentence.results().for_each(|result| for_each_term(result, &mut note))
        });
    }
    words
}

fn name(text: &str, span: Span) -> Name {
    Name { text: text.into(), span }
}

/// The function that a `$META` one calls.
fn worker_of(metafunction: &Name) -> Name {
    name(&format!("__Meta_{}", metafunction.text), metafunction.span)
}

fn is_unnamed(variable: &Name) -> bool {
    variable.text[2..].starts_with('_')
}

impl<'a> Desugarer<'a> {
    fn new(text: &[u8], problems: &'a mut Vec<Problem>) -> Desugarer<'a> {
        MARK_NAMES.iter().for_each(|name| _ = intern_reserved(name));
        Desugarer {
            key: word(text),
            private: FxHashSet::default(),
            owner: String::new(),
            lifted: 0,
            renamed: 0,
            scope: Scoped::default(),
            made: Vec::new(),
            wrappers: FxHashSet::default(),
            fallible: FxHashSet::default(),
            problems,
        }
    }

    fn key_bits(&self) -> u64 {
        std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, self.key)
    }

    fn key(&self) -> String {
        format!("{:x}", self.key_bits())
    }

    fn symbol(&mut self, text: &str, span: Span) -> Term {
        let symbol = intern_reserved(text).unwrap_or_else(|cause| {
            self.problems.push(Problem::new(span, cause));
            reserved(text.as_bytes())
        });
        Term::Symbol(symbol, span)
    }

    fn function(&mut self, function: tree::Function) -> Function {
        let tree::Function { name, is_entry, comment, body } = function;
        (self.owner, self.lifted, self.renamed) = (name.text.clone(), 0, 0);
        let sentences = match body {
            Body::Sentences(sentences) => {
                self.sentences(sentences, self.fallible.contains(&name.text))
            }
            Body::Swap => vec![self.swap(&name)],
            Body::Meta => vec![self.meta(&name)],
        };
        Function { name, is_entry, comment, sentences }
    }

    fn meta(&mut self, function: &Name) -> Sentence {
        let span = function.span;
        let (argument, scope) = (Term::Variable(name("e.Arg", span)), name("Mu", span));
        let passed = vec![argument.clone(), self.function_value(scope)];
        Sentence::plain(span, vec![argument], vec![Term::Call(worker_of(function), passed)])
    }

    fn swap(&mut self, &Name { ref text, span }: &Name) -> Sentence {
        let own = self.symbol(&reserved_name(text, &self.key()), span);
        let (key, new) = (vec![Term::Symbol(SWAP, span), own], Term::Variable(name("e.New", span)));
        let entry = [&key[..], &[Term::Symbol(Symbol::char('='), span), new.clone()]].concat();
        let result = vec![Term::Call(name("Dg", span), key), Term::Call(name("Br", span), entry)];
        Sentence::plain(span, vec![new], result)
    }

    /// `is_fallible` says whether a failure in their results is that of a fallible function.
    fn sentences(&mut self, sentences: Vec<tree::Sentence>, is_fallible: bool) -> Vec<Sentence> {
        let visible = self.scope.len();
        let rewrite = |tree::Sentence { head, pattern, clauses, last }| {
            let sentence = self.sentence(head, pattern, clauses.into_iter(), last, is_fallible);
            self.scope.truncate(visible);
            sentence
        };
        sentences.into_iter().map(rewrite).collect()
    }

    fn sentence(
        &mut self,
        head: Span,
        pattern: Vec<tree::Term>,
        mut clauses: std::vec::IntoIter<(Value, Vec<tree::Term>)>,
        mut last: Value,
        is_fallible: bool,
    ) -> Sentence {
        let mut sentence = Sentence::plain(head, self.pattern(pattern), Vec::new());
        while let Some((value, pattern)) = clauses.next() {
            let (sign, is_assignment) = (value.sign, value.is_assignment);
            let result = self.value(value, is_fallible);
            if is_assignment {
                let rest = self.sentence(sign, pattern, clauses, last, is_fallible);
                let block = Some((sign, vec![rest]));
                return Sentence { result, block, is_assignment, ..sentence };
            }
            sentence.conditions.push((result, self.pattern(pattern)));
        }
        let block = last.blocks.pop();
        sentence.is_assignment = last.is_assignment;
        sentence.result = self.value(last, is_fallible);
        sentence.block = block.map(|it| (it.open, self.sentences(it.sentences, is_fallible)));
        sentence
    }

    fn value(&mut self, value: Value, is_fallible: bool) -> Vec<Term> {
        let mut result = self.terms(value.result);
        for block in value.blocks {
            let (function, captured) = self.lift(block, is_fallible && value.is_assignment);
            result = vec![Term::Call(function, captured.into_iter().chain(result).collect())];
        }
        result
    }

    /// Makes the block a function, and gives its name and the terms that its argument begins with.
    fn lift(&mut self, Block { open, sentences }: Block, is_fallible: bool) -> (Name, Vec<Term>) {
        self.lifted += 1;
        let text = reserved_name(&format!("{}/{}", self.owner, self.lifted), &self.key());
        let mut sentences = self.sentences(sentences, is_fallible);
        let mut used = FxHashSet::default();
        for_each_sentence(&sentences, &mut |sentence| {
            for terms in sentence.patterns().chain(sentence.results()) {
                for_each_term(terms, &mut |term| {
                    if let Term::Variable(name) = term {
                        used.insert(&name.text);
                    }
                });
            }
        });
        let capture = |(_, own): (_, &String)| match Term::Variable(name(own, open)) {
            open_variable if own.starts_with('e') => Term::Parens(vec![open_variable], open),
            variable => variable,
        };
        let captured: Vec<Term> =
            self.scope.after(0).filter(|(_, own)| used.contains(own)).map(capture).collect();
        for sentence in &mut sentences {
            sentence.pattern.splice(0..0, captured.clone());
        }
        self.fallible.extend(is_fallible.then(|| text.clone()));
        (self.make(text, open, sentences), captured)
    }

    fn make(&mut self, text: String, span: Span, sentences: Vec<Sentence>) -> Name {
        let (name, comment) = (Name { text, span }, String::new());
        self.made.push(Function { name: name.clone(), is_entry: false, comment, sentences });
        name
    }

    /// `&F` is the name of a function that calls `F`, and is the same in all modules that share `F`.
    fn function_value(&mut self, function: Name) -> Term {
        let span = function.span;
        let is_own = self.private.contains(&function.text)
            || matches!(&*function.text, "Mu" | "Residue" | "Up" | "Ev-met");
        let text = reserved_name(&function.text, &if is_own { self.key() } else { String::new() });
        if self.wrappers.insert(text.clone()) {
            let argument = vec![Term::Variable(name("e.Arg", span))];
            let call = vec![Term::Call(function, argument.clone())];
            self.make(text.clone(), span, vec![Sentence::plain(span, argument, call)]);
        }
        self.symbol(&text, span)
    }

    fn fresh(&mut self, variable: &Name) -> String {
        self.renamed += 1;
        format!("{}^{}", variable.text, self.renamed)
    }

    fn pattern(&mut self, mut pattern: Vec<tree::Term>) -> Vec<Term> {
        self.bind(&mut pattern, self.scope.len());
        self.terms(pattern)
    }

    /// `outer` variables were visible before the pattern. One `^` holds for the whole pattern.
    fn bind(&mut self, pattern: &mut [tree::Term], outer: usize) {
        for term in pattern {
            let is_new = matches!(term, tree::Term::NewVariable(_));
            match term {
                tree::Term::Parens(inner, _) | tree::Term::Named(_, inner, _) => {
                    self.bind(inner, outer)
                }
                tree::Term::Variable(name) if is_unnamed(name) => name.text = self.fresh(name),
                tree::Term::Variable(name) | tree::Term::NewVariable(name) => {
                    let own = match self.scope.find(&name.text).map(|(at, _)| at) {
                        None => name.text.clone(),
                        Some(at) if is_new && at < outer => self.fresh(name),
                        Some(_) => continue,
                    };
                    self.scope.push(name.text.clone(), own);
                }
                _ => {}
            }
        }
    }

    fn terms(&mut self, terms: Vec<tree::Term>) -> Vec<Term> {
        let mut plain = Vec::with_capacity(terms.len());
        for term in terms {
            let term = match term {
                tree::Term::Symbol(symbol, span) => Term::Symbol(symbol, span),
                tree::Term::Variable(written) | tree::Term::NewVariable(written) => {
                    let own =
                        self.scope.find(&written.text).map(|(_, own)| name(own, written.span));
                    Term::Variable(own.unwrap_or(written))
                }
                tree::Term::Parens(inner, span) => Term::Parens(self.terms(inner), span),
                tree::Term::Call(name, inner) => Term::Call(name, self.terms(inner)),
                tree::Term::Apply(inner, span) => Term::Call(name("Mu", span), self.terms(inner)),
                tree::Term::Function(function) => self.function_value(function),
                tree::Term::Named(function, inner, span) => {
                    let start = vec![Term::Symbol(NAMED, span), self.function_value(function)];
                    Term::Parens([start, self.terms(inner)].concat(), span)
                }
                tree::Term::Closure(block) => {
                    let (Name { text, span }, mut captured) = self.lift(block, false);
                    let function = self.symbol(&text, span);
                    if captured.is_empty() {
                        function
                    } else {
                        captured.splice(0..0, [Term::Symbol(CLOSURE, span), function]);
                        Term::Parens(captured, span)
                    }
                }
                tree::Term::ScopeId(span) => {
                    let half = |bits: u64| Term::Symbol(Symbol::number(bits as u32), span);
                    plain.push(half(self.key_bits() >> 32));
                    half(self.key_bits())
                }
            };
            plain.push(term);
        }
        plain
    }
}
