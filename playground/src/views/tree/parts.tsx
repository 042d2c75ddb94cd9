// What the picture of a process tree is drawn from.

import type { JSX } from "preact";
import type { TreeNode } from "../../engine/protocol.ts";
import { Code } from "../../ui/Code.tsx";
import { Message } from "../../ui/Message.tsx";
import { type Box, branch, edgeOf, type Layout } from "./layout.ts";

const KINDS = {
  driven: "Driving",
  value: "A value",
  split: "A split",
  generalised: "Generalisation",
  folded: "Folding",
  left: "Left as a call",
};

export function Edges({
  layout: { boxes, loops },
  chosen,
}: {
  layout: Layout;
  chosen: number;
}): JSX.Element {
  return (
    <svg aria-hidden="true">
      <marker
        id="arrow"
        viewBox="0 0 8 8"
        refX="7"
        refY="4"
        markerWidth="9"
        markerHeight="9"
        markerUnits="userSpaceOnUse"
        orient="auto"
      >
        <path d="M0 0L8 4L0 8z" />
      </marker>
      {[...boxes.values()].map((box) => {
        const [parent, loop] = [boxes.get(box.node.parent ?? -1), loops.get(box.id)];
        return (
          <g key={box.id}>
            {parent && <path class="branch" d={branch(parent, box)} />}
            {loop && (
              <path
                class={box.id === chosen ? "loop chosen" : "loop"}
                d={loop}
                marker-end="url(#arrow)"
              />
            )}
          </g>
        );
      })}
    </svg>
  );
}

interface NodeProps {
  box: Box;
  isChosen: boolean;
  /** The chosen node folds to this one. */
  isTarget: boolean;
  isCollapsed: boolean;
  onChoose: () => void;
  onToggle: () => void;
}

export function Node({
  box,
  isChosen,
  isTarget,
  isCollapsed,
  onChoose,
  onToggle,
}: NodeProps): JSX.Element {
  const { id, node, x, y, width, height, children, siblings } = box;
  const edge = edgeOf(node);
  return (
    <div
      id={`node-${id}`}
      class={`node ${node.kind}${isTarget ? " target" : ""}`}
      style={{
        left: `${x - width / 2}px`,
        top: `${y}px`,
        width: `${width}px`,
        height: `${height}px`,
      }}
      role="treeitem"

      aria-level={box.depth}
      aria-posinset={siblings.indexOf(id) + 1}
      aria-setsize={siblings.length}
      aria-selected={isChosen}
      aria-expanded={children.length > 0 ? !isCollapsed : undefined}
      onClick={onChoose}
    >
      <span class="unseen">{KINDS[node.kind]}:</span>
      {edge && (
        <div class="edge">
          <span style={{ "--lines": box.edgeLines }}>{edge}</span>
        </div>
      )}
      <div class="text">
        <span style={{ "--lines": box.textLines }}>
          <Code text={node.text || "[]"} />
        </span>
      </div>
      {children.length > 0 && (
        <span
          class="toggle"
          aria-hidden="true"
          title={isCollapsed ? "Expand" : "Collapse"}
          onClick={(event) => {
            event.stopPropagation();
            onToggle();
          }}
        >
          {isCollapsed ? "+" : "−"}
        </span>
      )}
    </div>
  );
}

export function Explanation({
  node,
  onChoose,
}: {
  node: TreeNode;
  onChoose: (id: number | null) => void;
}): JSX.Element {
  return (
    <section
      class="explanation"
      id="explanation"
      aria-label="Explanation"
      aria-live="polite"
      tabIndex={0}
    >
      <p>
        <strong class={`chip ${node.kind}`}>{KINDS[node.kind]}</strong>{" "}
        <Message text={node.explanation} />{" "}
        {node.foldsTo !== null && (
          <button class="link" onClick={() => onChoose(node.foldsTo)}>
            Show the earlier node
          </button>
        )}
      </p>
      {node.edge.length > 0 && (
        <p class="muted">
          <code>{edgeOf(node)}</code>
        </p>
      )}
      <p>
        <Code text={node.text} />
      </p>
    </section>
  );
}
