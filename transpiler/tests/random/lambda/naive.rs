//! Runs a program as the manual describes the extensions, with closures that hold their scope.

use refal_rt::{Expr, Symbol, Term};

use super::program::{Callee, Clause, Item, Program, Sentence};

#[derive(Clone)]
enum Value<'p> {
    Char(char),
    Parens(Vec<Value<'p>>),
    Named(Vec<Value<'p>>),
    Function(usize),
    Closure(&'p [Sentence], Scope<'p>),
}

type Scope<'p> = Vec<(&'p str, Vec<Value<'p>>)>;

#[derive(PartialEq)]
enum Stop {
    /// It can still be caught by a condition.
    Failure,
    Error,
    /// The run is too long, or compares closures.
    Unknown,
}

type Run<'p> = Result<Vec<Value<'p>>, Stop>;
/// `None` for a miss.
type Attempt<'p> = Result<Option<Vec<Value<'p>>>, Stop>;

struct Evaluator<'p> {
    program: &'p Program,
    contents: Vec<Value<'p>>,
    output: String,
    fuel: usize,
    /// How many closures were called, and how many failures were caught.
    counts: [usize; 2],
}

/// The output, the value unless the call fails, and `Evaluator::counts`.
pub fn run(program: &Program, input: &Expr) -> Option<(String, Option<Expr>, [usize; 2])> {
    let mut evaluator = Evaluator {
        program,
        contents: Vec::new(),
        output: String::new(),
        fuel: 3000,
        counts: [0; 2],
    };
    match evaluator.function(0, values(input)) {
        Err(Stop::Unknown) => None,
        value => Some((evaluator.output, value.ok().map(|it| shape(&it)), evaluator.counts)),
    }
}

fn values<'p>(terms: &[Term]) -> Vec<Value<'p>> {
    let value = |term: &Term| match term {
        Term::Sym(symbol) => Value::Char(symbol.as_char().unwrap()),
        Term::Br(inner) => Value::Parens(values(inner)),
    };
    terms.iter().map(value).collect()
}

fn shape(values: &[Value]) -> Expr {
    let term = |value: &Value| match value {
        Value::Char(c) => Term::Sym(Symbol::char(*c)),
        Value::Function(_) | Value::Closure(..) => Term::Sym(Symbol::char('f')),
        Value::Parens(inner) => Term::Br(shape(inner)),
        Value::Named(inner) => Term::Br(shape(&[&[Value::Char('n')], &inner[..]].concat())),
    };
    values.iter().map(term).collect()
}

fn size(values: &[Value]) -> usize {
    let own = |value: &Value| match value {
        Value::Parens(inner) | Value::Named(inner) => 1 + size(inner),
        Value::Closure(_, scope) => 1 + scope.iter().map(|(_, it)| size(it)).sum::<usize>() / 4,
        _ => 1,
    };
    values.iter().map(own).sum()
}

fn are_equal(a: &[Value], b: &[Value]) -> Result<bool, Stop> {
    a.iter().zip(b).try_fold(a.len() == b.len(), |so_far, pair| {
        Ok(so_far
            && match pair {
                (Value::Char(a), Value::Char(b)) => a == b,
                (Value::Function(a), Value::Function(b)) => a == b,
                (Value::Parens(a), Value::Parens(b)) | (Value::Named(a), Value::Named(b)) => {
                    are_equal(a, b)?
                }
                (Value::Closure(a, _), Value::Closure(b, _)) if std::ptr::eq(*a, *b) => {
                    return Err(Stop::Unknown);
                }
                _ => false,
            })
    })
}

fn forget_new(pattern: &[Item], scope: &mut Scope) {
    for item in pattern {
        match item {
            Item::Variable(name, true) => scope.retain(|(own, _)| own != name),
            Item::Parens(inner) | Item::Named(inner) => forget_new(inner, scope),
            _ => {}
        }
    }
}

/// Every way to match, in order.
fn matches<'p>(
    pattern: &'p [Item],
    terms: &[Value<'p>],
    scope: &Scope<'p>,
) -> Result<Vec<Scope<'p>>, Stop> {
    let Some((item, later)) = pattern.split_first() else {
        return Ok(Vec::from_iter(terms.is_empty().then(|| scope.clone())));
    };
    let is_open = matches!(item, Item::Variable(name, _) if name.starts_with('e'));
    let mut ways = Vec::new();
    for length in (0..=terms.len()).filter(|&length| is_open || length == 1) {
        let (taken, rest) = terms.split_at(length);
        let scopes = match (item, taken) {
            (Item::Char(a), [Value::Char(b)]) if a == b => vec![scope.clone()],
            (Item::Parens(inner), [Value::Parens(terms)])
            | (Item::Named(inner), [Value::Named(terms)]) => matches(inner, terms, scope)?,
            (Item::Variable(name, _), [Value::Parens(_) | Value::Named(_)])
                if name.starts_with('s') =>
            {
                continue;
            }
            (Item::Variable(name, _), _) if name.ends_with('_') => vec![scope.clone()],
            (Item::Variable(name, _), _) => match scope.iter().find(|(own, _)| own == name) {
                Some((_, known)) => Vec::from_iter(are_equal(known, taken)?.then(|| scope.clone())),
                None => vec![[&scope[..], &[(name, taken.to_vec())]].concat()],
            },
            _ => continue,
        };
        for scope in scopes {
            ways.extend(matches(later, rest, &scope)?);
        }
    }
    Ok(ways)
}

/// Outside a condition and a fallible function, a failure is an error.
fn uncaught(stop: Stop) -> Stop {
    if stop == Stop::Failure { Stop::Error } else { stop }
}

impl<'p> Evaluator<'p> {
    fn function(&mut self, index: usize, argument: Vec<Value<'p>>) -> Run<'p> {
        let (is_fallible, sentences) = &self.program.0[index];
        let value = self.block(sentences, &argument, &Scope::new());
        if *is_fallible { value } else { value.map_err(uncaught) }
    }

    fn block(
        &mut self,
        sentences: &'p [Sentence],
        terms: &[Value<'p>],
        scope: &Scope<'p>,
    ) -> Run<'p> {
        for Sentence { pattern, clauses } in sentences {
            if let Some(value) = self.attempt(pattern, terms, clauses, scope)? {
                return Ok(value);
            }
        }
        Err(Stop::Failure)
    }

    fn attempt(
        &mut self,
        pattern: &'p [Item],
        terms: &[Value<'p>],
        clauses: &'p [Clause],
        scope: &Scope<'p>,
    ) -> Attempt<'p> {
        self.fuel = self
            .fuel
            .checked_sub(5 + size(terms))
            .filter(|_| size(terms) < 40)
            .ok_or(Stop::Unknown)?;
        let mut scope = scope.clone();
        forget_new(pattern, &mut scope);
        for scope in matches(pattern, terms, &scope)? {
            if let Some(value) = self.clauses(clauses, &scope)? {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    fn clauses(&mut self, clauses: &'p [Clause], scope: &Scope<'p>) -> Attempt<'p> {
        let (Clause { is_assignment, result, blocks, pattern }, later) =
            clauses.split_first().unwrap();
        let mut value = match self.result(result, scope) {
            Err(Stop::Failure) if !is_assignment => {
                self.counts[1] += 1;
                return Ok(None);
            }
            value => value?,
        };
        for (count, block) in (1..).zip(blocks) {
            let is_own = *is_assignment || (pattern.is_none() && count == blocks.len());
            value = self
                .block(block, &value, scope)
                .map_err(|it| if is_own { it } else { uncaught(it) })?;
        }
        let Some(pattern) = pattern else { return Ok(Some(value)) };
        match self.attempt(pattern, &value, later, scope)? {
            None if *is_assignment => Err(Stop::Failure),
            value => Ok(value),
        }
    }

    fn result(&mut self, items: &'p [Item], scope: &Scope<'p>) -> Run<'p> {
        let mut values = Vec::new();
        for item in items {
            match item {
                Item::Char(c) => values.push(Value::Char(*c)),
                Item::Variable(name, _) => {
                    values.extend(scope.iter().find(|(own, _)| own == name).unwrap().1.clone())
                }
                Item::Parens(inner) => values.push(Value::Parens(self.result(inner, scope)?)),
                Item::Named(inner) => values.push(Value::Named(self.result(inner, scope)?)),
                Item::Function(index) => values.push(Value::Function(*index)),
                Item::Closure(sentences) => values.push(Value::Closure(sentences, scope.clone())),
                Item::Call(callee, inner) => {
                    let argument = self.result(inner, scope)?;
                    values.extend(self.call(*callee, argument)?);
                }
            }
        }
        Ok(values)
    }

    fn call(&mut self, callee: Callee, argument: Vec<Value<'p>>) -> Run<'p> {
        match (callee, &argument[..]) {
            (Callee::Direct(index), _) => self.function(index, argument),
            (Callee::ByName(index), _) => self.function(index, argument).map_err(uncaught),
            (Callee::Try, [Value::Function(index), rest @ ..]) => {
                self.function(*index, rest.to_vec()).map_err(uncaught)
            }
            (Callee::Try, [Value::Closure(sentences, scope), rest @ ..]) => {
                self.counts[0] += 1;
                self.block(sentences, rest, scope).map_err(uncaught)
            }
            (Callee::Try, _) => Ok(argument),
            (Callee::Box, _) => Ok(std::mem::replace(&mut self.contents, argument)),
            (Callee::Prout, _) => {
                self.output += "x\n";
                Ok(Vec::new())
            }
        }
    }
}
