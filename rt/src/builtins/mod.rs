//! The built-in functions of Refal-5.
//!
//! Each takes its argument in the form that is cheapest for it, and the line of its call: that is
//! for the failure report, and says what a character is in the calling module.
//!
//! A new one gets a line in `table`, a function in the file of its topic, and an arm in `dispatch`.

pub(crate) mod arguments;
pub(crate) mod arithmetic;
pub(crate) mod dispatch;
pub(crate) mod expression_files;
pub(crate) mod io;
pub(crate) mod metacode;
pub(crate) mod order;
pub(crate) mod sort;
pub(crate) mod split;
pub(crate) mod store;
pub(crate) mod symbols;
pub(crate) mod system;
pub(crate) mod table;
pub(crate) mod tree;
