//! The declared formats of the built-ins, and the patterns that take their arguments apart.

use refal_rt::Symbol;
use refal_rt::compiler::{Builtin, builtin_named};
use refal_rt::generated::Chars;
use rustc_hash::FxHashMap;

use crate::graph::{ModuleId, Var};
use crate::syntax::types::{Declaration, parse};
use crate::types::declared::{Approximation, Declared};
use crate::types::grammar::Grammar;
use crate::types::matching::Taken;
use crate::types::pattern::{Pattern, Test};
use crate::types::rows::{Row, Type};
use crate::types::terms::Terms;

/// A built-in that is not here takes anything and gives anything, unless `builtins` knows better.
/// The names of those with the same format stand before it.
const FORMATS: &str = "\
e.Number ::= {'+' | '-'}? s.NUMBER+
e.First ::= (e.Number) | {'+' | '-'}? s.NUMBER
s.Channel ::= s.NUMBER | stdin | stdout | stout | stderr
Sub Mul Div Mod <Add e.First e.Number> == e.INTEGER
<Divmod e.First e.Number> == (e.INTEGER) e.INTEGER
<Compare e.First e.Number> == '-' | '0' | '+'
<Numb e.ANY> == e.INTEGER
<Symb e.Number> == s.CHAR+
<Random '+'? s.NUMBER> == s.NUMBER+
<RandomDigit '+'? s.NUMBER> == s.NUMBER
Last <First s.NUMBER e.ANY> == (e.ANY) e.ANY
Explode_Ext <Explode s.WORD> == s.CHAR*
<Implode_Ext e.ANY> == s.WORD
Rp <Br e.ANY '=' e.ANY> ==
<Dgall e.ANY> == (e.ANY)*
<Prout e.ANY> ==
Write Close <Putout s.Channel e.ANY> ==
<Put s.Channel e.ANY> == e.ANY
<Card e.ANY> == s.CHAR* 0?
<Get s.Channel e.ANY> == s.CHAR* 0?
<Open s.ANY s.NUMBER s.CHAR*> ==
<ExistFile s.CHAR*> == True | False
<RemoveFile s.CHAR*> == {True | False} (s.CHAR*)
<Arg {s.NUMBER e.ANY}?> == s.CHAR*
<GetEnv s.CHAR*> == s.CHAR*
<System s.CHAR*> == s.NUMBER
<Exit {'+' | '-'}? s.NUMBER e.ANY> ==
GetPID GetPPID <Step e.ANY> == s.NUMBER
GetCurrentDirectory <Time e.ANY> == s.CHAR*
<TimeElapsed 0?> == s.CHAR+
<SizeOf s.CHAR> == s.NUMBER
<Sysfun 1 s.CHAR*> == e.ANY
<DeSysfun s.CHAR* (s.NUMBER e.ANY)> ==
<ListOfBuiltin e.ANY> == (s.NUMBER s.WORD {special | regular})+
Residue <Mu t.ANY e.ANY> == e.ANY";

pub struct Builtins {
    pub formats: FxHashMap<Builtin, Format>,
    /// `t.1 e.2`, `e.1 e.2` and `e._ '=' e.1`
    first: Pattern,
    halves: Pattern,
    equals: Pattern,
}

pub struct Format {
    pub argument: Type,
    pub result: Type,
    text: &'static str,
}

impl Builtins {
    pub fn new(grammar: &mut Grammar) -> Builtins {
        let (mut declared, mut lines, module) = (Declared::default(), Vec::new(), ModuleId(0));
        for line in FORMATS.lines() {
            let (others, text) = line.split_at(line.find('<').unwrap_or(0));
            let meaning = |form| {
                declared.meaning(form, (module, Chars::Bytes), &mut |name, _| panic!("{name}"))
            };
            match &parse(text.as_bytes(), 0).0.expect("it is well formed") {
                Declaration::Types { names, form } => {
                    let meaning = meaning(form);
                    let place = declared.add_name(module, &names[0]).expect("it is new");
                    declared.definitions[place].1 = meaning;
                }
                Declaration::Format { function, argument, result } => {
                    let names = others.split_whitespace().chain([&**function]);
                    let builtins =
                        names.map(|name| builtin_named(name.as_bytes()).expect("it is built in"));
                    let text =
                        &text[1 + function.len()..text.find("> ==").expect("it has a result")];
                    lines.extend(
                        builtins.map(|it| (it, meaning(argument), meaning(result), text.trim())),
                    );
                }
            }
        }
        let mut approximation = Approximation::new(&declared);
        let format = |(builtin, argument, result, text)| {
            let [argument, result] = [argument, result].map(|it| approximation.of(grammar, &it));
            (builtin, Format { argument, result, text })
        };
        let formats = lines.into_iter().map(format).collect();
        let mut pattern = |tests: &[Test]| {
            let parts = tests.iter().map(|test| grammar.part(test.clone(), vec![Var(0)])).collect();
            grammar.pattern(parts)
        };
        Builtins {
            formats,
            first: pattern(&[Test::Term, Test::Run]),
            halves: pattern(&[Test::Run, Test::Run]),
            equals: pattern(&[Test::Run, Test::Is(Symbol::char('=')), Test::Run]),
        }
    }

    pub fn formats(&self) -> FxHashMap<Builtin, (Type, &'static str)> {
        self.formats
            .iter()
            .map(|(builtin, it)| (*builtin, (it.argument.clone(), it.text)))
            .collect()
    }

    pub fn first_and_rest(&self, grammar: &mut Grammar, rows: &[Row]) -> Option<(Terms, Type)> {
        match &grammar.taken(&self.first, rows)?[..] {
            [Taken::Term(first), rest] => Some((*first, run(grammar, rest))),
            _ => unreachable!("the pattern begins with a term"),
        }
    }

    pub fn rest(&self, grammar: &mut Grammar, value: &Type) -> Type {
        self.first_and_rest(grammar, value.rows()).map(|(_, rest)| rest).unwrap_or_default()
    }

    pub fn halves(&self, grammar: &mut Grammar, value: &Type) -> [Type; 2] {
        let taken = grammar.taken(&self.halves, value.rows());
        taken.map(|taken| [0, 1].map(|at| run(grammar, &taken[at]))).unwrap_or_default()
    }

    pub fn after_equals(&self, grammar: &mut Grammar, rows: &[Row]) -> Type {
        grammar.taken(&self.equals, rows).map(|taken| run(grammar, &taken[2])).unwrap_or_default()
    }
}

fn run(grammar: &mut Grammar, taken: &Taken) -> Type {
    let Taken::Run(rows) = taken else { unreachable!("that part is an e-variable") };
    grammar.simplified(rows.iter().copied().collect())
}
