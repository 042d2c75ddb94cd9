//! What the programs in plain Rust share with each other, as their Refal sources do.

pub fn size() -> u32 {
    std::env::args().nth(1).and_then(|size| size.parse().ok()).expect("the size, as an argument")
}

pub fn next(seed: u32) -> u32 {
    seed * 3026 % 1_048_573
}

pub fn hash(sum: u32, numbers: impl IntoIterator<Item = u32>) -> u32 {
    let mix = |sum, number| (u64::from(sum) * 251 + u64::from(number)) % 16_777_213;
    numbers.into_iter().fold(sum, |sum, number| mix(sum, number) as u32)
}

/// The generator whose state the Refal programs keep in the store.
#[allow(dead_code, reason = "not every program has one")]
pub struct Random(pub u32);

#[allow(dead_code, reason = "not every program has one")]
impl Random {
    pub fn below(&mut self, bound: u32) -> u32 {
        self.0 = next(self.0);
        self.0 % bound
    }
}
