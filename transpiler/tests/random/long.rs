//! Code that is long for the lowered limits: rows of conditions, nested blocks, similar sentences,
//! and loops of functions with different formats.
//! The Refal machine says what each call must do.

use fastrand::Rng;
use refal_rt::Expr;
use refal2rs::graph::{Callee, Item, Linkage, Program, Step};
use refal2rs::pipeline::{self, Level, Settings};
use refal2rs::rust::Target;

use crate::{Sample, compiled, link, machine, patterns, seeds};

const HELPERS: &str = "
Same { e.X = e.X; }
Turn { t.A e.X = e.X t.A; = ; }
Pair { t.A e.X = (e.X) t.A; = () B; }
Say { e.X = <Prout e.X> e.X; }
Count { e.X, <Lenw e.X> : s.N e.Y = <Sub s.N 2>; }
";
const STATES: usize = 5;
const INPUTS: [&str; 5] = ["", "A", "A B 1", "(A) B A (1 B) 1", "B B (A (B)) A 1 A () B"];

struct Generator {
    random: Rng,
    /// The variables that are visible.
    bound: Vec<String>,
    count: usize,
}

impl Generator {
    fn one_of(&mut self, texts: &[&str]) -> String {
        texts[self.random.usize(..texts.len())].into()
    }

    /// Mostly one of the last.
    fn known(&mut self) -> String {
        let first = if self.random.bool() { self.bound.len().saturating_sub(2) } else { 0 };
        self.bound[self.random.usize(first..self.bound.len())].clone()
    }

    /// `form`, with a new variable for each `s`, `t` and `e`, and a known one for each `?`.
    fn pattern(&mut self, form: &str) -> String {
        let word = |word: &str| match word {
            "s" | "t" | "e" => {
                self.count += 1;
                self.bound.push(format!("{word}.{}", self.count));
                format!("{word}.{}", self.count)
            }
            "?" => self.known(),
            _ => word.into(),
        };
        form.split(' ').map(word).collect::<Vec<_>>().join(" ")
    }

    /// A value, and the form of a pattern that often matches it.
    fn condition(&mut self) -> (String, String) {
        let (known, other) = (self.known(), self.one_of(&["A", "B", "(1)", ""]));
        match self.random.u8(..8) {
            0 => (format!("<Pair {known} {other}>"), self.one_of(&["( e ) t", "( e ) t", "t s"])),
            1 => (format!("<Count {known} A>"), self.one_of(&["e", "e", "s e", "e s"])),
            2 => (format!("<Say {known} A B>"), self.one_of(&["e s e", "e A e", "e t t e"])),
            3 => (format!("{known} {other}"), self.one_of(&["e", "e", "t e", "e ? e"])),
            4 => (format!("<Same {other} ({known})>"), self.one_of(&["e ( e )", "e ( e ) e"])),
            _ => (format!("<Turn {other} {known}>"), self.one_of(&["e", "e", "e", "e t"])),
        }
    }

    fn result(&mut self, depth: u32) -> String {
        let piece = |own: &mut Generator| match own.random.u8(..if depth < 4 { 6 } else { 4 }) {
            0 => own.one_of(&["A", "1"]),
            1..4 => own.known(),
            4 => format!("({})", own.result(depth + 1)),
            _ => format!("<{} {}>", own.one_of(&["Say", "Turn", "Count"]), own.result(depth + 1)),
        };
        (0..self.random.usize(..5)).map(|_| piece(self)).collect::<Vec<_>>().join(" ")
    }

    fn sentence(&mut self, form: &str, depth: u32) -> String {
        let (visible, mut text) = (self.bound.len(), self.pattern(form));
        for _ in 0..self.random.usize(..if depth == 0 { 12 } else { 4 }) {
            let (value, form) = self.condition();
            text += &format!(", {value} : {}\n", self.pattern(&form));
        }
        text += &match self.random.u8(..4) {
            0 | 1 if depth < 4 => {
                let (value, form) = self.condition();
                let first = self.sentence(&form, depth + 1);
                let last = if self.random.bool() { self.sentence("e", 4) } else { String::new() };
                format!(", {value} : {{ {first} {last} }};\n")
            }
            2 if depth == 0 => {
                let assignment = |_| {
                    let (value, form) = self.condition();
                    format!(" = {value} : {}\n", self.pattern(&form))
                };
                (0..6).map(assignment).collect::<String>() + &format!(" = {};\n", self.result(0))
            }
            2 => format!(" = <S0 A (B) 1 {}>;\n", self.known()),
            _ => format!(" = {};\n", self.result(0)),
        };
        self.bound.truncate(visible);
        text
    }

    /// Sentences whose patterns are near the inputs, and so near each other.
    fn similar_sentences(&mut self) -> String {
        let sentence = |index: usize| {
            let input = self.one_of(&INPUTS[3..]).replace('(', "( ").replace(')', " )");
            let blur = |word: &str| match self.random.u8(..12) {
                _ if "()".contains(word) => word.to_owned(),
                0 => self.one_of(&["s", "t", "e", "A", "e s e", "?"]),
                _ => word.to_owned(),
            };
            let form = input.split_whitespace().map(blur).collect::<Vec<_>>().join(" ");
            self.bound.clear();
            let pattern = self.pattern(&format!("s {form} e"));
            let condition = self.one_of(&["", ", <Say 1> : 2", ", <Say 1> : 2"]);
            format!("{pattern} {condition} = {index} {};\n", self.known())
        };
        (0..10).map(sentence).collect()
    }

    /// States that each take a term, and pass their three parameters on in another order.
    fn states(&mut self) -> String {
        let mut format = || [0, 1, 2].map(|_| self.one_of(&["s.", "t.", "(e."]));
        let mut formats: Vec<_> = (0..STATES).map(|_| format()).collect();
        formats[0] = ["s.", "(e.", "t."].map(String::from);
        let mut text = String::new();
        for (state, format) in formats.iter().enumerate() {
            let param = |at: usize| format!("{}{at}{}", format[at], &")"[..format[at].len() - 2]);
            let (params, next) = ([0, 1, 2].map(param).join(" "), (state + 1) % STATES);
            let args = formats[next].each_ref().map(|kind| {
                let param = param(self.random.usize(..3));
                match &**kind {
                    "s." if param.starts_with('s') => param,
                    "s." => format!("<Count A B <Say {param}>>"),
                    "t." => param,
                    _ => format!("(<Say {param}>)"),
                }
            });
            let (args, before) = (args.join(" "), self.one_of(&["", "", "", "t.T"]));
            text += &format!(
                "S{state} {{ {params} t.T e.X = {before} <S{next} {args} e.X>; {params} = {params}; }}\n"
            );
        }
        text
    }
}

fn sample(seed: u64) -> Sample {
    let mut own = Generator { random: Rng::with_seed(seed), bound: Vec::new(), count: 0 };
    let forms = [own.one_of(&["s e", "e s e", "t t e"]), own.one_of(&["e", "e", "e t"])];
    let sentences = forms.map(|form| own.sentence(&form, 0)).concat();
    let (states, similar) = (own.states(), own.similar_sentences());
    let source = format!(
        "$ENTRY F0 {{ e.X = <Say <Pick A e.X>> <Long e.X>; }}\nPick {{\n{similar} e.X = ; }}\nLong {{\n{sentences}}}\n{states}{HELPERS}"
    );
    let program = link(source.as_bytes());
    let rules = machine::load(&program);
    let case = |input: Expr| (input.clone(), machine::call(&rules, "F0", input));
    let cases = INPUTS.map(|input| case(input.parse().unwrap())).into();
    Sample { seed, cases, source, program }
}

fn settings(seed: u64) -> Settings {
    let level = [Level::O2, Level::O1, Level::O0][seed as usize % 3];
    Settings { max_weight: Some([4, 12, 40, 130][seed as usize % 4]), ..level.into() }
}

/// Whether some condition of `Long` calls a part of it that gives a flag and more.
fn has_cut_conditions(program: &Program) -> bool {
    let is_part = |item: &Item| match item {
        Item::Call(call) => {
            matches!(call.callee, Callee::Function(id)
                if program[id].linkage == Linkage::Derived && &*program[id].name == "Long")
        }
        _ => false,
    };
    let mut found = false;
    for function in &program.functions {
        function.body.for_each_node(&mut |node| {
            found |= node.steps.windows(2).any(|pair| {
                matches!(pair, [Step::Assign { targets, value }, Step::Is(..)]
                    if targets.len() > 1 && value.iter().all(is_part))
            });
        });
    }
    found
}

#[test]
fn cut_code_keeps_the_meaning() {
    let mut cut = 0;
    let run = || {
        for sample in seeds(400).map(sample) {
            let mut program = sample.program.clone();
            let is_parallel = sample.seed.is_multiple_of(5);
            pipeline::optimise(&mut program, Settings { is_parallel, ..settings(sample.seed) });
            sample.check(&program, "cut", |outcome| outcome);
            cut += usize::from(has_cut_conditions(&program));
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
    assert!(cut * 4 > seeds(400).count(), "only {cut} programs have cut conditions");
}

#[test]
fn turns_and_tables_of_patterns_keep_the_meaning() {
    let mut rust = String::new();
    let run = || {
        for batch in seeds(16).collect::<Vec<_>>().chunks(100) {
            let both = |&seed: &u64| {
                let wide = Sample { seed: seed + (1 << 32), ..patterns::sample(seed) };
                [sample(seed), wide].map(|sample| (sample, settings(seed)))
            };
            let samples: Vec<_> = batch.iter().flat_map(both).collect();
            for (sample, settings) in &samples {
                rust +=
                    &pipeline::to_rust(sample.program.clone(), settings.clone(), Target::Library);
            }
            compiled::check("long", &samples);
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
    // The comparisons mean little unless the code has all of these.
    for mark in ["_turn(", "0: s", "Patterns::new", "found.length(", "found.inside(", " ^", " q"] {
        assert!(rust.contains(mark), "no code has `{mark}`");
    }
}
