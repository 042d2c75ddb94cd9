//! The manual as plain text, for a terminal.

use super::topics::{COMMON_TYPES, Entry, Kind, TOPICS, Topic};
use crate::source::diagnostic::suggestion;

const WIDTH: usize = 96;

fn indented<'l>(lines: impl IntoIterator<Item = &'l str>) -> String {
    lines.into_iter().map(|line| format!("  {line}").trim_end().to_owned() + "\n").collect()
}

fn title(topic: &Topic) -> String {
    match (topic.kind, topic.name) {
        (Kind::BuiltIn, name) => format!("built in: {}", name.to_lowercase()),
        (_, "reflib") => "module reflib".into(),
        (_, name) => format!("module {name}: $INCLUDE \"{name}\";"),
    }
}

/// The definitions of the types in a format, but for those whose names say it all.
pub fn types_in(entry: &Entry, topic: &Topic) -> Vec<&'static str> {
    let is_related = |other: &&Topic| other.kind == topic.kind;
    let all = TOPICS.iter().filter(is_related).flat_map(|topic| &topic.types);
    let all = all.chain(COMMON_TYPES.iter().filter(|_| topic.kind == Kind::Standard));
    let words = Vec::from_iter(entry.format.split(|it: char| !it.is_alphabetic() && it != '.'));
    let is_wanted = |definition: &&String| {
        let (name, form) = definition.split_once(" ::= ").unwrap_or_default();
        words.contains(&name) && form.contains(' ')
    };
    all.filter(is_wanted).flat_map(|definition| definition.lines()).collect()
}

fn of_function(entry: &Entry, topic: &Topic) -> String {
    let types = indented(types_in(entry, topic));
    let [about, example] = [&entry.about, &entry.example].map(|it| indented(it.iter().copied()));
    format!("{}\n{types}\n{about}\n{example}\n  {}\n", entry.format, title(topic))
}

fn of_topic(topic: &Topic) -> String {
    let about = indented(topic.about.iter().copied());
    let types = indented(topic.types.iter().flat_map(|definition| definition.lines()));
    let formats = indented(topic.functions.iter().map(|entry| entry.format));
    let parts = [title(topic) + "\n", about, types, formats];
    Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join("\n")
}

/// The names of all functions, by topic.
pub fn contents() -> String {
    let names = |topic: &Topic| {
        let mut lines = vec![String::new()];
        for Entry { name, .. } in &topic.functions {
            match lines.last_mut().filter(|line| line.len() + name.len() < WIDTH) {
                Some(line) => line.extend([name, " "]),
                None => lines.push(format!("{name} ")),
            }
        }
        format!("{}\n{}", title(topic), indented(lines.iter().map(|line| &**line)))
    };
    Vec::from_iter(TOPICS.iter().map(names)).join("\n")
}

/// The format and an example of each function with this name, and the outline of such a module.
/// The name may be in any case, and may be a sign such as `+`. The error is a message, with a hint.
pub fn help(name: &str) -> Result<String, String> {
    let bare = name.trim().trim_matches(['<', '>', '"']);
    let sign = refal_rt::compiler::builtin_named(bare.as_bytes()).filter(|_| bare.len() == 1);
    let plain = |name: &str| name.to_lowercase().replace(['-', '_'], "");
    let wanted = plain(sign.map_or(bare, |builtin| builtin.name()));
    let entries =
        || TOPICS.iter().flat_map(|topic| topic.functions.iter().map(move |it| (it, topic)));
    let mut functions = Vec::from_iter(entries().filter(|(entry, _)| plain(entry.name) == wanted));
    // `ListOfBuiltin` says what there is to say of those that have no entry.
    if functions.is_empty() && refal_rt::compiler::Builtin::ALL.iter().any(|it| it.name() == bare) {
        functions.extend(entries().filter(|(entry, _)| entry.name == "ListOfBuiltin"));
    }
    let topics = TOPICS.iter().filter(|topic| plain(topic.name) == wanted).map(of_topic);
    let parts = Vec::from_iter(
        functions.into_iter().map(|(it, topic)| of_function(it, topic)).chain(topics),
    );
    if !parts.is_empty() {
        return Ok(parts.join("\n"));
    }
    let names = || entries().map(|(entry, _)| entry.name).chain(TOPICS.iter().map(|it| it.name));
    let mut holding =
        Vec::from_iter(names().filter(|name| name.to_lowercase().contains(&bare.to_lowercase())));
    holding.truncate(12);
    let hint = match holding[..] {
        [] => suggestion(bare, names()).unwrap_or("with no name, all are listed".into()),
        _ => format!("did you mean `{}`?", holding.join("`, `")),
    };
    Err(format!("no built-in, library function or module is called `{bare}`; {hint}"))
}

#[cfg(test)]
mod tests {
    use refal_rt::compiler::Builtin::{self, Imp, Int4fab, Stop, Unnamed, XmlParse};

    use super::*;
    use crate::load::Unit;
    use crate::load::built_in::built_in;

    fn described(is_wanted: impl Fn(&&Topic) -> bool) -> Vec<&'static str> {
        let entries = TOPICS.iter().filter(is_wanted).flat_map(|topic| &topic.functions);
        let is_whole = |it: &&Entry| {
            let calls = |line: &&str| line.starts_with('>') && line.contains(it.name);
            !it.about.is_empty() && it.example.iter().any(calls)
        };
        let mut names = Vec::from_iter(entries.filter(is_whole).map(|it| it.name));
        names.sort();
        names
    }

    #[test]
    fn each_function_has_a_format_some_words_and_an_example_that_names_it() {
        let is_usable = |it: &&Builtin| ![Imp, Stop, Unnamed, Int4fab, XmlParse].contains(it);
        let mut builtins =
            Vec::from_iter(Builtin::ALL.iter().filter(is_usable).map(|it| it.name()));
        builtins.sort();
        assert_eq!(described(|topic| topic.kind == Kind::BuiltIn), builtins);
        for Topic { name, .. } in TOPICS.iter().filter(|topic| topic.kind != Kind::BuiltIn) {
            let standard = crate::load::standard::module_named(name).map(|file| file.source());
            let source = standard.or_else(|| built_in(name.as_ref(), "ref")).unwrap();
            let unit = Unit::parse(source, refal_rt::generated::Chars::Bytes);
            let mut entries = Vec::from_iter(unit.entries());
            entries.sort();
            assert_eq!(described(|topic| topic.name == *name), entries);
        }
    }

    #[test]
    fn a_name_is_found_as_people_type_it() {
        for (typed, start) in [("card", "<Card>"), ("+", "<Add "), ("<json_read", "<Json-Read ")] {
            assert!(help(typed).unwrap().starts_with(start), "{typed}");
        }
        assert!(help("Splitt").unwrap_err().ends_with("did you mean `Split`?"));
        assert!(help("pad").unwrap_err().ends_with("did you mean `Pad-Left`, `Pad-Right`?"));
    }
}
