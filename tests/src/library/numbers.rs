//! `Decimal` and the sorts by number, against exact integers.

use std::cmp::Reverse;

use super::cases::{Cases, Expr, call, each, integer, number, parens, word};

/// Its digits, and how many of them follow the point.
#[derive(Clone, Copy)]
struct Decimal(i128, u32);

const MOST_PLACES: u32 = 11;

impl Decimal {
    fn any(cases: &mut Cases) -> Decimal {
        let size = cases.one_of(&[1, 1, 5, 1000, 4_294_967_295, 99_999_999_999]);
        let digits = size * (cases.below(41) as i128 - 20) + cases.below(2) as i128;
        Decimal(digits, cases.one_of(&[0, 0, 1, 2, 3, MOST_PLACES]))
    }

    fn at(self, places: u32) -> i128 {
        self.0 * 10_i128.pow(places - self.1)
    }

    fn term(self) -> Expr {
        parens([word("Decimal"), number(self.1 as usize), integer(self.0)].concat())
    }

    /// In the shortest of the forms that a function takes.
    fn operand(self) -> Expr {
        match self {
            Decimal(0..=0xffff_ffff, 0) => integer(self.0),
            Decimal(_, 0) => parens(integer(self.0)),
            _ => self.term(),
        }
    }

    fn written(self) -> String {
        let digits = format!("{:01$}", self.0.abs(), self.1 as usize + 1);
        let (whole, fraction) = digits.split_at(digits.len() - self.1 as usize);
        let [sign, point] =
            [(self.0 < 0, "-"), (self.1 > 0, ".")].map(|it| if it.0 { it.1 } else { "" });
        [sign, whole, point, fraction].concat()
    }
}

fn rounded(dividend: i128, divisor: i128) -> i128 {
    let is_half_or_more = 2 * (dividend % divisor).abs() >= divisor.abs();
    dividend / divisor + i128::from(is_half_or_more) * dividend.signum() * divisor.signum()
}

pub fn add(cases: &mut Cases) {
    for _ in 0..200 {
        add_arithmetic(cases);
        let text = cases.string(5, "0019.+-e ,x");
        let is_short = text.split('e').nth(1).is_none_or(|exponent| exponent.len() <= 4);
        let readers = [
            ("Integer-Read", text.parse::<i128>().is_ok()),
            ("Decimal-Read", text.parse::<f64>().is_ok() && is_short),
        ];
        for (reader, is_number) in readers {
            let verdict = word(if is_number { "Success" } else { "Fails" });
            cases.expect(call("Verdict", [call(reader, [cases.text(&text)])]), verdict);
        }
    }
    (0..40).for_each(|_| add_sorts(cases));
    for (text, value) in
        [("1.5e-3", Decimal(15, 4)), ("-1.25E+3", Decimal(-1250, 0)), ("-.0", Decimal(0, 1))]
    {
        cases.expect(call("Result", [call("Decimal-Read", [cases.text(text)])]), value.term());
    }
    for (reader, text, column, cause) in [
        ("Integer-Read", "", 1, "a digit is missing"),
        ("Integer-Read", "0.75", 2, "an integer has no fraction"),
        ("Decimal-Read", "$5", 1, "this is not a digit"),
        ("Decimal-Read", "1,234.5", 2, "a number has no comma; a fraction follows a point"),
        ("Decimal-Read", "1e99999999999", 3, "an exponent may be at most 9999"),
    ] {
        cases.expect_mistake(reader, text, (1, column), cause);
    }
}

fn add_arithmetic(cases: &mut Cases) {
    let (a, b, wanted) = (Decimal::any(cases), Decimal::any(cases), cases.below(4) as u32);
    let (places, both) = (a.1.max(b.1), [a.operand(), b.operand()].concat());
    let (left, right, scale) = (a.at(places), b.at(places), 10_i128.pow(wanted));
    let mut trimmed = a;
    while trimmed.1 > 0 && trimmed.0 % 10 == 0 {
        trimmed = Decimal(trimmed.0 / 10, trimmed.1 - 1);
    }
    let [to_round, to_divide] =
        [a.operand(), both.clone()].map(|it| [number(wanted as usize), it].concat());
    let quotient = (right != 0).then(|| Decimal(rounded(left * scale, right), wanted));
    let results = [
        ("Decimal-Add", both.clone(), Decimal(left + right, places)),
        ("Decimal-Sub", both.clone(), Decimal(left - right, places)),
        ("Decimal-Mul", both.clone(), Decimal(a.0 * b.0, a.1 + b.1)),
        ("Decimal-Round", to_round, Decimal(rounded(a.0 * scale, 10_i128.pow(a.1)), wanted)),
        ("Decimal-Trim", a.operand(), trimmed),
        ("Result", call("Decimal-Read", [cases.text(&a.written())]), a),
    ];
    for (name, argument, value) in
        results.into_iter().chain(quotient.map(|it| ("Decimal-Div", to_divide, it)))
    {
        cases.expect(call(name, [argument]), value.term());
    }
    let sign = cases.text(["-", "0", "+"][((left - right).signum() + 1) as usize]);
    cases.expect(call("Decimal-Compare", [both]), sign);
    cases.expect(call("Decimal-Write", [a.operand()]), cases.text(&a.written()));
    cases.expect(call("Decimal-Whole", [a.operand()]), integer(a.0 / 10_i128.pow(a.1)));

    let amount = |it: Decimal| if it.1 == 0 { integer(it.0) } else { it.term() };
    let sums = [a, b]
        .into_iter()
        .fold(call("Map-Of", []), |map, it| call("Map-Add", [map, word("K"), amount(it)]));
    let sum = [word("Found"), amount(Decimal(left + right, places))].concat();
    cases.expect(call("Map-Get", [sums, word("K")]), sum);
}

fn add_sorts(cases: &mut Cases) {
    let items = Vec::from_iter(cases.several(20, Decimal::any).into_iter().enumerate());
    let key = |it: Decimal| if it.1 == 0 { integer(it.0) } else { it.term() };
    let listed = |items: &[(usize, Decimal)]| {
        each(items, |&(place, it)| parens([number(place), key(it)].concat()))
    };
    let (mut up, mut down) = (items.clone(), items.clone());
    up.sort_by_key(|item| item.1.at(MOST_PLACES));
    down.sort_by_key(|item| Reverse(item.1.at(MOST_PLACES)));
    cases.expect(call("Sort-By-Number", [word("Tail"), listed(&items)]), listed(&up));
    cases.expect(call("Sort-Down-By-Number", [word("Tail"), listed(&items)]), listed(&down));
}
