// The pane with the files: their tabs, the editor, and the list of problems.

import type { EditorView } from "@codemirror/view";
import { useComputed, useSignal } from "@preact/signals";
import {
  CircleCheck,
  CircleX,
  Pencil,
  Plus,
  TextAlignStart,
  Trash,
  TriangleAlert,
} from "lucide-preact";
import type { JSX, RefObject } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { project } from "../compiler.ts";
import { FileName } from "../dialogs/FileName.tsx";
import type { Edit } from "../engine/protocol.ts";
import { Button } from "../ui/Button.tsx";
import { Message } from "../ui/Message.tsx";
import { Tabs } from "../ui/Tabs.tsx";
import { count } from "../ui/words.ts";
import { openFile, removeFile } from "../work/files.ts";
import { change, files } from "../work/store.ts";
import { isRefal } from "../work/work.ts";
import { createEditor } from "./editor.ts";
import { PlaceLink } from "./PlaceLink.tsx";
import { problems, watchForProblems } from "./problems.ts";
import { applyEdits, format } from "./services.ts";

const MAX_LISTED = 100;

export function Source({ onUse }: { onUse: () => void }): JSX.Element {
  const parent = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const naming = useSignal<"new" | "old" | undefined>(undefined);
  useLayoutEffect(watchForProblems, []);
  useLayoutEffect(() => {
    const editor = createEditor(parent.current as HTMLElement);
    view.current = editor.view;
    return editor.destroy;
  }, []);

  const file = openFile.value;
  const wrong = problems.value?.diagnostics.filter(({ severity }) => severity === "error") ?? [];
  const tabs = files.value.map(({ name }) => ({
    value: name,
    label: (
      <span class={wrong.some(({ place }) => place?.file === name) ? "wrong" : undefined}>
        {name}
      </span>
    ),
  }));
  return (
    <section class="pane source" aria-label="Source" onClick={onUse} onKeyUp={onUse}>
      <div class="pane-head">
        <Tabs
          label="Files"
          panel="editor"
          options={tabs}
          value={file.name}
          onChange={(open) => change({ open })}
        />
        <Button icon={Plus} label="Add a file" look="icon" onClick={() => (naming.value = "new")} />
        <span class="spacer" />
        <Button
          icon={TextAlignStart}
          label="Format"
          hint="Format (Shift+Alt+F)"
          isOff={!isRefal(file.name)}
          onClick={() => view.current && void format(view.current, file.name)}
        />
        <Button
          icon={Pencil}
          label="Rename this file"
          look="icon"
          onClick={() => (naming.value = "old")}
        />
        <Button
          icon={Trash}
          label="Remove this file"
          look="icon"
          isOff={tabs.length === 1}
          onClick={() => removeFile(file)}
        />
      </div>
      <div id="editor" class="editor" role="tabpanel" aria-label={file.name} ref={parent} />
      <ProblemList view={view} />
      {naming.value && (
        <FileName
          old={naming.value === "old" ? file.name : undefined}
          onClose={() => (naming.value = undefined)}
        />
      )}
    </section>
  );
}

/** Its props never change, so a key that is typed does not draw it again. */
function ProblemList({ view }: { view: RefObject<EditorView | null> }): JSX.Element {
  const isStale = useComputed(() => problems.value?.project !== project.value);
  const onFix = (edits: readonly Edit[]): void => {
    if (view.current) applyEdits(view.current, openFile.peek().name, edits);
  };
  const known = problems.value;
  const all = known?.diagnostics ?? [];
  const errors = all.filter(({ severity }) => severity === "error").length;
  const tally = [
    errors > 0 && count(errors, "error"),
    all.length > errors && count(all.length - errors, "warning"),
  ];
  const isClean = known !== undefined && known.error === undefined && all.length === 0;
  return (
    <div class="problems">
      {all.length > 0 && (
        <ul aria-label="Problems" tabIndex={0}>
          {all.slice(0, MAX_LISTED).map(({ severity, message, help, place, fixes }) => (
            <li class={severity}>
              {severity === "error" ? (
                <CircleX size={14} aria-label="Error" />
              ) : (
                <TriangleAlert size={14} aria-label="Warning" />
              )}
              <div>
                <PlaceLink place={place} /> <Message text={message} />{" "}
                {help && (
                  <span class="muted">
                    (<Message text={help} />)
                  </span>
                )}{" "}
                {fixes.map(({ title, edits }) => (
                  <button class="link" disabled={isStale} onClick={() => onFix(edits)}>
                    <Message text={title} />
                  </button>
                ))}
              </div>
            </li>
          ))}
        </ul>
      )}
      <p class="status" role="status">
        {isClean && <CircleCheck size={14} class="good" aria-hidden />}
        {known === undefined
          ? "Checking…"
          : (known.error ?? (tally.filter(Boolean).join(", ") || "No problems"))}
      </p>
    </div>
  );
}
