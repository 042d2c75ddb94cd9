//! Sentences that can never apply, and calls that no sentence can take.

use std::sync::LazyLock;

use refal_rt::compiler::Builtin;
use refal_rt::generated::Chars;

use super::forms::{Form, Id, Prover, can_meet};
use super::{Linked, Lint, MAX_COMPARED};
use crate::graph::shape::Shapes;
use crate::graph::{Call, Callee, Hole, Item, Kind, ModuleId, Output, Site, Vars};
use crate::load::Unit;
use crate::source::diagnostic::Problem;
use crate::source::{Source, Span};
use crate::syntax::ast::{Name, Sentence, Term, for_each_term};
use crate::syntax::scoped::Scoped;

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

static FORMATS: LazyLock<Unit> =
    LazyLock::new(|| Unit::parse(Source::new("", BUILTIN_FORMATS.as_bytes()), Chars::Bytes));

struct Checker<'c, 'a> {
    linked: &'c Linked<'a>,
    module: ModuleId,
    source: &'c Source,
    /// The variables that have their values.
    bound: Scoped<&'a str, ()>,
    found: &'c mut Vec<(Lint, Problem)>,
}

pub fn check<'a>(
    linked: &Linked<'a>,
    module: ModuleId,
    source: &Source,
    sentences: &'a [Sentence],
    found: &mut Vec<(Lint, Problem)>,
) {
    let argument = [unknown(Kind::Expr)];
    Checker { linked, module, source, bound: Scoped::default(), found }.block(&argument, sentences);
}

fn unknown<'a>(kind: Kind) -> Form<'a> {
    Form::Variable(kind, Id::Part(0))
}

pub fn pattern_form(terms: &[Term]) -> Vec<Form<'_>> {
    form_after(terms, &Scoped::default())
}

/// `bound` are the variables that have their values before the pattern.
fn form_after<'a>(terms: &'a [Term], bound: &Scoped<&str, ()>) -> Vec<Form<'a>> {
    let form = |term: &'a Term| match term {
        Term::Symbol(symbol, _) => Form::Symbol(*symbol),
        Term::Parens(inner, _) => Form::Parens(form_after(inner, bound)),
        Term::Variable(Name { text, .. }) => {
            let kind = match text.as_bytes()[0] {
                b's' => Kind::Symbol,
                b't' => Kind::Term,
                _ => Kind::Expr,
            };
            let id = if bound.find(text).is_some() { Id::Bound(text) } else { Id::Free(text) };
            Form::Variable(kind, id)
        }
        Term::Call(..) => unreachable!("the parser rejects a call in a pattern"),
    };
    terms.iter().map(form).collect()
}

/// A form as a message shows it: without the names of variables, and not too long.
fn spelt(forms: &[Form]) -> String {
    const SHOWN: usize = 12;
    let parts = forms.iter().take(SHOWN).map(|form| match form {
        Form::Symbol(symbol) => format!("{symbol:?}"),
        Form::Parens(inner) => format!("({})", spelt(inner)),
        Form::Variable(Kind::Symbol, _) => "s".into(),
        Form::Variable(Kind::Term, _) => "t".into(),
        Form::Variable(..) => "e".into(),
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
            let (value, pattern) = (self.result(result), form_after(written, &self.bound));
            always_holds &= matches!(pattern[..], [Form::Variable(Kind::Expr, Id::Free(_))]);
            if !can_meet(&pattern, &value) {
                let reason = format!("the value of this condition {}", described(&value));
                self.never_applies(extent(written, sentence.head), reason);
            }
            self.bind(written);
        }
        let value = self.result(&sentence.result);
        self.block(&value, sentence.block_sentences());
        always_holds
    }

    fn bind(&mut self, pattern: &'a [Term]) {
        for_each_term(pattern, &mut |term| {
            if let Term::Variable(name) = term {
                self.bound.push(&name.text, ());
            }
        });
    }

    /// What the value of a result looks like. The calls in it are checked on the way.
    fn result(&mut self, terms: &'a [Term]) -> Vec<Form<'a>> {
        let mut forms = Vec::new();
        for term in terms {
            match term {
                Term::Parens(inner, _) => forms.push(Form::Parens(self.result(inner))),
                Term::Call(name, argument) => {
                    let (argument, callee) =
                        (self.result(argument), self.linked.callee(self.module, name));
                    callee.into_iter().for_each(|callee| self.call(name, callee, &argument));
                    forms.extend(self.output(callee));
                }
                _ => forms.extend(pattern_form(std::slice::from_ref(term))),
            }
        }
        forms
    }

    fn output(&self, callee: Option<Callee>) -> Vec<Form<'a>> {
        let mut vars = Vars::default();
        let (arg, site) =
            (vec![Item::Var(vars.fresh(Kind::Expr))], Site { module: self.module, line: 0 });
        let shapes = Shapes { program: &self.linked.program, vars: &vars };
        let output = callee.map(|callee| shapes.of_call(&Call { callee, arg, site }));
        let Some(Output::Format(holes)) = output else { return vec![unknown(Kind::Expr)] };
        let form = |hole: Hole| match hole {
            Hole::Parens => Form::Parens(vec![unknown(Kind::Expr)]),
            Hole::SmallExpr => unknown(Kind::Expr),
            hole => unknown(hole.kind()),
        };
        holes.into_iter().map(form).collect()
    }

    fn call(&mut self, name: &Name, callee: Callee, argument: &[Form]) {
        let takes = |sentence: &Sentence| can_meet(&pattern_form(&sentence.pattern), argument);
        let needed = match callee {
            Callee::Function(id) => {
                let Some(definition) = self.linked.definitions.get(id.0 as usize) else { return };
                if definition.sentences.len() > MAX_COMPARED
                    || definition.sentences.iter().any(takes)
                {
                    return;
                }
                let (program, Site { module, line }) =
                    (&self.linked.program, self.linked.program[id].site);
                format!("no sentence at {}:{line} takes that", program[module].file)
            }
            Callee::Builtin(builtin)
                if let Some(format) = format_of(builtin).filter(|format| !takes(format)) =>
            {
                let Span { start, end } = extent(&format.pattern, format.head);
                format!("the built-in needs `{}`", &BUILTIN_FORMATS[start as usize..end as usize])
            }
            _ => return,
        };
        let problem = Problem::new(name.span, format!("this call of `{}` always fails", name.text));
        let hint = format!("its argument {}, and {needed}", described(argument));
        self.found.push((Lint::ImpossibleCall, problem.hint(hint)));
    }
}

fn format_of(builtin: Builtin) -> Option<&'static Sentence> {
    let name = refal_rt::generated::word(builtin.name().as_bytes());
    let is_named = |term: &Term| matches!(term, Term::Symbol(symbol, _) if *symbol == name);
    FORMATS.syntax.functions[0].sentences.iter().find(|format| format.result.iter().any(is_named))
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
