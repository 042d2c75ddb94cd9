//! The manual as Markdown: the part of two pages of `docs/` that follows their introductions.

use super::topics::{COMMON_TYPES, Entry, Kind, TOPICS, Topic};

fn block(language: &str, lines: &[impl std::borrow::Borrow<str>]) -> String {
    if lines.is_empty() {
        String::new()
    } else {
        format!("```{language}\n{}\n```\n", lines.join("\n"))
    }
}

fn paragraphs(parts: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(parts.into_iter().filter(|part| !part.trim().is_empty())).join("\n")
}

fn section(topic: &Topic) -> String {
    // The evaluator needs no import, but has to load a foreign module.
    let language =
        if topic.kind == Kind::Foreign { format!("eval {}", topic.name) } else { "eval".into() };
    let entry = |Entry { name, format, about, example }: &Entry| {
        let (title, format) = (format!("### {name}\n"), format!("`{format}`\n"));
        paragraphs([title, format, about.join("\n") + "\n", block(&language, example)])
    };
    let start = [
        format!("## {}\n", topic.name),
        topic.about.join("\n") + "\n",
        block("types", &topic.types),
    ];
    paragraphs(start.into_iter().chain(topic.functions.iter().map(entry)))
}

fn sections(is_wanted: impl Fn(Kind) -> bool) -> impl Iterator<Item = String> {
    TOPICS.iter().filter(move |topic| is_wanted(topic.kind)).map(section)
}

pub fn builtins_page() -> String {
    paragraphs(sections(|kind| kind == Kind::BuiltIn))
}

pub fn library_page() -> String {
    let common = ["## Common types\n".into(), block("types", &COMMON_TYPES)];
    paragraphs(common.into_iter().chain(sections(|kind| kind != Kind::BuiltIn)))
}
