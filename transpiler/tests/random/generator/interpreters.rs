//! Functions that run an interpreter on a random program, use one part of a loop's result, or join
//! the values of a recursion. They are written as text, in which `#0`, `#1`, ... name the functions that are added.

use super::{Generator, Item, SYMBOLS, Sentence, Slot};

const MACHINE: [&[&str]; 3] = [
    &[
        "t.T 2 ( e.L ) e.R = e.L e.R",
        "t.T s.Q ( e.L ) s.C e.R = <#2 t.T <#1 s.Q s.C t.T > ( e.L ) e.R >",
        "t.T s.Q ( e.L ) = e.L s.Q",
    ],
    &[
        "s.Q s.C ( ( s.Q s.C e.Do ) e.T ) = e.Do",
        "s.Q s.C ( t.Other e.T ) = <#1 s.Q s.C ( e.T ) >",
        "s.Q s.C ( ) = s.Q s.C Right",
    ],
    &[
        "t.T s.Q s.C Right ( e.L ) e.R = <#0 t.T s.Q ( e.L s.C ) e.R >",
        "t.T s.Q s.C Left ( e.L s.P ) e.R = <#0 t.T s.Q ( e.L ) s.P s.C e.R >",
        "t.T s.Q s.C Left ( ) e.R = <#0 t.T s.Q ( ) e.R s.C >",
        "t.T s.Q s.C Say t.L e.R = <Prout s.C > <#0 t.T s.Q t.L e.R >",
    ],
];

const MATCHER: [&[&str]; 1] = [&[
    "( ) e.X = Yes e.X",
    "( ( One s.C ) e.P ) s.C e.X = <#0 ( e.P ) e.X >",
    "( ( Or ( e.A ) t.B ) e.P ) e.X , <#0 ( e.A e.P ) e.X > : Yes e.Y = Yes e.Y",
    "( ( Or t.A ( e.B ) ) e.P ) e.X = <#0 ( e.B e.P ) e.X >",
    "( ( Many e.A ) e.P ) t.C e.X , <#0 ( e.A ( Many e.A ) e.P ) e.X > : Yes e.Y = Yes e.Y",
    "( ( Many e.A ) e.P ) e.X = <#0 ( e.P ) e.X >",
    "e.Other = No",
]];

const SPLITTER: [&[&str]; 1] = [&[
    "( e.A ) ( e.B ) s.X e.R = <#0 ( e.A s.X ) ( <Lenw e.B > ) e.R >",
    "( e.A ) ( e.B ) t.X e.R = <#0 ( t.X e.A ) ( e.B t.X ) e.R >",
    "( e.A ) ( e.B ) = ( e.A ) ( e.B )",
]];

/// `?` stands for some of the sentence's e-variables, and now and then a use that looks at one.
const JOINER: [&[&str]; 3] = [
    &[
        "( e.A ) = ( ? ) ?",
        "( e.A ) ( e.I ) e.R , <#0 ( ? ) e.I > : ( e.1 ) e.2 , <#0 ( ) e.R > : ( e.3 ) e.4 = ( ? ) ?",
        "( e.A ) 'a' e.R = <#1 ( e.A ) ( e.R ) <#0 ( ) e.R > >",
        "( e.A ) 'b' e.R , <#0 ( ) e.R > : ( e.1 ) e.2 = <#2 A ( ? ) ( ? ) >",
        "( e.A ) s.X e.R = <#0 ( ? s.X ) e.R >",
    ],
    &["( e.A ) ( e.R ) ( e.1 ) e.2 = <#2 B ( ? ) ( ? ) >"],
    &["A ( e.1 ) ( e.2 ) = ( e.2 e.1 ) ?", "B ( e.1 ) ( e.2 ) = ( ? ) e.1 e.2"],
];

/// The items up to a closing bracket, or to the end.
fn items<'a>(words: &mut impl Iterator<Item = &'a str>) -> Vec<Item> {
    let mut found = Vec::new();
    while let Some(word) = words.next().filter(|word| !matches!(*word, ")" | ">")) {
        found.push(match word.as_bytes() {
            b"(" => Item::Parens(items(words)),
            [b'<', ..] => Item::Call(word[1..].into(), items(words)),
            [_, b'.', ..] => Item::Var(word.into()),
            _ => Item::Symbol(word.into()),
        });
    }
    found
}

/// `first` is the number of the function `#0`.
fn sentence(text: &str, first: usize) -> Sentence {
    let name =
        |text: String, own: usize| text.replace(&format!("#{own}"), &format!("F{}", first + own));
    let text = (0..MACHINE.len()).fold(text.to_owned(), name);
    let parse = |text: &str| items(&mut text.split_whitespace());
    let (left, result) = text.split_once(" = ").unwrap();
    let mut parts = left.split(" , ");
    let pattern = parse(parts.next().unwrap());
    let conditions = parts.map(|part| part.split_once(" : ").unwrap());
    let conditions = conditions.map(|(value, pattern)| (parse(value), parse(pattern))).collect();
    Sentence { pattern, conditions, result: parse(result), block: Vec::new() }
}

impl Generator {
    /// Decides whether the function is to be a client, and if so gives it the formats of one.
    pub(super) fn plan_client(&mut self, index: usize) -> bool {
        let is_client = self.chance(9) && !(index == 0 && self.reads_steps);
        if is_client {
            (self.inputs[index], self.outputs[index]) = (vec![Slot::Rest], vec![Slot::Rest]);
        }
        is_client
    }

    /// The client, and the functions that it calls. Those are numbered from `first`.
    pub(super) fn client(&mut self, first: usize) -> (Vec<Sentence>, Vec<Vec<Sentence>>) {
        let data = self.pick(&["e.X", "e.X", "e.X 'b'", "A e.X"]);
        let (own, others) = match self.rng.u32(..8) {
            0 | 1 => (format!("= <#0 ( {} ) 0 ( ) {data} >", self.rules()), &MACHINE[..]),
            2 | 3 => (format!("= <#0 ( {} ) {data} >", self.expression(0)), &MATCHER[..]),
            4..7 => (format!("= <#0 ( {data} ) {data} ( {data} ) >"), &JOINER[..]),
            _ => {
                let used = self.pick(&["e.1", "e.1", "e.2", "e.2 e.1"]);
                (format!(", <#0 ( ) ( ) {data} > : ( e.1 ) ( e.2 ) = {used}"), &SPLITTER[..])
            }
        };
        // With its last sentence missing, a function may fail.
        let function = |texts: &&[&str]| {
            let kept = &texts[..texts.len() - usize::from(self.chance(15))];
            kept.iter().map(|text| sentence(&self.completed(text), first)).collect()
        };
        let others = others.iter().map(function).collect();
        (vec![sentence(&format!("e.X {own}"), first)], others)
    }

    /// `text` with something in the place of each `?`.
    fn completed(&mut self, text: &str) -> String {
        let mut known = Vec::new();
        let word = |word| {
            known.extend(str::starts_with(word, "e.").then_some(word));
            if word != "?" {
                return word.to_owned();
            }
            let count = self.rng.usize(..4);
            let part = |_| {
                let variable = known[self.rng.usize(..known.len())];
                match self.rng.u32(..40) {
                    0 => format!("( {variable} ) "),
                    1 => format!("<Print {variable} > "),
                    2 => format!("<Lenw {variable} > "),
                    3..6 => "1 ".to_owned(),
                    _ => format!("{variable} "),
                }
            };
            (0..count).map(part).collect()
        };
        text.split(' ').map(word).collect::<Vec<_>>().join(" ")
    }

    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words[self.rng.usize(..words.len())]
    }

    fn rules(&mut self) -> String {
        const STATES: [&str; 5] = ["0", "1", "A", "B", "2"];
        let count = self.rng.usize(1..14);
        let rule = |_| {
            let moves = ["Right", "Right", "Right", "Left", "Say"];
            let parts = [&STATES[..4], &SYMBOLS, &STATES, &SYMBOLS, &moves].map(|it| self.pick(it));
            format!("( {} ) ", parts.join(" "))
        };
        (0..count).map(rule).collect()
    }

    fn expression(&mut self, depth: usize) -> String {
        let count = self.rng.usize(1..4 - depth);
        let part = |_| match self.rng.usize(..if depth < 2 { 4 } else { 1 }) {
            0 | 1 => format!("( One {} ) ", self.pick(&SYMBOLS[..4])),
            2 => format!("( Many {}) ", self.expression(depth + 1)),
            _ => format!("( Or ( {}) ( {}) ) ", self.expression(depth + 1), self.expression(2)),
        };
        (0..count).map(part).collect()
    }
}
