//! Infers what a variable should hold from where it goes.
//!
//! `types` follows values forwards from the callers, and a property has none. So this goes
//! backwards: an argument is laid beside each pattern of its function, or beside the declared format,
//! and each variable gets the part that it faces. The result only guides the choice of values, so it
//! need be neither sound nor complete.

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;
use refal_rt::generated::refal_testing::{Node, Sorts};
use rustc_hash::FxHashMap;

use super::alignment::{Unfinished, faced, is_one_term};
use super::declared::{Declared, Definition};
use super::drafts::{Draft, Drafts, EXPR, widest};
use crate::lower::classic::{
    Callee, Module, Origin, Sentence, Term, for_each_sentence, for_each_term,
};
use crate::resolve::resolved::{DefId, Target};
use crate::syntax::ast::Variable;

/// How many functions are read within each other.
const DEPTH: usize = 6;
/// With more nodes than this, the variables that are left say nothing.
const MAX_NODES: usize = 100_000;
/// How many other variables in the same field of like parentheses are asked.
const FIELDS: usize = 8;

/// Parentheses with this first word and this length, and a place in them.
type Field = (Symbol, usize, usize);

pub struct Inference<'a> {
    pub modules: &'a [Module],
    pub declared: Declared,
    pub drafts: Drafts,
    written: FxHashMap<DefId, Definition>,
    made: FxHashMap<Symbol, Definition>,
    fields: FxHashMap<Field, Vec<(Definition, &'a Variable)>>,
    /// Variables of one name in one function mostly hold the same, so they share a node.
    variables: FxHashMap<(Definition, &'a str), usize>,
    /// The function of each such node, until its uses have been read.
    unread: FxHashMap<usize, Definition>,
    arguments: FxHashMap<Definition, usize>,
    depth: usize,
}

/// Visits each variable in parentheses that begin with a word and have a fixed length.
fn for_each_field<'a>(sentences: &'a [Sentence], visit: &mut impl FnMut(Field, &'a Variable)) {
    let mut in_term = |term: &'a Term| {
        if let Term::Parens(inner, _) = term
            && let [Term::Symbol(tag, _), ..] = inner[..]
            && inner.iter().all(is_one_term)
        {
            for (place, term) in inner.iter().enumerate() {
                if let Term::Variable(variable, _) = term {
                    visit((tag, inner.len(), place), variable);
                }
            }
        }
    };
    for_each_sentence(sentences, &mut |it| {
        it.patterns().for_each(|it| for_each_term(it, &mut in_term))
    });
}

impl<'a> Inference<'a> {
    pub fn new(modules: &'a [Module], declared: Declared, drafts: Drafts) -> Inference<'a> {
        let (written, made, fields, variables, unread, arguments) = Default::default();
        let mut all = Inference {
            modules,
            declared,
            drafts,
            written,
            made,
            fields,
            variables,
            unread,
            arguments,
            depth: 0,
        };
        for (module, Module { functions, .. }) in modules.iter().enumerate() {
            for (function, id) in functions.iter().zip((0..).map(|index| (module, index))) {
                match function.origin {
                    Origin::Written(own) => all.written.insert(own, id),
                    Origin::Made(_, symbol) => all.made.insert(symbol, id),
                };
                for_each_field(&function.sentences, &mut |field, variable| {
                    let others = all.fields.entry(field).or_default();
                    if others.len() < FIELDS && !others.contains(&(id, variable)) {
                        others.push((id, variable));
                    }
                });
            }
        }
        all
    }

    pub fn definition(&self, callee: &Callee) -> Option<Definition> {
        match callee {
            Callee::Made(symbol) => self.made.get(symbol).copied(),
            Callee::Written(_, Target::Defined(id)) => self.written.get(id).copied(),
            Callee::Written(..) => None,
        }
    }

    pub fn sentences(&self, (module, index): Definition) -> &'a [Sentence] {
        &self.modules[module].functions[index].sentences
    }

    pub fn finish(mut self) -> Vec<Node> {
        let mut next = 0;
        while next < self.drafts.all.len() && self.drafts.all.len() < MAX_NODES {
            self.read(next);
            next += 1;
        }
        self.drafts.finish()
    }

    fn variable(&mut self, function: Definition, variable: &'a Variable) -> usize {
        if variable.is_unnamed() {
            return widest(variable.kind);
        }
        *self.variables.entry((function, &variable.text)).or_insert_with(|| {
            let place = self.drafts.uses(variable.kind, Vec::new(), Vec::new());
            self.unread.insert(place, function);
            place
        })
    }

    fn pattern(&mut self, function: Definition, terms: &'a [Term]) -> usize {
        let part = |term: &'a Term| match term {
            Term::Symbol(symbol, _) => self.drafts.known(Node::Symbol(*symbol)),
            Term::Variable(variable, _) => self.variable(function, variable),
            Term::Parens(inner, _) | Term::Call(_, inner, _) => {
                let inner = self.pattern(function, inner);
                self.drafts.known(Node::Parens(inner))
            }
        };
        let parts = terms.iter().map(part).collect();
        self.drafts.known(Node::Sequence(parts))
    }

    fn patterns(&mut self, function: Definition, sentences: &'a [Sentence]) -> usize {
        let choices = sentences.iter().map(|it| self.pattern(function, &it.pattern)).collect();
        self.drafts.known(Node::Choice(choices))
    }

    /// What a function takes.
    pub fn argument_of(&mut self, callee: &Callee, given: &[Term]) -> usize {
        if let Callee::Written(_, Target::Builtin(builtin)) = callee {
            return self.argument_of_builtin(*builtin, given);
        }
        let Some(function) = self.definition(callee) else { return EXPR };
        let declared = self.declared.formats.get(&function).map(|it| it.argument);
        declared.or(self.arguments.get(&function).copied()).unwrap_or_else(|| {
            let argument = self.patterns(function, self.sentences(function));
            *self.arguments.entry(function).or_insert(argument)
        })
    }

    /// What it is usually given, which may be less than it takes.
    fn argument_of_builtin(&mut self, builtin: Builtin, given: &[Term]) -> usize {
        use Builtin::*;
        let drafts = &mut self.drafts;
        let [number, char, word] =
            [Sorts::Number, Sorts::Char, Sorts::Word].map(|it| drafts.known(Node::Sorts(it)));
        let node = match builtin {
            Add | Sub | Mul | Div | Mod | Divmod | Compare => match given {
                [Term::Parens(..), ..] => {
                    Node::Sequence(vec![drafts.known(Node::Parens(number)), number])
                }
                _ => Node::Sequence(vec![number, number]),
            },
            Symb | Random | RandomDigit => return number,
            Explode | ExplodeExt => return word,
            First | Last => Node::Sequence(vec![number, EXPR]),
            Implode | ImplodeExt | Ord | Upper | Lower => Node::Repeat(char),
            Chr => Node::Repeat(number),
            _ => return EXPR,
        };
        drafts.known(node)
    }
}

impl Unfinished for Inference<'_> {
    fn drafts(&mut self) -> &mut Drafts {
        &mut self.drafts
    }

    /// If the node is that of a variable, gives all variables of its function their uses.
    fn read(&mut self, place: usize) {
        let Some(&function) = self.unread.get(&place).filter(|_| self.depth < DEPTH) else {
            return;
        };
        let (sentences, mut uses, mut others) = (self.sentences(function), Vec::new(), Vec::new());
        self.patterns(function, sentences);
        self.unread.retain(|_, own| *own != function);
        self.depth += 1;
        for_each_sentence(sentences, &mut |sentence| {
            for (result, pattern) in &sentence.conditions {
                let pattern = self.pattern(function, pattern);
                uses.extend(faced(self, result, pattern));
            }
            if let Some((_, block)) = &sentence.block {
                let patterns = self.patterns(function, block);
                uses.extend(faced(self, &sentence.result, patterns));
            }
            for result in sentence.conditions.iter().map(|(it, _)| it).chain([&sentence.result]) {
                for_each_term(result, &mut |term| {
                    if let Term::Call(callee, given, _) = term {
                        let argument = self.argument_of(callee, given);
                        uses.extend(faced(self, given, argument));
                    }
                });
            }
        });
        for_each_field(sentences, &mut |field, variable| {
            for (owner, other) in self.fields[&field].clone() {
                others.push((variable, self.variable(owner, other)));
            }
        });
        for (found, are_own) in [(uses, true), (others, false)] {
            for (variable, node) in found.into_iter().filter(|(it, _)| !it.is_unnamed()) {
                let place = self.variable(function, variable);
                if let Draft::Uses { uses, others, .. } = &mut self.drafts.all[place] {
                    if are_own { uses } else { others }.push(node);
                }
            }
        }
        self.unread.retain(|_, own| *own != function);
        self.depth -= 1;
    }
}
