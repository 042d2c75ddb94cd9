//! `List`, `Map` and `Set`, against Rust's sorts and trees.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::cases::{Cases, Expr, Term, call, each, integer, number, parens, word};

/// Each pair has one hash.
const TWINS: [&str; 4] = ["k31754", "k257235", "k31756", "k257237"];

pub fn add(cases: &mut Cases) {
    for round in 0..120 {
        add_parts(cases);
        add_sorts(cases, round % 4);
        add_map(cases, round % 5);
        add_sets(cases, round % 5);
    }
    let twins = call("Set-Of", [cases.texts(&TWINS[..2])]);
    let one_leaf = call("Lenw", [call("Tail", [call("Nth", [number(2), call("Tail", [twins])])])]);
    cases.expect(call("Verdict", [one_leaf]), number(2));
}

/// The kinds are texts with long common starts, rows of numbers, symbols, any terms, and `TWINS`.
fn key(cases: &mut Cases, kind: usize) -> Term {
    let large = [0, 1, 2, 200, 1 << 21, u32::MAX];
    match (kind, cases.below(4)) {
        (0, _) => {
            let start = cases.one_of(&["", "12345678", "123456789", "2025-01-01 00:00:0"]);
            let end = cases.string(3, "a\0\x7fé語");
            Term::Parens(cases.text(&format!("{start}{end}")))
        }
        (1, _) => Term::Parens(cases.several(3, |it| Term::Number(it.one_of(&large)))),
        (2 | 3, 0) => Term::Word(cases.one_of(&["A", "Ab", "B", "a"]).into()),
        (2 | 3, 1) => Term::Char(cases.one_of(&[0, 97, 127, 128, 255])),
        (2, _) | (3, 2) => Term::Number(cases.one_of(&large)),
        (3, _) => Term::Parens(cases.several(3, |it| key(it, 3))),
        _ => {
            let other = format!("k{}", cases.below(9));
            let name = if cases.below(3) == 0 { &other } else { cases.one_of(&TWINS) };
            Term::Parens(cases.text(name))
        }
    }
}

fn add_parts(cases: &mut Cases) {
    let (values, count) = (cases.several(8, |it| it.below(9)), cases.below(10));
    let (list, even) = (each(values.clone(), number), |it: &usize| it.is_multiple_of(2));
    let of = |values: &mut dyn Iterator<Item = usize>| each(values, number);
    let all = || values.iter().copied();
    let (passed, others) = (of(&mut all().filter(even)), of(&mut all().filter(|it| !even(it))));
    let tested = [
        ("Filter", passed.clone()),
        ("Partition", [parens(passed), parens(others)].concat()),
        ("Take-While", of(&mut all().take_while(even))),
        ("Drop-While", of(&mut all().skip_while(even))),
    ];
    tested
        .into_iter()
        .for_each(|(name, value)| cases.expect(call(name, [word("Is-Even"), list.clone()]), value));
    let counted = [
        ("Take", count, of(&mut all().take(count))),
        ("Drop", count, of(&mut all().skip(count))),
        ("Nth", count + 1, of(&mut all().skip(count).take(1))),
        ("Chunks", count + 1, each(list.chunks(count + 1), |it| parens(it.to_vec()))),
    ];
    for (name, count, value) in counted {
        cases.expect(call(name, [number(count), list.clone()]), value);
    }
    let pairs = each((0..count).zip(all()), |(a, b)| parens([number(a), number(b)].concat()));
    cases.expect(call("Zip", [parens(of(&mut (0..count))), list.clone()]), pairs);
    cases.expect(call("Reverse", [list.clone()]), of(&mut all().rev()));
    cases.expect(call("Sum", [list]), number(all().sum()));
}

fn add_sorts(cases: &mut Cases, kind: usize) {
    let keys = cases.several(40, |it| key(it, kind));
    let mut sorted = keys.clone();
    sorted.sort();
    cases.expect(call("Sort", [keys.clone()]), sorted.clone());
    if let [a, b, ..] = &keys[..] {
        let sign = cases.text(["-", "0", "+"][(a.cmp(b) as isize + 1) as usize]);
        cases.expect(call("Order", [keys[..2].to_vec()]), sign);
        let ends = vec![sorted[0].clone(), sorted[sorted.len() - 1].clone()];
        cases.expect([call("Min", [keys.clone()]), call("Max", [keys.clone()])].concat(), ends);
    }
    let tally = each(sorted.chunk_by(PartialEq::eq), |run| {
        parens([run[..1].to_vec(), number(run.len())].concat())
    });
    cases.expect(call("Tally", [keys.clone()]), tally);
    let mut seen = BTreeSet::new();
    let distinct = keys.iter().filter(|key| seen.insert(*key)).cloned().collect();
    cases.expect(call("Distinct", [keys.clone()]), distinct);

    // An item has its place, so that a sort that is not stable shows.
    let listed = |items: &[(Term, u32)]| {
        each(items, |(key, place)| parens(vec![key.clone(), Term::Number(*place)]))
    };
    let items = Vec::from_iter(keys.into_iter().zip(0..));
    let (mut up, mut down) = (items.clone(), items.clone());
    up.sort_by_key(|item| item.0.clone());
    down.sort_by_key(|item| Reverse(item.0.clone()));
    let group =
        |run: &[(Term, u32)]| parens([parens(vec![run[0].0.clone()]), listed(run)].concat());
    let groups = each(up.chunk_by(|a, b| a.0 == b.0), group);
    for (name, value) in
        [("Sort-By", listed(&up)), ("Sort-Down-By", listed(&down)), ("Group-By", groups)]
    {
        cases.expect(call(name, [word("Head"), listed(&items)]), value);
    }
}

fn entries(model: &BTreeMap<Term, Expr>) -> Expr {
    each(model, |(key, value)| parens([vec![key.clone()], value.clone()].concat()))
}

fn add_map(cases: &mut Cases, kind: usize) {
    let (mut map, mut model) = (call("Map-Of", []), BTreeMap::new());
    let (mut sums, mut sum_model) = (map.clone(), BTreeMap::new());
    for turn in 0..cases.below(50) {
        let key = key(cases, kind);
        let amount = cases.one_of(&[1, -7, 0, u32::MAX.into(), 1 << 70]);
        sums = call("Map-Add", [sums, vec![key.clone()], integer(amount)]);
        *sum_model.entry(key.clone()).or_insert(0) += amount;
        map = match cases.below(4) {
            0 | 1 => {
                model.remove(&key);
                call("Map-Remove", [map, vec![key]])
            }
            2 => {
                model.entry(key.clone()).or_insert(word("New")).extend(number(turn));
                let append = parens([word("Append"), number(turn)].concat());
                call("Map-Update", [map, vec![key], append, word("New")])
            }
            _ => {
                let value = cases.several(2, |_| Term::Number(turn as u32));
                model.insert(key.clone(), value.clone());
                call("Map-Put", [map, vec![key], value])
            }
        };
    }
    let sum_model = sum_model.into_iter().map(|(key, sum)| (key, integer(sum))).collect();
    cases.expect(call("Map-Entries", [sums.clone()]), entries(&sum_model));
    cases.expect(call("Map-Entries", [map.clone()]), entries(&model));
    cases.expect(call("Map-Keys", [map.clone()]), model.keys().cloned().collect());
    // This covers the size too.
    let backwards = call("Map-Of", [call("Reverse", [entries(&model)])]);
    cases.expect(call("Are-Same", [map.clone(), backwards]), word("True"));
    cases.expect_the_same(map.clone());
    let wanted = key(cases, kind);
    let found =
        model.get(&wanted).map_or(word("Missing"), |it| [word("Found"), it.clone()].concat());
    cases.expect(call("Map-Get", [map.clone(), vec![wanted]]), found);
    let merged = sum_model.into_iter().chain(model).collect();
    cases.expect(call("Map-Entries", [call("Map-Merge", [sums, map])]), entries(&merged));
}

fn add_sets(cases: &mut Cases, kind: usize) {
    let lists = [(); 2].map(|()| cases.several(12, |it| key(it, kind)));
    let [a, b] = lists.clone().map(BTreeSet::from_iter);
    for (name, model) in
        [("Set-Union", &a | &b), ("Set-Intersection", &a & &b), ("Set-Difference", &a - &b)]
    {
        let set = call(name, lists.clone().map(|list| call("Set-Of", [list])));
        cases.expect(call("Set-Size", [set.clone()]), number(model.len()));
        cases.expect(call("Set-Items", [set]), Vec::from_iter(model));
    }
}
