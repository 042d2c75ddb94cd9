//! Built-ins on general terms that may hold the crate's own values.

use super::arithmetic::{add, compare, compare_floats, div, mul, rem, sub};
use super::general::{Number, char_term, opaque_type};
use super::place::At;
use super::sketch::shown;
use crate::builtins::symbols::type_of;
use crate::builtins::table::Builtin;
use crate::run::failure::Result;
use crate::storage::Term::{Br, Sym};
use crate::storage::walk::{Token, tokens};
use crate::storage::{Expr, Symbol, Term};
use crate::values::builder::{Builder, map_symbols};

/// A built-in as any other module has it. Those that only pass terms on keep the crate's values.
pub fn builtin(builtin: Builtin, arg: Expr, at: At) -> Result<Expr> {
    use Builtin::{
        Add, Compare, Div, Divmod, Mod, Mul, Print, Prout, Put, Putout, Sub, Symb, Write,
    };
    let call = |arg| builtin.call(arg, at.site);
    match builtin {
        Prout | Putout | Write | Symb => call(classic(arg)),
        Print => call(classic(arg.clone())).map(|_| arg),
        Put => call(classic(arg.clone())).map(|_| arg.slice(1..)),
        Add | Sub | Mul | Div | Mod | Divmod | Compare => match arg.first() {
            Some(Sym(first)) if first.hosted_code().is_some() => {
                call(Expr::from(Br(classic(arg.slice(..1)))) + classic(arg.slice(1..)))
            }
            _ => call(classic(arg)),
        },
        Builtin::TermOrder => call(ranked(&arg)),
        Builtin::TermHash => call(map_symbols(&arg, as_key)),
        Builtin::SortAlong => match arg.split_first() {
            Some((Br(keys), items)) => {
                let keys = if keys.is_empty() { items } else { &keys[..] };
                call(Expr::from(Br(ranked(keys))) + arg.slice(1..))
            }
            _ => call(arg),
        },
        _ => call(arg),
    }
}

/// One symbol for all that a repeated variable may take to be equal.
fn as_key(symbol: Symbol) -> Symbol {
    let number = symbol.hosted_code().map(|_| Number::of(&Sym(symbol)));
    match number.map(|it| it.map(|number| Number::Integer(number.as_float() as i128).term())) {
        Some(Some(Sym(whole))) => whole,
        Some(_) => Symbol::number(0),
        None => symbol,
    }
}

/// The terms with each number as its place among them all, so that the order of terms is by value.
/// Opaque values have no order.
fn ranked(terms: &[Term]) -> Expr {
    let symbols =
        tokens(terms).filter_map(|it| if let Token::Symbol(it) = it { Some(it) } else { None });
    let mut numbers: Vec<_> = symbols.filter_map(|it| Number::of(&Sym(it))).collect();
    numbers.sort_by(Number::order);
    map_symbols(terms, |symbol| match Number::of(&Sym(symbol)) {
        Some(number) => {
            Symbol::number(numbers.partition_point(|it| it.order(&number).is_lt()) as u32)
        }
        None => as_key(symbol),
    })
}

/// The terms as any Refal has them: an integer is its sign and its macrodigits, a float is its
/// characters, and an opaque value is the name of its type.
pub fn classic(terms: Expr) -> Expr {
    let is_hosted = |token| matches!(token, Token::Symbol(it) if it.hosted_code().is_some());
    if !tokens(&terms).any(is_hosted) {
        return terms;
    }
    let mut builder = Builder::default();
    for token in tokens(&terms) {
        match token {
            Token::Symbol(it) if it.hosted_code().is_some() => {
                builder.append(match Number::of(&Sym(it)) {
                    Some(Number::Integer(number)) => number.into(),
                    Some(Number::Large(number)) => number.into(),
                    Some(float) => format!("{float} ").into(),
                    None => format!("{{{}}} ", opaque_type(it).unwrap_or_default()).into(),
                });
            }
            token => _ = builder.add(token),
        }
    }
    builder.finish().expect("the parentheses are those of an expression")
}

/// The first two characters that `Type` gives.
pub fn kind_of(first: &[Term]) -> (char, char) {
    let (class, subclass) = match first.first() {
        Some(term) if Number::of(term).is_some() => type_of(&[Sym(Symbol::number(0))]),
        Some(Sym(symbol)) if opaque_type(*symbol).is_some() => return ('O', 'h'),
        _ => type_of(first),
    };
    class.as_char().zip(subclass.as_char()).expect("they are characters")
}

/// Takes one number off the front: a symbol, with a sign or not, in parentheses or not.
fn operand(terms: &[Term]) -> Option<(Number, &[Term])> {
    let (first, rest) = terms.split_first()?;
    let signed = |terms: &[Term]| match terms {
        [Br(_), ..] => None,
        terms => operand(terms).filter(|(_, rest)| rest.is_empty()).map(|(number, _)| number),
    };
    match (first, first.as_char()) {
        (Br(inner), _) => Some((signed(inner)?, rest)),
        (_, Some('+')) => Some((Number::of(rest.first()?)?, &rest[1..])),
        (_, Some('-')) => {
            let negated = match Number::of(rest.first()?)? {
                Number::Integer(number) => Number::Integer(number.checked_neg()?),
                Number::Large(_) => return None,
                Number::Single(number) => Number::Single(-number),
                Number::Double(number) => Number::Double(-number),
            };
            Some((negated, &rest[1..]))
        }
        _ => Some((Number::of(first)?, rest)),
    }
}

/// Arithmetic where the types of the operands are not known before it runs.
pub fn calculate(builtin: Builtin, arg: Expr, at: At) -> Result<Term> {
    use Number::{Double, Integer, Large, Single};
    let operands = operand(&arg).and_then(|(left, rest)| Some((left, operand(rest)?)));
    let Some((left, (right, []))) = operands else {
        let (name, arg) = (builtin.name(), shown(&arg));
        return Err(at.refuse(&format!("`{name}` takes two numbers, not {arg}")));
    };
    let sign = |order| char_term(['-', '0', '+'][(order as i8 + 1) as usize]);
    macro_rules! integers {
        ($left:expr, $right:expr) => {
            Integer(match builtin {
                Builtin::Add => add($left, $right, at)?,
                Builtin::Sub => sub($left, $right, at)?,
                Builtin::Mul => mul($left, $right, at)?,
                Builtin::Div => div($left, $right, at)?,
                Builtin::Mod => rem($left, $right, at)?,
                _ => return Ok(sign(compare($left, $right))),
            })
        };
    }
    macro_rules! floats {
        ($float:ty) => {{
            let (left, right) = (left.as_float() as $float, right.as_float() as $float);
            match builtin {
                Builtin::Add => left + right,
                Builtin::Sub => left - right,
                Builtin::Mul => left * right,
                Builtin::Div => left / right,
                _ => left % right,
            }
        }};
    }
    let value = match (left, right) {
        (Integer(left), Integer(right)) => integers!(left, right),
        (Integer(left), Large(right)) => integers!(left, right),
        (Large(left), Integer(right)) => integers!(left, right),
        (Large(left), Large(right)) => integers!(left, right),
        _ if builtin == Builtin::Compare => {
            return compare_floats(left.as_float(), right.as_float(), at).map(sign);
        }
        (Double(_), _) | (_, Double(_)) => Double(floats!(f64)),
        _ => Single(floats!(f32)),
    };
    Ok(value.term())
}

/// `Symb` of a number whose type is not known before it runs.
pub fn symb(arg: Expr, at: At) -> Result<String> {
    match operand(&arg) {
        Some((number, [])) => Ok(number.to_string()),
        _ => Err(at.refuse(&format!("`Symb` takes a number, not {}", shown(&arg)))),
    }
}

/// `Numb`, with its value as one number.
pub fn numb(arg: Expr, at: At) -> Result<i128> {
    let number = Builtin::Numb.call(arg.clone(), at.site)?;
    i128::try_from(number).map_err(|_| at.refuse(&format!("overflow in `Numb` of {}", shown(&arg))))
}

#[cfg(test)]
mod tests {
    use super::super::general::{double_term, integer_term};
    use super::*;
    use crate::run::error::Error;
    use crate::run::site::Module;
    use crate::values::text::Chars;

    static MODULE: Module = Module::new("m.ref", Chars::Unicode, &[], &[]);
    const AT: At = At::new(&MODULE, "F", 3);

    #[test]
    fn numbers_of_any_kind_meet_in_general_terms() {
        let value = |builtin, terms: Vec<Term>| {
            let value = calculate(builtin, terms.into(), AT).map_err(Error::from)?;
            Ok::<_, Error>(classic(value.into()).to_string())
        };
        let minus = || char_term('-');
        assert_eq!(value(Builtin::Mul, vec![integer_term(-2), minus(), 3.into()]).unwrap(), "6 ");
        assert_eq!(value(Builtin::Sub, vec![1.into(), 3.into()]).unwrap(), "-2 ");
        assert_eq!(value(Builtin::Div, vec![double_term(1.0), 4.into()]).unwrap(), "0.25 ");
        assert_eq!(value(Builtin::Compare, vec![integer_term(-2), 1.into()]).unwrap(), "-");
        let error = value(Builtin::Add, vec![integer_term(-2), minus()]).unwrap_err();
        assert!(error.to_string().starts_with("F: `Add` takes two numbers, not -2 '-'"), "{error}");
    }
}
