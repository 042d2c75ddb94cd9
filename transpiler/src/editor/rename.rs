//! Gives a variable, a function or a type another name, or says why that would change the program.

use std::path::Path;
use std::sync::Arc;

use heck::ToSnakeCase;
use refal_rt::compiler::{builtin_named, is_name_byte};

use super::document::{Document, Edit, Location};
use super::index::{Index, Role};
use super::modules::{Module, is_start, is_type};
use super::names::{Origin, Subject};
use super::workspace::Workspace;
use crate::load::standard::definition;
use crate::source::{Source, Span};
use crate::types::BUILT_IN;

impl Workspace {
    /// The name at `offset`, or why it cannot be renamed.
    pub fn renamed(&self, path: &Path, offset: u32) -> Result<Location, String> {
        self.renameable(path, offset).map(|(location, _)| location)
    }

    /// The edits, or why there are none. A variable or a type may be given without its letter.
    pub fn rename(&self, path: &Path, offset: u32, new: &str) -> Result<Vec<Edit>, String> {
        let (Location { document, span }, subject) = self.renameable(path, offset)?;
        let old = document.name(span);
        let new = spelt_like(old, new.trim())?;
        match subject {
            _ if new == old => Ok(Vec::new()),
            Subject::Name(_, modules) => self.rename_function(&modules, old, &new),
            Subject::Variable(Some(binding)) => rename_variable(&document, binding, &new),
            _ => Ok(Vec::new()),
        }
    }

    /// A function comes with all the modules that mean it.
    fn renameable(&self, path: &Path, offset: u32) -> Result<(Location, Subject<'_>), String> {
        let none = "there is no function, variable or type here";
        let (document, span, subject) = self.subject(path, offset).ok_or(none)?;
        let (name, modules) = match subject {
            Subject::File(_) => return Err(none.into()),
            Subject::Variable(None) => {
                return Err(format!("`{}` is not bound here", document.name(span)));
            }
            Subject::Variable(_) => return Ok((document.at(span), subject)),
            Subject::Name(name, modules) => (name, self.sharers(modules, name)),
        };
        let mut is_defined = false;
        for &at in &modules {
            let module = &self.programs().modules[at];
            if is_start(name) && module.exports(name) {
                return Err(format!("a program starts at `{name}`, so that name must stay"));
            }
            if module.roles(name).has(Role::Meta) || name.starts_with("__Meta_") {
                return Err(format!("`$META` ties the name `{name}` to another"));
            }
            for origin in self.origins(at, name) {
                match origin {
                    Origin::Builtin => return Err(format!("`{name}` is a built-in function")),
                    Origin::Library(library) => {
                        return Err(format!("`{name}` is in the built-in module `{library}`"));
                    }
                    Origin::Defined(..) | Origin::Native(_) => is_defined = true,
                }
            }
        }
        match is_defined {
            true => Ok((document.at(span), Subject::Name(name, modules))),
            false => Err(format!("no module of the program defines `{name}`")),
        }
    }

    fn rename_function(
        &self,
        modules: &[usize],
        old: &str,
        new: &str,
    ) -> Result<Vec<Edit>, String> {
        self.require_free(modules, old, new)?;
        let mut edits = Vec::new();
        for (Location { document, span }, role) in self.mentions(modules, old) {
            // The old form `.Name.` takes no hyphen.
            let is_dotted = document
                .bytes(Span { start: span.start.saturating_sub(1), end: span.end + 1 })
                == format!(".{old}.").as_bytes();
            let whole = Span {
                start: span.start - u32::from(is_dotted),
                end: span.end + u32::from(is_dotted),
            };
            edits.push(document.edit(whole, new));
            if role == Role::Native {
                keep_rust_name(&document, span, &mut edits);
            }
        }
        for naming in self.namings(modules, old, new) {
            if !naming.is_certain {
                return Err(format!(
                    "the word `{old}` at {} may be this function's name for `Mu`, and may be data; \
                     write `&{old}` where it is the function, or give that word another spelling",
                    naming.location.shown()
                ));
            }
            edits.push(Edit { location: naming.location, text: new.into() });
        }
        edits.sort_by(|a, b| a.location.key().cmp(&b.location.key()));
        Ok(edits)
    }

    /// The new name must mean nothing wherever the function can be named.
    fn require_free(&self, modules: &[usize], old: &str, new: &str) -> Result<(), String> {
        let (programs, at) = (self.programs(), |at: &usize| &self.programs().modules[*at]);
        if builtin_named(new.as_bytes()).is_some() || BUILT_IN.contains(&new) {
            return Err(format!("`{new}` is built in"));
        }
        let is_shared = modules.iter().map(at).any(|module| module.shares(old));
        if is_shared && is_start(new) {
            return Err(format!("a program would start at `{new}`"));
        }
        let members = programs.around(modules);
        let calls_by_name = members.iter().map(at).any(Module::may_call_by_name);
        let has_word = members.iter().flat_map(|it| &at(it).files).any(|file| {
            calls_by_name && file.index.words.iter().any(|it| file.bytes(*it) == new.as_bytes())
        });
        let has_old_word = || !self.namings(modules, old, old).is_empty();
        for (module, is_own) in members.iter().map(|it| (at(it), modules.contains(it))) {
            let is_taken = match module.defines(new) {
                true if module.exports(new) => is_own || is_shared || has_word,
                true => is_own || (is_shared && module.may_call_by_name() && has_old_word()),
                false => is_own || is_shared,
            };
            if let Some((place, _)) = module.mentions(new).min_by_key(|it| it.1 != Role::Definition)
                && is_taken
            {
                return Err(format!("the name `{new}` is in use at {}", place.shown()));
            }
            let library = module.library_of(new).map(|(library, _)| library);
            let library =
                library.or_else(|| definition(new).filter(|_| is_type(new)).map(|it| it.file.name));
            if let Some(library) = library.filter(|_| is_own || is_shared) {
                return Err(format!("`{new}` is in the built-in module `{library}`"));
            }
        }
        Ok(())
    }
}

/// `new` as a name of the same kind as `old`.
fn spelt_like(old: &str, new: &str) -> Result<String, String> {
    let is_name = |text: &str, first: fn(&u8) -> bool| {
        text.as_bytes().first().is_some_and(first) && text.bytes().all(is_name_byte)
    };
    let rest = "and goes on with letters, digits, `-` and `_`, all of them ASCII";
    let Some((letter, _)) = old.split_once('.') else {
        return match is_name(new, u8::is_ascii_alphabetic) {
            true => Ok(new.into()),
            false => Err(format!("`{new}` is no name: that begins with a letter, {rest}")),
        };
    };
    match new.split_once('.').unwrap_or((letter, new)) {
        (own @ ("s" | "t" | "e"), _) if own != letter => {
            Err(format!("`{new}` would match other values than `{old}`; keep the `{letter}.`"))
        }
        (own, index)
            if own == letter && is_name(index, |it| it.is_ascii_alphanumeric() || *it == b'_') =>
        {
            Ok(format!("{letter}.{index}"))
        }
        _ => Err(format!("`{new}` is no name: an index begins with a letter or a digit, {rest}")),
    }
}

/// It indexes the new text, in which each variable must have the binding that it had.
fn rename_variable(
    document: &Arc<Document>,
    binding: usize,
    new: &str,
) -> Result<Vec<Edit>, String> {
    let (places, mut text, mut done) = (document.places_of(binding), Vec::new(), 0);
    for place in &places {
        text.extend(
            [document.bytes(Span { start: done, end: place.start }), new.as_bytes()].concat(),
        );
        done = place.end;
    }
    text.extend(&document.text()[done as usize..]);
    let (before, after) =
        (&document.index.variables, Index::new(&Source::new("", &text)).variables);
    match before.iter().zip(&after).find(|(old, new)| old.1 != new.1) {
        None => Ok(places.into_iter().map(|place| document.edit(place, new)).collect()),
        Some(_) if new[2..].starts_with('_') => {
            Err(format!("each `{new}` would be a variable of its own"))
        }
        Some((&(place, _), _)) => {
            Err(format!("`{new}` and this would be one variable at {}", document.at(place).shown()))
        }
    }
}

/// A `*$NATIVE` with no path means the Rust function of its own name, so it gets that as its path.
fn keep_rust_name(document: &Arc<Document>, name: Span, edits: &mut Vec<Edit>) {
    let rest = document.bytes(Span { start: name.end, end: document.lines.around(name.end)[1] });
    let (mut depth, mut length) = (0, rest.trim_ascii_end().len());
    for (at, byte) in rest.iter().enumerate() {
        depth += i32::from(b"([".contains(byte)) - i32::from(b")]".contains(byte));
        match byte {
            b'=' if depth == 0 => return,
            b';' if depth == 0 => {
                length = at;
                break;
            }
            _ => {}
        }
    }
    let own = document.name(name).to_snake_case();
    let raw = if syn::parse_str::<syn::Ident>(&own).is_ok() { "" } else { "r#" };
    let (end, path) = (name.end + length as u32, format!(" = {raw}{own}"));
    match edits.last_mut().filter(|_| length == 0) {
        Some(edit) => edit.text += &path,
        None => edits.push(document.edit(Span { start: end, end }, path)),
    }
}
