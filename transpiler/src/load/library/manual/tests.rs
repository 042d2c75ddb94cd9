//! That the pages of `docs/` are those that the comments give.

use super::pages::{builtins_page, library_page};

const MARK: &str = "<!-- The rest is made from the comments in transpiler/lib. -->\n\n";

#[test]
fn the_pages_say_what_the_comments_do() {
    for (name, made) in [("builtins", builtins_page()), ("library", library_page())] {
        let path = format!("{}/../docs/{name}.md", env!("CARGO_MANIFEST_DIR"));
        let page = std::fs::read_to_string(&path).unwrap();
        let (introduction, rest) = page.split_once(MARK).unwrap();
        if std::env::var("INSTA_UPDATE").is_ok_and(|it| it == "always") {
            std::fs::write(&path, [introduction, MARK, &made].concat()).unwrap();
        } else {
            assert!(rest == made, "renew docs/{name}.md with INSTA_UPDATE=always");
        }
    }
}
