//! Makes random Refal programs, with conditions, blocks, open and repeated variables, effects,
//! failures, arithmetic, `Mu` and recursion, and arguments that they have a chance to accept.

mod idioms;
mod interpreters;

use std::fmt::{self, Display, Write};

use fastrand::Rng;

#[derive(Clone)]
pub enum Item {
    /// In source notation.
    Symbol(String),
    Var(String),
    Parens(Vec<Item>),
    Call(String, Vec<Item>),
}

#[derive(Clone)]
pub struct Sentence {
    pub pattern: Vec<Item>,
    pub conditions: Vec<(Vec<Item>, Vec<Item>)>,
    pub result: Vec<Item>,
    /// Empty if there is no block.
    pub block: Vec<Sentence>,
}

/// Function `n` is named `Fn`. The first is the entry.
pub struct Program {
    pub functions: Vec<Vec<Sentence>>,
    pub inputs: Vec<String>,
    /// The pseudo-comments and pseudo-functions, if it has any.
    controls: String,
}

/// One place in a function's argument or result.
#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Symbol,
    Number,
    Term,
    List,
    Rest,
}

struct Generator {
    rng: Rng,
    inputs: Vec<Vec<Slot>>,
    outputs: Vec<Vec<Slot>>,
    current: usize,
    bound: Vec<String>,
    variables: usize,
    /// How many times in a hundred the program ignores a format, or does something unusual.
    wildness: u32,
    reads_steps: bool,
    has_controls: bool,
}

const SYMBOLS: [&str; 9] = ["'a'", "'b'", "'a'", "A", "B", "0", "1", "2", "'-'"];
pub const PSEUDO_FUNCTIONS: [&str; 4] = ["Const__", "UnConst__", "Appl__", "Cut__"];
const NUMBERS: [&str; 7] = ["0", "1", "1", "2", "3", "7", "4294967295"];

pub fn generate(seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let (count, wildness) = (rng.usize(2..6), [0, 3, 10, 25][rng.usize(..4)]);
    let mut generator = Generator {
        rng,
        inputs: vec![],
        outputs: vec![],
        current: 0,
        bound: vec![],
        variables: 0,
        wildness,
        reads_steps: seed.is_multiple_of(5),
        has_controls: seed.is_multiple_of(7),
    };
    for _ in 0..count {
        let (input, output) = (generator.format(50), generator.format(65));
        generator.inputs.push(input);
        generator.outputs.push(output);
    }
    let walkers: Vec<bool> = (0..count).map(|index| generator.plan_walker(index)).collect();
    let clients: Vec<bool> = (0..count).map(|index| generator.plan_client(index)).collect();
    let (mut functions, mut added) = (Vec::new(), Vec::new());
    for index in 0..count {
        functions.push(if clients[index] {
            let (client, mut others) = generator.client(count + added.len());
            added.append(&mut others);
            client
        } else if walkers[index] {
            generator.walker(index)
        } else {
            generator.function(index)
        });
    }
    functions.append(&mut added);
    if generator.chance(15) {
        generator.add_twin(&mut functions);
    }
    let inputs =
        (0..8).map(|_| Items(&generator.data(&generator.inputs[0].clone())).to_string()).collect();
    Program { functions, inputs, controls: generator.controls() }
}

impl Generator {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn controls(&mut self) -> String {
        const COMMENTS: [&str; 9] = [
            "STRATEGY Applicative",
            "TRANSIENT Yes",
            "PUT_IN_HISTORY F1",
            "GO_AHEAD F0 F1",
            "SIMPLIFY No",
            "CALL_DEPTH 1",
            "LENGTH 3",
            "DEPTH 1",
            "MATCHING ForRepeatedSpecialization",
        ];
        if !self.has_controls {
            return String::new();
        }
        let comments = COMMENTS.iter().filter(|_| self.chance(20)).map(|it| format!("*${it};\n"));
        comments.chain(PSEUDO_FUNCTIONS.map(|name| format!("{name} {{ e.X = e.X; }}\n"))).collect()
    }

    fn is_wild(&mut self) -> bool {
        self.chance(self.wildness)
    }

    fn one_of(&mut self, symbols: &[&str]) -> Item {
        Item::Symbol(symbols[self.rng.usize(..symbols.len())].into())
    }

    fn format(&mut self, open_only: u32) -> Vec<Slot> {
        if self.chance(open_only / 2) {
            return vec![Slot::Rest];
        }
        let kinds = [Slot::Symbol, Slot::Number, Slot::Term, Slot::List, Slot::List];
        let mut slots: Vec<Slot> =
            (0..self.rng.usize(0..4)).map(|_| kinds[self.rng.usize(..5)]).collect();
        if self.chance(60) {
            let at = if self.chance(70) { slots.len() } else { self.rng.usize(..=slots.len()) };
            slots.insert(at, Slot::Rest);
        }
        slots
    }

    fn list(&mut self, depth: usize) -> Vec<Item> {
        let length = if self.chance(5) { 20 } else { self.rng.usize(..6 - 2 * depth) };
        (0..length).map(|_| self.datum(depth)).collect()
    }

    fn datum(&mut self, depth: usize) -> Item {
        if depth < 2 && self.chance(20) {
            Item::Parens(self.list(depth + 1))
        } else {
            self.one_of(&SYMBOLS)
        }
    }

    fn data(&mut self, format: &[Slot]) -> Vec<Item> {
        let fill = |slot: &Slot| match slot {
            Slot::Symbol => vec![self.one_of(&SYMBOLS)],
            Slot::Number => vec![self.one_of(&NUMBERS)],
            Slot::Term => vec![self.datum(0)],
            Slot::List => vec![Item::Parens(self.list(0))],
            Slot::Rest => self.list(0),
        };
        format.iter().flat_map(fill).collect()
    }

    fn function(&mut self, index: usize) -> Vec<Sentence> {
        self.current = index;
        self.sentences(&self.inputs[index].clone(), 0)
    }

    fn sentences(&mut self, format: &[Slot], depth: usize) -> Vec<Sentence> {
        let count = self.rng.usize(1..5 - depth);
        let is_total = !self.is_wild() && !self.is_wild();
        let mut sentences: Vec<_> = (1..=count)
            .map(|number| self.sentence(format, depth, is_total && number == count))
            .collect();
        if self.chance(20) {
            self.add_near_copy(&mut sentences);
        }
        sentences
    }

    fn sentence(&mut self, format: &[Slot], depth: usize, takes_all: bool) -> Sentence {
        let visible = self.bound.len();
        let pattern = self.pattern(format, takes_all);
        let mut conditions = Vec::new();
        while self.chance(20) {
            let (value, format) = self.subject();
            conditions.push((value, self.pattern(&format, takes_all)));
        }
        let (result, block) = if depth < 2 && self.chance(15) {
            let (value, format) = self.subject();
            (value, self.sentences(&format, depth + 1))
        } else if self.reads_steps && self.current == 0 {
            let step = Item::Call("Prout".into(), vec![Item::Call("Step".into(), Vec::new())]);
            ([self.result(&self.outputs[0].clone(), 3, false), vec![step]].concat(), Vec::new())
        } else if self.chance(25) {
            (self.echo(&pattern, !takes_all), Vec::new())
        } else {
            (self.result(&self.outputs[self.current].clone(), 3, !takes_all), Vec::new())
        };
        self.bound.truncate(visible);
        Sentence { pattern, conditions, result, block }
    }

    /// The value of a condition or block, and its format.
    fn subject(&mut self) -> (Vec<Item>, Vec<Slot>) {
        match (self.rng.u32(..4), self.callee(false)) {
            (0 | 1, Some(callee)) => {
                (vec![self.call(callee, 1, false)], self.outputs[callee].clone())
            }
            (2, _) => (vec![self.arithmetic(1)], vec![Slot::Rest]),
            _ => {
                let format = self.format(50);
                (self.result(&format, 1, false), format)
            }
        }
    }

    fn variable(&mut self, kind: char, may_repeat: bool) -> Item {
        if may_repeat
            && self.chance(15)
            && let Some(known) = self.known(&[kind])
        {
            return known;
        }
        self.variables += 1;
        // Numbers are s-variables whose names say that they are fit for arithmetic.
        self.bound.push(if kind == 'n' {
            format!("s.n{}", self.variables)
        } else {
            format!("{kind}.{}", self.variables)
        });
        Item::Var(self.bound[self.bound.len() - 1].clone())
    }

    fn known(&mut self, kinds: &[char]) -> Option<Item> {
        let fits = |name: &&String| {
            kinds.iter().any(|&kind| {
                if kind == 'n' { name.starts_with("s.n") } else { name.starts_with(kind) }
            })
        };
        let names: Vec<&String> = self.bound.iter().filter(fits).collect();
        self.rng.choice(names).map(|name| Item::Var(name.clone()))
    }

    fn term_pattern(&mut self, depth: usize) -> Item {
        match self.rng.u32(..7) {
            0 | 1 => self.one_of(&SYMBOLS),
            2 if depth < 2 => Item::Parens(self.list_pattern(depth + 1)),
            3 | 4 => self.variable('t', true),
            _ => self.variable('s', true),
        }
    }

    fn list_pattern(&mut self, depth: usize) -> Vec<Item> {
        let shapes = [
            "", "t", "e", "e", "te", "te", "te", "tte", "et", "tet", "ete", "ete", "ette", "ee",
            "etete", "tt", "eee",
        ];
        let shape = shapes[self.rng.usize(..shapes.len())];
        shape
            .chars()
            .map(
                |part| {
                    if part == 'e' { self.variable('e', true) } else { self.term_pattern(depth) }
                },
            )
            .collect()
    }

    fn pattern(&mut self, format: &[Slot], takes_all: bool) -> Vec<Item> {
        if self.is_wild() {
            return if takes_all { vec![self.variable('e', false)] } else { self.list_pattern(0) };
        }
        let fill = |slot: &Slot| match (slot, takes_all || self.chance(45)) {
            (Slot::Symbol, false) => vec![self.one_of(&SYMBOLS)],
            (Slot::Number, false) => vec![self.one_of(&NUMBERS[..2])],
            (Slot::Term, false) => vec![self.term_pattern(0)],
            (Slot::List, false) => vec![Item::Parens(self.list_pattern(1))],
            (Slot::Rest, false) => self.list_pattern(0),
            (Slot::Symbol, true) => vec![self.variable('s', !takes_all)],
            (Slot::Number, true) => vec![self.variable('n', !takes_all)],
            (Slot::List, true) if self.chance(70) => {
                vec![Item::Parens(vec![self.variable('e', !takes_all)])]
            }
            (Slot::Term | Slot::List, true) => vec![self.variable('t', !takes_all)],
            (Slot::Rest, true) => vec![self.variable('e', !takes_all)],
        };
        format.iter().flat_map(fill).collect()
    }

    /// The pattern again, with a few changes; often as the argument of the same function.
    fn echo(&mut self, pattern: &[Item], may_recur: bool) -> Vec<Item> {
        let changed = self.changed(pattern);
        if may_recur && self.chance(50) {
            vec![Item::Call(format!("F{}", self.current), changed)]
        } else {
            changed
        }
    }

    fn changed(&mut self, items: &[Item]) -> Vec<Item> {
        let change = |item: &Item| match (item, self.rng.u32(..10)) {
            (Item::Parens(inner), 1..) => vec![Item::Parens(self.changed(inner))],
            (Item::Var(name), 1..) if name.starts_with('e') => vec![item.clone()],
            (_, 0..3) => Vec::new(),
            (_, 3 | 4) => self.result(&[Slot::Term], 1, false),
            (_, 5) => vec![item.clone(), item.clone()],
            _ => vec![item.clone()],
        };
        items.iter().flat_map(change).collect()
    }

    fn callee(&mut self, may_recur: bool) -> Option<usize> {
        let first = if may_recur && self.chance(50) {
            self.current.saturating_sub(self.rng.usize(..2))
        } else {
            self.current + 1
        };
        self.rng.choice(first..self.inputs.len())
    }

    fn call(&mut self, callee: usize, depth: usize, may_recur: bool) -> Item {
        let format = self.inputs[callee].clone();
        let mut arg = if self.chance(8) {
            self.data(&format)
        } else {
            self.result(&format, depth, may_recur)
        };
        if self.has_controls && self.chance(40) {
            arg = vec![Item::Call(PSEUDO_FUNCTIONS[self.rng.usize(..4)].into(), arg)];
        }
        let name = format!("F{callee}");
        if !self.chance(10) {
            return Item::Call(name, arg);
        }
        arg.insert(
            0,
            match self.rng.u32(..3) {
                0 => Item::Symbol(name),
                1 => Item::Parens(name.chars().map(|c| Item::Symbol(format!("'{c}'"))).collect()),
                // The store hides the name from the supercompiler.
                _ => {
                    let key = || Item::Symbol("Name".into());
                    let bury = Item::Call(
                        "Br".into(),
                        vec![key(), Item::Symbol("'='".into()), Item::Symbol(name)],
                    );
                    Item::Call(
                        "Implode_Ext".into(),
                        vec![Item::Call(
                            "Explode".into(),
                            vec![bury, Item::Call("Dg".into(), vec![key()])],
                        )],
                    )
                }
            },
        );
        Item::Call("Mu".into(), arg)
    }

    fn arithmetic(&mut self, depth: usize) -> Item {
        let name = ["Add", "Sub", "Sub", "Mul", "Div", "Mod", "Mod", "Compare", "Divmod"]
            [self.rng.usize(..9)];
        let mut arg = self.result(&[Slot::Number, Slot::Number], depth, false);
        if !arg.is_empty() && self.chance(20) {
            arg[0] = Item::Parens(vec![arg[0].clone()]);
        }
        Item::Call(name.into(), arg)
    }

    fn builtin(&mut self, depth: usize) -> Item {
        let name = [
            "Prout", "Prout", "Print", "Type", "Lenw", "First", "Last", "Ord", "Upper", "Br", "Rp",
            "Dg", "Cp", "Implode", "Exit",
        ];
        let name = name[self.rng.usize(..name.len() - usize::from(self.wildness < 10))];
        let arg = match name {
            "First" | "Last" => self.result(&[Slot::Number, Slot::Rest], depth, false),
            "Br" | "Rp" => [
                vec![Item::Symbol("A".into()), Item::Symbol("'='".into())],
                self.result(&[Slot::Rest], depth, false),
            ]
            .concat(),
            "Dg" | "Cp" => vec![Item::Symbol("A".into())],
            "Exit" => vec![self.one_of(&NUMBERS)],
            _ => self.result(&[Slot::Rest], depth, false),
        };
        Item::Call(name.into(), arg)
    }

    fn result(&mut self, format: &[Slot], depth: usize, may_recur: bool) -> Vec<Item> {
        let format = if self.is_wild() { &[Slot::Rest] } else { format };
        if depth > 0 && self.chance(45) {
            let fitting = self
                .callee(may_recur)
                .filter(|callee| self.outputs[*callee] == format || format == [Slot::Rest]);
            if let Some(callee) = fitting {
                return vec![self.call(callee, depth - 1, may_recur)];
            }
        }
        format.iter().flat_map(|slot| self.filling(*slot, depth, may_recur)).collect()
    }

    fn filling(&mut self, slot: Slot, depth: usize, may_recur: bool) -> Vec<Item> {
        let item = match slot {
            Slot::Number if depth > 0 && self.chance(30) => self.arithmetic(depth - 1),
            Slot::Number => self
                .known(&['n'])
                .filter(|_| self.rng.bool())
                .unwrap_or_else(|| self.one_of(&NUMBERS[1..])),
            Slot::Symbol => self
                .known(&['s'])
                .filter(|_| self.chance(70))
                .unwrap_or_else(|| self.one_of(&SYMBOLS)),
            Slot::Term if self.chance(75) => {
                self.known(&['s', 't']).unwrap_or_else(|| self.datum(1))
            }
            Slot::Term | Slot::List => {
                Item::Parens(self.filling(Slot::Rest, depth.saturating_sub(1), may_recur))
            }
            Slot::Rest => {
                let count = [0, 1, 1, 1, 2, 2, 2, 3][self.rng.usize(..8)];
                let mut part = || match (self.rng.u32(..10), self.callee(may_recur)) {
                    (0..3, Some(callee)) if depth > 0 => self.call(callee, depth - 1, may_recur),
                    (3, _) if depth > 0 => self.builtin(depth - 1),
                    (0..7, _) => self.known(&['e']).unwrap_or_else(|| self.datum(1)),
                    (7, _) if depth > 0 => self.filling(Slot::List, depth, may_recur).remove(0),
                    _ => self
                        .known(&['s', 't'])
                        .filter(|_| self.chance(70))
                        .unwrap_or_else(|| self.datum(1)),
                };
                let mut parts: Vec<Item> = (0..count).map(|_| part()).collect();
                // A call that is made twice may be shared only if it has no effect.
                let call = parts.iter().find(|part| matches!(part, Item::Call(..))).cloned();
                parts.extend(call.filter(|_| self.chance(12)));
                return parts;
            }
        };
        vec![item]
    }
}

struct Items<'a>(&'a [Item]);

impl Display for Items<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|item| match item {
            Item::Symbol(text) | Item::Var(text) => write!(f, " {text}"),
            Item::Parens(inner) => write!(f, " ({} )", Items(inner)),
            Item::Call(name, arg) => write!(f, " <{name}{}>", Items(arg)),
        })
    }
}

impl Display for Sentence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, " {}", Items(&self.pattern))?;
        self.conditions
            .iter()
            .try_for_each(|(value, pattern)| write!(f, ",{} :{}", Items(value), Items(pattern)))?;
        if self.block.is_empty() {
            return writeln!(f, " ={};", Items(&self.result));
        }
        writeln!(f, ",{} : {{", Items(&self.result))?;
        self.block.iter().try_for_each(|sentence| write!(f, "  {sentence}"))?;
        writeln!(f, "  }};")
    }
}

impl Program {
    pub fn source(&self) -> String {
        let mut text = format!("{}$ENTRY ", self.controls);
        for (index, sentences) in self.functions.iter().enumerate() {
            writeln!(
                text,
                "F{index} {{\n{}}}",
                sentences.iter().map(Sentence::to_string).collect::<String>()
            )
            .unwrap();
        }
        text
    }
}
