//! Seeded programs over trees of a random grammar, most of which get enums. Some mix in what needs
//! a general term: lists, the store, `Mu` and the entry's result. The source's graph is the reference.

use fastrand::Rng;
use refal2rs::graph::data::{Holds, Variant};
use refal2rs::pipeline::{self, Level, Settings};

use crate::{Sample, compiled, seeds};

const REWRITERS: usize = 3;
const TAGS: [&str; 6] = ["Node", "Neg", "Sum", "Term", "Self", "x"];
const WORDS: [&str; 3] = ["Nil", "Zero", "None"];
const HELPERS: &str = "
Same { t.X t.X = Yes; t.X t.Y = No; }
Last { e.Before t.X = t.X; }
Stop { (e.Where) e.What = <Prout e.Where e.What> <Exit 3>; }
Count { 0 t.X = t.X; s.N t.X = <Count <Sub s.N 1> <R0 s.N t.X>>; }
Each { t.X s.N = <R0 s.N t.X>; t.X s.N s.M e.Rest = <Each <R0 s.N t.X> <Sub s.M 1> e.Rest>; }
";

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Tree,
    Symbol,
    /// The value of arithmetic, which may be several symbols.
    Number,
    /// `(e.X)`
    Name,
    /// `e.X`
    Text,
}

struct Writer {
    rng: Rng,
    /// The tags that each shape may have, and its fields.
    shapes: Vec<(Vec<&'static str>, Vec<Field>)>,
    /// One in so many values passes through a general place, unless this is 0.
    leaks: u8,
    /// The variables of the sentence, and the text of each pair of parentheses in its pattern.
    bound: Vec<(Field, String)>,
    wholes: Vec<String>,
    function: usize,
}

impl Writer {
    fn new(seed: u64) -> Writer {
        use Field::*;
        let (mut rng, mut tags) = (Rng::with_seed(seed), TAGS.to_vec());
        rng.shuffle(&mut tags);
        let shape = |index| {
            let own = tags.split_off(tags.len().saturating_sub([1, 1, 1, 1, 2, 0][rng.usize(..6)]));
            let mut fields = Vec::from_iter(
                (0..rng.usize(..4)).map(|_| [Tree, Symbol, Tree, Name][rng.usize(..4)]),
            );
            fields.extend((index == 0).then_some(Tree));
            if rng.u8(..3) == 0 {
                fields.insert(rng.usize(..=fields.len()), [Number, Number, Text][rng.usize(..3)]);
            }
            (own, fields)
        };
        let shapes = (0..1 + seed % 4).map(shape).collect();
        let leaks = if rng.u8(..4) == 0 { 30 } else { 0 };
        Writer { rng, shapes, leaks, bound: Vec::new(), wholes: Vec::new(), function: 0 }
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.rng.usize(..choices.len())].into()
    }

    fn known(&mut self, field: Field) -> Option<String> {
        let vars = Vec::from_iter(self.bound.iter().filter(|it| it.0 == field));
        self.rng.choice(vars).map(|it| it.1.clone())
    }

    fn variable(&mut self, field: Field, kind: char) -> String {
        if let Some(repeated) = self.known(field).filter(|_| self.rng.u8(..10) == 0) {
            return repeated;
        }
        self.bound.push((field, format!("{kind}.V{}", self.bound.len())));
        self.bound[self.bound.len() - 1].1.clone()
    }

    fn pattern(&mut self, depth: u32) -> String {
        match self.rng.u8(..12) {
            0 => return self.pick(&WORDS),
            1 if self.rng.u8(..4) == 0 => return self.variable(Field::Symbol, 's'),
            _ => {}
        }
        let (tags, fields) = self.rng.choice(&self.shapes).unwrap().clone();
        let before = self.bound.len();
        let tag = match tags.len() {
            0 => None,
            _ if self.rng.u8(..if tags.len() == 1 { 16 } else { 2 }) == 0 => {
                Some(self.variable(Field::Symbol, 's'))
            }
            _ => Some(self.pick(&tags)),
        };
        let (mut parts, is_open) = (Vec::from_iter(tag), fields.contains(&Field::Text));
        for field in fields {
            parts.push(match (field, self.rng.u8(..6)) {
                (Field::Tree, 0 | 1) if depth > 0 => self.pattern(depth - 1),
                (Field::Tree, _) => self.variable(field, 't'),
                (Field::Symbol | Field::Number, 0) => self.pick(&["0", "1"]),
                (Field::Symbol, 1) => self.variable(Field::Name, 't'),
                (Field::Number, 1) => format!("'-' {}", self.variable(Field::Symbol, 's')),
                (Field::Number, 2 | 3) => self.variable(Field::Text, 'e'),
                (Field::Symbol | Field::Number, _) => self.variable(Field::Symbol, 's'),
                (Field::Name, 0) => self.variable(field, 't'),
                (Field::Name, _) => format!("({})", self.variable(Field::Text, 'e')),
                (Field::Text, 0) => format!("'a' {}", self.variable(field, 'e')),
                (Field::Text, 1) => {
                    format!("{} 'b' {}", self.variable(field, 'e'), self.variable(field, 'e'))
                }
                (Field::Text, _) => self.variable(field, 'e'),
            });
        }
        // It may pass over some fields, which then have no names.
        if !is_open && self.rng.u8(..6) == 0 {
            let start = self.rng.usize(..=parts.len());
            let skipped = format!("e.Skipped{}x{}", self.wholes.len(), self.rng.u32(..));
            parts.splice(start..self.rng.usize(start..=parts.len()), [skipped]);
            let left = parts.join(" ") + " ";
            let is_left =
                |var: &str| [" ", ")"].iter().any(|end| left.contains(&format!("{var}{end}")));
            let own = self.bound.split_off(before);
            self.wholes.clear();
            // Later variables are numbered on, so the others stay, under no kind that is asked for.
            self.bound.extend(
                own.into_iter()
                    .map(|(it, var)| (if is_left(&var) { it } else { Field::Number }, var)),
            );
        }
        self.wholes.push(format!("({})", parts.join(" ")));
        self.wholes[self.wholes.len() - 1].clone()
    }

    fn symbol(&mut self) -> String {
        let constant = self.pick(&["0", "1", "2", "s.N"]);
        self.known(Field::Symbol).filter(|_| self.rng.bool()).unwrap_or(constant)
    }

    fn text(&mut self) -> String {
        let (known, more) = (self.known(Field::Text), self.pick(&["", "", "'a'", "'ab'", "s.N"]));
        format!("{more} {}", known.unwrap_or_default())
    }

    /// `child` gives the trees in it.
    fn node(&mut self, child: &mut dyn FnMut(&mut Writer) -> String) -> String {
        let (tags, fields) = self.rng.choice(&self.shapes).unwrap().clone();
        let mut parts = Vec::from_iter((!tags.is_empty()).then(|| self.pick(&tags)));
        for field in fields {
            parts.push(match field {
                Field::Tree => child(self),
                Field::Symbol => self.symbol(),
                Field::Number => {
                    self.pick(&["1", "<Add s.N 1>", "<Add s.N 1>", "<Mod s.N 2>", "<Sub s.N 1>"])
                }
                Field::Name => self.known(field).unwrap_or_else(|| format!("({})", self.text())),
                Field::Text => self.text(),
            });
        }
        format!("({})", parts.join(" "))
    }

    fn tree(&mut self, depth: u32) -> String {
        let part = self.known(Field::Tree);
        let tree = match (self.rng.u8(..12), part) {
            (0..3, Some(part)) => part,
            (3..6, Some(part)) => format!(
                "<R{} {} {part}>",
                self.rng.usize(..=self.function),
                self.pick(&["s.N", "s.N", "<Add s.N 1>"])
            ),
            (6, _) if !self.wholes.is_empty() => self.rng.choice(&self.wholes).unwrap().clone(),
            (7, _) if self.function > 0 && depth > 0 => {
                format!("<R0 s.N {}>", self.tree(depth - 1))
            }
            _ if depth > 0 => self.node(&mut |writer| writer.tree(depth - 1)),
            (8, _) if self.rng.u8(..6) == 0 => self.symbol(),
            _ => self.pick(&WORDS[..2]),
        };
        if self.leaks == 0 || self.rng.u8(..self.leaks) > 0 {
            return tree;
        }
        self.pick(&["<Last 1 #>", "<Br K '=' #> <Dg K>", "<Mu <Implode 'Last'> #>", "<Print #>"])
            .replace('#', &tree)
    }

    fn sentence(&mut self) -> String {
        (self.bound, self.wholes) = Default::default();
        let (pattern, part) = (self.pattern(2), self.known(Field::Tree));
        let (value, other) = (self.tree(2), self.tree(1));
        let rest = match (self.rng.u8(..16), part) {
            (0, _) => format!(", <Mod s.N 2> : 0 = {value}"),
            (1, Some(part)) => format!(", <Same {part} {other}> : No = {value}"),
            (2 | 3, _) => {
                format!(", {other} : {} = {}", self.pattern(1), self.node(&mut |_| "Nil".into()))
            }
            (4, _) => format!(", {other} : t.Kept, t.Kept : {{ Nil = {value}; t.Else = t.Kept; }}"),
            (5, _) => format!(" = <Prout s.N ({other})> {value}"),
            (6, _) => format!(", s.N : 3 = <Stop ('here') {other}>"),
            _ => format!(" = {value}"),
        };
        format!("  s.N {pattern}{rest};\n")
    }

    fn program(&mut self) -> String {
        let mut make = format!("Make {{\n  0 s.N = {};\n", self.pick(&WORDS[..2]));
        for case in ["0", "1", "s.Other"] {
            let node = self.node(&mut |it| {
                it.pick(&["<Make <Sub s.D 1> <Add s.N 1>>", "<Make <Sub s.D 1> s.N>"])
            });
            make += &format!("  s.D s.N, <Mod <Add s.D s.N> 3> : {case} = {node};\n");
        }
        for function in 0..REWRITERS {
            self.function = function;
            let sentences = String::from_iter((0..self.rng.usize(1..5)).map(|_| self.sentence()));
            let last = self.pick(&[
                "s.N t.X = t.X;",
                "s.N t.X = t.X;",
                "s.N t.X = Zero;",
                "s.N Nil = Nil;",
            ]);
            make += &format!("}}\nR{function} {{\n{sentences}  {last}\n");
        }
        let first = self.pick(&[
            "<R1 s.A t.T>",
            "<Count 2 t.T>",
            "<Each t.T s.A s.B 2>",
            "<R1 <Sub s.A 1> t.T>",
        ]);
        let end = self.pick(if self.leaks > 0 { &["t.U", ""] } else { &["<Same t.T t.U>", ""] });
        format!(
            "$ENTRY F0 {{ s.A s.B, <Make 2 s.B> : t.T, <R2 s.A {first}> : t.U = <Prout t.U> {end}; }}\n{make}}}{HELPERS}"
        )
    }
}

fn sample(seed: u64) -> (Sample, Settings) {
    let mut writer = Writer::new(seed);
    let (source, mut inputs) = (writer.program(), 0..);
    let input = || inputs.next().map(|count| format!("{} {}", count / 6, count % 6)).unwrap();
    let level = if seed % 8 < 4 { Level::O1 } else { Level::O2 };
    let (is_parallel, max_weight) = (seed % 11 == 3, (seed % 7 == 1).then_some(30));
    (Sample::interpreted(seed, source, input), Settings { is_parallel, max_weight, ..level.into() })
}

#[test]
fn choosing_types_keeps_the_meaning() {
    let run = || {
        let (mut typed, mut open, mut mixed, mut values) = (0, 0, 0, 0);
        for (sample, settings) in seeds(300).map(sample) {
            let mut program = sample.program.clone();
            pipeline::optimise(&mut program, settings);
            sample.check(&program, "choose-types", |outcome| outcome);
            let has = |holds| {
                let mut variants = program.data.enums.iter().flat_map(|it| &it.variants);
                variants.any(|it| matches!(it, Variant::Parens(row) if row.fields.iter().any(|it| it.holds == holds)))
            };
            typed += usize::from(!program.data.enums.is_empty());
            (open, mixed) =
                (open + usize::from(has(Holds::Open)), mixed + usize::from(has(Holds::Term)));
            values += sample.cases.iter().filter(|(_, it)| it.result.is_ok()).count();
        }
        // The comparisons mean little unless the programs have all of these.
        let all = seeds(300).count();
        assert!(typed > all / 3 && open > all / 16 && mixed > all / 12, "{typed} {open} {mixed}");
        assert!(values > all * 8 && values < all * 22, "{values}");
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}

#[test]
fn compiled_enums_keep_values_output_and_failures() {
    let run = || {
        for batch in Vec::from_iter(seeds(200)).chunks(200) {
            compiled::check("trees", &Vec::from_iter(batch.iter().copied().map(sample)));
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}
