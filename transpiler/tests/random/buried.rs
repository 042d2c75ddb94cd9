//! Seeded programs that bury constants and copy them, among calls that dig them up or replace them:
//! directly, through `Mu`, in loops, and in conditions that then miss. The source's graph is the
//! reference.

use refal2rs::pipeline::{self, Level, Settings};
use refal2rs::supercompile::Tuning;

use crate::outcome::Outcome;
use crate::{Sample, link, seeds};

const FUNCTIONS: usize = 4;
const KEYS: &[&str] = &["A", "A", "A", "B", "B", "", "'a'", "'a=b'", "(A)", "A B"];
const VALUES: &[&str] = &["", "A", "B", "1", "'b=c'", "(A 1) (B 2) (1 A) (2 B)"];

struct Writer(fastrand::Rng);

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.0.usize(..choices.len())]
    }

    /// Mostly one of `choices`, and otherwise the `unknown` term.
    fn part(&mut self, choices: &[&'static str], unknown: &'static str) -> &'static str {
        if self.0.u8(..8) == 0 { unknown } else { self.pick(choices) }
    }

    fn burial(&mut self, unknown: &'static str) -> String {
        let name = self.pick(&["Br", "Br", "Br", "Rp", "Rp", "Mu Rp"]);
        format!("<{name} {} '=' {}>", self.part(KEYS, unknown), self.part(VALUES, unknown))
    }

    /// A call in a sentence that binds `t.X` and `e.R`. It may be of the functions from `first` on.
    fn call(&mut self, first: usize) -> String {
        match self.0.u8(..24) {
            0..2 => self.burial("t.X"),
            2 => format!("<Dg {}>", self.part(KEYS, "t.X")),
            3 => self.pick(&["<Prout t.X>", "<Prout <Cp A>>", "(<Dgall>)"]).into(),
            4..12 if first < FUNCTIONS => {
                let start = self.pick(&["", "", "A", "B", "t.X", "<Cp A>", "'a'"]);
                format!("<F{} {start} e.R>", self.0.usize(first..FUNCTIONS))
            }
            _ => format!("(<Cp {}>)", self.part(KEYS, "t.X")),
        }
    }

    fn sentence(&mut self, own: usize) -> String {
        let pattern = self.pick(&["A t.X e.R", "B t.X e.R", "t.X e.R", "e.L t.X A e.R"]);
        let mut sentence = pattern.to_owned();
        for number in 0..self.0.usize(..3) {
            let test = self.pick(&["e.#", "(A) e.#", "() e.#", "(e.# (t.X t.V#) e.W#)"]);
            let test = test.replace('#', &number.to_string());
            sentence += &format!(", {} : {test}", self.call(own + 1));
        }
        let mut result: Vec<String> = (0..self.0.usize(..3)).map(|_| self.call(own + 1)).collect();
        if self.0.bool() {
            result.insert(self.0.usize(..=result.len()), format!("<F{own} e.R>"));
        }
        format!("{sentence} = {};", result.join(" "))
    }

    fn function(&mut self, own: usize) -> String {
        let sentences: Vec<String> = (0..self.0.usize(1..3)).map(|_| self.sentence(own)).collect();
        format!("F{own} {{ {} e.R = <Cp {}>; }}\n", sentences.join(" "), self.pick(KEYS))
    }

    fn input(&mut self) -> String {
        let terms = (0..self.0.usize(1..6)).map(|_| self.pick(&["A", "A", "B", "1", "(A)", "'a'"]));
        Vec::from_iter(terms).join(" ")
    }
}

fn sample(seed: u64) -> Sample {
    let mut writer = Writer(fastrand::Rng::with_seed(seed));
    let burials: String = (0..writer.0.usize(1..5)).map(|_| writer.burial("t.X") + " ").collect();
    let first = writer.pick(&[", # : =", "= #", ", # : e.None ="]);
    let (first, last) = (first.replace('#', &burials), writer.call(0));
    let functions: String = (0..FUNCTIONS).map(|own| writer.function(own)).collect();
    let source =
        format!("$ENTRY Task {{ t.X e.R {first} <F0 t.X e.R> {last} <Dgall>; }}\n{functions}");
    Sample::interpreted(seed, source, || writer.input())
}

#[test]
fn what_is_copied_is_what_was_last_buried() {
    let mut known = 0;
    let run = || {
        for sample in seeds(400).map(sample) {
            let tuning = Tuning { extends_domain: sample.seed % 3 == 2, ..Tuning::default() };
            let residual = pipeline::to_refal(sample.program.clone(), &tuning).unwrap();
            sample.check(&link(residual.as_bytes()), &residual, Outcome::without_failing_call);
            known += usize::from(sample.source.contains("<Cp A>") && !residual.contains("<Cp A>"));

            let mut program = sample.program.clone();
            pipeline::optimise(&mut program, Settings { tuning, ..Level::O2.into() });
            sample.check(&program, "-O2", |outcome| outcome);
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
    assert!(known * 20 > seeds(400).count(), "only {known} programs lose their `Cp`");
}
