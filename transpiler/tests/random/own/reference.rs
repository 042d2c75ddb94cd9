//! Runs random rules as they are written, on plain trees, and knows nothing of types.

use super::rules::{Function, Sentence, Term};
use super::types::Value;

pub enum Stop {
    /// In the function of this name.
    Failure(String),
    TooLong,
}

pub struct Run<'a> {
    pub functions: &'a [Function],
    pub output: String,
    pub ticks: i64,
    pub fuel: usize,
}

type Bindings = Vec<(String, Vec<Value>)>;

/// Every way to match, in Refal's order.
fn matches(pattern: &[Term], value: &[Value], bound: &Bindings) -> Vec<Bindings> {
    let Some((first, rest)) = pattern.split_first() else {
        return if value.is_empty() { vec![bound.clone()] } else { Vec::new() };
    };
    let mut all = Vec::new();
    for length in 0..=value.len() {
        let (own, others) = value.split_at(length);
        let ways = match (first, own) {
            (Term::Symbol(symbol), [term]) if symbol == term => vec![bound.clone()],
            (Term::Parens(inner), [Value::Parens(terms)]) => matches(inner, terms, bound),
            (Term::Variable(name), _) => {
                match (bound.iter().find(|it| it.0 == *name), &name[..1], own) {
                    (Some((_, known)), ..) if known == own => vec![bound.clone()],
                    (Some(_), ..) | (_, "s", [Value::Parens(_)]) => continue,
                    (_, "e", _) | (_, _, [_]) => {
                        vec![[&bound[..], &[(name.clone(), own.to_vec())]].concat()]
                    }
                    _ => continue,
                }
            }
            _ => continue,
        };
        all.extend(ways.iter().flat_map(|way| matches(rest, others, way)));
    }
    all
}

fn printed(values: &[Value]) -> String {
    let print = |value: &Value| match value {
        Value::Word(name) => format!("{name} "),
        Value::Char(letter) => letter.to_string(),
        Value::Number(number) => format!("{number} "),
        Value::Tag(_) => "{random::Tag} ".into(),
        Value::Parens(inner) => format!("({})", printed(inner)),
    };
    values.iter().map(print).collect()
}

impl Run<'_> {
    pub fn call(&mut self, name: &str, argument: Vec<Value>) -> Result<Vec<Value>, Stop> {
        self.fuel = self
            .fuel
            .checked_sub(1 + printed(&argument).len() / 16)
            .filter(|_| argument.len() < 24)
            .ok_or(Stop::TooLong)?;
        Ok(vec![match (name, &argument[..]) {
            ("Add", [Value::Number(a), Value::Number(b)]) => Value::Number(a + b),
            ("Sub", [Value::Number(a), Value::Number(b)]) => Value::Number(a - b),
            ("Mul", [Value::Number(a), Value::Number(b)]) => Value::Number(a * b),
            ("Mod", [Value::Number(a), Value::Number(b)]) => Value::Number(a % b),
            ("Compare", [Value::Number(a), Value::Number(b)]) => {
                Value::Char(['-', '0', '+'][(a.cmp(b) as i8 + 1) as usize])
            }
            ("NewTag", [Value::Number(tag)]) => Value::Tag(*tag),
            ("Tick", []) => Value::Number((self.ticks += 1, self.ticks).1),
            ("Prout", _) => return Ok((self.output += &(printed(&argument) + "\n"), Vec::new()).1),
            ("Stored" | "StoredTerm" | "Same", _) => return Ok(argument),
            ("Reversed", _) => return Ok(argument.into_iter().rev().collect()),
            ("Apply", [Value::Word(name), rest @ ..]) => return self.call(name, rest.to_vec()),
            _ => {
                let function = self
                    .functions
                    .iter()
                    .find(|it| it.name == name)
                    .unwrap_or_else(|| panic!("<{name} {argument:?}>"));
                return self.sentences(name, &function.sentences, &argument, &Vec::new());
            }
        }])
    }

    fn sentences(
        &mut self,
        name: &str,
        all: &[Sentence],
        value: &[Value],
        outer: &Bindings,
    ) -> Result<Vec<Value>, Stop> {
        for sentence in all {
            if let Some(bound) =
                self.first_way(&sentence.pattern, value, &sentence.conditions, outer)?
            {
                let result = self.value(&sentence.result, &bound)?;
                return sentence.block.as_ref().map_or(Ok(result.clone()), |block| {
                    self.sentences(name, block, &result, &bound)
                });
            }
        }
        Err(Stop::Failure(name.into()))
    }

    fn first_way(
        &mut self,
        pattern: &[Term],
        value: &[Value],
        conditions: &[(Vec<Term>, Vec<Term>)],
        outer: &Bindings,
    ) -> Result<Option<Bindings>, Stop> {
        for bound in matches(pattern, value, outer) {
            let Some(((result, pattern), later)) = conditions.split_first() else {
                return Ok(Some(bound));
            };
            let value = self.value(result, &bound)?;
            if let Some(bound) = self.first_way(pattern, &value, later, &bound)? {
                return Ok(Some(bound));
            }
        }
        Ok(None)
    }

    fn value(&mut self, terms: &[Term], bound: &Bindings) -> Result<Vec<Value>, Stop> {
        let mut values = Vec::new();
        for term in terms {
            match term {
                Term::Symbol(symbol) => values.push(symbol.clone()),
                Term::Variable(name) => {
                    values.extend(bound.iter().find(|it| it.0 == *name).unwrap().1.clone())
                }
                Term::Parens(inner) => values.push(Value::Parens(self.value(inner, bound)?)),
                Term::Call(name, argument) => {
                    let argument = self.value(argument, bound)?;
                    values.extend(self.call(name, argument)?);
                }
            }
        }
        Ok(values)
    }
}
