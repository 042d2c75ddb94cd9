//! The graph as one pass leaves it, for `emit --after`.

use super::pass::About;
use super::settings::Level;
use crate::graph::Program;

pub struct Snapshot {
    /// Of the places where the pass stands, the one that needs least.
    pass: About,
    runs: usize,
    latest: Option<Program>,
}

impl Snapshot {
    /// Waits for the pass of this name. The error lists all of `passes`.
    pub fn after(name: &str, passes: &[About]) -> Result<Snapshot, String> {
        let places = passes.iter().filter(|pass| pass.name == name);
        if let Some(&pass) = places.min_by_key(|pass| (pass.level, pass.condition.is_some())) {
            return Ok(Snapshot { pass, runs: 0, latest: None });
        }
        let mut names = Vec::new();
        for pass in passes {
            names.extend((!names.contains(&pass.name)).then_some(pass.name));
        }
        Err(format!(
            "there is no pass `{name}`; the passes are, in order:\n  {}",
            names.join("\n  ")
        ))
    }

    /// This is an `Observer`.
    pub fn observe(&mut self, pass: &str, program: &Program) {
        if pass == self.pass.name {
            (self.runs, self.latest) = (self.runs + 1, Some(program.clone()));
        }
    }

    /// The graph after the last run of the pass, or why there was none at this `level`.
    pub fn text(&self, level: Level) -> Result<String, String> {
        let About { name, level: least, condition } = self.pass;
        let Some(program) = &self.latest else {
            let from = (least > level).then(|| format!("from -{least:?} on"));
            let needs: Vec<&str> = from.as_deref().into_iter().chain(condition).collect();
            return Err(format!(
                "the pass `{name}` was left out: it runs only {}",
                needs.join(", and ")
            ));
        };
        Ok(match self.runs {
            1 => format!("after: {name}\n{program}"),
            runs => format!("after: {name}, the last of {runs} runs\n{program}"),
        })
    }
}
