// Where the nodes of a process tree stand: a tidy tree, whose boxes are sized from their texts.

import { hierarchy, tree } from "d3-hierarchy";
import type { TreeNode } from "../../engine/protocol.ts";

// In pixels. They follow `.node` in the style sheet.
const [CHARACTER, LINE, PADDING] = [7.2, 17, 10];
const [GAP_ACROSS, GAP_DOWN, LANE] = [16, 34, 16];
const [MAX_COLUMNS, MAX_LINES] = [27, 3];

export interface Box {
  /** An index of the tree's nodes. */
  id: number;
  node: TreeNode;
  /** Of the middle of its top. */
  x: number;
  y: number;
  width: number;
  height: number;
  edgeLines: number;
  textLines: number;
  depth: number;
  /** Collapsed ones too. */
  children: readonly number[];
  siblings: readonly number[];
}

export interface Layout {
  /** Those that are not hidden, in the order of reading. */
  boxes: Map<number, Box>;
  /** The arrow from each folded node, as an SVG path. */
  loops: Map<number, string>;
  left: number;
  width: number;
  height: number;
}

interface Row {
  /** From left to right. */
  boxes: Box[];
  top: number;
  height: number;
  left: number;
  right: number;
}

interface Point {
  x: number;
  y: number;
}

export function edgeOf(node: TreeNode): string {
  return node.edge.join(", ");
}

/** How many lines the browser will wrap it to, at most. */
function linesOf(text: string): number {
  let [lines, column] = [1, -1];
  for (const { length } of text.split(" ")) {
    if (column >= 0 && column + 1 + length > MAX_COLUMNS) [lines, column] = [lines + 1, -1];
    for (column += 1 + length; column > MAX_COLUMNS; column -= MAX_COLUMNS) lines++;
  }
  return Math.min(lines, MAX_LINES);
}

export function layOut(nodes: readonly TreeNode[], collapsed: ReadonlySet<number>): Layout {
  const children = nodes.map((): number[] => []);
  const roots: number[] = [];
  nodes.forEach(({ parent }, id) => (parent === null ? roots : children[parent])?.push(id));
  const all = nodes.map((node, id): Box => {
    const edge = edgeOf(node);
    const [edgeLines, textLines] = [edge === "" ? 0 : linesOf(edge), linesOf(node.text)];
    const columns = Math.min(MAX_COLUMNS, Math.max(5, edge.length, node.text.length));
    return {
      ...{ id, node, edgeLines, textLines, x: 0, y: 0, depth: 0 },
      width: Math.ceil(columns * CHARACTER) + 2 * PADDING + 4,
      height: textLines * LINE + 14 + (edgeLines > 0 ? edgeLines * LINE + 6 : 0),
      children: children[id] ?? [],
      siblings: node.parent === null ? roots : (children[node.parent] ?? []),
    };
  });

  // A root that is not drawn holds the real ones, of which a scheme can have several.
  const TOP = -1;
  const widthOf = (id: number): number => all[id]?.width ?? 0;
  const root = tree<number>()
    .nodeSize([1, 1])
    .separation((a, b) => (widthOf(a.data) + widthOf(b.data)) / 2 + GAP_ACROSS)(
    hierarchy(TOP, (id) => (id === TOP ? roots : collapsed.has(id) ? [] : children[id])),
  );
  const boxes = new Map<number, Box>();
  const rows: Row[] = [];
  root.eachBefore(({ data: id, x, depth }) => {
    if (id === TOP) return;
    const box = { ...(all[id] as Box), x, depth };
    boxes.set(id, box);
    const row = (rows[depth - 1] ??= {
      boxes: [],
      top: 0,
      height: 0,
      left: x - box.width / 2,
      right: 0,
    });
    row.boxes.push(box);
    row.height = Math.max(row.height, box.height);
    row.right = x + box.width / 2;
  });
  let top = 0;
  for (const row of rows) {
    row.top = top;
    for (const box of row.boxes) box.y = top;
    top += row.height + GAP_DOWN;
  }
  const loops = routeLoops(boxes, rows);
  const left = Math.min(0, ...rows.map((row) => row.left));
  const right = Math.max(0, ...rows.map((row) => row.right));
  return { boxes, loops, left, width: right - left, height: top - GAP_DOWN };
}

/** From a parent down to its child, as an SVG path. */
export function branch(parent: Box, child: Box): string {
  const turn = child.y - 10;
  return rounded([
    { x: parent.x, y: parent.y + parent.height },
    { x: parent.x, y: turn },
    { x: child.x, y: turn },
    child,
  ]);
}

/**
 * Ways from folded nodes to those that they repeat. They go between the rows and round the outside,
 * so that no box hides them. Those to one node share a lane, and `rows` grow to hold the lanes.
 */
function routeLoops(boxes: Layout["boxes"], rows: Row[]): Layout["loops"] {
  const loops = new Map<number, string>();
  const rowOf = (box: Box): Row => rows[box.depth - 1] as Row;
  const groups = [...boxes.values()].flatMap((target) => {
    const sources = [...boxes.values()].filter(({ node }) => node.foldsTo === target.id);
    const depths = [target, ...sources].map(({ depth }) => depth);
    const passed = rows.slice(Math.min(...depths) - 1, Math.max(...depths));
    return sources.length > 0 ? { target, sources, passed } : [];
  });
  for (const { target, sources, passed } of groups.sort(
    (a, b) => a.passed.length - b.passed.length,
  )) {
    const left = Math.min(...passed.map((row) => row.left)) - LANE;
    const right = Math.max(...passed.map((row) => row.right)) + LANE;
    const middle = [target, ...sources].reduce((sum, { x }) => sum + x, 0) / (sources.length + 1);
    const [side, lane] = right - middle <= middle - left ? [1, right] : [-1, left];
    for (const row of passed) row[side > 0 ? "right" : "left"] = lane;
    /** From a box to the lane: straight if it is the outermost, else under its neighbours. */
    const wayOut = (box: Box): Point[] => {
      const [edge, row] = [box.x + (side * box.width) / 2, rowOf(box)];
      if (box === row.boxes.at(side > 0 ? -1 : 0)) {
        const y = box.y + box.height / 2;
        return [
          { x: edge, y },
          { x: lane, y },
        ];
      }
      const [x, y] = [edge - side * LANE, row.top + row.height + LANE];
      return [
        { x, y: box.y + box.height },
        { x, y },
        { x: lane, y },
      ];
    };
    for (const source of sources) {
      loops.set(source.id, rounded([...wayOut(source), ...wayOut(target).reverse()]));
    }
  }
  return loops;
}

/** An SVG path of level and upright stretches, with round corners. */
function rounded(points: Point[]): string {
  const near = (from: Point, to: Point): string => {
    const toward = (a: number, b: number): number => a + Math.max(-6, Math.min(6, (b - a) / 2));
    return `${toward(from.x, to.x)} ${toward(from.y, to.y)}`;
  };
  const parts = points.map((point, at) => {
    const [last, next, here] = [points[at - 1], points[at + 1], `${point.x} ${point.y}`];
    if (last === undefined) return `M${here}`;
    return next === undefined ? `L${here}` : `L${near(point, last)}Q${here} ${near(point, next)}`;
  });
  return parts.join("");
}
