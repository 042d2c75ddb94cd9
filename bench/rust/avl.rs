//! `programs/avl.ref` in plain Rust.

mod common;

use std::cmp::Ordering;

use common::{hash, next, size};

type Tree = Option<Box<Node>>;

struct Node {
    height: i32,
    key: u32,
    value: u32,
    /// The left one, and the right one.
    children: [Tree; 2],
}

fn height(tree: &Tree) -> i32 {
    tree.as_ref().map_or(0, |node| node.height)
}

fn find(tree: &Tree, key: u32) -> Option<u32> {
    let node = tree.as_ref()?;
    if key == node.key {
        Some(node.value)
    } else {
        find(&node.children[usize::from(key > node.key)], key)
    }
}

fn measured(mut node: Box<Node>) -> Box<Node> {
    node.height = 1 + height(&node.children[0]).max(height(&node.children[1]));
    node
}

/// Makes the child at `side` the root.
fn rotated(mut node: Box<Node>, side: usize) -> Box<Node> {
    let mut child = node.children[side].take().expect("that side is the higher");
    node.children[side] = child.children[1 - side].take();
    child.children[1 - side] = Some(measured(node));
    measured(child)
}

fn balanced(mut node: Box<Node>) -> Box<Node> {
    let side = match height(&node.children[0]) - height(&node.children[1]) {
        2 => 0,
        -2 => 1,
        _ => return measured(node),
    };
    let leans_inwards = |child: &mut Box<Node>| height(&child.children[side]) + 1 != child.height;
    if let Some(child) = node.children[side].take_if(leans_inwards) {
        node.children[side] = Some(rotated(child, 1 - side));
    }
    rotated(node, side)
}

fn insert(tree: Tree, key: u32, value: u32) -> Box<Node> {
    let Some(mut node) = tree else {
        return Box::new(Node { height: 1, key, value, children: [None, None] });
    };
    if key == node.key {
        node.value = value;
        return node;
    }
    let child = &mut node.children[usize::from(key > node.key)];
    *child = Some(insert(child.take(), key, value));
    balanced(node)
}

/// The least key, its value, and the tree without them.
fn take_least(mut node: Box<Node>) -> (u32, u32, Tree) {
    let Some(left) = node.children[0].take() else {
        return (node.key, node.value, node.children[1].take());
    };
    let (key, value, left) = take_least(left);
    node.children[0] = left;
    (key, value, Some(balanced(node)))
}

fn delete(tree: Tree, key: u32) -> Tree {
    let mut node = tree?;
    match key.cmp(&node.key) {
        Ordering::Equal => match node.children[1].take() {
            Some(right) => (node.key, node.value, node.children[1]) = take_least(right),
            None => return node.children[0].take(),
        },
        order => {
            let child = &mut node.children[usize::from(order.is_gt())];
            *child = delete(child.take(), key);
        }
    }
    Some(balanced(node))
}

fn digest(tree: &Tree, sum: u32) -> u32 {
    let Some(node) = tree else { return sum };
    digest(&node.children[1], hash(digest(&node.children[0], sum), [node.key, node.value]))
}

fn main() {
    let (mut seed, mut sum, mut tree) = (8128, 0, None);
    for value in (1..=size()).rev() {
        let key = seed / 5 % 20_000;
        match seed % 5 {
            0 => tree = delete(tree, key),
            1 | 2 => tree = Some(insert(tree, key, value)),
            _ => sum = hash(sum, find(&tree, key)),
        }
        seed = next(seed);
    }
    println!("height {}\nchecksum {}", height(&tree), digest(&tree, sum));
}
