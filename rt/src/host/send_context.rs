//! A form of a context that can cross threads.

use std::ffi::OsString;
use std::fmt;

use super::send::SendExpr;
use crate::run::channels::SentChannels;
use crate::run::context::{Context, Timer};
use crate::run::store::first_equals;
use crate::run::watch::Watch;
use crate::storage::Term::Br;
use crate::system::meter::Limits;

/// A [`Context`] on its way to another thread. It is `Send`.
///
/// ```
/// let mut context = refal_rt::Context::new();
/// context.bury("count", 1).capture_output();
///
/// let sent = context.into_send().expect("it has no reader or writer");
/// let count = std::thread::spawn(move || sent.into_context().dig("count").map(|it| it.to_string()));
/// assert_eq!(count.join().unwrap().as_deref(), Some("1 "));
/// ```
pub struct SendContext {
    arguments: Option<Vec<OsString>>,
    /// Each entry in parentheses, newest first.
    store: SendExpr,
    channels: SentChannels,
    timer: Timer,
    random: u64,
    limits: Limits,
    denies_system: bool,
    denies_env: bool,
    steps: u64,
    watch: Watch,
}

impl Context {
    /// The context in a form that can go to another thread, with its settings, its store, its open
    /// files, its place in the input and what it has captured. The store is copied.
    ///
    /// # Errors
    ///
    /// A context that has been given a reader or a writer comes back as it was, since those need
    /// not be `Send`. Give them to it on the other thread. [`input_text`](Context::input_text) and
    /// captures are no obstacle.
    pub fn into_send(mut self) -> Result<SendContext, Box<Context>> {
        let Some(channels) = self.channels.take_to_send() else { return Err(Box::new(self)) };
        let Context {
            arguments,
            store,
            channels: _,
            timer,
            random,
            limits,
            denies_system,
            denies_env,
            steps,
            phase: _,
            watch,
        } = self;
        let store = store.into_entries().to_send();
        Ok(SendContext {
            arguments,
            store,
            channels,
            timer,
            random,
            limits,
            denies_system,
            denies_env,
            steps,
            watch,
        })
    }
}

impl SendContext {
    /// The context, on the present thread.
    pub fn into_context(self) -> Context {
        let mut context = Context {
            arguments: self.arguments,
            channels: self.channels.into(),
            timer: self.timer,
            random: self.random,
            limits: self.limits,
            denies_system: self.denies_system,
            denies_env: self.denies_env,
            steps: self.steps,
            watch: self.watch,
            ..Context::default()
        };
        for entry in self.store.to_expr().iter().rev() {
            if let Br(entry) = entry
                && let Some(at) = first_equals(entry)
            {
                context.store.put(&entry[..at], entry.slice(at + 1..).into(), false);
            }
        }
        context
    }
}

impl fmt::Debug for SendContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("SendContext");
        fields.field("arguments", &self.arguments).field("limits", &self.limits);
        fields.finish_non_exhaustive()
    }
}
