//! One view of a picture, before it is laid out.

pub struct Panel {
    pub(super) title: String,
    /// What its links mean.
    pub(super) legend: &'static str,
    /// Each node is followed by all that is below it. Children are in the order in which they are tried.
    pub(super) nodes: Vec<Node>,
}

pub(super) struct Node {
    pub(super) parent: Option<usize>,
    /// What is tested on the way from the parent.
    pub(super) edge: String,
    pub(super) text: String,
    pub(super) style: Style,
    /// A few words that say what became of it.
    pub(super) remark: String,
    pub(super) links: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Function,
    /// It has calls, or children.
    Active,
    Value,
    Generalised,
    Failure,
}

impl Style {
    pub(super) fn colour(self) -> &'static str {
        match self {
            Style::Function => "#dbe9fb",
            Style::Active => "#f6f7f9",
            Style::Value => "#dff3df",
            Style::Generalised => "#eddffa",
            Style::Failure => "#fbe0de",
        }
    }
}

impl Node {
    pub(super) fn new(parent: Option<usize>, edge: String, text: String, style: Style) -> Node {
        Node { parent, edge, text, style, remark: String::new(), links: Vec::new() }
    }
}

impl Panel {
    /// Keeps the first `limit` nodes, and says so.
    pub fn cut(mut self, limit: usize) -> Panel {
        if self.nodes.len() > limit {
            self.title += &format!(" (the first {limit} of {} nodes)", self.nodes.len());
            self.nodes.truncate(limit);
            self.nodes.iter_mut().for_each(|node| node.links.retain(|&target| target < limit));
        }
        self
    }
}
