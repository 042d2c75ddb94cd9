//! The errors that serde makes, as mismatches.

use std::fmt::Display;

use serde_core::de::{Expected, Unexpected};

use super::notes;
use crate::host::mismatch::Mismatch;

impl serde_core::ser::Error for Mismatch {
    fn custom<T: Display>(cause: T) -> Mismatch {
        let cause = cause.to_string();
        let is_serdes =
            cause.ends_with("cannot be serialized") || cause.starts_with("cannot serialize tagged");
        let error = Mismatch::because(cause);
        if is_serdes { error.noting(notes::UNWRITTEN) } else { error }
    }
}

/// What was found is added by the reader of the term, in Refal's notation.
impl serde_core::de::Error for Mismatch {
    fn custom<T: Display>(cause: T) -> Mismatch {
        Mismatch::because(cause)
    }

    fn invalid_type(_: Unexpected<'_>, expected: &dyn Expected) -> Mismatch {
        Mismatch::because(format_args!("expected {expected}"))
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Mismatch {
        Mismatch::invalid_type(found, expected)
    }

    fn invalid_length(_: usize, expected: &dyn Expected) -> Mismatch {
        Mismatch::invalid_type(Unexpected::Seq, expected)
    }

    fn unknown_variant(_: &str, variants: &'static [&'static str]) -> Mismatch {
        let variants: Vec<String> = variants.iter().map(|name| format!("`{name}`")).collect();
        Mismatch::because(format_args!("expected one of the variants {}", variants.join(", ")))
            .noting(notes::VARIANT)
    }

    fn missing_field(field: &'static str) -> Mismatch {
        Mismatch::because(format_args!("expected a value for the field `{field}`"))
            .noting(notes::MISSING)
    }
}
