//! `programs/queens.ref` in plain Rust.

mod common;

use common::{hash, next, size};

/// Adds the solutions that go on from `queens`, each with its last row first.
fn place(holes: &[(u32, u32)], queens: &mut Vec<u32>, free: &[u32], solutions: &mut Vec<Vec<u32>>) {
    if free.is_empty() {
        solutions.push(queens.iter().rev().copied().collect());
    }
    let row = queens.len() as u32 + 1;
    for &column in free {
        let attacks = |(queen, distance): (&u32, u32)| queen.abs_diff(column) == distance;
        if holes.contains(&(row, column)) || queens.iter().rev().zip(1..).any(attacks) {
            continue;
        }
        let others: Vec<u32> = free.iter().copied().filter(|other| *other != column).collect();
        queens.push(column);
        place(holes, queens, &others, solutions);
        queens.pop();
    }
}

fn main() {
    let (mut seed, mut total, mut sum) = (1848, 0, 0);
    for _ in 0..size() {
        let (mut holes, mut solutions) = (Vec::new(), Vec::new());
        for _ in 0..6 {
            holes.push((1 + seed % 8, 1 + seed / 8 % 8));
            seed = next(seed);
        }
        place(&holes, &mut Vec::new(), &[1, 2, 3, 4, 5, 6, 7, 8], &mut solutions);
        total += solutions.len();
        sum = hash(sum, solutions.into_iter().flatten());
    }
    println!("solutions {total}\nchecksum {sum}");
}
