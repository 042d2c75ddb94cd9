//! What some passes need besides their level.

use super::pass::Condition;
use super::settings::Level::{O0, O1, O2};
use super::settings::Settings;
use crate::graph::Linkage;
use crate::passes;
use crate::supercompile::Rounds;

pub const IF_STEPS_ARE_UNREAD: Condition<Settings> =
    ("if the program cannot call `Step`", |it, settings| match settings.level {
        O0 | O1 => !passes::step_readers(it).contains(&true),
        // Here a program does not pay for the chance that it spells `Step` at run time.
        O2 => !passes::names_step(it),
    });
pub const IF_STEPS_ARE_DROPPED: Condition<Rounds> =
    ("if the program cannot call `Step`", |it, _| !it.counts_steps);
pub const WITH_ANALYSIS: Condition<Rounds> =
    ("with --extend-domain, if the program cannot call `Step`", |_, rounds| rounds.analyses());
pub const IF_JOINS_ARE_DEFERRED: Condition<Settings> =
    ("if joins are deferred", |it, _| it.has_any(Linkage::Wrapper));
pub const IF_PARALLEL: Condition<Settings> =
    ("with --parallel", |_, settings| settings.is_parallel);
