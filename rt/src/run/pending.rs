//! The calls that were waiting when a run stopped, as the error passes them on its way out.

use std::fmt;

/// A report has so many of the innermost places, and of the outermost.
const INNERMOST: usize = 12;
const OUTERMOST: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Place {
    pub function: &'static str,
    pub file: &'static str,
    pub line: u32,
}

#[derive(Clone, Default)]
pub(crate) struct PendingCalls {
    /// Innermost first, each with the number of calls in a row that wait there.
    places: Vec<(Place, u64)>,
    /// The calls between the innermost and the outermost.
    left_out: u64,
}

/// Two errors are the same, however they were reached and whether or not that was noted.
impl PartialEq for PendingCalls {
    fn eq(&self, _: &PendingCalls) -> bool {
        true
    }
}

impl Eq for PendingCalls {}

impl PendingCalls {
    /// Adds the next one outwards.
    pub(crate) fn add(&mut self, place: Place) {
        if let Some((_, times)) = self.places.last_mut().filter(|(last, _)| *last == place) {
            return *times += 1;
        }
        if self.places.len() == INNERMOST + OUTERMOST {
            self.left_out += self.places.remove(INNERMOST).1;
        }
        self.places.push((place, 1));
    }

    pub(crate) fn places(&self) -> impl Iterator<Item = Place> {
        self.places.iter().map(|(place, _)| *place)
    }
}

/// Each line begins with a line feed, since they follow a report.
impl fmt::Display for PendingCalls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (Place { function, file, line }, times)) in self.places.iter().enumerate() {
            if index == 0 {
                f.write_str("\n  pending calls, innermost first:")?;
            } else if index == INNERMOST && self.left_out > 0 {
                write!(f, "\n    ... {} more", self.left_out)?;
            }
            write!(f, "\n    in {function}, {file}:{line}")?;
            if *times > 1 {
                write!(f, ", {times} times")?;
            }
        }
        Ok(())
    }
}
