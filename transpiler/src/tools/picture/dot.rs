//! Writes panels in the language of Graphviz.

use std::fmt::Write;

use super::labels::wrapped;
use super::panel::Panel;

const WIDTH: usize = 60;

pub fn dot(panels: &[Panel]) -> String {
    let mut text = String::from(
        "digraph {\n  ordering=out; fontname=monospace;\n  \
         node [shape=box, style=\"rounded,filled\", fontname=monospace];\n  \
         edge [fontname=monospace];\n",
    );
    for (number, panel) in panels.iter().enumerate() {
        _ = writeln!(text, "  subgraph cluster_{number} {{\n    label={};", label(&[&panel.title]));
        let name = |index: usize| format!("n{number}_{index}");
        for (index, node) in panel.nodes.iter().enumerate() {
            let (own, colour) = (name(index), node.style.colour());
            let words = label(&[&node.text, &node.remark]);
            _ = writeln!(text, "    {own} [label={words}, fillcolor=\"{colour}\"];");
            if let Some(parent) = node.parent.map(name) {
                _ = writeln!(text, "    {parent} -> {own} [label={}];", label(&[&node.edge]));
            }
            for target in node.links.iter().copied().map(name) {
                _ = writeln!(text, "    {own} -> {target} [style=dashed, constraint=false];");
            }
        }
        text += "  }\n";
    }
    text + "}\n"
}

/// Graphviz reads both its own escapes and those of HTML in a label.
fn label(paragraphs: &[&str]) -> String {
    let escaped =
        |line: String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let lines: Vec<String> =
        paragraphs.iter().flat_map(|text| wrapped(text, WIDTH)).map(escaped).collect();
    format!("\"{}\"", lines.join("\\n"))
}
