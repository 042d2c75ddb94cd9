// A text that the compiler wrote, in an editor that cannot change it.

import { standardKeymap } from "@codemirror/commands";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Extension } from "@codemirror/state";
import { drawSelection, EditorView, keymap, lineNumbers } from "@codemirror/view";

export function createListing(parent: Element, label: string, extensions: Extension): EditorView {
  return new EditorView({
    parent,
    extensions: [
      extensions,
      EditorState.readOnly.of(true),
      // A phone shows no keyboard for it.
      EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0", inputmode: "none" }),
      lineNumbers(),

      drawSelection(),
      keymap.of([...standardKeymap, ...searchKeymap]),
    ],
  });
}

/** Replaces only what differs, so that the rest stays where it is on the screen. */
export function showText(view: EditorView, text: string): void {
  const old = view.state.doc.toString();
  const most = Math.min(old.length, text.length);
  let [from, tail] = [0, 0];
  while (from < most && old[from] === text[from]) from++;
  while (from + tail < most && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  const insert = text.slice(from, text.length - tail);
  view.dispatch({ changes: { from, to: old.length - tail, insert } });
}
