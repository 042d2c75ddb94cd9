//! Seeded pipelines of passes over lists and trees. Their passes look ahead, compute, print and
//! fail, so that fusion has to keep the order of all that. The source's graph is the reference.

use refal2rs::pipeline::{self, Level, Settings};
use refal2rs::supercompile::Tuning;

use crate::outcome::Outcome;
use crate::{Sample, link, seeds};

const HELPERS: &str = "
Apply { (s.F e.Bound) e.X = <Mu s.F e.Bound e.X>; s.F e.X = <Mu s.F e.X>; }
Map { t.F t.X e.Rest = <Apply t.F t.X> <Map t.F e.Rest>; t.F = ; }
Filter {
  t.P t.X e.Rest, <Apply t.P t.X> : True = t.X <Filter t.P e.Rest>;
  t.P t.X e.Rest = <Filter t.P e.Rest>;
  t.P = ;
}
Zip { (t.X e.Xs) (t.Y e.Ys) = (t.X t.Y) <Zip (e.Xs) (e.Ys)>; (e.Xs) (e.Ys) = ; }
IsOdd { s.N, <Mod s.N 2> : { 1 = True; 0 = False; }; }
IsSymbol { s.X = True; t.X = False; }
IsAmong { (e.1 t.X e.2) t.X = True; t.Set t.X = False; }
IsLoud { t.X, <Prout t.X> : = True; }
Half { s.N = <Div s.N 2>; (e.X) = (e.X); }
Share { s.N = (<Div 6 s.N>); }
Twice { t.X = t.X t.X; }
Wrap { e.X = (e.X); }
Show { t.X = <Prout t.X> t.X; }
Reverse { t.X e.Rest = <Reverse e.Rest> t.X; = ; }
";

struct Writer {
    rng: fastrand::Rng,
    functions: Vec<String>,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    /// Gives its name, which `#` stands for in the sentences.
    fn function(&mut self, sentences: &[String]) -> String {
        let name = format!("F{}", self.functions.len());
        self.functions.push(format!("{name} {{ {} }}", sentences.join(" ").replace('#', &name)));
        name
    }

    /// What a pass makes of the term `x`.
    fn piece(&mut self, x: &str) -> String {
        let pieces = [
            "@",
            "@",
            "@",
            "(@)",
            "@ @",
            "",
            "A",
            "1",
            "(B @)",
            "(<Add @ 1>)",
            "(<Mul @ @>)",
            "<Mul @ 1>",
            "<Add 0 @>",
            "<Mul (@) 0>",
            "<Prout @> @",
            "<Half @>",
            "<Type @>",
            "(<Reverse @ 2>)",
        ];
        self.pick(&pieces).replace('@', x)
    }

    /// The sentences that take a start off a list, with `result` for each piece.
    fn sentences(&mut self, before: &str, result: &dyn Fn(String) -> String) -> Vec<String> {
        let starts = [
            ("A", "A"),
            ("1 s.X", "s.X"),
            ("s.X s.X", "s.X"),
            ("A A t.X", "t.X"),
            ("(s.X)", "s.X"),
            ("(B t.X)", "t.X"),
            ("(s.X e._)", "s.X"),
            ("s.X", "s.X"),
            ("0", "0"),
        ];
        let mut chosen: Vec<_> =
            (0..self.rng.usize(..4)).map(|_| starts[self.rng.usize(..starts.len())]).collect();
        chosen.extend((self.rng.u8(..4) > 0).then_some(("t.X", "t.X")));
        let sentence = |(start, x): (&str, &str)| {
            let conditions =
                [", <IsSymbol @> : True", ", <Compare @ 1> : '+'", ", 1 2 : e._ @ e._"];
            let condition = if self.rng.u8(..5) == 0 { self.pick(&conditions) } else { "" };
            let (condition, piece) = (condition.replace('@', x), self.piece(x));
            format!("{before} {start} e.Rest {condition} = {};", result(piece))
        };
        chosen.into_iter().map(sentence).collect()
    }

    fn list_pass(&mut self, list: String) -> String {
        match self.rng.u8(..10) {
            0 | 1 => {
                let names = ["Half", "Share", "Twice", "Wrap", "Show", "(Wrap B)", "(Add 1)"];
                format!("<Map {} {list}>", self.pick(&names))
            }
            2 => {
                let names = ["IsOdd", "IsSymbol", "IsLoud", "(IsAmong (1 A))"];
                format!("<Filter {} {list}>", self.pick(&names))
            }
            3 if self.rng.bool() => format!("<Zip ({list}) ({})>", self.list_pass("e.In".into())),
            _ => {
                let mut sentences = self.sentences("", &|piece| format!("{piece} <# e.Rest>"));
                sentences.push(format!("= {};", self.pick(&["", "", "End", "<Prout End>"])));
                format!("<{} {list}>", self.function(&sentences))
            }
        }
    }

    fn fold(&mut self, list: String) -> String {
        let steps = [
            "<# (<Add (e.Sum) 1>) e.Rest> @",
            "<# (<Add (e.Sum) @>) e.Rest>",
            "<# (e.Sum @) e.Rest>",
            "<# (<Reverse e.Sum @>) e.Rest>",
            "<Wrap @ <# (e.Sum) e.Rest>>",
            "@",
        ];
        let step = self.pick(&steps);
        let mut sentences = self.sentences("(e.Sum)", &|piece| step.replace('@', &piece));
        sentences.push("(e.Sum) = e.Sum;".into());
        format!("<{} (0) {list}>", self.function(&sentences))
    }

    fn tree_pass(&mut self, tree: String, is_last: bool) -> String {
        let nodes = [
            "(<# t.L> <# t.R>)",
            "(<# t.R> <# t.L>)",
            "(<# t.L> 1)",
            "<# t.L>",
            "(t.L <# t.R>)",
            "(<# t.L> <Prout 2> <# t.R>)",
            "<# t.L> <# t.R>",
            "<# t.R> A <# t.L>",
        ];
        let node = self.pick(&nodes[..if is_last { 8 } else { 6 }]);
        let leaves =
            ["s.X = s.X;", "s.X = 2;", "1 = A; s.X = s.X;", "s.X = <Half s.X>;", "1 = 1; 2 = A;"];
        let sentences = [format!("(t.L t.R) = {node};"), self.pick(&leaves).into()];
        format!("<{} {tree}>", self.function(&sentences))
    }

    fn tree(&mut self, depth: u32) -> String {
        if depth == 0 || self.rng.u8(..4) == 0 {
            return self.pick(&["1", "1", "2", "2", "0", "A", "()"]).into();
        }
        format!("({} {})", self.tree(depth - 1), self.tree(depth - 1))
    }

    fn list(&mut self) -> String {
        let terms = ["1", "2", "3", "0", "1", "A", "A", "(1)", "(B 2)", "'-'"];
        let terms = &terms[..[3, 4, 7, 10][self.rng.usize(..4)]];
        (0..self.rng.usize(..7)).map(|_| self.pick(terms)).collect::<Vec<_>>().join(" ")
    }
}

fn sample(seed: u64) -> Sample {
    let mut writer = Writer { rng: fastrand::Rng::with_seed(seed), functions: Vec::new() };
    let (mut value, is_tree) = ("e.In".to_owned(), writer.rng.u8(..4) == 0);
    for left in (0..writer.rng.u8(2..4)).rev() {
        value = if is_tree { writer.tree_pass(value, left == 0) } else { writer.list_pass(value) };
    }
    if writer.rng.u8(..3) == 0 {
        value = writer.fold(value);
    }
    let source =
        format!("$ENTRY Task {{ e.In = {value}; }}\n{}{HELPERS}", writer.functions.join("\n"));
    Sample::interpreted(seed, source, || if is_tree { writer.tree(3) } else { writer.list() })
}

#[test]
fn fusion_keeps_values_effects_and_failures_in_order() {
    let (mut fused, mut values, mut failures) = (0, 0, 0);
    let run = || {
        for mut sample in seeds(400).map(sample) {
            failures += sample.cases.iter().filter(|(_, it)| it.result.is_err()).count();
            let extends_domain = sample.seed % 3 == 2;
            if extends_domain {
                sample.keep_to_domain();
            }
            values += sample.cases.iter().filter(|(_, it)| it.result.is_ok()).count();
            let tuning = Tuning { extends_domain, ..Tuning::default() };
            sample.program.modules[0].controls.has_tasks = true;
            let residual = pipeline::to_refal(sample.program.clone(), &tuning).unwrap();
            sample.check(&link(residual.as_bytes()), &residual, Outcome::without_failing_call);
            fused += usize::from(
                !["<F0 ", "<F1 ", "<Map ", "<Filter "].iter().any(|it| residual.contains(it)),
            );

            let mut program = sample.program.clone();
            pipeline::optimise(&mut program, Settings { tuning, ..Level::O2.into() });
            sample.check(&program, "-O2", |outcome| outcome);
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
    assert!(fused * 4 > seeds(400).count(), "only {fused} pipelines lose their passes");
    assert!(values > failures / 2 && failures > values / 10, "{values} {failures}");
}

#[test]
fn every_value_is_of_its_type() {
    let run = || seeds(400).map(sample).for_each(|sample| _ = crate::types::check_sample(&sample));
    refal2rs::disk::on_large_stack(run).unwrap();
}
