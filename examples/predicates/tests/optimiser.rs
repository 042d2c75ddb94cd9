use fastrand::Rng;
use predicates::optimiser::optimise;
use predicates::query::Predicate::{self, *};
use predicates::query::{Bounds, Column, Op};
use predicates::{Catalogue, UnknownColumn};

const NAMES: [&str; 3] = ["age", "balance", "score"];

fn catalogue() -> Catalogue {
    let bounds = [(0, 3, false), (-3, 3, false), (-3, 3, true)];
    let bounds = bounds.map(|(least, most, has_nulls)| Bounds { least, most, has_nulls });
    Catalogue { columns: NAMES.map(String::from).into_iter().zip(bounds).collect(), lookups: 0 }
}

fn column(name: &str) -> Column {
    Column { name: name.into(), span: 7..7 + name.len() }
}

fn test(name: &str, op: Op, value: i64) -> Predicate {
    Test { column: column(name), op, value }
}

#[test]
fn a_negation_moves_inwards_and_the_catalogue_decides_what_it_can() {
    let either =
        Or(vec![test("balance", Op::Ge, -1), test("age", Op::Lt, -5), IsNull(column("age"))]);
    let mut catalogue = catalogue();
    let optimised = optimise(Not(either.into()), &mut catalogue).unwrap();
    assert_eq!((optimised, catalogue.lookups), (test("balance", Op::Lt, -1), 3));
}

#[test]
fn tests_of_one_column_are_merged_wherever_they_stand() {
    let equal = |name, value| test(name, Op::Eq, value);
    let all =
        vec![equal("score", 1), equal("age", 2), Or(vec![equal("score", -2), equal("score", 3)])];
    let merged = Or(vec![equal("score", 1), equal("age", 2), In(column("score"), vec![-2, 3])]);
    assert_eq!(optimise(Or(all), &mut catalogue()).unwrap(), merged);
    let all = vec![equal("score", 1), equal("age", 2), equal("score", -2), equal("age", 2)];
    let merged = Or(vec![In(column("score"), vec![1, -2]), equal("age", 2)]);
    assert_eq!(optimise(Or(all), &mut catalogue()).unwrap(), merged);
}

#[test]
fn an_unknown_column_comes_back_with_its_place() {
    let error = optimise(Not(test("agee", Op::Eq, 1).into()), &mut catalogue()).unwrap_err();
    assert_eq!(
        (error.function(), error.location()),
        (Some("BoundsOf"), Some(("refal/optimiser.ref", 17)))
    );
    let unknown: UnknownColumn = error.downcast().unwrap();
    assert_eq!(unknown.to_string(), "there is no column `agee`, at byte 7");
}

fn truth(predicate: &Predicate, row: &[Option<i64>; 3]) -> Option<bool> {
    let value = |column: &Column| row[NAMES.iter().position(|it| *it == column.name).unwrap()];
    let all = |parts: &[Predicate], deciding| {
        let truths: Vec<_> = parts.iter().map(|part| truth(part, row)).collect();
        if truths.contains(&Some(deciding)) {
            Some(deciding)
        } else {
            (!truths.contains(&None)).then_some(!deciding)
        }
    };
    match predicate {
        Always(truth) => Some(*truth),
        Test { column, op, value: constant } => value(column).map(|own| {
            let order = own.cmp(constant);
            [
                order.is_eq(),
                order.is_ne(),
                order.is_lt(),
                order.is_le(),
                order.is_gt(),
                order.is_ge(),
            ][*op as usize]
        }),
        IsNull(column) => Some(value(column).is_none()),
        In(column, values) => value(column).map(|own| values.contains(&own)),
        Not(inner) => truth(inner, row).map(|it| !it),
        And(parts) => all(parts, false),
        Or(parts) => all(parts, true),
    }
}

fn random(rng: &mut Rng, depth: u32) -> Predicate {
    let name = NAMES[rng.usize(..3)];
    match rng.u32(..if depth == 0 { 7 } else { 14 }) {
        0 => Always(rng.bool()),
        1 => IsNull(column(name)),
        2 => In(column(name), (0..rng.usize(1..3)).map(|_| rng.i64(-4..=4)).collect()),
        3..7 => test(
            name,
            [Op::Eq, Op::Eq, Op::Ne, Op::Lt, Op::Lt, Op::Le, Op::Gt, Op::Ge][rng.usize(..8)],
            rng.i64(-4..=4),
        ),
        7 => Not(random(rng, depth - 1).into()),
        kind => [And, Or][kind as usize % 2](
            (0..rng.usize(..5)).map(|_| random(rng, depth - 1)).collect(),
        ),
    }
}

#[test]
fn an_optimised_predicate_has_the_same_truth_for_every_row() {
    let (mut rng, mut changed) = (Rng::with_seed(1), 0);
    for _ in 0..2000 {
        let predicate = random(&mut rng, 3);
        let optimised = optimise(predicate.clone(), &mut catalogue()).unwrap();
        changed += usize::from(optimised != predicate);
        for _ in 0..20 {
            let row =
                [Some(rng.i64(0..=3)), Some(rng.i64(-3..=3)), rng.bool().then(|| rng.i64(-3..=3))];
            assert_eq!(
                truth(&optimised, &row),
                truth(&predicate, &row),
                "{predicate:?} on {row:?}"
            );
        }
    }
    assert!(changed > 1000, "{changed}");
}
