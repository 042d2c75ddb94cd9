//! Makes programs with equations about them: laws that hold by chance, a function against its twin
//! in another style, protocols, and any of those with one token changed.

use fastrand::Rng;

use crate::generator;

pub struct Question {
    pub program: String,
    /// They may have `e.X` and `e.Y`.
    pub sides: [String; 2],
    /// Values for those that the program is likely to accept.
    pub inputs: Vec<String>,
}

const LAWS: [(&str, &str); 14] = [
    ("<f <f e.X>>", "e.X"),
    ("<f <f e.X>>", "<f e.X>"),
    ("<f <g e.X>>", "<g <f e.X>>"),
    ("<f <g e.X>>", "<f e.X>"),
    ("<f e.X e.Y>", "<f e.X> <f e.Y>"),
    ("<f e.X e.Y>", "<f e.Y> <f e.X>"),
    ("<g <f e.X e.Y>>", "<g <f e.Y e.X>>"),
    ("<f <g <f e.X>>>", "<g e.X>"),
    ("<f e.X A>", "A <f e.X>"),
    ("<f <g e.X> e.Y>", "<f <g e.X>> <f e.Y>"),
    ("<f e.X>", "<fOnto (e.X)>"),
    ("<f e.X>", "<fTwin e.X>"),
    ("<g <f e.X>>", "<gTwin <fOnto (e.X)>>"),
    ("<fOnto (e.X) e.Y>", "e.Y <fTwin e.X>"),
];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// A walk over a list, its twin, and the same with an accumulator.
fn walks(rng: &mut Rng, name: &str) -> String {
    let cases: [(&str, &[&str]); 9] = [
        ("A", &["A", "B", "", "A A"]),
        ("B", &["A", "B", ""]),
        ("A B", &["B A", "A B", "C"]),
        ("t.1 t.1", &["t.1", "t.1 t.1"]),
        ("A B B A C", &["A B B A C", "C"]),
        ("(e.1)", &["(e.1)", "(<@ e.1>)", "<@ e.1>", "e.1"]),
        ("(t.1 t.2)", &["(t.2 t.1)", "(<@ t.2> <@ t.1>)"]),
        ("t.1 #, <Test t.1> : True", &["t.1", "", "(t.1)"]),
        ("s.1", &["s.1", "s.1", "A", ""]),
    ];
    let last: (&str, &[&str]) =
        (pick(rng, &["t.1", "t.1", "t.1", "s.1"]), &["%", "%", "%", "A", ""]);
    let mut rules = Vec::from_iter((0..rng.usize(..3)).map(|_| cases[rng.usize(..cases.len())]));
    rules.push(last);
    let (takes_last, reverses) = (rng.usize(..5) == 0, rng.usize(..3) == 0);
    let (mut plain, mut onto) = (String::new(), String::new());
    for (pattern, results) in rules {
        let made = pick(rng, results).replace('%', pattern);
        let (pattern, condition) = pattern.split_once(" #").unwrap_or((pattern, ""));
        let pattern = if takes_last { format!("e.R {pattern}") } else { format!("{pattern} e.R") };
        let (result, done) = match reverses {
            true => (format!("<@ e.R> {made}"), format!("{made} e.D")),
            false => (format!("{made} <@ e.R>"), format!("e.D {made}")),
        };
        plain += &format!("  {pattern}{condition} = {result} ;\n");
        onto += &format!("  ({pattern}) e.D{condition} = <{name}Onto (e.R) {done}> ;\n");
    }
    let twin = match rng.usize(..6) {
        0 => "  e.1 A e.2 = e.1 B <@ e.2> ;\n  e.1 = e.1 ;\n",
        _ => &plain,
    };
    let function =
        |name: &str, body: &str| format!("{name} {{\n  = ;\n{}}}\n", body.replace('@', name));
    let onto = format!("{name}Onto {{\n  () e.D = e.D ;\n{}}}\n", onto.replace('@', name));
    function(name, &plain) + &function(&format!("{name}Twin"), twin) + &onto
}

fn lists(rng: &mut Rng) -> Question {
    let test = pick(rng, &["A = True", "s.1 = True", "(e.1 A e.2) = True", "(t.1) = <Test t.1>"]);
    let program =
        walks(rng, "F") + &walks(rng, "G") + &format!("Test {{ {test} ; e.1 = False ; }}\n");
    let (left, right) = LAWS[rng.usize(..LAWS.len())];
    let sides = [left, right].map(|side| side.replace('f', "F").replace('g', "G"));
    Question { program, sides, inputs: vec!["A B B A C".into(), "C A B B A C A".into()] }
}

/// Functions of two tallies, most of which refuse what is no tally.
fn tallies(rng: &mut Rng) -> Question {
    let mut function = |name: &str, other: &str| {
        let base = pick(rng, &["e.2", "e.2", "", "A e.2"]);
        let steps = [
            "A <@ (e.1) e.2>",
            "<@ (e.1) A e.2>",
            "<@ (e.1) e.2>",
            "A <@ (e.2) e.1>",
            "<@ (e.2) e.1>",
            "<@ (e.1) e.2> A",
            "<@ (e.1) e.2 e.2>",
            "<# (e.2) <@ (e.1) e.2>>",
        ];
        let step = pick(rng, &steps).replace('@', name).replace('#', other);
        format!(
            "{name} {{ () e.2 = {base} ; ({} e.1) e.2 = {step} ; }}\n",
            pick(rng, &["A", "t.0"])
        )
    };
    let program = function("F", "Join") + &function("G", "F") + "Join { (e.1) e.2 = e.1 e.2; }\n";
    fn side(rng: &mut Rng, depth: usize) -> String {
        match rng.usize(..6) {
            1.. if depth > 0 => {
                let [a, b] = [(); 2].map(|()| rng.usize(..depth)).map(|depth| side(rng, depth));
                format!("<{} ({a}) {b}>", pick(rng, &["F", "F", "G"]))
            }
            _ => pick(rng, &["e.X", "e.X", "e.Y", "e.Y", "A e.X", "A e.Y", ""]).into(),
        }
    }
    let left = side(rng, 2);
    let swapped = left.replace("e.X", "e.Z").replace("e.Y", "e.X").replace("e.Z", "e.Y");
    let right =
        [swapped, left.replace('F', "G"), side(rng, 2), side(rng, 1)][rng.usize(..4)].clone();
    Question { program, sides: [left, right], inputs: (0..9).map(|it| "A ".repeat(it)).collect() }
}

/// Three counters, and rules that move their units.
fn protocol(rng: &mut Rng) -> Question {
    let mut rules = String::new();
    for event in ["A", "B", "C"] {
        let (from, mut after) = (rng.usize(..3) * rng.usize(..2), [(); 3].map(|()| String::new()));
        let mut before = ["e.0", "e.1", "e.2"].map(String::from);
        if let needs_none @ 1..3 = rng.usize(..5) {
            before[needs_none].clear();
        }
        for (place, units) in before.iter().enumerate() {
            after[if rng.bool() { place } else { rng.usize(..3) }] += &format!(" {units}");
        }
        before[from].insert_str(0, "t.U ");
        after[rng.usize(..3)].insert_str(0, "t.U");
        rules += &format!("  {event} ({}) = ({}) ;\n", before.join(") ("), after.join(") ("));
    }
    let bad = pick(
        rng,
        &["t.0 t.1 (t.A t.B e.2)", "t.0 (t.A e.1) (t.B e.2)", "t.0 (t.A t.B t.C e.1) t.2"],
    );
    let program = format!(
        "Fire {{\n{rules}{}}}\nRun {{ (e.S) = e.S ; (e.S) t.E e.R = <Run (<Fire t.E e.S>) e.R> ; }}\n\
         Check {{ {bad} = False ; e.S = True ; }}\n",
        pick(rng, &["", "  t.E e.S = e.S ;\n"])
    );
    let sides = ["<Check <Run ((e.Y) () ()) e.X>>", "True"].map(String::from);
    let trace =
        |_| Vec::from_iter((0..rng.usize(..9)).map(|_| pick(rng, &["A", "B", "C"]))).join(" ");
    Question { program, sides, inputs: (0..60).map(trace).collect() }
}

/// A program with all of the language, against its copy.
fn copies(rng: &mut Rng) -> Question {
    let generated = generator::generate(rng.u64(..) / 35 * 35 + 1);
    let mut program = generated.source().replace("$ENTRY ", "");
    for effect in
        ["<Prout ", "<Print ", "<Br ", "<Dg ", "<Cp ", "<Rp "].iter().filter(|_| rng.u8(..) > 9)
    {
        program = program.replace(effect, "<Same ");
    }
    let copy = (0..10)
        .fold(program.clone(), |text, it| text.replace(&format!("F{it}"), &format!("G{it}")));
    let sides = ["<F0 e.X>", "<G0 e.X>"].map(String::from);
    Question {
        program: format!("Same {{ e.X = e.X; }}\n{program}{copy}"),
        sides,
        inputs: generated.inputs,
    }
}

/// The text with one constant or variable changed. It may then be no program.
fn mutated(rng: &mut Rng, text: &str) -> String {
    let changes = [
        (" A ", " B "),
        (" B ", " A "),
        (" A ", " "),
        (" C ", " A "),
        ("t.1", "t.2"),
        (" t.1 ", " "),
        ("e.1", "e.2"),
        ("True", "False"),
        ("'a'", "'b'"),
        (" 1", " 2"),
        ("= ;", "= A ;"),
        ("(t.", "(s."),
    ];
    let places = changes
        .iter()
        .flat_map(|change| text.match_indices(change.0).map(move |it| (it.0, change)));
    match rng.choice(Vec::from_iter(places)) {
        Some((at, (old, new))) => [&text[..at], new, &text[at + old.len()..]].concat(),
        None => text.into(),
    }
}

/// A question with one token changed, and as it was.
pub fn generate(seed: u64) -> [Question; 2] {
    let rng = &mut Rng::with_seed(seed);
    let question = [lists, tallies, lists, protocol, copies][seed as usize % 5](rng);
    let (sides, inputs) = (question.sides.clone(), question.inputs.clone());
    [Question { program: mutated(rng, &question.program), sides, inputs }, question]
}
