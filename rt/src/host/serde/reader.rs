//! Hands a term to the type that is to read it.

use std::any::type_name;
use std::slice;

use serde_core::de::DeserializeSeed;

use super::pass::{Pass, Read};
use crate::storage::Term;

#[derive(Clone, Copy)]
pub(super) struct Reader<'a>(pub &'a Term, pub &'a Pass);

#[inline]
pub(super) fn read<'de, S: DeserializeSeed<'de>>(
    seed: S,
    term: &Term,
    pass: &Pass,
) -> Read<S::Value> {
    pass.outer.set(type_name::<S::Value>());
    let value = pass.check_stack().and_then(|()| seed.deserialize(Reader(term, pass)));
    value.map_err(|error| error.or_found(slice::from_ref(term)))
}
