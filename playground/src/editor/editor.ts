// One CodeMirror view, kept in step with the open file. Each file has its own history.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState } from "@codemirror/state";
import {
  drawSelection,
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { effect, untracked } from "@preact/signals";
import { highlightLoose, project } from "../compiler.ts";
import { openFile, setText } from "../work/files.ts";
import { type File, isRefal } from "../work/work.ts";
import { highlighting, mark, marking } from "./decorations.ts";
import { cursor, marks, wanted } from "./places.ts";
import { problems } from "./problems.ts";
import { services, underline } from "./services.ts";

/** The page has a use of its own for this key. Tab is not bound, so it leaves the editor. */
const KEYS = [...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap].filter(
  ({ key }) => key !== "Mod-Enter",
);

function stateOf({ name, text }: File): EditorState {
  return EditorState.create({
    doc: text,
    extensions: [
      isRefal(name) ? services(name) : name.endsWith(".mst") ? highlighting(highlightLoose) : [],
      lineNumbers(),
      EditorView.lineWrapping,
      highlightActiveLineGutter(),
      highlightSpecialChars(),
      drawSelection(),
      history(),
      marking,
      keymap.of(KEYS),
      EditorView.contentAttributes.of({ "aria-label": `Text of ${name}`, tabindex: "0" }),
      EditorView.updateListener.of(({ docChanged, selectionSet, state }) => {
        if (docChanged) setText(name, state.doc.toString());
        if (selectionSet) cursor.value = { file: name, at: state.selection.main.head };
      }),
    ],
  });
}

export function createEditor(parent: HTMLElement): { view: EditorView; destroy: () => void } {
  const view = new EditorView({ parent });
  const others = new Map<string, EditorState>();
  let shown: string | undefined;

  /** Subscribes the caller to the open file, and gives its name. */
  function showOpenFile(): string {
    const file = openFile.value;
    if (file.name === shown && view.state.doc.toString() === file.text) return shown;
    if (shown !== undefined) others.set(shown, view.state);
    const kept = others.get(file.name);
    shown = file.name;
    untracked(() => view.setState(kept?.doc.toString() === file.text ? kept : stateOf(file)));
    return shown;
  }

  const stops = [
    effect(() => {
      const file = showOpenFile();
      const own = marks.value.filter(({ place }) => place.file === file);
      mark(
        view,
        own.map(({ place, kind }) => ({ ...place, kind })),
      );
    }),
    effect(() => {
      const file = showOpenFile();
      const known = problems.value;
      if (known?.project === project.value) underline(view, file, known.diagnostics);
    }),
    effect(() => {
      if (wanted.value?.place.file !== showOpenFile()) return;
      const { place, takesFocus } = wanted.value;
      wanted.value = undefined;
      const anchor = Math.min(place.from, view.state.doc.length);
      const effects = EditorView.scrollIntoView(anchor, { yMargin: 80 });
      view.dispatch(takesFocus ? { effects, selection: { anchor } } : { effects });
      if (takesFocus) view.focus();
    }),
  ];
  return {
    view,
    destroy() {
      for (const stop of stops) stop();
      cursor.value = undefined;
      view.destroy();
    },
  };
}
