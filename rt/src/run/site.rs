//! Source files and their lines, as the runtime knows them.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::storage::Table;
use crate::values::text::Chars;
use crate::values::vocabulary::{Spelling, declare};

/// What the runtime knows of a source file.
pub struct Module {
    pub(crate) file: &'static str,
    pub(crate) chars: Chars,
    /// The names of the words that its code makes.
    words: &'static [Spelling],
    /// The other modules that its code refers to.
    uses: &'static [&'static Module],
    registered: AtomicBool,
}

impl Module {
    pub const fn new(
        file: &'static str,
        chars: Chars,
        words: &'static [Spelling],
        uses: &'static [&'static Module],
    ) -> Module {
        Module { file, chars, words, uses, registered: AtomicBool::new(false) }
    }

    /// The module of a source that is not compiled. There is one for each file, for ever.
    pub fn of_file(file: &str, chars: Chars) -> &'static Module {
        static KNOWN: Mutex<BTreeMap<(String, bool), &Module>> = Mutex::new(BTreeMap::new());
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry((file.to_owned(), chars == Chars::Bytes)).or_insert_with(|| {
            Box::leak(Box::new(Module::new(file.to_owned().leak(), chars, &[], &[])))
        })
    }

    #[inline(always)]
    pub const fn line(&'static self, line: u32) -> Site {
        Site { module: self, line }
    }

    #[inline]
    pub(crate) fn is_registered(&self) -> bool {
        self.registered.load(Ordering::Acquire)
    }

    #[inline]
    pub(crate) fn register(&self) -> Result<(), String> {
        if self.is_registered() { Ok(()) } else { self.declare_words() }
    }

    /// Those of all the modules that its code can reach.
    #[cold]
    fn declare_words(&self) -> Result<(), String> {
        let (mut seen, mut pending) = (Table::default(), vec![self]);
        while let Some(module) = pending.pop() {
            let is_new = seen.insert(std::ptr::from_ref(module).addr(), ()).is_none();
            if is_new && !module.registered.load(Ordering::Acquire) {
                for name in module.words {
                    declare(name)?;
                }
                pending.extend(module.uses);
            }
        }
        self.registered.store(true, Ordering::Release);
        Ok(())
    }
}

/// A line of Refal source.
#[derive(Clone, Copy)]
pub struct Site {
    pub(crate) module: &'static Module,
    pub(crate) line: u32,
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Otherwise each evaluation at the prompt leaks one.
    #[test]
    fn a_file_that_is_read_again_has_the_same_module() {
        let first = Module::of_file("again.ref", Chars::Bytes);
        assert!(std::ptr::eq(first, Module::of_file("again.ref", Chars::Bytes)));
        assert_eq!(Module::of_file("again.ref", Chars::Unicode).chars, Chars::Unicode);
        assert_eq!(Module::of_file("other.ref", Chars::Bytes).file, "other.ref");
    }
}
