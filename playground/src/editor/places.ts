// What the views and the editor tell each other about places in the source.

import { signal } from "@preact/signals";
import type { Place } from "../engine/protocol.ts";
import { change, files, work } from "../work/store.ts";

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

/** As in `main.ref:3`, if the place is in a file of the work. */
export function nameOf(place: Place): string | undefined {
  const file = files.peek().find(({ name }) => name === place.file);
  return file && `${file.name}:${file.text.slice(0, place.from).split("\n").length}`;
}
