//! Routes requests by the rules in `routes.txt`. `refal/routes.ref` is a plain interpreter of such
//! rules, and the build specialises it to these: [`route`] neither parses nor walks them.
//!
//! ```
//! let found = router::route("GET", "/users/ann/posts/7")?.unwrap();
//! assert_eq!(found.handler, "show_post");
//! assert_eq!(found.values["user"], "ann");
//! # Ok::<(), refal_rt::Error>(())
//! ```
#![forbid(unsafe_code)]

use std::collections::BTreeMap;

refal_rt::include_refal!(routes);
refal_rt::include_refal!(table);

pub use routes::{route, route_by};

/// Where a request goes.
#[derive(Debug, PartialEq, serde::Deserialize)]
pub struct Route {
    pub handler: String,
    /// What each `:name` and `*name` of the rule has taken.
    pub values: BTreeMap<String, String>,
}
