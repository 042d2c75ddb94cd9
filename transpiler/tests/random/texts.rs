//! Seeded programs over the lines of a file, most of which get texts. Some mix in what needs general
//! terms, and numbers that outgrow their places. The source's graph is the reference.

use std::path::Path;
use std::sync::LazyLock;

use fastrand::Rng;
use refal_rt::compiler::Context;
use refal2rs::graph::interpret::{Interpreter, OUT_OF_FUEL};
use refal2rs::pipeline::{self, Level, Settings};

use crate::{Sample, compiled, link, seeds};

const FUNCTIONS: usize = 4;
const HELPERS: &str = "
Lines { , <Get 1> : { 0 = ; e.Line 0 = (e.Line); e.Line = (e.Line) <Lines>; }; }
All { , <Get 1> : { 0 = ; e.Line = e.Line ' ' <All>; }; }
Same { t.X t.X = 'y'; t.X t.Y = 'n'; }
Pick { 0 (e.Line) e.Rest = e.Line; s.N t.Line e.Rest = <Pick <Sub s.N 1> e.Rest>; s.N = 'ab'; }
Each { s.N (e.Line) e.Rest = (<T1 s.N e.Line>) <Each <Add s.N 1> e.Rest>; s.N = ; }
Tally {
  (e.Word) e.1 ((e.Word) s.N) e.2 = e.1 ((e.Word) <Add s.N 1>) e.2;
  t.Word e.Table = e.Table (t.Word 1);
}
Words { (e.Word ' ' e.Rest) e.Table = <Words (e.Rest) <Tally (e.Word) e.Table>>; t.Last e.Table = e.Table; }
Halves { e.A 'b' e.B = (e.A) e.B; e.A = (e.A); }
Swap { (e.A) e.B = e.B e.A; }
Count { s.N (e.Seen) s.C e.Rest = <Count <Add s.N 1> (s.C e.Seen) e.Rest>; s.N (e.Seen) = e.Seen <Symb s.N>; }
Length { s.N e.Text = <Symb s.N>; }
Class { s.Class s.Sub e.Text = s.Class e.Text; }
Less { (s.C e.X) (s.C e.Y) = <Less (e.X) (e.Y)>; () (s.C e.Y) = '<'; t.X t.Y = '>'; }
Id { e.X = e.X; }
Stop { e.What = <Prout 'stop ' e.What> <Exit 3>; }
";

static FILE: LazyLock<String> = LazyLock::new(|| {
    let path =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("lines-{}.txt", std::process::id()));
    let long = "ab ba  aab 7 ".repeat(4);
    std::fs::write(&path, format!("aa b\n\n12 ab é\n{long}\nb\nab ab")).unwrap();
    path.to_str().unwrap().replace('\\', "\\\\").replace('\'', "\\'")
});

struct Writer {
    rng: Rng,
    /// One in so many values passes through a general place, unless this is 0.
    leaks: u8,
    /// The e-variables of the sentence that are shorter than its text, and its other variables.
    shorter: Vec<&'static str>,
    others: Vec<&'static str>,
    function: usize,
    may_recurse: bool,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn number(&mut self) -> &'static str {
        let rare = self.pick(&["<Sub s.N 1>", "<Mul s.N 3000000000>", "<Mod s.N 2>"]);
        self.pick(&["s.N", "s.N", "<Add s.N 1>", "<Add s.N 1>", rare])
    }

    fn piece(&mut self, depth: u32) -> String {
        let vars = [&self.shorter[..], &self.others].concat();
        let (var, constant) =
            (self.rng.choice(vars), self.pick(&["'a'", "'b a'", "' '", "0", "'é'", ""]));
        let piece = match (self.rng.u8(..12), var) {
            (0..5, Some(var)) => var.into(),
            (5..8, _) if self.may_recurse && !self.shorter.is_empty() => {
                self.may_recurse = false;
                let rest = self.rng.choice(&self.shorter).unwrap().to_owned();
                let number = self.pick(&["s.N", "<Add s.N 1>"]);
                format!("<T{} {number} {rest}>", self.function)
            }
            (8, _) if depth > 0 && self.function > 0 => {
                let (callee, number) = (self.rng.usize(..self.function), self.number());
                format!("<T{callee} {number} {}>", self.text(depth - 1))
            }
            (9 | 10, _) if depth > 0 => {
                let forms = [
                    "<Upper #>",
                    "<Swap <Halves #>>",
                    "<Count s.N () #>",
                    "<Length <Lenw #>>",
                    "<Class <Type #>>",
                    "<Symb <Numb #>>",
                    "<Same (#) ('a')>",
                    "<Chr <Add s.N 97>> #",
                    "<Prout s.N # (#)>",
                    "<Explode <Implode_Ext 'w' #>>",
                    "<Id #>",
                    "<Less (#) ('ab')>",
                    "<Chr <Ord #>>",
                ];
                let form = self.pick(&forms);
                self.may_recurse &= form.matches('#').count() == 1;
                form.replace('#', &self.text(0))
            }
            _ => constant.into(),
        };
        if self.leaks == 0 || self.rng.u8(..self.leaks) > 0 {
            return piece;
        }
        let leaks =
            ["(#)", "Word #", "<Br K '=' #> <Dg K>", "<Mu <Implode 'Id'> #>", "<Print #>", "s.N #"];
        self.pick(&leaks).replace('#', &piece)
    }

    fn text(&mut self, depth: u32) -> String {
        Vec::from_iter((0..self.rng.usize(1..4)).map(|_| self.piece(depth))).join(" ")
    }

    fn sentence(&mut self) -> String {
        let pattern = self.pick(&[
            "",
            "s.C",
            "'b'",
            "s.C e.A",
            "t.C e.A",
            "e.A s.C",
            "'a' e.A",
            "'ab' e.A",
            "e.A ' '",
            "e.A 0",
            "s.C s.C e.A",
            "s.C e.A t.D",
            "e.A ' ' e.B",
            "e.A 'ab' e.B",
            "e.A s.C s.C e.B",
            "(e.B) e.A",
            "e.A ' ' e.A e.B",
            "s.C e.A s.C e.B",
            "'é' e.A",
            "'ab ba' e.A",
            "e.A 'b ab'",
            "'aa b'",
            "e.A 'aab ' e.B",
            "Word e.A",
            "1705032704 e.A",
            "e.A 'b' t.C e.B",
        ]);
        let has = |vars: &[&'static str]| {
            Vec::from_iter(vars.iter().copied().filter(|it| pattern.contains(it)))
        };
        (self.shorter, self.others, self.may_recurse) =
            (has(&["e.A", "e.B"]), has(&["s.C", "t.C", "t.D"]), true);
        let value = self.text(2);
        // Or a condition that misses would make the recursion exponential.
        self.may_recurse = false;
        let other = self.text(1);
        let rest = match self.rng.u8(..16) {
            0 => format!(", <Mod s.N 2> : 0 = {value}"),
            1 => format!(", {other} : e.X 'a' e.Y = {value} e.X"),
            2 => format!(", {other} : {{ s.X e.Y = e.Y {value}; = 'none'; }}"),
            3 => format!(", <Halves {other}> : (e.X) s.Y e.Z = e.Z s.Y {value}"),
            4 => format!(", ({other}) : t.X, t.X : ('a' e.Y) = <Same t.X ({value})> e.Y"),
            5 => format!(", s.N : 3 = <Stop s.N {other}>"),
            6 => format!(", <Type {other}> : 'L' s.X e.Y = {value} s.X"),
            _ => format!(" = {value}"),
        };
        format!("  s.N {pattern}{rest};\n")
    }

    fn program(&mut self) -> String {
        let mut functions = String::new();
        for function in 0..FUNCTIONS {
            self.function = function;
            let sentences = String::from_iter((0..self.rng.usize(1..5)).map(|_| self.sentence()));
            let last = self.pick(&[
                "s.N e.X = e.X;",
                "s.N e.X = e.X;",
                "s.N e.X = 'z';",
                "s.N s.C e.X = e.X;",
            ]);
            functions += &format!("T{function} {{\n{sentences}  {last}\n}}\n");
        }
        let source =
            self.pick(&["<All>", "<Pick s.B <Lines>>", "<Get 1>", "<Pick s.B <Each s.A <Lines>>>"]);
        let end = self.pick(&[
            "<Prout e.T>",
            "<Prout '[' e.T ']' (e.T) s.A>",
            "<Prout <Words (e.T)>>",
            "<Numb e.T> <Prout <T2 s.B e.T>>",
            "<Same (e.T) (<T0 s.A e.T>)> <Prout e.T>",
            "<Prout <Each s.A (e.T) ('ab') ()>>",
        ]);
        format!(
            "$ENTRY F0 {{ s.A s.B, <Open 'r' 1 '{}'> <T3 s.A {source}> : e.T = <Close 1> {end}; }}\n{functions}{HELPERS}",
            *FILE
        )
    }
}

/// Four recursions, one within another, can take very long.
fn is_quick(source: &str) -> bool {
    let program = link(source.as_bytes());
    (0..24).all(|count| {
        let (input, mut context) = (format!("{} {}", count / 6, count % 6), Context::default());
        let result = Interpreter::new(&program).call(
            program.roots[0],
            input.parse().unwrap(),
            context.capture_output(),
            600,
        );
        !result.is_err_and(|error| error.to_string().contains(OUT_OF_FUEL))
    })
}

fn sample(seed: u64) -> (Sample, Settings) {
    let mut rng = Rng::with_seed(seed);
    let leaks = if rng.u8(..4) == 0 { 30 } else { 0 };
    let mut writer = Writer {
        rng,
        leaks,
        shorter: Vec::new(),
        others: Vec::new(),
        function: 0,
        may_recurse: false,
    };
    let source = std::iter::repeat_with(|| writer.program()).find(|it| is_quick(it)).unwrap();
    let mut inputs = 0..;
    let input = || inputs.next().map(|count| format!("{} {}", count / 6, count % 6)).unwrap();
    let level = if seed % 8 < 4 { Level::O1 } else { Level::O2 };
    let max_weight = (seed % 7 == 1).then_some(30);
    (Sample::interpreted(seed, source, input), Settings { max_weight, ..level.into() })
}

#[test]
fn choosing_texts_keeps_the_meaning() {
    let run = || {
        let (mut with_texts, mut values) = (0, 0);
        for (sample, settings) in seeds(200).map(sample) {
            let mut program = sample.program.clone();
            pipeline::optimise(&mut program, settings);
            sample.check(&program, "choose-texts", |outcome| outcome);
            let texts = program.ids().filter(|&id| program.data.texts(id).next().is_some());
            with_texts += usize::from(texts.count() > 2);
            values += sample.cases.iter().filter(|(_, it)| it.result.is_ok()).count();
        }
        // The comparisons mean little unless the programs have both.
        let all = seeds(200).count();
        assert!(
            with_texts > all / 3 && values > all * 8 && values < all * 23,
            "{with_texts} {values}"
        );
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}

#[test]
fn compiled_texts_keep_values_output_and_failures() {
    let run = || {
        for batch in Vec::from_iter(seeds(120)).chunks(200) {
            compiled::check("texts", &Vec::from_iter(batch.iter().copied().map(sample)));
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}
