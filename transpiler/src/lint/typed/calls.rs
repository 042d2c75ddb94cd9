//! Calls that can never succeed.

use refal_rt::compiler::Builtin;
use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{Analysis, Function, Spot};
use super::outline::{Value, extent};
use super::usual::has_sign;
use crate::graph::{Callee, FnId, MuScope};
use crate::lint::kinds::Lint;
use crate::lower::classic::{Origin, Role, Sentence, Term};
use crate::types::pattern::Test;
use crate::types::{Grammar, InstanceId, Sorts, Taken, Terms, Type};

/// The most instances that are searched for the cause of one failure.
const MAX_SEARCHED: usize = 64;

/// An argument with more atoms in one place is too coarse to say which sentences it reaches.
const MAX_SHARP: usize = 24;

/// A function with more sentences is a table, and is not tried for each call a second time.
const MAX_PATTERNS: usize = 100;

/// Where an argument is refused, and why.
struct Refusal {
    at: Option<Spot>,
    reason: String,
}

struct Checker<'c, 'a> {
    analysis: &'c mut Analysis<'a>,
    scope: MuScope,
    /// Whether a function has a sentence for an argument.
    takes: FxHashMap<(FnId, Type), bool>,
}

pub fn check(analysis: &mut Analysis) {
    let (functions, scope) = (analysis.functions.clone(), MuScope::new(analysis.program));
    let (mut checker, mut stuck) =
        (Checker { analysis, scope, takes: FxHashMap::default() }, Vec::new());
    for function in
        functions.iter().filter(|it| !matches!(it.text.origin, Origin::Made(Role::Twin, _)))
    {
        checker.analysis.grammar().forget();
        let is_sharp = is_sharp(checker.analysis.grammar(), &function.in_sight.argument);
        for call in 0..function.callees.len() {
            let is_reached =
                is_sharp && function.in_sight.arguments.get(call).is_some_and(|it| !it.is_never());
            let facts = if is_reached { &function.in_sight } else { &function.alone };
            let argument = &facts.arguments[call];
            // `&F` may be only a name, as that of named brackets is.
            let is_value = matches!(function.text.origin, Origin::Made(Role::Value, _));
            if argument.is_never() || (is_value && (!is_reached || argument.is_any())) {
                continue;
            }
            match checker.refusal(function, call, argument) {
                Some(refusal) => checker.warn(function, call, argument, refusal),
                None if is_reached && facts.values[call].is_never() => stuck.push((function, call)),
                None => checker.check_usual(function, call),
            }
        }
    }
    // The innermost call that always fails is the one to blame.
    let always: FxHashSet<(FnId, usize)> =
        stuck.iter().map(|(function, call)| (function.id, *call)).collect();
    for (function, call) in stuck {
        if let Some(refusal) = checker.inner_refusal(function, call, &always) {
            checker.warn(function, call, &function.in_sight.arguments[call], refusal);
        }
    }
}

/// Widening can shift the fields of an argument, and so bring it to a sentence that no run does. Its
/// signs are a large set, or characters that share a place with other terms.
pub fn is_sharp(grammar: &Grammar, argument: &Type) -> bool {
    argument.rows().iter().flat_map(|row| grammar.items(*row).to_vec()).all(|item| {
        let (set, sorts) = (grammar.set(item.terms), grammar.sorts_in(item.terms));
        let is_mixed = set.sorts.meets(Sorts::CHAR) && sorts.meets(Sorts::WORD | Sorts::BRACKET);
        set.atoms.len() <= MAX_SHARP && (!is_mixed || (item.is_many && item.terms != Terms::ANY))
    })
}

/// Whether it is like `Fail { Never = ; }`, which a program calls to stop with a report.
fn is_there_to_fail(function: &Function) -> bool {
    let is_constant = |term: &Term| match term {
        Term::Parens(inner, _) => inner.is_empty(),
        _ => matches!(term, Term::Symbol(..)),
    };
    let is_idle = |it: &Sentence| {
        it.pattern.iter().all(is_constant)
            && it.result.is_empty()
            && it.conditions.is_empty()
            && it.block.is_none()
    };
    matches!(&function.text.sentences[..], own @ ([] | [_]) if own.iter().all(is_idle))
}

impl Checker<'_, '_> {
    fn warn(
        &mut self,
        function: &Function,
        call: usize,
        argument: &Type,
        Refusal { at, reason }: Refusal,
    ) {
        let Term::Call(_, terms, span) = function.outline.calls[call] else { return };
        let (analysis, text) = (&mut *self.analysis, extent(terms, *span));
        let name = match function.callees[call] {
            Callee::Builtin(builtin) => builtin.name(),
            callee => callee.function().map_or("", |id| &analysis.program[id].name),
        };
        let is_explained = at.is_some_and(|it| analysis.faulty_patterns.contains(&it.0))
            || analysis.is_reported(Spot(function.id, text));
        if !is_explained {
            let texts = [
                format!("this call of `{name}` always fails"),
                format!("its argument {}", analysis.described(argument)),
            ];
            match at {
                Some(at) => analysis.warn(
                    Lint::ImpossibleCall,
                    Spot(function.id, *span),
                    texts,
                    Some((at, reason)),
                ),
                None => {
                    let [cause, hint] = texts;
                    analysis.warn(
                        Lint::ImpossibleCall,
                        Spot(function.id, *span),
                        [cause, format!("{hint}, and {reason}")],
                        None,
                    )
                }
            }
        }
    }

    /// Finds a call that fits only if a number stands for several of the callee's fields.
    fn check_usual(&mut self, function: &Function, call: usize) {
        let (analysis, callee) = (&mut *self.analysis, function.callees[call].function());
        let (Term::Call(_, terms, span), Some(callee)) =
            (function.outline.calls[call], callee.and_then(|id| analysis.function(id)))
        else {
            return;
        };
        let is_read = |inner: usize| function.callees[inner] == Callee::Builtin(Builtin::Numb);
        let is_telling = terms.len() > 1
            || callee.id == function.id
            || (matches!(terms[..], [Term::Call(..)]) && is_read(call + 1));
        let (grammar, value) = (analysis.grammar(), Value { terms, first_call: call + 1 });
        if is_telling
            && callee.patterns.len() <= MAX_PATTERNS
            && !callee.text.sentences.iter().any(|it| has_sign(&it.pattern))
            && !is_there_to_fail(&callee)
            && let Some(usual) = function.usual(grammar, value)
            && !callee.patterns.iter().any(|pattern| grammar.fits(pattern, &usual))
            && !analysis.faulty_patterns.contains(&callee.id)
            && !analysis.is_reported(Spot(function.id, extent(terms, *span)))
        {
            let name = callee.name();
            let texts = [
                format!("this call of `{name}` fails unless a number in it is long or negative"),
                format!("otherwise its argument {}", analysis.described(&usual)),
            ];
            let note = format!("no sentence of `{name}` takes that");
            let other = Some((Spot(callee.id, callee.text.name.span), note));
            analysis.warn(Lint::ImpossibleCall, Spot(function.id, *span), texts, other);
        }
    }

    /// Why the callee has no use for this argument, if it has none.
    fn refusal(&mut self, function: &Function, call: usize, argument: &Type) -> Option<Refusal> {
        let reason = match function.callees[call] {
            Callee::Function(id) => {
                let callee = self.analysis.function(id)?;
                if is_there_to_fail(&callee) {
                    return None;
                }
                let grammar = self.analysis.grammar();
                let fits = || callee.patterns.iter().any(|pattern| grammar.fits(pattern, argument));
                let takes = *self.takes.entry((id, argument.clone())).or_insert_with(fits);
                let reason = format!("no sentence of `{}` takes that", callee.name());
                return (!takes)
                    .then(|| Refusal { at: Some(Spot(id, callee.text.name.span)), reason });
            }
            callee if callee.is_mu() => self.unknown_name(function, argument)?,
            // `<Add>` is the classic way to stop with a report.
            Callee::Builtin(Builtin::Add) if matches!(function.outline.calls[call], Term::Call(_, it, _) if it.is_empty()) =>
            {
                return None;
            }
            Callee::Builtin(builtin) => {
                let (format, text) = self.analysis.types.formats.get(&builtin)?.clone();
                (!self.analysis.grammar().meets(argument, &format))
                    .then(|| format!("`{}` needs `{text}`", builtin.name()))?
            }
            Callee::Operation(_) => return None,
        };
        Some(Refusal { at: None, reason })
    }

    fn unknown_name(&mut self, function: &Function, argument: &Type) -> Option<String> {
        // A module that is not listed may export the name.
        let is_whole = self.analysis.types.is_whole;
        let (module, grammar) =
            (self.analysis.program[function.id].site.module, self.analysis.grammar());
        let first = grammar.pattern_of([Test::Term, Test::Run]);
        let Some([Taken::Term(names), _]) = grammar
            .taken(&first, argument.rows())
            .as_deref()
            .map(<[_]>::to_vec)
            .and_then(|it| <[_; 2]>::try_from(it).ok())
        else {
            return Some("`Mu` needs the name of a function".into());
        };
        let (set, is_unknown) = (grammar.set(names), |it| {
            grammar.symbol(it).is_some_and(|name| self.scope.find(module, name).is_none())
        });
        (is_whole
            && set.sorts.is_within(Sorts::POSITIVE)
            && set.atoms.iter().copied().all(is_unknown))
        .then(|| "no function that `Mu` can see has that name".into())
    }

    /// A refusal that every way through the callee ends in, though the callee can succeed.
    fn inner_refusal(
        &mut self,
        function: &Function,
        call: usize,
        always: &FxHashSet<(FnId, usize)>,
    ) -> Option<Refusal> {
        let types = &self.analysis.types;
        let own = types.instances_of[function.id.0 as usize][1..]
            .iter()
            .flat_map(|id| &types.instance(*id).callees);
        let mut waiting: Vec<InstanceId> =
            own.filter(|(at, _)| *at == call).map(|(_, id)| *id).collect();
        let (mut seen, mut found) = (FxHashSet::default(), None);
        while let Some(id) = waiting.pop() {
            if !seen.insert(id) {
                continue;
            }
            let instance = self.analysis.types.instance(id);
            let (inner, facts, callees) = (
                self.analysis.function(instance.function)?,
                instance.facts.clone(),
                instance.callees.clone(),
            );
            if seen.len() > MAX_SEARCHED
                || inner.alone.result.is_never()
                || self.analysis.faulty.contains(&inner.id)
            {
                return None;
            }
            for (at, argument) in facts
                .arguments
                .iter()
                .enumerate()
                .filter(|(at, it)| !it.is_never() && facts.values[*at].is_never())
            {
                let spot = Spot(inner.id, inner.outline.calls[at].span());
                match self.refusal(&inner, at, argument) {
                    Some(Refusal { reason, .. }) => {
                        let reason = format!(
                            "it leads to this call, whose argument {}: {reason}",
                            self.analysis.described(argument)
                        );
                        found.get_or_insert(Refusal { at: Some(spot), reason });
                    }
                    None if matches!(
                        inner.callees[at],
                        Callee::Builtin(Builtin::Exit | Builtin::Stop)
                    ) =>
                    {
                        return None;
                    }
                    None if always.contains(&(inner.id, at))
                        && inner.callees[at] != Callee::Function(inner.id)
                        && self.analysis.is_own(spot) =>
                    {
                        return None;
                    }
                    None if !callees.iter().any(|it| it.0 == at) => return None,
                    None => waiting.extend(callees.iter().filter(|it| it.0 == at).map(|it| it.1)),
                }
            }
        }
        found
    }
}
