// The work that this tab shows, and its saving. Opening something never replaces a piece of work:
// it begins another. So does a tab that finds that another tab has written over its piece.

import { batch, computed, signal } from "@preact/signals";
import { dismiss, dismissAllButErrors, messageOf, notify } from "../notices.ts";
import { FIRST } from "./gallery.ts";
import { fromFragment } from "./link.ts";
import * as storage from "./storage.ts";
import type { Piece } from "./storage.ts";
import { completed, type Draft, haveSameContent, VERSION, type Work } from "./work.ts";

const SAVE_DELAY = 300;
const NOT_SAVED = {
  full: "Your work is not saved: this browser's storage is full. Delete something under Your work, or download the sources.",
  refused:
    "Your work is not saved: this browser refuses storage. Share a link or download the sources to keep it.",
};

const current = signal(fresh(FIRST));
/** Edited work that storage did not take, and that is no longer shown. */
const unsaved = signal<Piece[]>([]);
/** What this tab last read from the current piece's key, or wrote there. */
let stored: Work | undefined;
let timer: number | undefined;
let hasWarned = false;

export const work = computed(() => current.value.work);
export const files = computed(() => work.value.files);
export const currentId = computed(() => current.value.id);
/** It changes when other work is opened, and all views then start afresh. */
export const opening = signal(0);
export const saving = signal<"unedited" | "saved" | "failed">("unedited");

function fresh(draft: Draft): Piece {
  return { version: VERSION, id: storage.newId(), edited: null, work: completed(draft) };
}

export function change(fields: Partial<Work>): void {
  const piece = current.peek();
  const next = { ...piece.work, ...fields };
  const edited = haveSameContent(piece.work, next) ? piece.edited : Date.now();
  current.value = { ...piece, edited, work: next };
  forgetLink();
  timer ??= window.setTimeout(save, SAVE_DELAY);
}

/** The address must not show a link to what is no longer there, which a reload would open. */
function forgetLink(): void {
  if (location.hash !== "") history.replaceState(null, "", location.pathname + location.search);
}

function isOverwritten(): boolean {
  const there = storage.read(current.peek().id);
  return there !== undefined && !(stored !== undefined && haveSameContent(there.work, stored));
}

function save(): void {
  clearTimeout(timer);
  timer = undefined;
  if (current.peek().edited !== null) {
    if (isOverwritten()) {
      current.value = { ...current.peek(), id: storage.newId() };
      const text = "Another tab has changed this work. Both versions are kept under Your work.";
      notify({ topic: "opened", text });
    }
    const outcome = storage.write(current.peek());
    saving.value = outcome === "saved" ? "saved" : "failed";
    if (outcome === "saved") {
      stored = work.peek();
      dismiss("storage");
    } else if (!hasWarned) {
      notify({ topic: "storage", text: NOT_SAVED[outcome], isError: true });
    }
    hasWarned = outcome !== "saved";
  }
  unsaved.value = unsaved.peek().filter((piece) => storage.write(piece) !== "saved");
  const isSaved = saving.peek() === "saved";
  storage.writeTab({ current: current.peek(), isSaved, unsaved: unsaved.peek() });
}

function show(piece: Piece): void {
  stored = storage.read(piece.id)?.work;
  batch(() => {
    current.value = piece;
    unsaved.value = unsaved.peek().filter((other) => other.id !== piece.id);
    saving.value = piece.edited === null ? "unedited" : "saved";
    opening.value++;
  });
  dismissAllButErrors();
}

function leaveFor(piece: Piece): void {
  save();
  const left = current.peek();
  if (saving.peek() === "failed") unsaved.value = [...unsaved.peek(), left];
  show(piece);
  save();
  if (left.edited !== null) {
    const text = `“${left.work.title}” is kept under Your work.`;
    notify({ topic: "opened", text, action: { label: "Go back", run: () => resume(left.id) } });
  }
}

export function open(draft: Draft): void {
  forgetLink();
  leaveFor(fresh(draft));
}

export function resume(id: string): void {
  const piece = unsaved.peek().find((other) => other.id === id) ?? storage.read(id);
  forgetLink();
  if (piece !== undefined && id !== currentId.peek()) leaveFor(piece);
}

/** All edited work, the latest first. */
export function kept(): { pieces: (Piece & { isSaved: boolean })[]; unreadable: number } {
  save();
  const { pieces, unreadable } = storage.readAll();
  const held = [...(saving.peek() === "failed" ? [current.peek()] : []), ...unsaved.peek()];
  const saved = pieces.filter((piece) => !held.some((other) => other.id === piece.id));
  return {
    pieces: [
      ...held.map((piece) => ({ ...piece, isSaved: false })),
      ...saved.map((piece) => ({ ...piece, isSaved: true })),
    ],
    unreadable,
  };
}

/** Deletes a piece that is not the current one, and gives the way to undo that. */
export function discard(piece: Piece): () => void {
  storage.remove(piece.id);
  unsaved.value = unsaved.peek().filter((other) => other.id !== piece.id);
  return () => {
    unsaved.value = [...unsaved.peek(), piece];
  };
}

async function openLink(): Promise<void> {
  if (location.hash === "") return;
  try {
    leaveFor(fresh(await fromFragment(location.hash)));
    dismiss("link");
  } catch (error) {
    forgetLink();
    notify({ topic: "link", text: messageOf(error), isError: true });
  }
}

/** Shows the address's link, or else this tab's work, or else the last that was edited. */
export async function start(): Promise<void> {
  const tab = storage.readTab();
  unsaved.value = tab?.unsaved ?? [];
  show(tab?.current ?? storage.readAll().pieces[0] ?? current.peek());
  if (tab?.isSaved === true) stored = tab.current.work;
  save();
  await openLink();

  addEventListener("hashchange", () => void openLink());
  addEventListener("storage", () => {
    if (isOverwritten()) save();
  });
  addEventListener("pagehide", save);
  document.addEventListener("visibilitychange", () => {
    if (timer !== undefined) save();
  });
  addEventListener("beforeunload", (event) => {
    save();
    if (saving.peek() === "failed" || unsaved.peek().length > 0) event.preventDefault();
  });
}
