//! What keeps a program from being written as one module of classic Refal.

use std::fmt;

use crate::graph::{Program, Site};

#[derive(Debug)]
pub struct Obstacle {
    file: String,
    line: u32,
    cause: String,
}

impl Obstacle {
    pub(super) fn at(program: &Program, site: Site, cause: String) -> Obstacle {
        Obstacle { file: program[site.module].file.clone(), line: site.line, cause }
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.file, self.line, self.cause)
    }
}
