//! How the work of long arithmetic grows.

use super::limbs::WORK;
use super::long::Long;

fn work_of<T>(work: &mut Vec<usize>, operation: impl FnOnce() -> T) -> T {
    WORK.set(0);
    let value = operation();
    work.push(WORK.get());
    value
}

/// The work of reading, squaring, dividing and writing a number of so many digits.
fn work_for(length: usize) -> Vec<usize> {
    let digits: Vec<u8> = (1..=length).map(|at| (at * at % 97 % 10) as u8).collect();
    let mut work = Vec::new();
    let number = work_of(&mut work, || Long::from_decimal(false, &digits));
    let square = work_of(&mut work, || number.times(&number));
    let (root, _) = work_of(&mut work, || square.divided(number)).unwrap();
    let text = work_of(&mut work, || root.into_decimal());
    assert!(text.iter().map(|digit| digit - b'0').eq(digits));
    work
}

/// Sixteen times the digits is 81 times the work for Karatsuba's method, and 256 for the school one.
#[test]
fn the_work_grows_slower_than_the_square() {
    for (small, large) in work_for(20_000).into_iter().zip(work_for(320_000)) {
        assert!((50..130).contains(&(large / small)), "{small} became {large}");
    }
}
