// The process tree as a picture, with an explanation of the node that is chosen. To keep "folding"
// for the supercompiler, a subtree that the visitor hides is said to be collapsed.

import { Maximize2, Minimize2, Scan, ZoomIn, ZoomOut } from "lucide-preact";
import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Tree, TreeNode } from "../../engine/protocol.ts";
import { Button } from "../../ui/Button.tsx";
import { count } from "../../ui/words.ts";
import { type Camera, createCamera } from "./camera.ts";
import { layOut } from "./layout.ts";
import { Edges, Explanation, Node } from "./parts.tsx";

const [ZOOM, PAN, LEGIBLE] = [1.3, 60, 0.7];

export function ProcessTree({ tree: { nodes, name } }: { tree: Tree }): JSX.Element {
  const [collapsed, setCollapsed] = useState<ReadonlySet<number>>(new Set());
  const [chosen, setChosen] = useState({ id: 0 });
  const [isLarge, setLarge] = useState(false);
  const layout = useMemo(() => layOut(nodes, collapsed), [nodes, collapsed]);
  const box = layout.boxes.get(chosen.id);

  const frame = useRef<HTMLDivElement>(null);
  const camera = useRef<Camera>(null);
  const before = useRef(layout);
  useLayoutEffect(() => {
    const element = frame.current as HTMLElement;
    camera.current ??= createCamera(element, element.firstElementChild as HTMLElement);
    // A view that is hidden has no size to fit to yet.
    const observer = new ResizeObserver(() => {
      if (element.clientWidth === 0) return;
      camera.current?.fit(before.current, LEGIBLE);
      observer.disconnect();
    });
    observer.observe(element);
    return () => observer.disconnect();
  }, [isLarge]);
  useLayoutEffect(() => {
    const old = before.current.boxes.get(chosen.id);
    before.current = layout;
    if (old && box) camera.current?.follow(old, box);
    if (box) camera.current?.bringIntoView(box);
  }, [layout, chosen]);

  /** It may lie in a collapsed subtree. */
  function choose(id: number | null | undefined): void {
    if (id === null || id === undefined) return;
    const rest = new Set(collapsed);
    for (let above = nodes[id]?.parent; typeof above === "number"; above = nodes[above]?.parent) {
      rest.delete(above);
    }
    if (rest.size < collapsed.size) setCollapsed(rest);
    setChosen({ id });
  }
  function toggle(id: number): void {
    const next = new Set(collapsed);
    if (!next.delete(id) && layout.boxes.get(id)?.children.length) next.add(id);
    setCollapsed(next);
    setChosen({ id });
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (box === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    const { id, children, node } = box;
    const order = [...layout.boxes.keys()];
    const isOpen = children.length > 0 && !collapsed.has(id);
    const arrow = (x: number, y: number, move: () => void) => (): void =>
      event.shiftKey ? camera.current?.panBy(x * PAN, y * PAN) : move();
    const keys: Record<string, () => void> = {
      ArrowUp: arrow(0, 1, () => choose(order[order.indexOf(id) - 1])),
      ArrowDown: arrow(0, -1, () => choose(order[order.indexOf(id) + 1])),
      ArrowLeft: arrow(1, 0, () => (isOpen ? toggle(id) : choose(node.parent))),
      ArrowRight: arrow(-1, 0, () => (isOpen ? choose(children[0]) : toggle(id))),
      Home: () => choose(order[0]),
      End: () => choose(order.at(-1)),
      Enter: () => toggle(id),
      " ": () => toggle(id),
      "+": () => camera.current?.zoomBy(ZOOM),
      "=": () => camera.current?.zoomBy(ZOOM),
      "-": () => camera.current?.zoomBy(1 / ZOOM),
      "0": () => camera.current?.fit(layout),
      Escape: () => setLarge(false),
    };
    if (event.key in keys) event.preventDefault();
    keys[event.key]?.();
  }

  /** A legend that also leads through the nodes of its kind. */
  function tour(kind: TreeNode["kind"], noun: string): JSX.Element | false {
    const ids = nodes.flatMap((node, id) => (node.kind === kind ? id : []));
    const next = ids.find((id) => id > chosen.id) ?? ids[0];
    return (
      ids.length > 0 && (
        <button
          class={`chip ${kind}`}
          title={`Go to the next ${noun}`}
          onClick={() => choose(next)}
        >
          {count(ids.length, noun)}
        </button>
      )
    );
  }

  return (
    <div class={isLarge ? "process large" : "process"}>
      <div class="toolbar">
        {tour("folded", "folding")}
        {tour("generalised", "generalisation")}
        <span class="spacer" />
        <Button
          icon={ZoomOut}
          look="icon"
          label="Zoom out"
          onClick={() => camera.current?.zoomBy(1 / ZOOM)}
        />
        <Button
          icon={ZoomIn}
          look="icon"
          label="Zoom in"
          onClick={() => camera.current?.zoomBy(ZOOM)}
        />
        <Button
          icon={Scan}
          look="icon"
          label="Fit the tree"
          onClick={() => camera.current?.fit(layout)}
        />
        <Button
          icon={isLarge ? Minimize2 : Maximize2}
          look="icon"
          label={isLarge ? "Back to the page" : "Fill the window"}
          onClick={() => setLarge(!isLarge)}
        />
      </div>
      <div
        class="frame"
        ref={frame}
        role="tree"
        tabIndex={0}
        aria-label={`Process tree of ${name}`}
        aria-activedescendant={box && `node-${box.id}`}
        aria-describedby="explanation"
        onKeyDown={onKeyDown}
        onPointerDown={(event) => event.currentTarget.focus()}
      >
        <div class="picture">
          <Edges layout={layout} chosen={chosen.id} />
          {[...layout.boxes.values()].map((each) => (
            <Node
              key={each.id}
              box={each}
              isChosen={each === box}
              isTarget={each.id === box?.node.foldsTo}
              isCollapsed={collapsed.has(each.id)}
              onChoose={() => choose(each.id)}
              onToggle={() => toggle(each.id)}
            />
          ))}
        </div>
      </div>
      {box && <Explanation node={box.node} onChoose={choose} />}
    </div>
  );
}
