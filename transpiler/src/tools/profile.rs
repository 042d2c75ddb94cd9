//! Reads what a profiled program has saved, and shows it as a table and as a flame graph. The
//! runtime's `profile` module describes the file.

use std::cmp::Reverse;
use std::fmt::Write;
use std::io;

use inferno::flamegraph;

use super::picture::legible;
use crate::load::Unit;

pub struct Profile {
    functions: Vec<Measured>,
    /// Chains of calls, outermost first, with their times.
    stacks: Vec<(Vec<usize>, u64)>,
    /// The most memory that the process had, in kibibytes.
    peak: Option<u64>,
}

/// In the order of the runtime's `Activity`.
const ACTIVITIES: [&str; 4] =
    ["matching and building", "built-ins", "open variables", "repeated variables"];

/// Times are in nanoseconds.
struct Measured {
    name: String,
    /// File and line.
    place: String,
    calls: u64,
    copied: u64,
    own: u64,
    /// The parts of `own`.
    activities: [u64; ACTIVITIES.len()],
    total: u64,
}

/// The column that the table is in the order of.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Order {
    Own,
    Total,
    Calls,
    Copied,
}

impl Profile {
    /// `None` if `text` is no profile of these modules.
    pub fn read(text: &str, units: &[Unit]) -> Option<Profile> {
        let (mut functions, mut stacks, mut peak) = (Vec::new(), Vec::new(), None);
        for line in text.lines() {
            match line.split(' ').collect::<Vec<_>>()[..] {
                ["function", calls, copied, total, ref own @ .., module, line, name] => {
                    let file = units.get(module.parse::<usize>().ok()?)?.source.path.display();
                    let [calls, copied, total] = [calls, copied, total].map(|it| it.parse().ok());
                    let own = own.iter().map(|time| time.parse().ok());
                    let own: Vec<u64> = own.collect::<Option<_>>()?;
                    functions.push(Measured {
                        name: name.into(),
                        place: legible(&format!("{file}:{line}")),
                        calls: calls?,
                        copied: copied?,
                        own: own.iter().sum(),
                        activities: own.try_into().ok()?,
                        total: total?,
                    });
                }
                ["stack", time, ref stack @ ..] => {
                    let known = |it: &&str| it.parse().ok().filter(|it| *it < functions.len());
                    stacks.push((
                        stack.iter().map(known).collect::<Option<_>>()?,
                        time.parse().ok()?,
                    ));
                }
                ["memory", size] => peak = size.parse().ok(),
                _ => return None,
            }
        }
        Some(Profile { functions, stacks, peak })
    }

    /// The first `limit` of the functions that were called, and the sums for all.
    pub fn table(&self, order: Order, limit: usize) -> String {
        let mut called: Vec<&Measured> = self.functions.iter().filter(|it| it.calls > 0).collect();
        called.sort_by_key(|it| {
            let first = match order {
                Order::Own => it.own,
                Order::Total => it.total,
                Order::Calls => it.calls,
                Order::Copied => it.copied,
            };
            Reverse((first, it.own, it.calls))
        });
        let sum = |figure: fn(&Measured) -> u64| called.iter().map(|it| figure(it)).sum::<u64>();
        let whole = sum(|it| it.own);
        let share = |time: u64| share(time, whole);

        let mut rows =
            vec![["seconds", "own", "total", "calls", "copied", "function", ""].map(String::from)];
        rows.extend(called.iter().take(limit).map(|it| {
            let (calls, copied) = (grouped(it.calls), grouped(it.copied));
            let (name, place) = (it.name.clone(), it.place.clone());
            [seconds(it.own), share(it.own), share(it.total), calls, copied, name, place]
        }));
        let (calls, copied) = (grouped(sum(|it| it.calls)), grouped(sum(|it| it.copied)));
        let (all, blank) = (format!("(all {})", called.len()), String::new);
        rows.push([seconds(whole), blank(), blank(), calls, copied, all, blank()]);

        let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        let (widths, mut text): ([usize; 6], _) = (std::array::from_fn(width), String::new());
        for [figures @ .., name, place] in &rows {
            for (figure, width) in figures.iter().zip(widths) {
                _ = write!(text, "{figure:>width$}  ");
            }
            _ = writeln!(text, "{}", format!("{name:0$}  {place}", widths[5]).trim_end());
        }
        text
    }

    /// What the time went into, with the function that took the most of each, and the peak of memory.
    pub fn summary(&self) -> String {
        let (whole, mut text) = (self.functions.iter().map(|it| it.own).sum(), String::new());
        for (index, activity) in ACTIVITIES.into_iter().enumerate() {
            let time = self.functions.iter().map(|it| it.activities[index]).sum();
            _ = write!(
                text,
                "{:<23}{:>7} s {:>6}",
                format!("{activity}:"),
                seconds(time),
                share(time, whole)
            );
            _ = match self.functions.iter().max_by_key(|it| it.activities[index]) {
                Some(most) if time > 0 => writeln!(text, ", most in {}", most.name),
                _ => writeln!(text),
            };
        }
        if let Some(peak) = self.peak {
            _ = writeln!(text, "{:<23}{:>7.1} MiB", "peak memory:", peak as f64 / 1024.0);
        }
        text
    }

    /// `None` if the run was too short for one sample.
    pub fn flame_graph(&self, title: &str) -> Option<io::Result<Vec<u8>>> {
        let frame = |&function: &usize| {
            let Measured { name, place, .. } = &self.functions[function];
            // A semicolon would end the frame.
            format!("{name} ({})", place.replace(';', "\u{ff1b}"))
        };
        let line = |(stack, time): &(Vec<usize>, u64)| {
            let frames: Vec<String> = stack.iter().map(frame).collect();
            format!("{} {}", frames.join(";"), time.div_ceil(1000))
        };
        let (lines, mut svg) = (self.stacks.iter().map(line).collect::<Vec<_>>(), Vec::new());
        let mut options = flamegraph::Options::default();
        (options.title, options.count_name) = (legible(title), "µs".into());
        (options.deterministic, options.font_width) = (true, 0.62);
        options.text_truncate_direction = flamegraph::TextTruncateDirection::Right;
        (!lines.is_empty()).then(|| {
            flamegraph::from_lines(&mut options, lines.iter().map(String::as_str), &mut svg)?;
            Ok(svg)
        })
    }
}

fn seconds(time: u64) -> String {
    format!("{:.3}", time as f64 / 1e9)
}

fn share(time: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * time as f64 / whole.max(1) as f64)
}

/// With a comma between thousands.
fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
