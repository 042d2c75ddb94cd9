//! The specialised router answers as its interpreter does, in a small part of the steps.

use std::collections::BTreeSet;

use refal_rt::Context;
use router::{route, route_by};

const RULES: &str = include_str!("../routes.txt");

#[test]
fn the_first_rule_that_fits_wins() {
    let shown = |method, path| {
        route(method, path).unwrap().map(|found| format!("{} {:?}", found.handler, found.values))
    };
    assert_eq!(shown("GET", "/users/me").unwrap(), "show_self {}");
    assert_eq!(shown("DELETE", "/users/me/").unwrap(), r#"remove_user {"user": "me"}"#);
    assert_eq!(shown("GET", "/static/ё/a.css").unwrap(), r#"send_file {"file": "ё/a.css"}"#);
    assert_eq!([shown("PUT", "/users"), shown("GET", "/user")], [None, None]);
}

#[test]
fn other_rules_can_come_at_run_time() {
    let found = route_by("GET /a one\r\nGET /:b two\r\n", "GET", "/c").unwrap().unwrap();
    assert_eq!((&*found.handler, &*found.values["b"]), ("two", "c"));
    assert_eq!(route_by("GET /no-handler", "GET", "/").unwrap_err().function(), Some("Rule"));
}

#[test]
fn the_rules_are_not_interpreted_at_run_time() {
    let (mut rng, mut context) = (fastrand::Rng::with_seed(11), Context::new());
    let mut handlers = BTreeSet::new();
    for _ in 0..3000 {
        let method = rng.choice(["GET", "GET", "POST", "DELETE", "GE", ""]).unwrap();
        let segments = ["users", "users", "posts", "me", "static", "7", "user", ":user", ""];
        let length = rng.usize(..5);
        let path: String =
            (0..length).map(|_| format!("/{}", rng.choice(segments).unwrap())).collect();

        let found = context.run(|| route(method, &path)).unwrap();
        let steps = context.steps();
        assert_eq!(found, context.run(|| route_by(RULES, method, &path)).unwrap(), "{path}");
        // Splitting the path takes about two steps for each segment; the rules take over 100.
        assert!(steps <= 20 && context.steps() > 100, "{path}: {steps} and {}", context.steps());
        handlers.extend(found.map(|found| found.handler));
    }
    assert_eq!(handlers.len(), 9, "not every rule was met: {handlers:?}");
}
