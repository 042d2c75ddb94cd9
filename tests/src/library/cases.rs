//! Expressions for `tests/library/driver.ref`, with the values that they must have.

/// The variants are in the library's order of terms, and so the derived order is that.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    Word(String),
    Char(u32),
    Number(u32),
    Parens(Expr),
}

pub type Expr = Vec<Term>;

pub fn word(name: &str) -> Expr {
    vec![Term::Word(name.into())]
}

pub fn number(value: usize) -> Expr {
    vec![Term::Number(value as u32)]
}

pub fn parens(inner: Expr) -> Expr {
    vec![Term::Parens(inner)]
}

pub fn call<const N: usize>(name: &str, parts: [Expr; N]) -> Expr {
    parens([word("Call"), word(name), parts.concat()].concat())
}

pub fn integer(value: i128) -> Expr {
    let digits = (0..4).rev().map(|place| (value.unsigned_abs() >> (32 * place)) as u32);
    let digits = Vec::from_iter(digits.skip_while(|digit| *digit == 0).map(Term::Number));
    let sign = Vec::from_iter((value < 0).then_some(Term::Char('-'.into())));
    if value == 0 { number(0) } else { [sign, digits].concat() }
}

pub fn each<T>(items: impl IntoIterator<Item = T>, part: impl FnMut(T) -> Expr) -> Expr {
    items.into_iter().flat_map(part).collect()
}

/// As the driver prints it, or else as `Sysfun` reads it.
fn spelt(terms: &[Term], is_read: bool) -> String {
    let term = |term: &Term| match term {
        Term::Word(name) => format!("{name} "),
        Term::Number(value) => format!("{value} "),
        Term::Char(code @ ..128) if is_read => format!("'\\x{code:02x}' "),
        Term::Char(code) if is_read => format!("(Call Chr {code} )"),
        Term::Char(code) => format!("#{code} "),
        Term::Parens(inner) => format!("({})", spelt(inner, is_read)),
    };
    terms.iter().map(term).collect()
}

pub struct Cases {
    is_unicode: bool,
    seed: u64,
    /// Without a value, it must only have the same one in each way of running it.
    all: Vec<(Expr, Option<Expr>)>,
}

impl Cases {
    pub fn new(is_unicode: bool) -> Cases {
        Cases { is_unicode, seed: 1, all: Vec::new() }
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.seed = self.seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.seed >> 33) as usize % limit
    }

    pub fn one_of<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.below(all.len())].clone()
    }

    pub fn several<T>(&mut self, most: usize, mut make: impl FnMut(&mut Cases) -> T) -> Vec<T> {
        (0..self.below(most + 1)).map(|_| make(self)).collect()
    }

    pub fn string(&mut self, most: usize, letters: &str) -> String {
        let letters = Vec::from_iter(letters.chars());
        self.several(most, |cases| cases.one_of(&letters)).into_iter().collect()
    }

    pub fn text(&self, text: &str) -> Expr {
        match self.is_unicode {
            true => text.chars().map(|letter| Term::Char(letter.into())).collect(),
            false => text.bytes().map(|byte| Term::Char(byte.into())).collect(),
        }
    }

    pub fn texts(&self, texts: impl IntoIterator<Item = impl AsRef<str>>) -> Expr {
        each(texts, |text| parens(self.text(text.as_ref())))
    }

    pub fn expect(&mut self, expr: Expr, value: Expr) {
        self.all.push((expr, Some(value)));
    }

    pub fn expect_the_same(&mut self, expr: Expr) {
        self.all.push((expr, None));
    }

    pub fn expect_mistake(
        &mut self,
        reader: &str,
        text: &str,
        (line, column): (usize, usize),
        cause: &str,
    ) {
        let place = parens([number(line), number(column)].concat());
        self.expect(
            call(reader, [self.text(text)]),
            [word("Fails"), place, self.text(cause)].concat(),
        );
    }

    pub fn file(&self) -> String {
        self.all.iter().map(|(expr, _)| format!("({})", spelt(expr, true))).collect()
    }

    pub fn judge(&self, way: &str, output: &str, first_output: &str) {
        let readable = |spelt: &str| -> String {
            let letter = |part: &str| {
                let (code, rest) = part.split_once(' ')?;
                Some(format!("{}{rest}", char::from_u32(code.parse().ok()?)?.escape_debug()))
            };
            let mut parts = spelt.split('#');
            let start = parts.next().unwrap_or_default().to_owned();
            start + &parts.filter_map(letter).collect::<String>()
        };
        assert_eq!(output.lines().count(), self.all.len(), "{way}");
        for (((expr, value), got), first) in
            self.all.iter().zip(output.lines()).zip(first_output.lines())
        {
            let expected = value.as_ref().map_or(first.to_owned(), |value| spelt(value, false));
            if got != expected {
                let [case, got, expected] = [&*spelt(expr, false), got, &expected].map(readable);
                panic!("{way}: {case:.2000}\n     gives {got:.2000}\n   and not {expected:.2000}");
            }
        }
    }
}
