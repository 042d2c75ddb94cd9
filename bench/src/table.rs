//! The report: times, ratios, and their geometric mean.

/// A shorter time is too near the clock's noise to divide by.
const FLOOR_SECONDS: f64 = 0.001;

/// The seconds that one program took.
pub struct Row {
    pub program: String,
    pub ours: f64,
    /// `None` where a peer could not run it.
    pub peers: Vec<Option<f64>>,
}

impl Row {
    fn ratio(&self, seconds: f64) -> f64 {
        seconds / self.ours.max(FLOOR_SECONDS)
    }

    /// How many times faster than the fastest peer.
    pub fn speedup(&self) -> Option<f64> {
        self.peers.iter().flatten().map(|&seconds| self.ratio(seconds)).reduce(f64::min)
    }
}

fn times(ratio: f64) -> String {
    format!("x{ratio:.*}", if ratio < 2.0 { 2 } else { 1 })
}

/// `names` has ours first, then those of the peers.
pub fn render(names: &[String], rows: &[Row]) -> String {
    let mut text = format!("| Program | {} | Over the fastest peer |\n", names.join(" | "));
    text += &format!("|---|{}\n", "--:|".repeat(names.len() + 1));
    for row in rows {
        text += &format!("| {} | {:.3} s |", row.program, row.ours);
        for peer in &row.peers {
            let cell =
                peer.map(|seconds| format!(" {seconds:.3} s ({}) |", times(row.ratio(seconds))));
            text += cell.as_deref().unwrap_or(" fails |");
        }
        text += &row.speedup().map_or(" none |\n".into(), |ratio| format!(" {} |\n", times(ratio)));
    }
    let logarithms: Vec<f64> = rows.iter().filter_map(Row::speedup).map(f64::ln).collect();
    if !logarithms.is_empty() {
        let count = logarithms.len();
        let mean = (logarithms.iter().sum::<f64>() / count as f64).exp();
        text += &format!("\nGeometric mean of {count}: x{mean:.2} the fastest peer.\n");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_is_over_the_fastest_peer_of_each_program() {
        let rows = [
            Row { program: "sort".into(), ours: 0.5, peers: vec![Some(3.0), Some(1.0)] },
            Row { program: "avl".into(), ours: 0.25, peers: vec![Some(2.0), None] },
        ];
        let expected = "\
| Program | ours | a | b | Over the fastest peer |
|---|--:|--:|--:|--:|
| sort | 0.500 s | 3.000 s (x6.0) | 1.000 s (x2.0) | x2.0 |
| avl | 0.250 s | 2.000 s (x8.0) | fails | x8.0 |

Geometric mean of 2: x4.00 the fastest peer.
";
        assert_eq!(render(&["ours", "a", "b"].map(String::from), &rows), expected);
    }
}
