//! Tells the collections whose order is an accident. They are written sorted, so that equal ones
//! give equal expressions. Serde does not say which they are, so this goes by the type's name.

/// Whether the Rust type is a hash table, or an iterator over one.
pub(super) fn is_unordered(mut rust_type: &str) -> bool {
    loop {
        let (path, arguments) = rust_type.split_once('<').unwrap_or((rust_type, ""));
        if !path.starts_with("core::iter::adapters::") {
            let tables = ["::HashMap", "::HashSet", "::DashMap", "::DashSet"];
            return tables.iter().any(|name| path.ends_with(name))
                || path.starts_with("std::collections::hash::");
        }
        rust_type = arguments;
    }
}
