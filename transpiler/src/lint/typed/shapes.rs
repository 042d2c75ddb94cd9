//! Goes through each pattern with the type that reaches it. It finds patterns that nothing can fit,
//! and brackets that no pattern takes, and shows `spelling` the words that meet.

use refal_rt::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{Analysis, Detail, Function, Spot, pattern, tag_of};
use super::outline::{Choice, is_run};
use super::positions::{Arrival, Found, Position, follow, is_fatal};
use super::spelling::{Expected, Spelling};
use super::usual::has_sign;
use crate::graph::FnId;
use crate::lint::kinds::Lint;
use crate::lower::classic::{Term, for_each_term};
use crate::source::Span;
use crate::types::pattern::{Pattern, Test};
use crate::types::{Atom, Grammar, Item, Made, Row, Sorts, Taken, Terms, Type};

/// The most times that the patterns of one choice are compared with each other.
const MAX_COMPARISONS: usize = 40;

/// The parentheses of a result, with one of the tags that they can have.
type Maker = (FnId, usize, Option<Symbol>);

#[derive(Default)]
struct Survey<'a> {
    /// For the brackets of each maker, the patterns that take them.
    takers: FxHashMap<Maker, Vec<&'a [Term]>>,
    refusals: Vec<Refusal<'a>>,
    blurred: FxHashSet<Symbol>,
    /// By tag, all brackets of the program, and whether some pattern gives it a varying length.
    brackets: FxHashMap<Symbol, Vec<Atom>>,
    is_variadic: FxHashMap<Symbol, bool>,
    /// What brackets with a number among other fields usually hold.
    usual: FxHashMap<Atom, Option<Type>>,
    /// How many patterns there are of each tag and length.
    counts: FxHashMap<(Symbol, usize), usize>,
}

/// Brackets that make a call fail where they come.
struct Refusal<'a> {
    brackets: Atom,
    contents: Type,
    terms: &'a [Term],
    at: Spot,
}

struct Walk<'w, 'a> {
    analysis: &'w mut Analysis<'a>,
    spelling: &'w mut Spelling,
    survey: &'w mut Survey<'a>,
    function: &'w Function<'a>,
    choice: &'w Choice<'a>,
    way: Vec<Position>,
    comparisons: usize,
}

/// Gives the tags that are blurred: in a whole program, some pattern of theirs may meet brackets
/// that no result has made with that tag.
pub fn check<'a>(analysis: &mut Analysis<'a>, spelling: &mut Spelling) -> FxHashSet<Symbol> {
    let (functions, mut survey) = (analysis.functions.clone(), Survey::new(analysis));
    for function in &functions {
        for choice in &function.outline.choices {
            let subject = Function::subject(&function.in_sight, choice);
            analysis.grammar().forget();
            let mut walk = Walk {
                analysis,
                spelling,
                survey: &mut survey,
                function,
                choice,
                way: Vec::new(),
                comparisons: 0,
            };
            for &(terms, span) in choice.patterns.iter().filter(|_| !subject.is_never()) {
                walk.level(terms, span, &subject, &[]);
            }
        }
    }
    survey.report_refusals(analysis);
    survey.blurred
}

/// Whether it is never empty, and has repeats of nothing but the digits of a number.
fn has_fields(grammar: &Grammar, value: &Type) -> bool {
    let is_field = |item: &Item| !item.is_many || item.terms == Terms::NUMBER;
    value
        .rows()
        .iter()
        .map(|row| grammar.items(*row))
        .all(|items| !items.is_empty() && items.iter().all(is_field))
}

fn maker(analysis: &Analysis, brackets: Atom) -> Spot {
    let Made { function, place, .. } = analysis.types.makers[&brackets];
    Spot(function, analysis.functions[function.0 as usize].outline.parens[place].0)
}

impl<'a> Survey<'a> {
    fn new(analysis: &Analysis<'a>) -> Survey<'a> {
        let mut survey = Survey::default();
        let (types, mut made) = (&analysis.types, Vec::from_iter(&analysis.types.makers));
        made.sort_by_key(|(atom, _)| **atom);
        let reached: FxHashSet<_> =
            made.iter().filter(|it| !it.1.is_alone).map(|it| (it.1.function, it.1.place)).collect();
        for (atom, _) in made
            .iter()
            .filter(|(_, it)| !it.is_alone || !reached.contains(&(it.function, it.place)))
        {
            types
                .grammar
                .tag(**atom)
                .into_iter()
                .for_each(|tag| survey.brackets.entry(tag).or_default().push(**atom));
        }
        let choices = analysis.functions.iter().flat_map(|function| &function.outline.choices);
        for (terms, _) in choices.flat_map(|choice| &choice.patterns) {
            for_each_term(terms, &mut |term| {
                if let Term::Parens(inner, _) = term
                    && let Some(tag) = tag_of(inner)
                {
                    *survey.is_variadic.entry(tag).or_default() |= inner.iter().any(is_run);
                    *survey.counts.entry((tag, inner.len())).or_default() += 1;
                }
            });
        }
        survey
    }

    fn report_refusals(&self, analysis: &mut Analysis) {
        for &Refusal { brackets, ref contents, terms, at } in &self.refusals {
            let (Made { function, place, .. }, tag) =
                (analysis.types.makers[&brackets], analysis.grammar().tag(brackets));
            let fields = |terms: &[Term]| terms.iter().filter(|it| !is_run(it)).count();
            // A pattern that looks at fewer fields says nothing of the others.
            let is_as_strict = |other: &&[Term]| {
                tag.is_none() || !other.iter().any(is_run) || fields(other) >= fields(terms)
            };
            if self
                .takers
                .get(&(function, place, tag))
                .is_some_and(|all| all.iter().any(is_as_strict))
                || analysis.is_reported(at)
            {
                continue;
            }
            let (made, sketch) = (maker(analysis, brackets), analysis.grammar().sketch(contents));
            let texts = ["no pattern takes this term".into(), format!("it is `({sketch})`")];
            let note = format!("`{}` fails on it here", analysis.program[at.0].name);
            analysis.warn(Lint::RefusedValue, made, texts, Some((at, note)));
        }
    }
}

impl<'a> Walk<'_, 'a> {
    /// `value` is what reaches this level of a pattern: the contents of `brackets`, or the subject.
    fn level(&mut self, terms: &'a [Term], span: Span, value: &Type, brackets: &[Atom]) {
        let (tag, grammar) = (tag_of(terms), self.analysis.grammar());
        let start = grammar.pattern_of([tag.map_or(Test::Run, Test::Is), Test::Run]);
        let tagged: Type =
            value.rows().iter().copied().filter(|row| grammar.fits_row(&start, *row)).collect();
        if let Some(Term::Symbol(word, span)) = terms.first() {
            let first = grammar.pattern_of([Test::Term, Test::Run]);
            if let Some([Taken::Term(arrivals), _]) = grammar.taken(&first, value.rows()).as_deref()
            {
                self.word(terms, 0, (*word, *span), *arrivals);
            }
        }
        if tagged.is_never() {
            return;
        }
        let (grammar, is_whole) = (&self.analysis.types.grammar, self.analysis.types.is_whole);
        let is_blurred = |row: &Row| {
            grammar
                .items(*row)
                .first()
                .is_some_and(|it| it.is_many || grammar.has_any(it.terms, Sorts::BRACKET))
        };
        if is_whole && !self.way.is_empty() && tagged.rows().iter().any(is_blurred) {
            self.survey.blurred.extend(tag.filter(|it| Sorts::of(*it) == Sorts::WORD));
        }
        self.check_shape(terms, span, &tagged, brackets);
        let length = pattern(self.analysis.grammar(), terms, Detail::Length);
        let taken = self.analysis.grammar().taken(&length, tagged.rows()).unwrap_or_default();
        for (at, (term, taken)) in terms.iter().zip(taken).enumerate() {
            match (term, taken) {
                (Term::Symbol(word, span), Taken::Term(arrivals)) if at > 0 => {
                    self.word(terms, at, (*word, *span), arrivals)
                }
                (Term::Parens(inner, span), Taken::Term(arrivals)) if !matches!(&inner[..], [only] if is_run(only)) =>
                {
                    let grammar = self.analysis.grammar();
                    let sort = grammar.sort_of_brackets(tag_of(inner));
                    let arrivals = grammar.filter(arrivals, sort, |it, atom| it.sort(atom) == sort);
                    let (contents, set) =
                        (grammar.contents_of(arrivals), grammar.set(arrivals).clone());
                    self.way.push(Position::of(terms, at));
                    self.level(inner, *span, &contents, &set.atoms);
                    self.way.pop();
                }
                _ => {}
            }
        }
    }

    fn may_compare(&mut self) -> bool {
        self.comparisons += 1;
        self.comparisons <= MAX_COMPARISONS
    }

    fn word(&mut self, terms: &[Term], at: usize, (word, span): (Symbol, Span), arrivals: Terms) {
        if Sorts::of(word) != Sorts::WORD {
            return;
        }
        let (choice, comparisons) = (self.choice, &mut self.comparisons);
        let way = [&self.way[..], &[Position::of(terms, at)]].concat();
        let is_fatal = &mut |analysis: &mut Analysis, other| {
            *comparisons += 1;
            *comparisons <= MAX_COMPARISONS
                && is_fatal(analysis.grammar(), choice, &way, Arrival::Word(other))
        };
        let is_named = &|other| {
            let names = |(terms, _): &(&[Term], _)| matches!(follow(terms, &way), Found::Term(Term::Symbol(own, _)) if *own == other);
            choice.patterns.len() > MAX_COMPARISONS * 10 || choice.patterns.iter().any(names)
        };
        let at = Spot(self.function.id, span);
        self.spelling.compare(self.analysis, Expected { word, at, arrivals, is_fatal, is_named });
    }

    /// The levels of the choice's other patterns that stand at the same position, with the same tag.
    fn siblings(&self, terms: &[Term]) -> Vec<&'a [Term]> {
        let level = |&(own, _): &(&'a [Term], _)| match self.way.is_empty() {
            true => Some(own),
            false => match follow(own, &self.way) {
                Found::Term(Term::Parens(inner, _)) => Some(&inner[..]),
                _ => None,
            },
        };
        let is_sibling = |own: &&[Term]| {
            !std::ptr::eq(*own, terms) && tag_of(terms).is_none_or(|tag| tag_of(own) == Some(tag))
        };
        self.choice.patterns.iter().filter_map(level).filter(is_sibling).collect()
    }

    /// What the brackets hold, or what they usually do, if the pattern fits only the rest.
    fn contents_for(&mut self, brackets: Atom, terms: &[Term], kinds: &Pattern) -> Type {
        let Analysis { types, functions, .. } = &mut *self.analysis;
        let usual = self.survey.usual.entry(brackets).or_insert_with(|| {
            let Made { function, place, .. } = *types.makers.get(&brackets)?;
            let function = functions.get(function.0 as usize)?;
            let (_, value) = function.outline.parens[place];
            let fields = value.terms.len() - usize::from(tag_of(value.terms).is_some());
            if fields > 1 { function.usual(&mut types.grammar, value) } else { None }
        });
        let contents = types.grammar.contents(brackets).clone();
        let is_misfit = |usual: &&Type| {
            !has_sign(terms)
                && types.grammar.fits(kinds, &contents)
                && !types.grammar.fits(kinds, usual)
        };
        usual.as_ref().filter(is_misfit).cloned().unwrap_or(contents)
    }

    fn check_shape(&mut self, terms: &'a [Term], span: Span, value: &Type, brackets: &[Atom]) {
        let (tag, at) = (tag_of(terms), Spot(self.function.id, span));
        let kinds = pattern(self.analysis.grammar(), terms, Detail::Kinds);
        let (mut refused, mut rows) = (Vec::new(), FxHashSet::from_iter(value.rows().to_vec()));
        let mut kept: Vec<Row> = Vec::new();
        for &atom in brackets {
            let contents = &self.contents_for(atom, terms, &kinds);
            let types = &mut self.analysis.types;
            let all = types.grammar.contents(atom);
            if all != contents && types.grammar.tag(atom) == tag {
                all.rows().iter().for_each(|row| _ = rows.remove(row));
                kept.extend(contents.rows());
            } else {
                kept.extend(all.rows().iter().filter(|row| value.rows().contains(row)));
            }
            let (own, Some(made)) = (types.grammar.tag(atom), types.makers.get(&atom)) else {
                continue;
            };
            if !types.grammar.fits(&kinds, contents) {
                refused.extend((own == tag).then(|| (atom, contents.clone())));
            } else if let takers =
                self.survey.takers.entry((made.function, made.place, own)).or_default()
                && takers.len() < MAX_COMPARISONS
            {
                takers.push(terms);
            }
        }
        let value = &rows.into_iter().chain(kept).collect();
        if terms.is_empty() || self.function.is_fallible {
            return;
        } else if !self.analysis.grammar().fits(&kinds, value)
            && self.may_compare()
            && self.is_slip(terms, value)
        {
            let made = refused.first().map(|(atom, _)| maker(self.analysis, *atom));
            let sketch = self.analysis.types.grammar.sketch(value);
            let hint = match (self.way.is_empty(), sketch.is_empty()) {
                (true, true) => "what comes here is empty".into(),
                (true, false) => format!("what comes here is `{sketch}`"),
                _ => format!("what comes here is `({sketch})`"),
            };
            let note = made.map(|made| (made, "that is made here".into()));
            return self.analysis.warn(
                Lint::ImpossiblePattern,
                at,
                ["this pattern can never match".into(), hint],
                note,
            );
        }
        // Without a tag, only a row of fields among others of its kind is taken for a slip.
        let grammar = &self.analysis.types.grammar;
        let is_record = |atom: &Atom| {
            grammar.tag(*atom).is_none() && has_fields(grammar, grammar.contents(*atom))
        };
        if tag.is_none()
            && (terms.iter().any(is_run) || refused.len() > 1 || !brackets.iter().all(is_record))
        {
            return;
        }
        for (brackets, contents) in refused {
            let is_short = self.choice.patterns.len() <= MAX_COMPARISONS;
            if (is_short || self.may_compare())
                && is_fatal(
                    self.analysis.grammar(),
                    self.choice,
                    &self.way,
                    Arrival::Parens(&contents),
                )
            {
                self.survey.refusals.push(Refusal { brackets, contents, terms, at });
            }
        }
    }

    /// Whether a pattern that nothing fits is a mistake, and not a case that the data does not need.
    fn is_slip(&mut self, terms: &[Term], value: &Type) -> bool {
        let (tag, siblings, is_nested) =
            (tag_of(terms), self.siblings(terms), !self.way.is_empty());
        let kinds = pattern(self.analysis.grammar(), terms, Detail::Kinds);
        let others = tag.and_then(|tag| self.survey.brackets.get(&tag)).filter(|_| is_nested);
        let others = others.cloned().unwrap_or_default().into_iter();
        let others = others.map(|atom| self.contents_for(atom, terms, &kinds));
        let others: Type = others.flat_map(|it| it.rows().to_vec()).collect();
        let (is_open, grammar) = (self.analysis.types.is_open_to_names, self.analysis.grammar());
        let mut fits = |terms, detail, value: &Type| {
            let pattern = pattern(grammar, terms, detail);
            grammar.fits(&pattern, value)
        };
        let taking = siblings.iter().filter(|other| fits(other, Detail::Kinds, value)).count();
        let has_length = fits(terms, Detail::Length, value);
        let is_variadic = siblings.iter().chain([&terms]).any(|it| it.iter().any(is_run))
            || tag.is_some_and(|tag| is_nested && self.survey.is_variadic[&tag]);
        if is_open || grammar.fits(&kinds, &others) {
            return false;
        }
        let is_only_way = is_nested
            && taking == 0
            && is_fatal(grammar, self.choice, &self.way, Arrival::Parens(value));
        let is_own = |row: &Row| {
            grammar.items(*row).first().is_some_and(|it| grammar.constant(it.terms) == tag)
        };
        let has_tag = tag.is_some_and(|it| is_nested || Sorts::of(it) == Sorts::WORD)
            && value.rows().iter().any(is_own);
        // A function may take arguments of several lengths, and be given only one of them.
        let is_alone = taking == siblings.len()
            && taking > usize::from(!self.function.in_sight.result.is_never());
        let may_be_offered =
            self.choice.subject.is_none() && !is_nested && self.function.offers(terms);
        // So may a tag: then each length has its general case, or patterns of its own.
        let is_general =
            |terms: &[Term]| terms[1..].iter().all(|it| matches!(it, Term::Variable(..)));
        let is_overloaded = tag.is_some_and(|tag| {
            (is_general(terms) && siblings.iter().any(|it| is_general(it)))
                || (is_nested
                    && self.survey.counts[&(tag, terms.len())] > 1
                    && value.rows().iter().any(|row| {
                        let items = grammar.items(*row);
                        items.iter().any(|it| it.is_many)
                            || self.survey.counts.contains_key(&(tag, items.len()))
                    }))
        });
        let is_odd = has_tag || (tag.is_none() && is_alone && !may_be_offered);
        is_only_way || (!has_length && !is_variadic && !is_overloaded && is_odd)
    }
}
