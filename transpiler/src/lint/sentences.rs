//! Sentences that can never apply, and calls that no sentence can take.

use std::sync::LazyLock;

use refal_rt::compiler::Builtin;
use rustc_hash::FxHashSet;

use super::forms::{
    Constant, Form, Id, MAX_COMPARED, Prover, can_meet, form_after, pattern_form, unknown,
};
use super::kinds::Lint;
use super::linked::{Found, Linked};
use crate::graph::shape::Shapes;
use crate::graph::{self, Call, Callee, Hole, Item, Output, Site, Vars};
use crate::load::Unit;
use crate::resolve::resolved::{DefId, Module, Reference, Sentence, Target, Term};
use crate::resolve::scoped::Scoped;
use crate::resolve::unlinked;
use crate::source::diagnostic::Problem;
use crate::source::{Source, Span};
use crate::syntax::ast::{Body, Ending, Kind, Name, Variable, count_fallible, for_each_term};

/// Patterns that take at least all that the built-ins named in their results do.
const BUILTIN_FORMATS: &str = "Formats {
    t.First s.Second e.More = Add Sub Mul Div Mod Divmod Compare;
    s.First e.More = Symb Random RandomDigit First Last Put Putout Write Get Close Exit Sysfun;
    t.Name e.Argument = Mu Residue;
    s.Symbol = Explode Explode_Ext SizeOf;
    e.Key '=' e.Value = Br Rp;
    s.Mode s.Channel e.Name = Open;
    e.Name (s.Width e.Value) = DeSysfun;
}";

static FORMATS: LazyLock<Module> = LazyLock::new(|| {
    let unit = Unit::of_text(BUILTIN_FORMATS);
    unlinked(&unit.source, &unit.syntax)
});

struct Checker<'c, 'a> {
    linked: &'c Linked<'a>,
    source: &'a Source,
    /// The outermost function, and where it is.
    name: &'a str,
    site: Site,
    /// The variables that have their values.
    bound: Scoped<&'a Variable, ()>,
    /// How many fallible calls of the current condition are still to be made.
    to_catch: usize,
    values: &'c mut FxHashSet<&'a str>,
    found: &'c mut Found,
}

/// `values` are the functions that the module has named with `&` so far. Each is checked once.
pub fn check<'a>(
    linked: &Linked<'a>,
    id: DefId,
    values: &mut FxHashSet<&'a str>,
    found: &mut Found,
) {
    let (function, source) = (id.function(linked.modules), &id.header(linked.modules).source);
    let (name, site) = (&*function.name.text, linked.program[linked.ids[&id]].site);
    let (bound, to_catch) = (Scoped::default(), 0);
    let mut checker = Checker { linked, source, name, site, bound, to_catch, values, found };
    checker.block(&[unknown(Kind::Expr)], function.sentences());
}

/// A form as a message shows it: without the names of variables, and not too long.
fn spelt(forms: &[Form]) -> String {
    const SHOWN: usize = 12;
    let parts = forms.iter().take(SHOWN).map(|form| match form {
        Form::Symbol(Constant::Symbol(symbol)) => format!("{symbol:?}"),
        Form::Symbol(Constant::Function(name)) => format!("&{name}"),
        Form::Symbol(Constant::Nested(name, number)) => format!("&{name}/{number}"),
        Form::Parens(inner) => format!("({})", spelt(inner)),
        Form::Variable(Kind::Symbol, _) => "s".into(),
        Form::Variable(Kind::Term, _) => "t".into(),
        Form::Variable(Kind::Expr, _) => "e".into(),
    });
    let more = (forms.len() > SHOWN).then(|| "...".to_owned());
    parts.chain(more).collect::<Vec<_>>().join(" ")
}

fn described(forms: &[Form]) -> String {
    if forms.is_empty() { "is empty".into() } else { format!("has the form `{}`", spelt(forms)) }
}

/// Where a pattern is written; `otherwise` if it is empty.
fn extent(pattern: &[Term], otherwise: Span) -> Span {
    let ends = pattern.first().zip(pattern.last());
    ends.map_or(otherwise, |(first, last)| Span { end: last.span().end, ..first.span() })
}

impl<'a> Checker<'_, 'a> {
    fn block(&mut self, subject: &[Form], sentences: &'a [Sentence]) {
        let visible = self.bound.len();
        // The sentences so far that apply whenever their patterns match.
        let (mut final_patterns, mut lines) = (Vec::<Vec<Form>>::new(), Vec::new());
        for sentence in sentences {
            let (pattern, mut used) = (form_after(&sentence.pattern, &self.bound), Vec::new());
            let earlier: Vec<&[Form]> = final_patterns.iter().map(Vec::as_slice).collect();
            let place = extent(&sentence.pattern, sentence.head);
            if !can_meet(&pattern, subject) {
                self.never_applies(place, format!("the block's value {}", described(subject)));
            } else if Prover::new().covers(&earlier, &pattern, &mut used) {
                self.never_applies(place, covered_by(used.iter().map(|&at| lines[at]).collect()));
            }
            if self.sentence(sentence) && final_patterns.len() < MAX_COMPARED {
                final_patterns.push(pattern);
                lines.push(self.source.line(sentence.head.start));
            }
            self.bound.truncate(visible);
        }
    }

    fn never_applies(&mut self, span: Span, reason: String) {
        let problem = Problem::new(span, "this sentence can never apply").hint(reason);
        self.found.push((Lint::UnreachableSentence, problem));
    }

    /// Checks all that follows the pattern, and says whether the conditions always hold.
    fn sentence(&mut self, sentence: &'a Sentence) -> bool {
        self.bind(&sentence.pattern);
        let mut always_holds = true;
        for (result, written) in &sentence.conditions {
            always_holds &= !self.catches(result);
            let (value, pattern) = (self.result(result), form_after(written, &self.bound));
            always_holds &= matches!(pattern[..], [Form::Variable(Kind::Expr, Id::Free(_))]);
            if !can_meet(&pattern, &value) {
                let reason = format!("the value of this condition {}", described(&value));
                self.never_applies(extent(written, sentence.head), reason);
            }
            self.bind(written);
        }
        if matches!(sentence.ending, Ending::Block(_)) {
            always_holds &= !self.catches(&sentence.result);
        }
        let value = self.result(&sentence.result);
        self.block(&value, sentence.block_sentences());
        always_holds
    }

    /// Prepares for the result of a condition, and says whether it has a fallible call.
    fn catches(&mut self, result: &[Term]) -> bool {
        self.to_catch = count_fallible(result);
        self.to_catch > 0
    }

    fn bind(&mut self, pattern: &'a [Term]) {
        for_each_term(pattern, &mut |term| match term {
            Term::Variable(name, _) => self.bound.push(name, ()),
            Term::Function(function) => self.value(function),
            _ => {}
        });
    }

    /// What the value of a result looks like. The calls in it are checked on the way.
    fn result(&mut self, terms: &'a [Term]) -> Vec<Form<'a>> {
        let mut forms = Vec::new();
        for term in terms {
            let inner = self.result(term.inner());
            if let Some(nested) = term.nested() {
                let to_catch = std::mem::take(&mut self.to_catch);
                self.block(&[unknown(Kind::Expr)], &nested.block.sentences);
                self.to_catch = to_catch;
            }
            match term {
                Term::Parens(..) => forms.push(Form::Parens(inner)),
                Term::FallibleCall(..) if self.to_catch > 0 => {
                    self.to_catch -= 1;
                    forms.push(unknown(Kind::Expr));
                }
                Term::Call(callee, _) | Term::FallibleCall(callee, _) => {
                    self.call(callee, &inner);
                    forms.extend(self.output(callee.target));
                }
                Term::Apply(_, span) => {
                    let name = Name { text: Builtin::Mu.name().into(), span: *span };
                    self.call(&Reference { name, target: Target::Builtin(Builtin::Mu) }, &inner);
                    forms.push(unknown(Kind::Expr));
                }
                Term::Chained(..) => forms.push(unknown(Kind::Expr)),
                Term::Closure(nested) if nested.captured.is_empty() => {
                    forms.push(Form::Symbol(Constant::Nested(self.name, nested.number)))
                }
                Term::Closure(_) | Term::Named(..) => forms.push(unknown(Kind::Term)),
                Term::Function(function) => {
                    self.value(function);
                    forms.push(Form::Symbol(Constant::Function(&function.name.text)));
                }
                Term::Symbol(..) | Term::Variable(..) | Term::ScopeId(_) => {
                    forms.extend(pattern_form(std::slice::from_ref(term)))
                }
            }
        }
        forms
    }

    /// Nothing is said of a call that is made before one that a condition catches.
    fn output(&self, target: Target) -> Vec<Form<'a>> {
        let callee = match target {
            Target::Defined(id) => Some(Callee::Function(self.linked.ids[&id])),
            Target::Builtin(builtin) => Some(Callee::Builtin(builtin)),
            Target::External => None,
        };
        let mut vars = Vars::default();
        let (arg, site) = (vec![Item::Var(vars.fresh(graph::Kind::Expr))], self.site);
        let shapes = Shapes { program: &self.linked.program, vars: &vars };
        let callee = callee.filter(|_| self.to_catch == 0);
        let output = callee.map(|callee| shapes.of_call(&Call { callee, arg, site }));
        let Some(Output::Format(holes)) = output else { return vec![unknown(Kind::Expr)] };
        let form = |hole: Hole| match hole {
            Hole::Symbol => unknown(Kind::Symbol),
            Hole::Term => unknown(Kind::Term),
            Hole::Parens => Form::Parens(vec![unknown(Kind::Expr)]),
            Hole::SmallExpr | Hole::Expr => unknown(Kind::Expr),
        };
        holes.into_iter().map(form).collect()
    }

    /// `&F` counts as a call with any argument.
    fn value(&mut self, function: &'a Reference) {
        if self.values.insert(&function.name.text) {
            self.call(function, &[unknown(Kind::Expr)]);
        }
    }

    fn call(&mut self, Reference { name, target }: &Reference, argument: &[Form]) {
        let takes = |sentence: &Sentence| can_meet(&pattern_form(&sentence.pattern), argument);
        let needed = match *target {
            Target::Defined(id) => {
                let definition = id.function(self.linked.modules);
                let Body::Sentences(sentences) = &definition.body else { return };
                if sentences.len() > MAX_COMPARED || sentences.iter().any(takes) {
                    return;
                }
                let source = &id.header(self.linked.modules).source;
                let line = source.line(definition.name.span.start);
                format!("no sentence at {}:{line} takes that", source.path.display())
            }
            Target::Builtin(builtin) => {
                let Some(format) = format_of(builtin).filter(|it| !takes(it)) else { return };
                let Span { start, end } = extent(&format.pattern, format.head);
                format!("the built-in needs `{}`", &BUILTIN_FORMATS[start as usize..end as usize])
            }
            Target::External => return,
        };
        let problem = Problem::new(name.span, format!("this call of `{}` always fails", name.text));
        let hint = format!("its argument {}, and {needed}", described(argument));
        self.found.push((Lint::ImpossibleCall, problem.hint(hint)));
    }
}

fn format_of(builtin: Builtin) -> Option<&'static Sentence> {
    let name = refal_rt::generated::word(builtin.name().as_bytes());
    let is_named = |term: &Term| matches!(term, Term::Symbol(symbol, _) if *symbol == name);
    FORMATS.functions[0].sentences().iter().find(|format| format.result.iter().any(is_named))
}

fn covered_by(mut lines: Vec<u32>) -> String {
    let is_one = lines.len() == 1;
    lines.sort_unstable();
    lines.dedup();
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    let lines = lines.iter().map(u32::to_string).collect::<Vec<_>>().join(", ");
    let (who, verb) = if is_one { ("the sentence", "takes") } else { ("the sentences", "take") };
    format!("{who} before it on {noun} {lines} {verb} all that it matches")
}
