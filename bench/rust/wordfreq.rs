//! `programs/wordfreq.ref` in plain Rust. As there, the table is searched from its start.

mod common;

use common::{Random, hash, size};

const SYLLABLES: [&str; 7] = ["Ka", "to", "ren", "a", "Mi", "sol", "te"];

fn line(random: &mut Random) -> String {
    let mut line = String::new();
    for _ in 0..10 {
        let number = random.below(200_000);
        let mut rank = number % 601 / (1 + number % 23);
        while rank > 0 {
            line += SYLLABLES[rank as usize % 7];
            rank /= 7;
        }
        line += match number % 8 {
            0 => ", ",
            1 => ". ",
            _ => " ",
        };
    }
    line
}

fn main() {
    let (mut random, mut table) = (Random(1961), Vec::<(String, u32)>::new());
    for _ in 0..size() {
        let line = line(&mut random).to_ascii_lowercase();
        let words = line.split(' ').map(|it| it.trim_end_matches([',', '.', ';', ':', '!', '?']));
        for word in words.filter(|word| !word.is_empty()) {
            match table.iter_mut().find(|(own, _)| own == word) {
                Some((_, count)) => *count += 1,
                None => table.push((word.into(), 1)),
            }
        }
    }
    let mut ranked = Vec::<(String, u32)>::new();
    for entry in table {
        let place = ranked.iter().position(|(_, fewer)| *fewer < entry.1);
        ranked.insert(place.unwrap_or(ranked.len()), entry);
    }
    println!("distinct {}", ranked.len());
    ranked.iter().take(3).for_each(|(word, count)| println!("{word} {count}"));
    let numbers =
        ranked.iter().flat_map(|(word, count)| word.bytes().map(u32::from).chain([*count]));
    println!("checksum {}", hash(0, numbers));
}
