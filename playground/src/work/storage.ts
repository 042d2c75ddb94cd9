// Where work is kept. Each piece that was edited has a key of its own in `localStorage`, which all
// tabs share. A tab's `sessionStorage` has a copy of what it shows, and of what it could not save.

import * as v from "valibot";
import { VERSION, WorkSchema } from "./work.ts";

const PREFIX = "refal2rs.work.";
const TAB = "refal2rs.tab";

const PieceSchema = v.object({
  version: v.literal(VERSION),
  id: v.string(),
  /** In milliseconds since 1970. It is null for an example or a link, as it was opened. */
  edited: v.nullable(v.pipe(v.number(), v.minValue(0), v.maxValue(8.64e15))),
  work: WorkSchema,
});
const TabSchema = v.object({
  current: PieceSchema,
  isSaved: v.boolean(),
  unsaved: v.array(PieceSchema),
});

export type Piece = v.InferOutput<typeof PieceSchema>;
export type Tab = v.InferOutput<typeof TabSchema>;

export function newId(): string {
  return crypto.getRandomValues(new Uint32Array(2)).join("-");
}

/** A browser that refuses storage throws at the mere mention of it. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function read(id: string): Piece | undefined {
  const piece = attempt(() =>
    v.parse(PieceSchema, JSON.parse(localStorage[PREFIX + id] as string)),
  );
  return piece?.id === id ? piece : undefined;
}

/** The last edited is first. What is damaged, or of a later version, is counted and left alone. */
export function readAll(): { pieces: Piece[]; unreadable: number } {
  const keys = (attempt(() => Object.keys(localStorage)) ?? []).filter((key) =>
    key.startsWith(PREFIX),
  );
  const pieces = keys.flatMap((key) => read(key.slice(PREFIX.length)) ?? []);
  pieces.sort((a, b) => (b.edited ?? 0) - (a.edited ?? 0));
  return { pieces, unreadable: keys.length - pieces.length };
}

export function write(piece: Piece): "saved" | "full" | "refused" {
  try {
    localStorage.setItem(PREFIX + piece.id, JSON.stringify(piece));
    return "saved";
  } catch (error) {
    return error instanceof DOMException && error.name === "QuotaExceededError"
      ? "full"
      : "refused";
  }
}

export function remove(id: string): void {
  attempt(() => localStorage.removeItem(PREFIX + id));
}

export function readTab(): Tab | undefined {
  return attempt(() => v.parse(TabSchema, JSON.parse(sessionStorage[TAB] as string)));
}

export function writeTab(tab: Tab): void {
  attempt(() => {
    // If there is no room for the new copy, a reload must not find the old one.
    sessionStorage.removeItem(TAB);
    sessionStorage.setItem(TAB, JSON.stringify(tab));
  });
}
