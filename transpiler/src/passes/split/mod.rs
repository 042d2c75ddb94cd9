//! Cuts long code into functions: a long or deep branch into a chain of them, each of which ends by
//! calling the next, a long result into calls that give its parts, and a long row of conditions or
//! assignments into calls that make them.
//!
//! It also says which patterns are too long to be code at all.
//!
//! The time and memory of rustc grow faster than the size of a function, and only in step with
//! their number.

mod assignments;
mod conditions;
mod parts;

use rustc_hash::FxHashSet;

use crate::graph::shape::{MAX_HOLES, Shapes, fits};
use crate::graph::{
    End, Failure, Hole, Item, Node, Output, PatternLimits, Phase, Program, Step, failure_after,
    for_each_item, for_each_var, size_of,
};
use parts::Splitter;

/// The weight of a branch that rustc compiles at its usual rate. All other limits follow from it.
pub const MAX_WEIGHT: usize = 2000;

/// Afterwards few branches and results weigh more than `most`, and few paths are long.
pub fn split_long_code(program: &mut Program, most: usize) {
    program.enter(Phase::Split);
    program.max_weight = Some(most);
    program.pattern_limits = Some(pattern_limits(program, most));
    for id in program.ids() {
        let mut body = std::mem::replace(&mut program[id].body, Node::branch(Vec::new()));
        let (failure, mut splitter) = (program[id].failure(), Splitter { program, id, most });
        body.for_each_value_mut(&mut |items| _ = splitter.value(items, false));
        splitter.node(&mut body, Some(&failure));
        program[id].body = body;
    }
}

/// The constants of all patterns together may take only so much of rustc's memory. Where there are
/// more, the patterns that have the most go first.
fn pattern_limits(program: &Program, most: usize) -> PatternLimits {
    let (few, mut counts) = (1 + most / 500, Vec::new());
    for function in &program.functions {
        function.body.for_each_node(&mut |node| {
            let patterns = node.steps.split(|step| !step.can_miss());
            let constants =
                |steps: &[Step]| steps.iter().filter(|it| matches!(it, Step::Is(..))).count();
            counts.extend(patterns.map(constants).filter(|count| *count > few));
        });
    }
    counts.sort_unstable();
    let mut sum = 0;
    let first_over = counts.into_iter().find(|count| {
        sum += count;
        sum > 8 * most
    });
    PatternLimits {
        steps: 6 + most / 16,
        searches: 1 + most / 250,
        constants: first_over.map_or(usize::MAX, |count| count - 1),
    }
}

/// How many conditions and blocks of the node itself lie around its end.
fn own_depth(node: &Node) -> usize {
    let tested = &node.steps[..conditions::certain_from(&node.steps)];
    conditions::count_conditions(tested) + usize::from(matches!(node.end, End::Branch(_)))
}

fn depth_of(end: &End) -> usize {
    let End::Branch(children) = end else { return 0 };
    children.iter().map(|child| own_depth(child) + depth_of(&child.end)).max().unwrap_or(0)
}

impl Splitter<'_> {
    /// `on_miss` is the failure that a miss of the node comes to, if nothing else is tried. Gives
    /// the depth of what is left.
    fn node(&mut self, node: &mut Node, on_miss: Option<&Failure>) -> usize {
        let is_searched = node.steps.iter().any(|step| matches!(step, Step::Search { .. }));
        let mut depth = self.branch(&mut node.end, on_miss.filter(|_| !is_searched));
        if depth > self.max_depth() && !node.end.can_miss() {
            if !self.assignments(node) {
                let rest = Node::leaf(std::mem::replace(&mut node.end, End::Branch(Vec::new())));
                node.end = self.going_on_with(rest).end;
            }
            depth = depth_of(&node.end);
        }
        self.conditions(node);
        depth + own_depth(node)
    }

    fn branch(&mut self, end: &mut End, on_miss: Option<&Failure>) -> usize {
        let can_miss = end.can_miss();
        let End::Branch(children) = end else { return 0 };
        let mut depth = 0;
        for index in 0..children.len() {
            let (child, later) = children[index..].split_first_mut().expect("it is in range");
            depth = depth.max(self.node(child, failure_after(later, on_miss)));
        }
        if can_miss && on_miss.is_none() {
            return depth;
        }
        let (mut starts, mut weight) = (Vec::new(), 0);
        for (index, child) in children.iter().enumerate() {
            if weight > self.most && !child.steps.is_empty() {
                starts.push(index);
                weight = 0;
            }
            weight += self.code_weight(child);
        }
        for start in starts.into_iter().rev() {
            let mut rest = children.split_off(start);
            if rest.iter().all(Node::can_miss) {
                rest.extend(on_miss.cloned().map(End::Fail).map(Node::leaf));
            }
            children.push(self.going_on_with(Node::branch(rest)));
        }
        depth
    }

    /// The weight of the node as code, where a search or a condition is more work than a test.
    fn code_weight(&self, node: &Node) -> usize {
        let (pattern, limits) =
            (node.steps.iter().take_while(|it| it.can_miss()), self.program.pattern_limits);
        if limits.is_some_and(|limits| limits.are_exceeded_by(pattern.clone())) {
            // Each variable of the result must still be taken out.
            return 8 + 2 * (node.weight() - pattern.count());
        }
        let mut weight = node.weight();
        node.for_each_node(&mut |node| {
            weight += 8 * conditions::count_conditions(&node.steps);
            weight += 24 * node.steps.iter().filter(|it| matches!(it, Step::Search { .. })).count();
        });
        weight
    }

    /// A tail call that does what `rest` does, or else `rest`. That must not miss.
    fn going_on_with(&mut self, rest: Node) -> Node {
        let call = self.call_of(&rest, self.program[self.id].output.clone());
        call.map_or(rest, |call| Node::leaf(End::Return(vec![call])))
    }

    /// Gives the size of what is left, and whether that is a constant.
    fn value(&mut self, items: &mut Vec<Item>, is_inner: bool) -> (usize, bool) {
        let (mut size, mut is_known) = (items.len(), true);
        for item in items.iter_mut() {
            let (mut inner, is_constant) = match item {
                Item::Parens(inner) => self.value(inner, true),
                Item::Call(call) => (self.value(&mut call.arg, true).0, false),
                Item::Symbol(_) => (0, true),
                Item::Var(_) => (0, false),
            };
            if is_inner
                && inner > self.most / 2
                && !is_constant
                && let Some(call) = self.call_for(std::slice::from_ref(item))
            {
                *item = call;
                inner = size_of(std::slice::from_ref(item));
            }
            (size, is_known) = (size + inner, is_known && is_constant);
        }
        // A format knows no more of the ends than this, and a tail call stays one.
        let kept = MAX_HOLES.min(self.most / 4).max(1);
        if is_known || size <= self.most / 2 || items.len() <= 2 * kept {
            return (size, is_known);
        }
        let (mut filled, most, mut cut) = (0, self.most / 8, items[..kept].to_vec());
        let (mut vars, most_vars) = (FxHashSet::default(), self.max_params() * 3 / 4);
        let is_last = |item: &Item| {
            for_each_var(std::slice::from_ref(item), &mut |var| _ = vars.insert(var));
            filled += size_of(std::slice::from_ref(item));
            let is_full = filled > most || vars.len() >= most_vars;
            if is_full {
                filled = 0;
                vars.clear();
            }
            is_full
        };
        for part in items[kept..items.len() - kept].split_inclusive(is_last) {
            match self.call_for(part) {
                Some(call) => cut.push(call),
                None => cut.extend_from_slice(part),
            }
        }
        cut.extend_from_slice(&items[items.len() - kept..]);
        if let (Output::Format(new), Output::Format(old)) = (self.shape(&cut), self.shape(items))
            && (new == old || (old.contains(&Hole::Expr) && fits(&new, &old)))
        {
            *items = cut;
        }
        (size_of(items), false)
    }

    /// A call that gives the value of `part`, unless that is a constant or there is none.
    fn call_for(&mut self, part: &[Item]) -> Option<Item> {
        let (shape, mut is_code) = (self.shape(part), false);
        for_each_item(part, &mut |item| is_code |= matches!(item, Item::Var(_) | Item::Call(_)));
        (is_code && shape != Output::Never).then_some(())?;
        self.call_of(&Node::leaf(End::Return(part.to_vec())), shape)
    }

    fn shape(&self, items: &[Item]) -> Output {
        Shapes { program: self.program, vars: &self.program[self.id].vars }.of(items)
    }
}
