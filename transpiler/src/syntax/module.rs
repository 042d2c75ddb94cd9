//! Makes one module of a file and those that it includes, and applies their declarations.

use refal_rt::compiler::builtin_named;
use refal_rt::generated::word;
use rustc_hash::FxHashSet;

use super::ast::{Body, Module, Name, Term, for_each_sentence, for_each_term};
use super::directive::{Directive, Import, Meaning};
use super::reader::File;
use crate::source::diagnostic::{MAX_SUGGESTIONS, Problem, suggestion};

pub fn join(mut file: File, included: Vec<File>, problems: &mut Vec<Problem>) -> Module {
    let mut offered = Vec::new();
    for File { module, exported, hinted, fallible, .. } in included {
        file.module.directives.extend(module.imports().map(|(import, span)| Directive {
            span,
            meaning: Meaning::From(Some(Import::unchecked(&import.name))),
        }));
        file.module.functions.extend(module.functions);
        file.exported.extend(exported);
        file.hinted.extend(hinted);
        file.fallible.extend(fallible);
        offered.extend(module.externs);
    }
    check_declarations(&file, problems);
    let File { mut module, exported, fallible, .. } = file;
    let [exported, fallible] =
        [exported, fallible].map(|names| FxHashSet::from_iter(names.into_iter().map(|it| it.text)));
    for function in &mut module.functions {
        function.is_entry |= exported.contains(&function.name.text);
        function.is_fallible = fallible.contains(&function.name.text);
        if let Body::Meta(worker) = &function.body {
            offered.push(worker.clone());
        }
    }
    if !offered.is_empty() {
        declare_those_used(&mut module, offered);
    }
    module
}

/// A function that is only offered must not bring its module into the program.
fn declare_those_used(module: &mut Module, offered: Vec<Name>) {
    let symbol = |name: &str| word(name.as_bytes());
    let mut used: FxHashSet<_> = module.called().into_iter().map(symbol).collect();
    // `Mu` may call any that a result names.
    let mut note = |term: &Term| {
        if let Term::Symbol(word, _) = term {
            used.insert(*word);
        }
    };
    for function in &module.functions {
        for_each_sentence(function.sentences(), &mut |sentence| {
            sentence.results().for_each(|result| for_each_term(result, &mut note))
        });
    }
    module.externs.iter().for_each(|name| _ = used.remove(&symbol(&name.text)));
    module.externs.extend(offered.into_iter().filter(|name| used.remove(&symbol(&name.text))));
}

fn check_declarations(file: &File, problems: &mut Vec<Problem>) {
    let Module { functions, externs, extensions, .. } = &file.module;
    let defined: FxHashSet<&str> = functions.iter().map(|it| &*it.name.text).collect();
    let declared: FxHashSet<_> = externs.iter().map(|name| &name.text).collect();
    let is_elsewhere = |name: &&Name| {
        builtin_named(name.text.as_bytes()).is_some() || declared.contains(&name.text)
    };
    let hinted = file.hinted.iter().filter(|name| !is_elsewhere(name));
    for Name { text, span } in file.exported.iter().chain(&file.fallible).chain(hinted) {
        if !defined.contains(&**text) {
            let problem = Problem::new(*span, format!("this module does not define `{text}`"));
            let names = defined.iter().copied().take_while(|_| problems.len() < MAX_SUGGESTIONS);
            let hint = suggestion(text, names);
            problems.push(problem.maybe_hint(hint));
        }
    }
    for Name { text, span } in functions.iter().map(|function| &function.name) {
        if matches!(&**text, "__INIT" | "__FINAL") && !extensions.is_empty() {
            let problem = Problem::new(*span, format!("`{text}` would not be called by itself"));
            problems.push(problem.hint("give it another name, and call it from `Go`"));
        }
    }
}

#[cfg(test)]
mod tests {
    use refal_rt::generated::Chars;

    use super::super::reader::parse_file;
    use super::*;
    use crate::source::Source;

    #[test]
    fn an_included_extern_counts_only_if_it_is_used() {
        let file = |text: &str| {
            parse_file(&Source::new("", text.as_bytes()), 0, Chars::Bytes, &mut vec![])
        };
        let own = file("$ENTRY F; F { = { = <Called>; } Named; }");
        let included = file("$EXTERN Called, Idle, Named; $FALLIBLE F;");
        let module = join(own, vec![included], &mut Vec::new());
        assert!(module.externs.iter().map(|name| &name.text).eq(["Called", "Named"]));
        assert!(module.functions[0].is_entry && module.functions[0].is_fallible);
    }
}
