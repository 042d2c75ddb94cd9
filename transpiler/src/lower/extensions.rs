//! The one pass that lowers every extension: it takes resolved modules, and gives classic ones.
//!
//! | Node | What it becomes |
//! |---|---|
//! | an assignment | a block of one sentence |
//! | a closure, a chained block | a function that takes the captured variables first |
//! | `&F` | the symbol of a function that calls `F` |
//! | the value of a closure, named brackets, `$SWAP` | the terms that `graph::marks` gives |
//! | a fallible function or call | a twin and its conditions, as in `fallible` |

use std::mem;
use std::sync::Arc;

use refal_rt::Symbol;
use refal_rt::compiler::{Builtin, builtin_named};
use rustc_hash::FxHashSet;

use super::classic::{Callee, Function, Module, Origin, Role, Sentence, Term};
use super::fallible::Catcher;
use crate::graph;
use crate::graph::marks::{self, MadeName, ModuleKey, Opaque};
use crate::resolve::resolved::{self, DefId, Nested, Reference, Target};
use crate::resolve::unlinked;
use crate::source::diagnostic::{Diagnostics, Problem};
use crate::source::{Source, Span};
use crate::syntax::ast::{self, Body, Ending, Kind, Name, Place, Variable};

/// What functions are nested in, if they are typed at a prompt.
const AT_PROMPT: &str = "Nested";

struct Lowering<'a> {
    modules: &'a [resolved::Module],
    keys: &'a [ModuleKey],
    key: ModuleKey,
    /// The names of the module's private functions.
    private: FxHashSet<&'a str>,
    /// The outermost function.
    outer: &'a str,
    made: Vec<Function>,
    /// The symbols of the module's `&F`.
    values: FxHashSet<Symbol>,
    catcher: Catcher,
    problems: Vec<Problem>,
}

/// A module keeps the order of its functions, each followed by its twin. The other functions that
/// are made come after those of its file. The only error is a clash between symbols.
pub fn lower_extensions(modules: &[resolved::Module]) -> Result<Vec<Module>, Diagnostics> {
    let keys: Vec<_> = modules.iter().map(|it| ModuleKey::of(&it.header.source.text)).collect();
    let (mut lowered, mut errors) = (Vec::new(), Diagnostics::default());
    for (resolved::Module { header, functions: written }, module) in modules.iter().zip(0..) {
        let mut lowering = Lowering {
            modules,
            keys: &keys,
            key: keys[module as usize],
            private: written.iter().filter(|it| !it.is_entry).map(|it| &*it.name.text).collect(),
            outer: "",
            made: Vec::new(),
            values: FxHashSet::default(),
            catcher: Catcher::default(),
            problems: Vec::new(),
        };
        let (mut functions, mut added) = (Vec::new(), Vec::new());
        for (function, index) in written.iter().zip(0..) {
            let list = if function.place == Place::File { &mut functions } else { &mut added };
            list.extend(lowering.function(DefId { module, index }));
        }
        functions.extend(lowering.made.into_iter().chain(added));
        errors.errors_in(&header.source, lowering.problems);
        lowered.push(Module { header: header.clone(), functions });
    }
    if errors.has_errors() { Err(errors) } else { Ok(lowered) }
}

/// The same for a module that is only data, and is not checked.
pub fn lower_unlinked(source: &Arc<Source>, module: &ast::Module) -> Result<Module, Diagnostics> {
    Ok(lower_extensions(&[unlinked(source, module)])?.remove(0))
}

fn written(Reference { name, target }: &Reference) -> Callee {
    Callee::Written((*name.text).into(), *target)
}

fn call(builtin: Builtin, argument: Vec<Term>, span: Span) -> Term {
    Term::Call(Callee::Written(builtin.name().into(), Target::Builtin(builtin)), argument, span)
}

fn symbols(symbols: [Symbol; 2], span: Span) -> Vec<Term> {
    symbols.map(|symbol| Term::Symbol(symbol, span)).into()
}

/// The terms that a nested function's argument begins with.
fn captured(Nested { captured, block, .. }: &Nested) -> Vec<Term> {
    let term = |variable: &Variable| match Term::Variable(variable.clone(), block.open) {
        term if variable.kind == Kind::Expr => Term::Parens(vec![term], block.open),
        term => term,
    };
    captured.iter().map(term).collect()
}

impl<'a> Lowering<'a> {
    /// The function, and its twin if it is fallible.
    fn function(&mut self, id: DefId) -> impl Iterator<Item = Function> + use<> {
        let resolved::Function { ref name, is_entry, is_fallible, place, ref comment, ref body } =
            *id.function(self.modules);
        self.outer = if place == Place::Prompt { AT_PROMPT } else { &name.text };
        self.catcher.temporaries = 0;
        let sentences = match body {
            Body::Sentences(sentences) => self.sentences(sentences, is_fallible),
            Body::Swap => vec![self.swap(name.span)],
            Body::Meta(worker) => vec![self.meta(worker)],
        };
        let (name, origin, comment) = (name.clone(), Origin::Written(id), comment.clone());
        let function = Function { name, origin, is_entry, comment, sentences };
        let twin = is_fallible.then(|| self.twin(&function, None));
        [function].into_iter().chain(twin)
    }

    fn own_name(&self, number: Option<u32>) -> MadeName<'a> {
        MadeName { source: self.outer, number, module: Some(self.key), is_twin: false }
    }

    fn symbol(&mut self, name: MadeName, span: Span) -> Symbol {
        name.intern().unwrap_or_else(|cause| {
            self.problems.push(Problem::new(span, cause));
            Symbol::number(0)
        })
    }

    fn make(&mut self, role: Role, name: MadeName, span: Span, body: Vec<Sentence>) -> Function {
        Function {
            name: Name { text: name.source.into(), span },
            origin: Origin::Made(role, self.symbol(name, span)),
            is_entry: false,
            comment: String::new(),
            sentences: body,
        }
    }

    /// `number` is that of `function`, if it is a nested one.
    fn twin(&mut self, function: &Function, number: Option<u32>) -> Function {
        let span = function.name.span;
        let sentences = self.catcher.twin(function.sentences.clone(), span);
        self.make(Role::Twin, MadeName { is_twin: true, ..self.own_name(number) }, span, sentences)
    }

    /// The callee of a call that a condition or a twin is to catch, if it is fallible.
    fn caught(&mut self, reference: &Reference) -> Callee {
        if let Target::Defined(id) = reference.target
            && id.function(self.modules).is_fallible
        {
            let (source, module) = (&*reference.name.text, Some(self.keys[id.module as usize]));
            let twin = MadeName { source, number: None, module, is_twin: true };
            let twin = self.symbol(twin, reference.name.span);
            self.catcher.twins.insert(written(reference), twin);
        }
        written(reference)
    }

    /// `e.Arg = <worker e.Arg &Mu>`
    fn meta(&mut self, worker: &Reference) -> Sentence {
        let (span, target) = (worker.name.span, Target::Builtin(Builtin::Mu));
        let mu = Reference { name: Name { text: Builtin::Mu.name().into(), span }, target };
        let argument = Term::Variable(Variable::new("e.Arg"), span);
        let passed = vec![argument.clone(), Term::Symbol(self.value(&mu), span)];
        Sentence::plain(span, vec![argument], vec![Term::Call(self.caught(worker), passed, span)])
    }

    /// `e.New = <Dg key> <Br key '=' e.New>`
    fn swap(&mut self, span: Span) -> Sentence {
        let key = symbols(marks::box_key(self.symbol(self.own_name(None), span)), span);
        let new = Term::Variable(Variable::new("e.New"), span);
        let entry = [&key[..], &[Term::Symbol(Symbol::char('='), span), new.clone()]].concat();
        let result = vec![call(Builtin::Dg, key, span), call(Builtin::Br, entry, span)];
        Sentence::plain(span, vec![new], result)
    }

    /// `is_fallible` says whether a failure after their `=` is that of a fallible function.
    fn sentences(&mut self, all: &[resolved::Sentence], is_fallible: bool) -> Vec<Sentence> {
        all.iter().map(|sentence| self.sentence(sentence, is_fallible)).collect()
    }

    fn sentence(&mut self, sentence: &resolved::Sentence, is_fallible: bool) -> Sentence {
        let (pattern, mut conditions) = (self.terms(&sentence.pattern, false), Vec::new());
        for (result, pattern) in &sentence.conditions {
            let mut result = self.terms(result, false);
            conditions.extend(self.catcher.conditions_for(&mut result));
            conditions.push((result, self.terms(pattern, false)));
        }
        let is_condition = matches!(sentence.ending, Ending::Block(_));
        let mut result = self.terms(&sentence.result, is_fallible && !is_condition);
        if is_condition {
            conditions.extend(self.catcher.conditions_for(&mut result));
        }
        let open = match &sentence.ending {
            Ending::Return => None,
            Ending::Block(block) | Ending::AssignedBlock(block) => Some(block.open),
            Ending::Assignment(rest) => Some(rest.head),
        };
        let block = open.map(|at| (at, self.sentences(sentence.block_sentences(), is_fallible)));
        Sentence { head: sentence.head, pattern, conditions, result, block }
    }

    /// `is_fallible` says whether a block that they are chained to is.
    fn terms(&mut self, terms: &[resolved::Term], is_fallible: bool) -> Vec<Term> {
        use resolved::Term as T;
        let mut classic = Vec::with_capacity(terms.len());
        for term in terms {
            let span = term.span();
            let term = match term {
                T::Symbol(symbol, _) => Term::Symbol(*symbol, span),
                T::Variable(variable, _) => Term::Variable(variable.clone(), span),
                T::Parens(inner, _) => Term::Parens(self.terms(inner, false), span),
                T::Call(callee, inner) => {
                    Term::Call(written(callee), self.terms(inner, false), span)
                }
                T::FallibleCall(callee, inner) => {
                    Term::Call(self.caught(callee), self.terms(inner, false), span)
                }
                T::Apply(inner, _) => call(Builtin::Mu, self.terms(inner, false), span),
                T::Function(function) => Term::Symbol(self.value(function), span),
                T::Named(function, inner, _) => {
                    let [mark, value] = marks::start(Opaque::Named, self.value(function));
                    let start = [Term::Symbol(mark, span), Term::Symbol(value, function.name.span)];
                    Term::Parens(start.into_iter().chain(self.terms(inner, false)).collect(), span)
                }
                T::Closure(nested) if nested.captured.is_empty() => {
                    Term::Symbol(self.lift(nested, false), span)
                }
                T::Closure(nested) => {
                    let start =
                        symbols(marks::start(Opaque::Closure, self.lift(nested, false)), span);
                    Term::Parens([start, captured(nested)].concat(), span)
                }
                T::Chained(inner, nested) => {
                    let mut argument = captured(nested);
                    argument.extend(self.terms(inner, is_fallible));
                    Term::Call(Callee::Made(self.lift(nested, is_fallible)), argument, span)
                }
                T::ScopeId(_) => {
                    let half = |bits: u64| Term::Symbol(Symbol::number(bits as u32), span);
                    classic.push(half(self.key.0 >> 32));
                    half(self.key.0)
                }
            };
            classic.push(term);
        }
        classic
    }

    /// Makes the block a function of the module, and gives its symbol.
    fn lift(&mut self, nested: &Nested, is_fallible: bool) -> Symbol {
        let (name, open) = (self.own_name(Some(nested.number)), nested.block.open);
        let outer = mem::take(&mut self.catcher.temporaries);
        let mut sentences = self.sentences(&nested.block.sentences, is_fallible);
        sentences.iter_mut().for_each(|it| _ = it.pattern.splice(0..0, captured(nested)));
        let function = self.make(Role::Nested, name, open, sentences);
        let twin = is_fallible.then(|| self.twin(&function, name.number));
        if let Some(Function { origin: Origin::Made(_, twin), .. }) = twin {
            self.catcher.twins.insert(function.callee(), twin);
        }
        self.made.extend([function].into_iter().chain(twin));
        self.catcher.temporaries = outer;
        self.symbol(name, open)
    }

    /// `&F` is the same in all modules that share `F`.
    fn value(&mut self, function: &Reference) -> Symbol {
        let Name { text: ref source, span } = function.name;
        // A built-in that calls by name sees the functions of the module that calls it.
        let builtin = builtin_named(source.as_bytes()).map(graph::Callee::Builtin);
        let is_own =
            self.private.contains(&**source) || builtin.is_some_and(graph::Callee::calls_by_name);
        let module = is_own.then_some(self.key);
        let name = MadeName { source, number: None, module, is_twin: false };
        let symbol = self.symbol(name, span);
        if self.values.insert(symbol) {
            let argument = vec![Term::Variable(Variable::new("e.Arg"), span)];
            let call = vec![Term::Call(written(function), argument.clone(), span)];
            let body = vec![Sentence::plain(span, argument, call)];
            let value = self.make(Role::Value, name, span, body);
            self.made.push(value);
        }
        symbol
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::load::Unit;
    use crate::resolve::{Goal, resolve};

    fn spelt(terms: &[Term]) -> String {
        let term = |term: &Term| match term {
            Term::Symbol(symbol, _) => format!("{symbol:?}"),
            Term::Variable(it, _) => format!("{}.{}", it.letter(), it.unique_index()),
            Term::Parens(inner, _) => format!("({})", spelt(inner)),
            Term::Call(Callee::Written(name, _), inner, _) => format!("<{name} {}>", spelt(inner)),
            Term::Call(Callee::Made(name), inner, _) => format!("<{name:?} {}>", spelt(inner)),
        };
        terms.iter().map(term).collect::<Vec<_>>().join(" ")
    }

    fn block(sentences: &[Sentence]) -> String {
        let sentence = |Sentence { pattern, conditions, result, block: inner, .. }: &Sentence| {
            let conditions =
                conditions.iter().map(|(r, p)| format!(", {} : {}", spelt(r), spelt(p)));
            let end = match inner {
                Some((_, inner)) => format!(", {} : {}", spelt(result), block(inner)),
                None => format!(" = {}", spelt(result)),
            };
            format!("{}{}{end}; ", spelt(pattern), conditions.collect::<String>())
        };
        format!("{{ {}}}", sentences.iter().map(sentence).collect::<String>())
    }

    /// Each function, with its role if it is made.
    fn lowered(text: &str) -> Vec<String> {
        let (modules, _) = resolve(&[Unit::of_text(text)], Goal::Library).unwrap();
        let function = |Function { name, origin, sentences, .. }: &Function| match origin {
            Origin::Written(_) => format!("{} {}", name.text, block(sentences)),
            Origin::Made(role, _) => format!("{role:?} of {} {}", name.text, block(sentences)),
        };
        lower_extensions(&modules).unwrap()[0].functions.iter().map(function).collect()
    }

    #[test]
    fn an_assignment_is_a_block() {
        let expected = ["F { s.X, 1 : { s.X^1 = s.X^1; }; }"];
        assert_eq!(lowered("$ENTRY F { s.X = 1 : s.X^ = s.X; }"), expected);
    }

    #[test]
    fn a_nested_function_takes_what_it_captures_first() {
        let expected =
            ["F { e.X s.Y, <&F/1 (e.X) s.Y> : { e.Z = ; }; }", "Nested of F { (e.X) 1 = e.X; }"];
        assert_eq!(lowered("$ENTRY F { e.X s.Y = s.Y : { 1 = e.X; } : { e.Z = ; }; }"), expected);
    }

    #[test]
    fn a_function_value_is_made_once() {
        let expected = ["F {  = &Add <Mu &Add 1>; }", "Value of Add { e.Arg = <Add e.Arg>; }"];
        assert_eq!(lowered("$ENTRY F { = &Add <&Add 1>; }"), expected);
    }

    #[test]
    fn a_condition_calls_the_twin_and_a_result_the_function_itself() {
        let expected = [
            "F { A = B; }",
            "Twin of F { A = 1 B; e.Value^-1 = 0; }",
            "G { s.X, <&F s.X> : 1 e.Value^-1, e.Value^-1 : B = <F s.X>; }",
        ];
        let text = "$FALLIBLE F; F { A = B; } $ENTRY G { s.X, <F s.X> : B = <F s.X>; }";
        assert_eq!(lowered(text), expected);
    }
}
