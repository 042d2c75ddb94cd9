//! Seeded searches that give their tree or list back beside the answer. Some change it on the way, a
//! little. The source's graph is the reference.

use fastrand::Rng;
use refal2rs::pipeline::{self, Level};

use crate::{Sample, compiled, seeds};

/// How the data is written: whole, and in the patterns of an empty and of a further step.
struct Shape {
    whole: &'static str,
    empty: &'static str,
    /// `#` stands for the part that the search goes on in.
    step: &'static str,
    part: &'static str,
    /// The same step with something changed.
    changed: [&'static str; 2],
}

const SHAPES: [Shape; 3] = [
    Shape {
        whole: "t.Data",
        empty: "Nil",
        step: "(Node s.K # t.R)",
        part: "t.L",
        changed: ["(Node s.Key # t.R)", "(Node s.K t.R #)"],
    },
    Shape {
        whole: "e.Data",
        empty: "",
        step: "s.K t.R #",
        part: "e.L",
        changed: ["s.K #", "s.K # t.R"],
    },
    Shape {
        whole: "(e.Data)",
        empty: "()",
        step: "(s.K t.R #)",
        part: "e.L",
        changed: ["(s.Key t.R #)", "(s.K t.R t.R #)"],
    },
];

fn source(rng: &mut Rng, shape: &Shape) -> String {
    let is_first = rng.bool();
    let pair = |answer: &str, data: &str| {
        if is_first { format!("{data} {answer}") } else { format!("{answer} {data}") }
    };
    let alone =
        |part: &str| if shape.whole.starts_with('(') { format!("({part})") } else { part.into() };
    let (step, new) = (shape.step.replace('#', shape.part), shape.part.replace('L', "New"));
    let mut text = String::new();
    for (own, next) in [("Find", rng.choice(["Find", "Seek"]).unwrap()), ("Seek", "Find")] {
        let rebuilt =
            if rng.u8(..6) == 0 { rng.choice(shape.changed).unwrap() } else { shape.step };
        let answer = rng.choice(["s.Found", "s.Found", "s.K", "<Mod s.Found 3>"]).unwrap();
        let (result, inner) =
            (pair(answer, &rebuilt.replace('#', &new)), pair("s.Found", &alone(&new)));
        let key = rng
            .choice(["s.Key", "s.Key", "<Mod s.Key 4>", "<Sub s.Key 1>", "<Noisy s.Key>"])
            .unwrap();
        let call = format!("<{next} {key} {}>", alone(shape.part));
        let kept = rng.choice(["t.R", "t.R", "<Noisy t.R>"]).unwrap();
        let onward = match rng.u8(..3) {
            0 => format!(", {call} : {inner} = {result}"),
            _ => format!(" = <{own}-Up s.Key s.K {kept} {call}>"),
        };
        let (none, found) = (pair("0", shape.empty), pair("s.K", &step));
        text += &format!(
            "{own} {{ s.Key {} = {none}; s.K {step} = {found}; s.Key {step}{onward}; }}\n\
             {own}-Up {{ s.Key s.K t.R {inner} = {result}; }}\n",
            shape.empty
        );
    }
    let whole = shape.whole;
    format!(
        "$ENTRY F0 {{ s.Key {whole} = <Find s.Key {whole}>; }}\n{text}Noisy {{ t.X = <Print t.X>; }}\n"
    )
}

fn sample(seed: u64) -> Sample {
    let (rng, shape) = (&mut Rng::with_seed(seed), &SHAPES[seed as usize % 3]);
    let source = source(rng, shape);
    Sample::interpreted(seed, source, || {
        let is_tree = shape.part.starts_with('t');
        let mut data = String::from(if is_tree { "Nil" } else { "" });
        for _ in 0..rng.u8(..5) {
            let (key, other) = (rng.u8(..5), rng.choice(["Nil", "(1)"]).unwrap());
            data = if is_tree {
                format!("(Node {key} {data} {other})")
            } else {
                format!("{key} {other} {data}")
            };
        }
        format!(
            "{} {}",
            rng.u8(..6),
            shape.whole.replace(&shape.whole.replace(['(', ')'], ""), &data)
        )
    })
}

#[test]
fn an_argument_is_left_out_of_a_result_only_if_it_is_unchanged() {
    let run = || {
        let (samples, mut split) = (Vec::from_iter(seeds(300).map(sample)), 0);
        for sample in &samples {
            let (mut program, mut functions) = (sample.program.clone(), 0);
            pipeline::optimise_observed(&mut program, Level::O1.into(), &mut |pass, program| {
                if pass == "return-unchanged" {
                    sample.check(program, pass, |outcome| outcome);
                    split += usize::from(program.functions.len() > functions);
                }
                functions = program.functions.len();
            });
        }
        assert!(split > samples.len() / 10 && split < samples.len() * 4 / 5, "{split}");
        let level = |sample: &Sample| [Level::O1, Level::O2][sample.seed as usize % 2].into();
        let compiled = samples.into_iter().step_by(5).map(|sample| (level(&sample), sample));
        compiled::check("searches", &Vec::from_iter(compiled.map(|(settings, it)| (it, settings))));
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}
