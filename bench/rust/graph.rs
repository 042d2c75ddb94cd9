//! `programs/graph.ref` in plain Rust, with a hash map for each kind of key in the store.

mod common;

use std::collections::{HashMap, HashSet, VecDeque};

use common::{Random, hash, size};

const VERTICES: u32 = 48;

/// For each vertex, the ends and the weights of its edges.
type Edges = HashMap<u32, Vec<(u32, u32)>>;

/// The greatest and the total distance from a vertex.
fn eccentricity(edges: &Edges, source: u32) -> [u32; 2] {
    let (mut distances, mut queue) = (HashMap::from([(source, 0)]), VecDeque::from([(0, source)]));
    while let Some((distance, vertex)) = queue.pop_front() {
        for &(to, weight) in &edges[&vertex] {
            let distance = distance + weight;
            match distances.get(&to) {
                Some(&known) if known <= distance => continue,
                Some(_) => queue.retain(|(_, own)| *own != to),
                None => {}
            }
            distances.insert(to, distance);
            let place = queue.iter().position(|(far, _)| distance < *far);
            queue.insert(place.unwrap_or(queue.len()), (distance, to));
        }
    }
    [distances.values().copied().max().unwrap_or(0), distances.values().sum()]
}

fn visit(edges: &Edges, vertex: u32, seen: &mut HashSet<u32>, postorder: &mut Vec<u32>) {
    if seen.insert(vertex) {
        edges[&vertex].iter().for_each(|&(to, _)| visit(edges, to, seen, postorder));
        postorder.push(vertex);
    }
}

fn main() {
    let (mut random, mut sum) = (Random(1959), 0);
    for _ in 0..size() {
        let mut edge = || (random.below(VERTICES), 1 + random.below(30));
        let edges: Edges = (0..VERTICES).map(|from| (from, vec![edge(), edge(), edge()])).collect();
        let (mut seen, mut postorder) = (HashSet::new(), Vec::new());
        (0..VERTICES).for_each(|vertex| visit(&edges, vertex, &mut seen, &mut postorder));
        sum = hash(sum, (0..6).flat_map(|source| eccentricity(&edges, source)).chain(postorder));
    }
    println!("checksum {sum}");
}
