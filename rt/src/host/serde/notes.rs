//! What a mismatch adds where an attribute of the Rust type may be its cause.

pub(super) const FIELDS: &str = "`skip_serializing`, `skip_serializing_if`, `skip_deserializing`, \
                                 `rename` or `tag` can make a type read other fields than it writes";
pub(super) const MISSING: &str =
    "a field that `skip_serializing` or `skip_serializing_if` leaves out needs `default`";
pub(super) const NAME: &str = "a `rename` must be the same for writing and reading";
pub(super) const VARIANT: &str =
    "`skip`, `skip_deserializing` or a one-way `rename` or `rename_all` can hide a variant";
pub(super) const UNWRITTEN: &str = "that comes of `skip`, `skip_serializing` or `tag`";
pub(super) const GUESS: &str = "a type with `untagged`, `tag` or `flatten`, or one that asks what \
                                kind of value comes, reads only some forms";

pub(super) const TOO_DEEP: &str = "the value is too deep for this target's stack";
