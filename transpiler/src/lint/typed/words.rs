//! How near two words are in their spelling.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nearness {
    Far,
    /// As near as names with different meanings often are: `Add` and `And`, `Jump` and `JumpZ`.
    Near,
    /// A slip of the fingers: `Ture`, `Leaff`, `Varible`.
    Slip,
}

/// Longer names are not compared.
pub const MAX_LENGTH: usize = 40;

/// How much `suspect` looks like a misspelling of `meant`.
pub fn nearness(suspect: &str, meant: &str) -> Nearness {
    let letters = |name: &str| {
        name.chars().filter(|it| !it.is_ascii_digit() && !"-_".contains(*it)).collect::<String>()
    };
    let (own, other) = (suspect.as_bytes(), meant.as_bytes());
    let shortest = own.len().min(other.len());
    if shortest < 2
        || own.len().max(other.len()) > MAX_LENGTH
        || !suspect.is_ascii()
        || !meant.is_ascii()
    {
        return Nearness::Far;
    } else if letters(suspect) == letters(meant) {
        // Numbered words are families, and a dash or an underscore is a slip.
        let has_digits = own.iter().chain(other).any(u8::is_ascii_digit);
        return if has_digits || shortest < 4 { Nearness::Far } else { Nearness::Slip };
    } else if is_slip(own, other) {
        return Nearness::Slip;
    }
    let (own, other) = (suspect.to_ascii_lowercase(), meant.to_ascii_lowercase());
    let is_start = own.starts_with(&other) || other.starts_with(&own);
    let is_near = strsim::osa_distance(&own, &other) <= if shortest > 5 { 2 } else { 1 };
    if (is_start || is_near) && (own.len().max(other.len()) > 2 || own == other) {
        Nearness::Near
    } else {
        Nearness::Far
    }
}

fn is_slip(own: &[u8], meant: &[u8]) -> bool {
    let start = own.iter().zip(meant).take_while(|(a, b)| a == b).count();
    let ends = own[start..].iter().rev().zip(meant[start..].iter().rev());
    let end = ends.take_while(|(a, b)| a == b).count();
    let is_inner = |letter: &u8| start > 0 && letter.is_ascii_lowercase();
    let is_doubled =
        |letter: &u8| start > 0 && own[start - 1] == *letter && letter.is_ascii_alphabetic();
    match (&own[start..own.len() - end], &meant[start..meant.len() - end]) {
        ([a, b], [c, d]) if a == d && b == c => {
            a.is_ascii_alphabetic() && b.is_ascii_alphabetic() && meant.len() > 2
        }
        ([extra], []) => {
            (is_doubled(extra) && meant.len() > 2)
                || (is_inner(extra) && end > 0 && meant.len() > 3)
        }
        ([], [lost]) => {
            is_inner(lost)
                && meant.len() > if end > 0 || is_doubled(lost) { 3 } else { 4 }
                && (end > 0 || *lost != b's')
        }
        ([a], [b]) => is_inner(a) && is_inner(b) && meant.len() > 4,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_are_told_from_related_names() {
        let table = [
            (Nearness::Slip, "Ture True, Itn Int, Leaff Leaf, Varible Variable, Nde Node"),
            (Nearness::Slip, "Fals False, Numbor Number, Call_Block Call-Block, Pluus Plus"),
            (
                Nearness::Near,
                "And Add, JumpZ Jump, Sinh Sin, Mode Node, Rect Rectangle, NEqual Equal",
            ),
            (Nearness::Near, "Const Cons, Token Tokens, true True, OK Ok, LoadA LoadB, Cell Call"),
            (Nearness::Far, "State1 State2, Min Max, North South, Lt Le, A B, Yes True"),
        ];
        for (expected, pairs) in table {
            for (suspect, meant) in pairs.split(", ").filter_map(|pair| pair.split_once(' ')) {
                assert_eq!(nearness(suspect, meant), expected, "{suspect} for {meant}");
            }
        }
    }
}
