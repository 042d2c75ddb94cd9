//! `programs/sort.ref` in plain Rust.

mod common;

use std::cmp::Ordering;

use common::{hash, next, size};

#[derive(Clone, Copy)]
struct Record {
    key: u32,
    serial: u32,
}

type Order = fn(&Record, &Record) -> Ordering;

fn merge(order: Order, mut left: &[Record], mut right: &[Record]) -> Vec<Record> {
    let mut merged = Vec::with_capacity(left.len() + right.len());
    while let ([a, left_rest @ ..], [b, right_rest @ ..]) = (left, right) {
        if order(a, b).is_gt() {
            merged.push(*b);
            right = right_rest;
        } else {
            merged.push(*a);
            left = left_rest;
        }
    }
    merged.extend(left.iter().chain(right));
    merged
}

fn merge_sort(order: Order, records: &[Record]) -> Vec<Record> {
    let mut runs: Vec<Vec<Record>> = records.iter().map(|record| vec![*record]).collect();
    while runs.len() > 1 {
        let merged = |pair: &mut [Vec<Record>]| match pair {
            [left, right] => merge(order, left, right),
            _ => std::mem::take(&mut pair[0]),
        };
        runs = runs.chunks_mut(2).map(merged).collect();
    }
    runs.pop().unwrap_or_default()
}

fn quick_sort(order: Order, records: &[Record], sorted: &mut Vec<Record>) {
    let [pivot, rest @ ..] = records else { return };
    let (low, high): (Vec<Record>, _) = rest.iter().partition(|it| order(it, pivot).is_lt());
    quick_sort(order, &low, sorted);
    sorted.push(*pivot);
    quick_sort(order, &high, sorted);
}

fn main() {
    let (mut seed, mut sum) = (99991, 0);
    for _ in 0..size() {
        let mut records = Vec::new();
        for serial in (1..=500 + seed % 4000).rev() {
            records.push(Record { key: seed % 10000, serial });
            seed = next(seed);
        }
        let (by_key, mut by_serial) = (merge_sort(|a, b| a.key.cmp(&b.key), &records), Vec::new());
        quick_sort(|a, b| b.serial.cmp(&a.serial), &by_key, &mut by_serial);
        sum = hash(sum, by_key.iter().chain(&by_serial).map(|it| it.key + it.serial));
    }
    println!("checksum {sum}");
}
