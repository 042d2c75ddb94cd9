// The generated Rust. It follows the source, and a cursor in either marks its function in both.

import { StateEffect } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { useSignal } from "@preact/signals";
import { Cog } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { engine, project } from "../compiler.ts";
import { mark, marking } from "../editor/decorations.ts";
import { createListing, showText } from "../editor/listing.ts";
import { cursor, reveal } from "../editor/places.ts";
import type { Link, Range } from "../engine/protocol.ts";
import { Choice } from "../ui/Tabs.tsx";
import { count } from "../ui/words.ts";
import { change, work } from "../work/store.ts";
import { useJob, useMarks } from "./job.ts";
import { Frame, type ViewProps } from "./parts.tsx";

const DELAY = 600;
const LEVELS = ([0, 1, 2] as const).map((value) => ({ value, label: `-O${value}` }));
const ABOUT = ["Formats alone", "With enums, texts and borrowing", "Supercompiled"];

/** The link with the shortest range around a place. */
function linkAt(
  links: readonly Link[],
  at: number,
  rangesOf: (link: Link) => readonly Range[],
): Link | undefined {
  const around = links.flatMap((link) =>
    rangesOf(link).flatMap(({ from, to }) =>
      from <= at && at <= to ? { link, size: to - from } : [],
    ),
  );
  return around.sort((a, b) => a.size - b.size)[0]?.link;
}

export function Rust({ isShown }: ViewProps): JSX.Element {
  const { level } = work.value;
  const job = useJob([project.value, level], () => engine.emit(project.peek(), level));
  useEffect(() => {
    if (!isShown || !job.isStale) return undefined;
    const timer = setTimeout(job.start, job.inputs?.[1] === level ? DELAY : 0);
    return () => clearTimeout(timer);
  }, [project.value, level]);

  const parent = useRef<HTMLDivElement>(null);
  const listing = useRef<EditorView>(null);
  const rustCursor = useSignal<number | undefined>(undefined);
  useLayoutEffect(() => {
    const listener = EditorView.updateListener.of(({ selectionSet, state }) => {
      if (selectionSet) rustCursor.value = state.selection.main.head;
    });
    const view = createListing(parent.current as Element, "Generated Rust", [marking, listener]);
    listing.current = view;
    import("./rust-language.ts").then(
      ({ rust }) => view.dispatch({ effects: StateEffect.appendConfig.of(rust) }),
      // It can be read without colours.
      () => undefined,
    );
    return () => view.destroy();
  }, []);
  useLayoutEffect(() => {
    rustCursor.value = undefined;
  }, [cursor.value, job.answer]);

  const links = job.isStale ? [] : (job.answer?.links ?? []);
  const [inRust, inSource] = [rustCursor.value, cursor.value];
  const link =
    inRust !== undefined
      ? linkAt(links, inRust, ({ rust }) => rust)
      : inSource &&
        linkAt(links, inSource.at, ({ source }) => (source.file === inSource.file ? [source] : []));
  useMarks(isShown, job, link ? [{ place: link.source, kind: "linked" }] : []);
  useLayoutEffect(() => {
    const view = listing.current;
    if (view === null) return;
    if (job.answer) showText(view, job.answer.text);
    mark(view, link?.rust.map((range) => ({ ...range, kind: "linked" })) ?? []);
    const first = link?.rust[0];
    if (link && inRust !== undefined) reveal(link.source);
    else if (first)
      view.dispatch({
        effects: EditorView.scrollIntoView(first.from, { y: "start", yMargin: 24 }),
      });
  }, [link, job.answer, isShown]);

  return (
    <Frame
      {...{ isShown, job }}
      action={{ label: "Compile", icon: Cog }}
      controls={
        <>
          <Choice
            label="Level"
            options={LEVELS}
            value={level}
            onChange={(level) => change({ level })}
          />
          <span class="spacer muted optional">{ABOUT[level]}</span>
        </>
      }
      status={statusOf(link)}
    >
      <div class="editor" ref={parent} hidden={!job.answer && !job.isRunning} />
    </Frame>
  );
}

function statusOf(link: Link | undefined): string {
  if (link === undefined)
    return "Put the cursor in a function, on either side, to find it on the other";
  if (link.rust.length === 0)
    return `${link.name} has no Rust of its own: it is unfolded into its callers, or unused`;
  return `${link.name} is ${count(link.rust.length, "function")} in Rust`;
}
