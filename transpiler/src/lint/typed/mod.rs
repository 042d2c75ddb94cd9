//! The warnings that come from types, and the listing of `check --types`.
//!
//! Inference shows what can reach each place. That a sentence is never used, or that a value might
//! be refused, is no mistake: a program may have cases that its data does not need. So each warning
//! needs a proof that something cannot work, or a word that is all but another.

mod analysis;
mod calls;
mod conditions;
mod declarations;
#[cfg(feature = "tools")]
mod described;
mod formats;
mod listing;
mod outline;
mod positions;
mod results;
mod samples;
mod shapes;
mod spelling;
mod usual;
mod words;

pub use analysis::Analysis;
#[cfg(feature = "tools")]
pub use described::{Called, Described, called, described};

impl Analysis<'_> {
    /// The warnings of each module.
    pub fn warnings(mut self) -> Vec<super::linked::Found> {
        formats::check(&mut self);
        let mut spelling = spelling::Spelling::new(&self);
        let blurred = shapes::check(&mut self, &mut spelling);
        spelling.check_lone_words(&mut self, &blurred);
        conditions::check(&mut self);
        results::check(&mut self);
        calls::check(&mut self);
        self.found
    }
}
