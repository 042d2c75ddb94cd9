//! The process tree of one function, recorded to be drawn. It holds the attempts that were kept.

use crate::graph::{FnId, Program, Var, Vars};
use crate::supercompile::configuration::notation::{Names, Notation};
use crate::supercompile::configuration::{Configuration, Task, Term};
use crate::supercompile::driving::Path;
use crate::supercompile::generalisation::Instance;

/// The root is the first node. A node comes after its parent, and after its elder siblings: a
/// branch is taken only where those before it are not.
#[derive(Default)]
pub struct ProcessTree {
    pub nodes: Vec<TreeNode>,
}

pub struct TreeNode {
    pub parent: Option<usize>,
    /// The contractions that lead here or, below a generalisation, what its parameters stand for.
    pub edge: Vec<String>,
    /// The configuration, in Refal notation; `[]` is the empty expression.
    pub text: String,
    pub kind: NodeKind,
    /// Whether it is the value of a condition, and no result.
    pub is_condition: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NodeKind {
    /// It becomes a function, and its children are the results.
    Driven,
    /// It has no calls.
    Value,
    /// Its calls are taken in parts, which are its children.
    Split,
    /// It is an instance of its one child.
    Generalised,
    /// It is that node again, with other parameters.
    Folded(usize),
    /// It stays a call of the source.
    Left,
}

/// A node, and the names that its parameters have in its text.
#[derive(Clone, Default)]
pub struct NodeRef {
    pub node: usize,
    names: Vec<String>,
}

/// Records a process tree, if it is on.
pub struct Recorder<'p> {
    source: &'p Program,
    tree: Option<ProcessTree>,
}

impl<'p> Recorder<'p> {
    pub fn off(source: &'p Program) -> Recorder<'p> {
        Recorder { source, tree: None }
    }

    pub fn on(source: &'p Program) -> Recorder<'p> {
        Recorder { source, tree: Some(ProcessTree::default()) }
    }

    pub fn is_on(&self) -> bool {
        self.tree.is_some()
    }

    pub fn finish(self) -> ProcessTree {
        self.tree.unwrap_or_default()
    }

    pub fn size(&self) -> usize {
        self.tree.as_ref().map_or(0, |tree| tree.nodes.len())
    }

    pub fn cut(&mut self, size: usize) {
        self.tree.iter_mut().for_each(|tree| tree.nodes.truncate(size));
    }

    /// Changes a node, if it is recorded.
    pub fn redraw(&mut self, node: usize, change: impl FnOnce(&mut TreeNode)) {
        self.tree.as_mut().and_then(|tree| tree.nodes.get_mut(node)).map(change);
    }

    fn add_node(
        &mut self,
        parent: Option<usize>,
        edge: Vec<String>,
        text: String,
        kind: NodeKind,
    ) -> usize {
        let Some(tree) = &mut self.tree else { return 0 };
        tree.nodes.push(TreeNode { parent, edge, text, kind, is_condition: false });
        tree.nodes.len() - 1
    }

    fn notation<'a>(&'a self, vars: &'a Vars, names: &'a mut Names) -> Notation<'a> {
        Notation { program: self.source, vars, names }
    }

    pub fn add_root(&mut self, id: FnId) -> NodeRef {
        let text = format!("<{} e.0>", self.source[id].name);
        NodeRef {
            node: self.add_node(None, Vec::new(), text, NodeKind::Driven),
            names: vec!["e.0".into()],
        }
    }

    /// Adds a configuration at the end of a path from `from`, whose parameters are `params`.
    pub fn add_configuration(
        &mut self,
        (from, params): (&NodeRef, &[Var]),
        path: &Path,
        configuration: &Configuration,
    ) -> (usize, Names) {
        let mut names = Names::default();
        if self.tree.is_none() {
            return (0, names);
        }
        // The name of a parameter that has been contracted is free for a part of it.
        let mut contracted = Vec::new();
        for (&param, name) in params.iter().zip(&from.names) {
            match path.resolved(&[Term::Var(param)]) {
                value if value == [Term::Var(param)] => names.set(param, name.clone()),
                value => contracted.push((name, value)),
            }
        }
        let mut notation = self.notation(&path.vars, &mut names);
        let text = notation.configuration(&configuration.calls, &configuration.result);
        let edge =
            contracted.iter().map(|(name, value)| format!("{name} → {}", notation.terms(value)));
        let edge = edge.collect();
        let kind = if configuration.calls.is_empty() { NodeKind::Value } else { NodeKind::Split };
        (self.add_node(Some(from.node), edge, text, kind), names)
    }

    /// The place of a task in the configuration at `whole`: a child, unless it is all of that.
    pub fn add_task(
        &mut self,
        (whole, is_all): (usize, bool),
        task: &Task,
        args: &[Var],
        (vars, names): (&Vars, &mut Names),
    ) -> NodeRef {
        if self.tree.is_none() {
            return NodeRef::default();
        }
        let names: Vec<String> = args.iter().map(|arg| names.of(*arg, vars)).collect();
        if is_all {
            return NodeRef { node: whole, names };
        }
        let Configuration { calls, result } = task.configuration();
        let text =
            self.notation(&task.vars, &mut named(task, &names)).configuration(&calls, &result);
        NodeRef { node: self.add_node(Some(whole), Vec::new(), text, NodeKind::Left), names }
    }

    pub fn add_generalisation(
        &mut self,
        tree_node: &NodeRef,
        task: &Task,
        instance: &Instance,
    ) -> NodeRef {
        if self.tree.is_none() {
            return NodeRef::default();
        }
        let (general, mut own) = (&instance.general, Names::default());
        let Configuration { calls, result } = general.configuration();
        let text = self.notation(&general.vars, &mut own).configuration(&calls, &result);
        let names: Vec<String> =
            general.params.iter().map(|param| own.of(*param, &general.vars)).collect();
        let mut outer = named(task, &tree_node.names);
        let values =
            instance.args.iter().map(|arg| self.notation(&task.vars, &mut outer).terms(arg));
        let edge = names.iter().zip(values).filter(|(name, value)| *name != value);
        let edge = edge.map(|(name, value)| format!("{name} := {value}")).collect();
        self.redraw(tree_node.node, |node| node.kind = NodeKind::Generalised);
        NodeRef { node: self.add_node(Some(tree_node.node), edge, text, NodeKind::Left), names }
    }
}

fn named(task: &Task, names: &[String]) -> Names {
    let mut named = Names::default();
    task.params.iter().zip(names).for_each(|(param, name)| named.set(*param, name.clone()));
    named
}
