//! What is known to be buried. `Cp` of that is a transient step; the `Br` or `Rp` itself stays.
//!
//! Within a configuration the calls are in order, so the last that may write a key tells its value.
//! A task is told only of entries that none of its calls may change. Those hold on all its paths,
//! whichever conditions have run and missed.

use std::rc::Rc;

use refal_rt::compiler::Builtin;

use super::driver::Driver;
use super::path::Path;
use crate::graph::Callee;
use crate::supercompile::configuration::{Entry, Pending, Restriction, Term, term};
use crate::supercompile::limits::PROGRAM_SIZE;
use crate::supercompile::source::{Access, EQUALS};

/// The entry that the call buries, if all of it is known.
fn entry_of(call: &Pending) -> Option<Entry> {
    let buries = matches!(call.callee, Callee::Builtin(Builtin::Br | Builtin::Rp));
    let arg = Some(&call.arg).filter(|arg| buries && term::is_known(arg))?;
    let at = arg.iter().position(|term| *term == Term::Symbol(EQUALS))?;
    Some(Entry { key: arg[..at].to_vec(), value: arg[at + 1..].to_vec() })
}

impl Driver<'_> {
    /// The place of the last of `calls` that may access `key`.
    fn last_to(&self, access: Access, key: &[Term], calls: &[Pending]) -> Option<usize> {
        let (store, key) = (&self.source.store, term::to_items(key));
        calls.iter().rposition(|call| store.may(access, &key, call))
    }

    /// What `<Cp key>` gives after the calls that have stopped on the path, if that is known.
    pub(super) fn copied(&self, path: &Path, key: &[Term]) -> Option<Vec<Term>> {
        if !term::is_known(key) || key.contains(&Term::Symbol(EQUALS)) {
            return None;
        } else if let Some(entry) = Entry::among(&path.restrictions).find(|it| it.key == key) {
            return Some(entry.value.clone());
        }
        // Most keys have no known entry, and need no analysis of the program.
        let known = path.stopped.iter().enumerate().rev();
        let (at, entry) = known
            .filter_map(|(at, call)| Some((at, entry_of(call)?)))
            .find(|(_, entry)| entry.key == key)?;
        self.last_to(Access::Write, key, &path.stopped[at + 1..]).is_none().then_some(entry.value)
    }

    /// The entries that a task of `calls` may read and cannot change, after the `earlier` calls.
    pub fn buried(&self, path: &Path, earlier: &[Pending], calls: &[Pending]) -> Vec<Restriction> {
        if !self.source.store.is_read {
            return Vec::new();
        }
        let new = earlier.iter().enumerate().filter_map(|(at, call)| {
            let entry = entry_of(call)?;
            // In Rust a `Cp` costs little, and only a program is worth a copy of all its readers.
            let is_wanted =
                !self.options.is_for_rust || term::known_size(&entry.value) >= PROGRAM_SIZE;
            let lasts = || self.last_to(Access::Write, &entry.key, &earlier[at + 1..]).is_none();
            (is_wanted && lasts()).then(|| Rc::new(entry))
        });
        let is_constant = |entry: &Rc<Entry>| {
            self.last_to(Access::Read, &entry.key, calls).is_some()
                && self.last_to(Access::Write, &entry.key, calls).is_none()
        };
        let all = Entry::among(&path.restrictions).cloned().chain(new);
        all.filter(is_constant).map(Restriction::Buried).collect()
    }
}
