//! Pictures of Refal-graphs and of process trees.
//!
//! `graphs` and `process` each make a `Panel`: trees of labelled nodes, with links that lead across
//! them. `svg` lays panels out and draws them, and `dot` leaves that to Graphviz.

mod dot;
mod graphs;
mod process;
mod svg;

pub use dot::dot;
pub use graphs::refal_graphs;
pub use process::process_tree;
pub use svg::svg;

pub struct Panel {
    title: String,
    /// What its links mean.
    legend: &'static str,
    /// Each node is followed by all that is below it. Children are in the order in which they are tried.
    nodes: Vec<Node>,
}

struct Node {
    parent: Option<usize>,
    /// What is tested on the way from the parent.
    edge: String,
    text: String,
    style: Style,
    /// A few words that say what became of it.
    remark: String,
    links: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Function,
    /// It has calls, or children.
    Active,
    Value,
    Generalised,
    Failure,
}

impl Style {
    fn colour(self) -> &'static str {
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
    fn new(parent: Option<usize>, edge: String, text: String, style: Style) -> Node {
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

/// `text` with an escape for each character that cannot be seen, or that XML does not allow.
pub(super) fn legible(text: &str) -> String {
    let shown = |c: char| match c {
        '\'' | '"' | '\\' => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    text.chars().map(shown).collect()
}

/// `text` as lines of at most `width` characters, broken after blanks where there are any.
fn wrapped(text: &str, width: usize) -> Vec<String> {
    let (text, mut lines) = (legible(text), Vec::new());
    let mut rest = &*text;
    while let Some((end, _)) = rest.char_indices().nth(width) {
        let (line, later) = rest.split_at(rest[..end].rfind(' ').map_or(end, |blank| blank + 1));
        lines.push(line.to_owned());
        rest = later;
    }
    lines.extend((!rest.is_empty()).then(|| rest.to_owned()));
    lines
}
