//! Natural numbers from decimal digits and to them. A long one is split at a power of ten.

use super::division::{divide_by_limb, divided};
use super::limbs::{add_to, count_work, multiply_add, product, significant, trimmed};
use crate::values::notation::decimal;

/// The most decimal digits that always fit a limb.
pub(super) const DECIMALS: usize = 19;
const SCALE: u64 = 10_u64.pow(DECIMALS as u32);
/// The most digits that are read limb by limb, and the most that are written so.
const READ_WHOLE: usize = 512 * DECIMALS;
const WRITTEN_WHOLE: usize = 48 * DECIMALS;

/// Ten to the `DECIMALS`, its square, the square of that, and so on, as far as they are needed.
#[derive(Default)]
struct Powers(Vec<Vec<u64>>);

impl Powers {
    /// How many of `length` digits are the higher part, and the power that it is multiplied by.
    fn split(&mut self, length: usize) -> (usize, &[u64]) {
        let level = (length * 2 / 3 / DECIMALS).ilog2() as usize;
        while self.0.len() <= level {
            let next = self.0.last().map_or(vec![SCALE], |last| trimmed(product(last, last)));
            self.0.push(next);
        }
        (length - (DECIMALS << level), &self.0[level])
    }

    fn read(&mut self, digits: &[u8]) -> Vec<u64> {
        if digits.len() <= READ_WHOLE {
            return read_whole(digits);
        }
        let (high, low) = digits.split_at(self.split(digits.len()).0);
        let mut limbs = product(&self.read(high), self.split(digits.len()).1);
        add_to(&mut limbs, &self.read(low));
        trimmed(limbs)
    }

    /// `text` is zeros, and long enough.
    fn write(&mut self, limbs: Vec<u64>, text: &mut [u8]) {
        if text.len() <= WRITTEN_WHOLE {
            return write_whole(limbs, text);
        }
        let (at, power) = self.split(text.len());
        let (high, low) = divided(trimmed(limbs), power.to_vec());
        self.write(high, &mut text[..at]);
        self.write(low, &mut text[at..]);
    }
}

fn read_whole(digits: &[u8]) -> Vec<u64> {
    let mut limbs: Vec<u64> = Vec::new();
    for chunk in digits.chunks(DECIMALS) {
        let scale = 10_u64.pow(chunk.len() as u32);
        let mut carry = chunk.iter().fold(0, |value, &digit| value * 10 + u64::from(digit));
        count_work(limbs.len());
        for limb in &mut limbs {
            (*limb, carry) = multiply_add(*limb, scale, carry, 0);
        }
        limbs.extend((carry != 0).then_some(carry));
    }
    limbs
}

fn write_whole(mut limbs: Vec<u64>, text: &mut [u8]) {
    for place in text.rchunks_mut(DECIMALS) {
        limbs.truncate(significant(&limbs).len());
        let mut digits = [b'0'; 20];
        decimal(divide_by_limb(&mut limbs, SCALE), &mut digits);
        place.copy_from_slice(&digits[20 - place.len()..]);
    }
}

/// The digits are given by their values.
pub(super) fn read(digits: &[u8]) -> Vec<u64> {
    Powers::default().read(digits)
}

/// The characters, with no zero before the first digit.
pub(super) fn write(limbs: Vec<u64>) -> Vec<u8> {
    if let [only] = limbs[..] {
        return decimal(only, &mut [0; 20]).to_vec();
    }
    // A limb is worth less than 19 1/3 digits.
    let mut text = vec![b'0'; DECIMALS * limbs.len() + limbs.len() / 3 + 1];
    Powers::default().write(limbs, &mut text);
    let zeros = text.iter().position(|&digit| digit != b'0').unwrap_or(text.len() - 1);
    text.drain(..zeros);
    text
}
