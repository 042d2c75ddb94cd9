// The engine's help with a module, as extensions of CodeMirror: completion, hover, definitions,
// formatting and diagnostics. An answer about a text that has changed since is dropped.

import { autocompletion, type CompletionSource, pickedCompletion } from "@codemirror/autocomplete";
import { indentService } from "@codemirror/language";
import { type Diagnostic as Squiggle, setDiagnostics } from "@codemirror/lint";
import type { ChangeSpec, Extension } from "@codemirror/state";
import {
  type EditorView,
  hoverTooltip,
  keymap,
  type Tooltip,
  activateHover,
} from "@codemirror/view";
import { h, render } from "preact";
import { engine, project } from "../compiler.ts";
import type { Diagnostic, Edit } from "../engine/protocol.ts";
import { dismiss, messageOf, notify } from "../notices.ts";
import { Code } from "../ui/Code.tsx";
import { setText } from "../work/files.ts";
import { files } from "../work/store.ts";
import { highlighting } from "./decorations.ts";
import { reveal } from "./places.ts";

const ICONS = {
  function: "function",
  builtin: "method",
  variable: "variable",
  word: "constant",
  keyword: "keyword",
  module: "namespace",
};

/** Makes the edits of other files, and gives those of this one as changes for its editor. */
function applyElsewhere(file: string, edits: readonly Edit[]): ChangeSpec[] {
  for (const { file: name, from, to, text } of edits.toSorted((a, b) => b.from - a.from)) {
    const old = files.peek().find((other) => other.name === name)?.text;
    if (name !== file && old !== undefined)
      setText(name, old.slice(0, from) + text + old.slice(to));
  }
  return edits.flatMap(({ file: name, from, to, text }) =>
    name === file ? { from, to, insert: text } : [],
  );
}

export function applyEdits(view: EditorView, file: string, edits: readonly Edit[]): void {
  view.dispatch({ changes: applyElsewhere(file, edits) });
}

function completions(file: string): CompletionSource {
  return async (context) => {
    if (!context.explicit && !context.matchBefore(/(<|\$|\b[ste]\.)[\w-]*$/)) return null;
    const found = await engine.complete(project.peek(), file, context.pos).catch(() => null);
    if (found === null) return null;
    const { from, to } = found;
    const options = found.items.map(({ label, kind, detail, text, edits }) => ({
      label,
      detail,
      type: ICONS[kind],
      info: text === "" ? undefined : text,
      boost: kind === "builtin" || edits.length > 0 ? 0 : 1,
      apply(view: EditorView) {
        if (view.state.doc !== context.state.doc) return;
        const changes = view.state.changes([
          { from, to, insert: label },
          applyElsewhere(file, edits),
        ]);
        const selection = { anchor: changes.mapPos(to, 1) };
        view.dispatch({ changes, selection, annotations: pickedCompletion.of({ label }) });
      },
    }));
    return { from, options };
  };
}

async function hover(file: string, at: number): Promise<Tooltip | null> {
  const found = await engine.hover(project.peek(), file, at).catch(() => null);
  if (found === null) return null;
  const { from, to, code, text } = found;
  const create = (): { dom: HTMLElement } => {
    const dom = Object.assign(document.createElement("div"), { className: "hover" });
    render([code && h(Code, { text: code }), text && h("p", {}, text)], dom);
    return { dom };
  };
  return { pos: from, end: to, above: true, create };
}

async function goToDefinition(view: EditorView, file: string): Promise<void> {
  const at = view.state.selection.main.head;
  const place = await engine.definition(project.peek(), file, at).catch(() => null);
  if (place !== null) reveal(place, true);
}

export async function format(view: EditorView, file: string): Promise<void> {
  const { doc, selection } = view.state;
  try {
    const answer = await engine.format(project.peek(), file);
    if (!answer.ok) throw new Error(answer.diagnostics[0]?.message);
    dismiss("editor");
    if (view.state.doc !== doc || answer.text === doc.toString()) return;
    // The cursor stays after as many characters that are not blank.
    const before = doc.sliceString(0, selection.main.head).replace(/\s/g, "").length;
    const anchor = ([...answer.text.matchAll(/\S/g)][before - 1]?.index ?? -1) + 1;
    const changes = { from: 0, to: doc.length, insert: answer.text };
    view.dispatch({ changes, selection: { anchor }, scrollIntoView: true });
  } catch (error) {
    notify({ topic: "editor", text: `${file} is left as it was: ${messageOf(error)}` });
  }
}

export function underline(view: EditorView, file: string, all: readonly Diagnostic[]): void {
  const { doc } = view.state;
  const squiggles = all.flatMap(({ place, severity, message, help, fixes }): Squiggle[] => {
    if (place?.file !== file || place.to > doc.length) return [];
    const actions = fixes.map(({ title, edits }) => ({
      name: title,
      apply() {
        if (view.state.doc === doc) applyEdits(view, file, edits);
      },
    }));
    const { from, to } = place;
    return [{ from, to, severity, message: help ? `${message}\n${help}` : message, actions }];
  });
  view.dispatch(setDiagnostics(view.state, squiggles));
}

/** As deep as the line above, and deeper after a brace. */
const indentation = indentService.of((context, at) => {
  const { text } = context.lineAt(at, -1);
  return text.search(/\S|$/) + (text.trimEnd().endsWith("{") ? context.unit : 0);
});

export function services(file: string): Extension {
  const key = (name: string, action: (view: EditorView) => unknown) => ({
    key: name,
    run: (view: EditorView): boolean => (action(view), true),
  });
  return [
    highlighting(() => engine.highlight(project.peek(), file)),
    autocompletion({ override: [completions(file)], maxRenderedOptions: 9 }),
    hoverTooltip((_, at) => hover(file, at), { hideOnChange: true }),
    indentation,
    keymap.of([
      key("Shift-Alt-f", (view) => format(view, file)),
      key("F12", (view) => goToDefinition(view, file)),
      key("Mod-i", (view) => activateHover(view, view.state.selection.main.head, 1)),
    ]),
  ];
}
