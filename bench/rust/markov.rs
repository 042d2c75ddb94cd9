//! `programs/markov.ref` in plain Rust.

mod common;

use common::{hash, next, size};

type Rules = &'static [(&'static str, &'static str)];

const MULTIPLICATION: Rules =
    &[("m|", "|m"), ("c|", "|mc"), ("c", ""), ("|*", "*c"), ("*|", "*"), ("*", ""), ("m", "1")];
const BINARY_TO_UNARY: Rules = &[("|0", "0||"), ("1", "0|"), ("0", "")];
const SORTING: Rules =
    &[("ba", "ab"), ("ca", "ac"), ("da", "ad"), ("cb", "bc"), ("db", "bd"), ("dc", "cd")];

/// Applies the first rule that applies, at its leftmost place, and says whether one did.
fn rewrite(word: &mut Vec<u8>, rules: Rules) -> bool {
    rules.iter().any(|(from, to)| {
        let place = word.windows(from.len()).position(|part| part.iter().eq(from.as_bytes()));
        place.map(|place| word.splice(place..place + from.len(), to.bytes())).is_some()
    })
}

fn main() {
    let (mut seed, mut steps, mut sum) = (1947, 0, 0);
    for _ in 0..size() {
        let ones = |count: u32| "|".repeat(count as usize);
        let numbers = std::iter::successors(Some(seed), |seed| Some(next(*seed))).take(40);
        let tasks = [
            (MULTIPLICATION, format!("{}*{}", ones(2 + seed % 11), ones(2 + seed % 13)).into()),
            (BINARY_TO_UNARY, format!("{:b}", 1 + seed % 200).into()),
            (SORTING, numbers.map(|number| b'a' + (number % 4) as u8).collect::<Vec<u8>>()),
        ];
        for (rules, mut word) in tasks {
            while rewrite(&mut word, rules) {
                steps += 1;
            }
            sum = hash(sum, word.into_iter().map(u32::from));
        }
        seed = next(seed);
    }
    println!("rewrites {steps}\nchecksum {sum}");
}
