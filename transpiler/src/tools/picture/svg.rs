//! Draws panels as outlines: a node to a row, set in from its parent, so that nothing can overlap.
//! Links run in lanes at the right, one for each target.

use std::collections::BTreeMap;
use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::labels::{legible, wrapped};
use super::panel::{Node, Panel};

/// In pixels. A column is a little wider than a character of the usual monospace fonts.
const COLUMN: usize = 8;
const LINE: usize = 17;
const PADDING: usize = 6;
const GAP: usize = 5;
const INDENT: usize = 20;
const LANE: usize = 12;
const MARGIN: usize = 16;
/// In characters.
const WRAP: usize = 80;

const EDGE_COLOUR: &str = "#fff3d1";
const LINK_COLOURS: [&str; 6] = ["#1f6fd0", "#c7461f", "#18864b", "#8e44ad", "#9a6b00", "#0b8793"];

#[derive(Default)]
struct Canvas {
    /// Lines go under the boxes.
    lines: String,
    boxes: String,
    width: usize,
    height: usize,
}

/// Where a node is. `middle` is that of its first line.
#[derive(Clone, Copy)]
struct Row {
    left: usize,
    right: usize,
    middle: usize,
}

pub fn svg(panels: &[Panel]) -> String {
    let mut canvas = Canvas::default();
    panels.iter().for_each(|panel| canvas.panel(panel));
    let Canvas { lines, boxes, width, height } = canvas;
    let (width, height) = (width + MARGIN, height + MARGIN);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-size=\"13\" \
         font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <g fill=\"none\" stroke=\"#8a919c\">\n{lines}</g>\n{boxes}</svg>\n"
    )
}

impl Canvas {
    /// Gives its right end.
    fn text(&mut self, left: usize, middle: usize, text: &str, attributes: &str) -> usize {
        let text = legible(text);
        let escaped = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        _ = writeln!(
            self.boxes,
            "<text x=\"{left}\" y=\"{}\" xml:space=\"preserve\"{attributes}>{escaped}</text>",
            middle + 4
        );
        let right = left + COLUMN * text.width();
        self.width = self.width.max(right);
        right
    }

    fn heading(&mut self, text: &str, attributes: &str) {
        self.text(MARGIN, self.height + LINE / 2, text, attributes);
        self.height += LINE;
    }

    fn panel(&mut self, panel: &Panel) {
        self.height += MARGIN;
        self.heading(&panel.title, " font-weight=\"bold\"");
        self.heading(panel.legend, " fill=\"#667\"");
        let mut rows: Vec<Row> = Vec::new();
        for node in &panel.nodes {
            let parent = node.parent.map(|parent| rows[parent]);
            self.height += if parent.is_some() { GAP } else { 2 * GAP };
            let row = self.node(node, parent.map_or(MARGIN, |parent| parent.left + INDENT));
            if let Some(parent) = parent {
                let (x, y) = (parent.left + INDENT / 2, parent.middle);
                _ = writeln!(self.lines, "<path d=\"M{x} {y}V{}H{}\"/>", row.middle, row.left);
            }
            rows.push(row);
        }
        self.links(panel, &rows);
    }

    fn node(&mut self, node: &Node, left: usize) -> Row {
        let cells = [(&node.edge, EDGE_COLOUR), (&node.text, node.style.colour())]
            .map(|(text, colour)| (wrapped(text, WRAP), colour));
        let height = LINE * cells[0].0.len().max(cells[1].0.len()).max(1) + PADDING;
        let (top, mut right) = (self.height, left);
        let middle = top + (LINE + PADDING) / 2;
        for (lines, colour) in cells.iter().filter(|(lines, _)| !lines.is_empty()) {
            let columns = lines.iter().map(|line| line.width()).max().unwrap_or(0);
            let width = COLUMN * columns + 2 * PADDING;
            _ = writeln!(
                self.boxes,
                "<rect x=\"{right}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" rx=\"3\" \
                 fill=\"{colour}\" stroke=\"#8a919c\"/>"
            );
            for (index, line) in lines.iter().enumerate() {
                self.text(right + PADDING, middle + index * LINE, line, "");
            }
            right += width;
        }
        if !node.remark.is_empty() {
            right = self.text(right + PADDING, middle, &node.remark, " fill=\"#667\"");
        }
        (self.width, self.height) = (self.width.max(right), top + height);
        Row { left, right, middle }
    }

    fn links(&mut self, panel: &Panel, rows: &[Row]) {
        let mut sources: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (index, node) in panel.nodes.iter().enumerate() {
            node.links.iter().for_each(|&target| sources.entry(target).or_default().push(index));
        }
        let span = |(target, sources): (usize, Vec<usize>)| {
            (target.min(sources[0])..=target.max(sources[sources.len() - 1]), target, sources)
        };
        let mut links: Vec<_> = sources.into_iter().map(span).collect();
        // Short ones take the inner lanes, and so cross fewer others.
        links.sort_by_key(|(span, ..)| span.end() - span.start());
        let mut free: Vec<usize> = rows.iter().map(|row| row.right + LANE).collect();
        for ((span, target, sources), colour) in links.into_iter().zip(LINK_COLOURS.iter().cycle())
        {
            let lane = free[span.clone()].iter().max().unwrap_or(&0) + LANE;
            let (top, bottom) = (rows[*span.start()].middle, rows[*span.end()].middle);
            free[span].fill(lane);
            let level = |row: Row| format!("M{} {}H{lane}", row.right + 3, row.middle);
            let levels: String =
                sources.iter().chain([&target]).map(|&it| level(rows[it])).collect();
            let Row { right, middle, .. } = rows[target];
            _ = writeln!(
                self.lines,
                "<path d=\"M{lane} {top}V{bottom}{levels}\" stroke=\"{colour}\" \
                 stroke-dasharray=\"4 3\"/>\n\
                 <path d=\"M{} {middle}l9 -4v8z\" fill=\"{colour}\" stroke=\"none\"/>",
                right + 2
            );
            self.width = self.width.max(lane);
        }
    }
}
