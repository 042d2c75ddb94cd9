//! Functions with deep and wide patterns, whose results are made of pieces of those. The values
//! are made to match, or nearly. The Refal machine says what each call must do.

use fastrand::Rng;
use refal2rs::pipeline::{Level, Settings};

use crate::{Sample, compiled, link, machine, seeds};

#[derive(Clone)]
enum Element {
    Text(String),
    /// Its name, and the value that it is meant to take.
    Variable(String, String),
    Parens(Vec<Element>),
}

struct Generator {
    random: Rng,
    variables: Vec<Element>,
    levels: Vec<Vec<Element>>,
}

fn text(elements: &[Element], with_values: bool) -> String {
    let element = |element: &Element| match element {
        Element::Variable(_, value) if with_values => value.clone(),
        Element::Text(text) | Element::Variable(text, _) => text.clone(),
        Element::Parens(inner) => format!("({})", text(inner, with_values)),
    };
    elements.iter().map(element).collect::<Vec<_>>().join(" ")
}

impl Generator {
    fn one_of(&mut self, texts: &[&str]) -> String {
        texts[self.random.usize(..texts.len())].into()
    }

    fn variable(&mut self, kind: char) -> Element {
        let value = match kind {
            's' => self.one_of(&["A", "B", "1"]),
            't' => self.one_of(&["A", "(B)", "((A) 1)"]),
            _ => self.one_of(&["", "B", "A (B)", "(A) 1 A B (1 (A)) B"]),
        };
        self.variables.push(Element::Variable(format!("{kind}.{}", self.variables.len()), value));
        self.variables[self.variables.len() - 1].clone()
    }

    fn pattern(&mut self, depth: u32) -> Vec<Element> {
        let is_wide = self.random.u8(..40) == 0;
        let length = if is_wide { 36 } else { self.random.usize(..5) };
        let mut level = Vec::new();
        for _ in 0..length {
            level.push(match self.random.u8(..if is_wide { 4 } else { 11 }) {
                0 | 1 => Element::Text(self.one_of(&["A", "B", "1"])),
                2 | 3 => self.variable('s'),
                4 => self.variable('t'),
                5 | 6 => self.variable('e'),
                7 if !self.variables.is_empty() => {
                    self.random.choice(&self.variables).unwrap().clone()
                }
                _ if depth < 7 && self.levels.len() < 8 => Element::Parens(self.pattern(depth + 1)),
                _ => Element::Text("()".into()),
            });
        }
        self.levels.push(level.clone());
        level
    }

    fn result(&mut self, depth: u32) -> String {
        let piece = |own: &mut Generator| {
            let level = own.levels[own.random.usize(..own.levels.len())].clone();
            let start = own.random.usize(..=level.len());
            match own.random.u8(..if depth < 2 { 8 } else { 6 }) {
                0 => format!("({})", text(&level, false)),
                1 => text(&level[start..], false),
                2 => text(&level[..start], false),
                3..6 => text(own.random.choice(&own.variables).cloned().as_slice(), false),
                6 => format!("({})", own.result(depth + 1)),
                _ => format!("<{} {}>", own.one_of(&["Same", "Turn"]), own.result(depth + 1)),
            }
        };
        (0..self.random.usize(..5)).map(|_| piece(self)).collect::<Vec<_>>().join(" ")
    }

    /// A sentence, and a value that its first pattern matches.
    fn sentence(&mut self) -> (String, String) {
        (self.variables, self.levels) = (Vec::new(), Vec::new());
        let pattern = self.pattern(0);
        let mut sentence = text(&pattern, false);
        while self.random.u8(..3) == 0 {
            let known = self.levels[self.random.usize(..self.levels.len())].clone();
            let (before, after) = (self.variable('e'), self.variable('e'));
            let condition = [vec![before], self.pattern(5), vec![after]].concat();
            let (known, condition) = (text(&known, false), text(&condition, false));
            sentence += &format!(", {known} : {condition}");
        }
        (format!("{sentence} = {};", self.result(0)), text(&pattern, true))
    }
}

pub fn sample(seed: u64) -> Sample {
    let mut own = Generator { random: Rng::with_seed(seed), variables: vec![], levels: vec![] };
    let (sentences, values): (Vec<_>, Vec<_>) = (0..3).map(|_| own.sentence()).unzip();
    let source = format!(
        "$ENTRY F0 {{\n{}\n}}\nSame {{ e.X = e.X; }}\nTurn {{ t.A e.X = e.X t.A; = ; }}\n",
        sentences.join("\n")
    );
    let program = link(source.as_bytes());
    let rules = machine::load(&program);
    let near =
        |value: &String| [value.clone(), value.replacen('A', "(B)", 1), format!("{value} 1")];
    let inputs = values.iter().flat_map(near).map(|input| input.parse().unwrap());
    let case = |input: refal_rt::Expr| (input.clone(), machine::call(&rules, "F0", input));
    Sample { seed, cases: inputs.map(case).collect(), source, program }
}

#[test]
fn the_interpreter_and_the_graph_match_as_the_machine_does() {
    let (mut values, mut failures) = (0, 0);
    let run = || {
        for sample in seeds(1500).map(sample) {
            sample.check(&sample.program, "lowered", |outcome| outcome);
            for (_, outcome) in &sample.cases {
                *(if outcome.result.is_ok() { &mut values } else { &mut failures }) += 1;
            }
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
    assert!(values > failures && failures > values / 10, "{values} {failures}");
}

#[test]
fn compiled_rust_matches_as_the_machine_does() {
    let level = |seed: u64| [Level::O2, Level::O1, Level::O0][seed as usize % 3];
    let run = || {
        for batch in seeds(45).collect::<Vec<_>>().chunks(100) {
            let samples = batch.iter().map(|seed| (sample(*seed), Settings::from(level(*seed))));
            compiled::check("patterns", &samples.collect::<Vec<_>>());
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}

#[test]
fn every_value_is_of_its_type() {
    let run = || seeds(400).map(sample).for_each(|sample| _ = crate::types::check_sample(&sample));
    refal2rs::disk::on_large_stack(run).unwrap();
}
