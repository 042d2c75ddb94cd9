//! Reads a file's functions and declarations. Of one with a mistake, the names still count.

use refal_rt::compiler::{builtin_named, name_of};
use refal_rt::generated::Chars;
use rustc_hash::FxHashSet;

use super::comments::Comments;
use super::notes::{Reader, name};
use crate::source::Source;
use crate::source::diagnostic::Problem;
use crate::syntax::ast::{Body, Function, Module, Name};
use crate::syntax::tokens::{Keyword, Token};
use crate::syntax::tree::{Kind, Node, Tree};

/// One file, with the declarations that wait until all of a module's files are read.
pub struct File {
    pub module: Module,
    pub includes: Vec<Name>,
    /// The names of `$ENTRY First, Second;`
    pub exported: Vec<Name>,
    /// The functions that hints for an optimiser name.
    pub hinted: Vec<Name>,
    pub fallible: Vec<Name>,
    /// The names of `module.externs`.
    declared: FxHashSet<String>,
}

/// `chars` holds unless it has `*$CHARS`.
pub fn read_file(source: &Source, tree: Tree, chars: Chars, problems: &mut Vec<Problem>) -> File {
    let (mut reader, comments) =
        (Reader::new(&tree, chars, problems), Comments { source, tree: &tree });
    let (directives, externs, functions, extensions) = Default::default();
    let (includes, exported, hinted, fallible, declared) = Default::default();
    let (comment, chars) = (comments.on_top(), reader.chars);
    let module = Module { comment, chars, directives, externs, functions, extensions };
    let mut file = File { module, includes, exported, hinted, fallible, declared };
    for node in tree.root().nodes() {
        match node.kind() {
            Kind::Function => file.module.functions.extend(reader.function(node, comments)),
            Kind::Declaration => reader.declaration(node, &mut file),
            _ => {}
        }
    }
    (file.module.directives, file.module.extensions) = (tree.lexed.directives, reader.extensions);
    file
}

impl Reader<'_> {
    fn function(&mut self, node: Node, comments: Comments) -> Option<Function> {
        let name = node.leaves().find_map(name)?;
        if builtin_named(name.text.as_bytes()).is_some() {
            let problem =
                Problem::new(name.span, format!("`{}` is a built-in function", name.text));
            self.not_classic(problem.hint("choose another name"));
        }
        let sentences = node.nodes().next().map(|block| self.block(block).sentences);
        Some(Function {
            is_entry: *node.first().token == Token::Entry,
            comment: comments.above(node.first()),
            ..Function::new(name, Body::Sentences(sentences.unwrap_or_default()))
        })
    }

    fn externs(&mut self, names: impl Iterator<Item = Name>, file: &mut File) {
        for name in names {
            if file.declared.insert(name.text.clone()) {
                file.module.externs.push(name);
            } else {
                let problem = Problem::new(name.span, format!("`{}` is declared twice", name.text));
                self.not_classic(problem.hint("remove one of them"));
            }
        }
    }

    fn declaration(&mut self, node: Node, file: &mut File) {
        use Keyword as K;
        let (first, mut names) = (node.first(), node.leaves().filter_map(name));
        let keyword = match first.token {
            Token::Keyword(keyword) => *keyword,
            Token::Entry => {
                self.extension(first.span, "a list of entries");
                return file.exported.extend(names);
            }
            _ => return self.externs(names, file),
        };
        self.extension(first.span, &format!("`{}`", keyword.spelling()));
        match keyword {
            K::Enum | K::Eenum | K::Swap | K::Eswap => {
                for name in names {
                    let is_swap = matches!(keyword, K::Swap | K::Eswap);
                    let body = if is_swap { Body::Swap } else { Body::Sentences(Vec::new()) };
                    let is_entry = matches!(keyword, K::Eenum | K::Eswap);
                    file.module.functions.push(Function { is_entry, ..Function::new(name, body) });
                }
            }
            K::Fallible => file.fallible.extend(names),
            K::Drive | K::Inline => file.hinted.extend(names),
            K::Spec => {
                file.hinted.extend(names.next());
                node.nodes().filter(|it| it.is_sound()).for_each(|it| _ = self.terms(it, 0));
            }
            K::Include => file.includes.extend(node.leaves().filter_map(|leaf| {
                let Token::Symbol(word) = *leaf.token else { return None };
                Some(Name { text: String::from_utf8_lossy(name_of(word)).into(), span: leaf.span })
            })),
            K::Meta => {
                for name in names.filter(|it| !matches!(&*it.text, "Mu" | "Residue")) {
                    let worker = Name { text: format!("__Meta_{}", name.text), span: name.span };
                    file.module.functions.push(Function::new(name, Body::Meta(worker)));
                }
            }
            K::Intrinsic | K::Label | K::ScopeId | K::EasterEgg => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::ast::{Ending, Term};
    use crate::syntax::parser::{Goal, parse};

    fn parsed(text: &str) -> (Module, Vec<Problem>) {
        let (source, mut problems) = (Source::new("", text.as_bytes()), Vec::new());
        let tree = parse(&source, 0, Goal::File, &mut problems);
        (read_file(&source, tree, Chars::Bytes, &mut problems).module, problems)
    }

    #[test]
    fn extensions_stay_nodes() {
        let (module, _) = parsed("$SWAP Box; F { [F e.X] = &F { = ; } <e.X> : s.Y = s.Y; }");
        assert!(matches!(module.functions[0].body, Body::Swap));
        let sentence = &module.functions[1].sentences()[0];
        assert!(matches!(sentence.pattern[..], [Term::Named(..)]));
        assert!(matches!(
            sentence.result[..],
            [Term::Function(_), Term::Closure(_), Term::Apply(..)]
        ));
        assert!(matches!(sentence.ending, Ending::Assignment(_)));
    }

    #[test]
    fn only_the_last_block_of_a_chain_ends_the_sentence() {
        let (module, _) = parsed("F { , 1 : { 1 = 2; } : { 2 = 3; }; }");
        let sentence = &module.functions[0].sentences()[0];
        assert!(matches!(sentence.result[..], [Term::Chained(..)]));
        assert!(matches!(sentence.ending, Ending::Block(_)));
    }

    #[test]
    fn a_wrong_sentence_is_left_out_and_the_rest_is_read() {
        let (module, problems) = parsed("F { (A = ; B = ; } G { = ; }");
        assert!(module.functions.iter().map(|it| it.sentences().len()).eq([1, 1]));
        assert!(problems.iter().map(|it| it.span.start).eq([4]));
    }

    #[test]
    fn an_extension_is_an_error_only_where_the_file_is_classic() {
        let (module, problems) = parsed("F { = &F; }\n*$CLASSIC;\nG { = &F &G; }");
        assert_eq!((module.extensions.len(), problems.len()), (1, 2));
    }
}
