// What the views and the editor tell each other about places in the source.

import { Text } from "@codemirror/state";
import { signal } from "@preact/signals";
import type { Place } from "../engine/protocol.ts";
import { change, files, work } from "../work/store.ts";
import type { File } from "../work/work.ts";

export interface Mark {
  place: Place;
  kind: "failed" | "active" | "linked" | "uncovered";
}

/** The view that is shown sets them. */
export const marks = signal<readonly Mark[]>([]);
/** Where the visitor last put the editor's cursor. */
export const cursor = signal<{ file: string; at: number } | undefined>(undefined);
/** The editor takes this, and scrolls there. */
export const wanted = signal<{ place: Place; takesFocus: boolean } | undefined>(undefined);

export function reveal(place: Place, takesFocus = false): void {
  if (!files.peek().some((file) => file.name === place.file)) return;
  if (work.peek().open !== place.file) change({ open: place.file });
  wanted.value = { place, takesFocus };
}

const texts = new WeakMap<File, Text>();

/** As in `main.ref:3`, if the place is in a file of the work. */
export function nameOf(place: Place): string | undefined {
  const file = files.peek().find(({ name }) => name === place.file);
  if (file === undefined) return undefined;
  const text = texts.get(file) ?? Text.of(file.text.split("\n"));
  texts.set(file, text);
  return `${file.name}:${text.lineAt(Math.min(place.from, text.length)).number}`;
}
