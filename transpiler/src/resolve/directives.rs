//! Checks the functions that a module's directives name, and keeps the directives that make sense.

use refal_rt::compiler::builtin_named;
use refal_rt::generated::Chars;
use rustc_hash::{FxHashMap, FxHashSet};

use super::resolved::Header;
use crate::load::Unit;
use crate::source::Span;
use crate::source::diagnostic::{MAX_SUGGESTIONS, Problem, suggestion};
use crate::syntax::directive::{Control, Directive, Keyword, Meaning};
use crate::syntax::signature::{Declaration, ENTRY_FORM};

/// What is wrong with a module's directives.
#[derive(Default)]
pub struct Faults {
    pub controls: Vec<Problem>,
    /// Those of `*$SIGNATURE` and `*$NATIVE`.
    pub interface: Vec<Problem>,
}

/// The functions of a module.
struct Names<'a> {
    /// Whether each is an entry.
    defined: FxHashMap<&'a str, bool>,
    externs: FxHashSet<&'a str>,
    /// Whether a hint is still worth a search.
    suggests: bool,
    has_types: bool,
}

pub fn header(Unit { source, syntax, missing_type_files, .. }: &Unit) -> (Header, Faults) {
    let (mut header, mut faults) = (Header::new(source, syntax), Faults::default());
    let mut names = Names {
        defined: syntax.functions.iter().rev().map(|it| (&*it.name.text, it.is_entry)).collect(),
        externs: syntax.externs.iter().map(|name| &*name.text).collect(),
        suggests: true,
        has_types: header.has_types,
    };
    faults.interface.clone_from(missing_type_files);
    let mut lines = FxHashMap::default();
    for &Directive { span, ref meaning } in &syntax.directives {
        names.suggests = faults.controls.len() + faults.interface.len() < MAX_SUGGESTIONS;
        let (parsed, keyword, check, kept): (_, _, fn(_, _, _) -> _, _) = match meaning {
            Meaning::Signature(it) => (it, Keyword::Signature, Names::entry, &mut header.entries),
            Meaning::Native(it) => (it, Keyword::Native, Names::native, &mut header.natives),
            Meaning::Control(parsed) => {
                let control = parsed.as_ref().map_err(|malformed| malformed.at(span));
                match control.and_then(|it| names.control(it, span).map(|()| it.clone())) {
                    Ok(control) => header.controls.push(control),
                    Err(problem) => faults.controls.push(problem),
                }
                continue;
            }
            Meaning::Types(Err(malformed)) => {
                faults.interface.push(malformed.at(span));
                continue;
            }
            Meaning::Chars(Ok(Chars::Bytes)) if header.has_types => {
                let cause = "a module with `*$TYPES` has the characters of Rust, which are Unicode";
                faults.interface.push(Problem::new(span, cause));
                continue;
            }
            _ => continue,
        };
        let checked =
            parsed.as_ref().map_err(|malformed| malformed.at(span)).and_then(|declared| {
                if let Some(first) = lines.get(&(keyword, &declared.name)) {
                    let problem =
                        fault(declared, span, &format!("has a second `*${}`", keyword.name()));
                    return Err(problem.hint(format!("the first is on line {first}")));
                }
                check(&names, declared, span)?;
                if !names.has_types && declared.params().iter().any(|(_, ty)| ty.is_mutable) {
                    let problem = fault(declared, span, "takes `&mut`, but Refal gets a copy");
                    return Err(problem.hint(
                        "a reference is written `&T`; only a module with `*$TYPES` has state",
                    ));
                }
                lines.insert((keyword, &declared.name), source.line(span.start));
                kept.push((declared.clone(), span));
                Ok(())
            });
        faults.interface.extend(checked.err());
    }
    (header, faults)
}

pub fn fault(declaration: &Declaration, span: Span, what: &str) -> Problem {
    Problem::new(span, format!("`{}` {what}", declaration.name))
}

impl Names<'_> {
    fn nearest<'n>(&self, name: &str, all: impl Iterator<Item = &'n &'n str>) -> Option<String> {
        suggestion(name, all.copied().take_while(|_| self.suggests))
    }

    fn control(&self, control: &Control, span: Span) -> Result<(), Problem> {
        let (keyword, functions) = match control {
            Control::PutInHistory(functions) => (Keyword::PutInHistory, functions),
            Control::GoAhead(functions) => (Keyword::GoAhead, functions),
            _ => return Ok(()),
        };
        let is_known = |name: &str| self.defined.contains_key(name) || self.externs.contains(name);
        let Some(name) = functions.iter().find(|name| !is_known(name)) else { return Ok(()) };
        let cause = keyword.is_ignored(&format!("there is no function `{name}`"));
        let hint = self.nearest(name, self.defined.keys().chain(&self.externs));
        Err(Problem::new(span, cause).maybe_hint(hint))
    }

    fn entry(&self, entry: &Declaration, span: Span) -> Result<(), Problem> {
        let fault = |what| fault(entry, span, what);
        let mut params: Vec<_> = entry.params().iter().map(|(name, _)| name).collect();
        params.sort();
        Err(match self.defined.get(&*entry.name) {
            None => fault("is not defined in this module")
                .maybe_hint(self.nearest(&entry.name, self.defined.keys())),
            Some(false) if !self.has_types => {
                fault("is not an entry function, so Rust cannot call it")
                    .hint("put `$ENTRY` before its definition")
            }
            _ if params.contains(&&None) => {
                fault("needs a name for each parameter").hint(ENTRY_FORM)
            }
            _ if params.windows(2).any(|pair| pair[0] == pair[1]) => {
                fault("has two parameters with one name")
            }
            _ => return Ok(()),
        })
    }

    fn native(&self, native: &Declaration, span: Span) -> Result<(), Problem> {
        let (name, fault) = (&*native.name, |what| fault(native, span, what));
        Err(if builtin_named(name.as_bytes()).is_some() {
            fault("is a built-in function").hint("choose another name")
        } else if self.defined.contains_key(name) {
            fault("is defined in Refal, so it cannot be native too")
        } else if !self.externs.contains(name) {
            let near = self.nearest(name, self.externs.iter());
            let hint = near.unwrap_or_else(|| format!("add `$EXTERN {name};`"));
            fault("is not declared with `$EXTERN`").hint(hint)
        } else if native.params().iter().filter(|(_, ty)| ty.is_spread).count() > 1 {
            let hint = "nothing would tell where one ends; leave the others in parentheses";
            fault("can have only one parameter with `..`").hint(hint)
        } else {
            return Ok(());
        })
    }
}
