//! What only a Rust crate that hosts Refal needs. A standalone program is built without it.

mod bytes;
mod convert;
pub(crate) mod entry;
pub(crate) mod literal;
mod mismatch;
pub(crate) mod native;
mod order;
pub mod own;
pub(crate) mod probes;
mod profile;
mod send;
mod send_context;
mod sequence;
#[cfg(feature = "serde")]
pub(crate) mod serde;
mod settings;
pub mod testing;
mod view;

pub use profile::Profile;
pub use send::SendExpr;
pub use send_context::SendContext;
pub use sequence::IntoIter;
#[cfg(feature = "serde")]
pub use serde::{from_expr, to_expr};
pub use settings::CancelToken;
pub use view::View;

/// Stops the build of generated code that has been kept while this crate has moved on. The error
/// comes from a macro, so that it precedes those for the items that are gone.
#[doc(hidden)]
#[macro_export]
macro_rules! require_version {
    ("0.1.3") => {};
    ($version:literal) => {
        ::core::compile_error!(::core::concat!(
            "this code was generated for another version of refal-rt, ",
            $version,
            "; emit it again with refal2rs, or depend on exactly that version"
        ));
    };
}

/// Each module of 0.1.0 calls this, and none of them calls `require_version!`.
#[doc(hidden)]
#[macro_export]
macro_rules! words {
    ($($word:tt)*) => {
        $crate::require_version!("0.1.0");
    };
}

/// Stops the build unless the signature at `$place` can be served.
#[doc(hidden)]
#[macro_export]
#[cfg(feature = "serde")]
macro_rules! require_serde {
    ($place:literal) => {};
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "serde"))]
macro_rules! require_serde {
    ($place:literal) => {
        ::core::compile_error!(::core::concat!(
            $place,
            ": a signature needs serde; add `features = [\"serde\"]` to the dependency on refal-rt"
        ));
    };
}
