//! Which files of a crate name which others, in `use` lines, in code and in macros alike.
//!
//! A path leads to the file of the last module in it. So a name that a parent re-exports leads to the
//! parent, which in turn names the child. To declare a module is not to name it. A path that begins
//! with `$crate`, or stands in `quote!`, is passed over, since it is resolved in another crate.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

type Path = Vec<String>;

/// For each file, the others that it names.
pub type Imports<'f> = BTreeMap<&'f str, BTreeSet<&'f str>>;

fn module_of(file: &str) -> Path {
    let stem = file.trim_end_matches(".rs");
    let module = stem.strip_suffix("/mod").unwrap_or(stem);
    if matches!(module, "lib" | "main") {
        return Path::new();
    }
    module.split('/').map(String::from).collect()
}

fn is_sign(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign)
}

/// Reads the path or the tree of paths that `tokens` begin with, and gives what follows it.
fn read_tree<'t>(
    tokens: &'t [TokenTree],
    mut path: Path,
    paths: &mut Vec<Path>,
) -> &'t [TokenTree] {
    match tokens {
        [TokenTree::Ident(name), a, b, rest @ ..] if is_sign(a, ':') && is_sign(b, ':') => {
            path.push(name.to_string());
            read_tree(rest, path, paths)
        }
        [TokenTree::Group(group), rest @ ..] if group.delimiter() == Delimiter::Brace => {
            let inside = Vec::from_iter(group.stream());
            for branch in inside.split(|token| is_sign(token, ',')).filter(|it| !it.is_empty()) {
                read_tree(branch, path.clone(), paths);
            }
            rest
        }
        [last, rest @ ..] => {
            path.push(last.to_string());
            paths.extend((path.len() > 1).then_some(path));
            rest
        }
        [] => tokens,
    }
}

/// Gathers each path of several segments, with the module that it is written in.
fn gather(stream: TokenStream, module: &Path, found: &mut Vec<(Path, Path)>) {
    let tokens = Vec::from_iter(stream);
    let mut rest = &tokens[..];
    while let [first, later @ ..] = rest {
        rest = match (first, later) {
            (
                TokenTree::Ident(word),
                [TokenTree::Ident(name), TokenTree::Group(body), later @ ..],
            ) if word == "mod" => {
                gather(body.stream(), &[module.clone(), vec![name.to_string()]].concat(), found);
                later
            }
            (TokenTree::Ident(word), [TokenTree::Group(_), later @ ..]) if word == "pub" => later,
            (TokenTree::Ident(word), [_, TokenTree::Group(_), later @ ..]) if word == "quote" => {
                later
            }
            (TokenTree::Ident(_), _) => {
                let mut paths = Vec::new();
                let later = read_tree(rest, Path::new(), &mut paths);
                found.extend(paths.into_iter().map(|path| (module.clone(), path)));
                later
            }
            (TokenTree::Group(group), _) => {
                gather(group.stream(), module, found);
                later
            }
            (_, [TokenTree::Ident(word), ..]) if is_sign(first, '$') && word == "crate" => {
                read_tree(later, Path::new(), &mut Vec::new())
            }
            (TokenTree::Punct(_) | TokenTree::Literal(_), _) => later,
        };
    }
}

/// `path` from the root of the crate, unless it begins with something else than a module of that.
fn resolve(module: &Path, path: &Path, files: &BTreeMap<Path, &str>) -> Option<Path> {
    let child = [&module[..], &path[..1]].concat();
    if !matches!(&*path[0], "crate" | "self" | "super") && !files.contains_key(&child) {
        return None;
    }
    let mut whole = module.clone();
    for segment in path {
        match &**segment {
            "crate" => whole.clear(),
            "super" => _ = whole.pop(),
            "self" => {}
            _ => whole.push(segment.clone()),
        }
    }
    Some(whole)
}

/// `sources` has the text of each file, by its path from the folder of the crate's root.
pub fn imports(sources: &BTreeMap<String, String>) -> Imports<'_> {
    let files: BTreeMap<Path, &str> =
        sources.keys().map(|file| (module_of(file), &**file)).collect();
    let named_in = |file: &str| {
        let mut found = Vec::new();
        gather(sources[file].parse().expect(file), &module_of(file), &mut found);
        let mut paths: Vec<Path> =
            found.iter().filter_map(|(module, path)| resolve(module, path, &files)).collect();
        // A path may go on from a module that has been imported.
        for module in paths.clone().into_iter().filter(|path| files.contains_key(path)) {
            let onward = found.iter().filter(|(_, path)| path.first() == module.last());
            paths.extend(onward.map(|(_, path)| [&module[..], &path[1..]].concat()));
        }
        let file_of = |path: &Path| (0..=path.len()).rev().find_map(|end| files.get(&path[..end]));
        paths.iter().filter_map(file_of).copied().filter(|other| *other != file).collect()
    };
    files.values().map(|file| (*file, named_in(file))).collect()
}

/// For each group of files that reach each other, the shortest circle through its first.
pub fn circles<'f>(imports: &Imports<'f>) -> Vec<Vec<&'f str>> {
    let ways_from = |start: &'f str| {
        let (mut ways, mut queue) =
            (BTreeMap::new(), std::collections::VecDeque::from([vec![start]]));
        while let Some(way) = queue.pop_front() {
            for &next in &imports[way[way.len() - 1]] {
                ways.entry(next).or_insert_with(|| {
                    queue.push_back([&way[..], &[next]].concat());
                    way.clone()
                });
            }
        }
        ways
    };
    let ways: BTreeMap<_, _> = imports.keys().map(|&file| (file, ways_from(file))).collect();
    let is_first =
        |file: &str| ways[file].keys().all(|&it| it >= file || !ways[it].contains_key(file));
    ways.iter()
        .filter(|(file, _)| is_first(file))
        .filter_map(|(file, to)| to.get(file).cloned())
        .collect()
}

/// The imports from a layer into a later one, and the files that are in none. The root is above all.
pub fn upward(imports: &Imports, layers: &[&str]) -> Vec<String> {
    let has_folder = |name: &str| imports.keys().any(|it| it.starts_with(&format!("{name}/")));
    let layer_of = |file: &str| match module_of(file).first() {
        Some(folder) => layers.iter().position(|layer| layer == folder && has_folder(folder)),
        None => Some(layers.len()),
    };
    let mut faults = Vec::new();
    for (file, named) in imports {
        match layer_of(file) {
            Some(own) => {
                let above = named.iter().filter(|other| layer_of(other) > Some(own));
                faults.extend(above.map(|other| format!("{file} names {other}")));
            }
            None => faults.push(format!("{file} is in no layer")),
        }
    }
    faults
}
