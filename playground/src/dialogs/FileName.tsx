import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { Button } from "../ui/Button.tsx";
import { type Closable, Dialog } from "../ui/Dialog.tsx";
import { addFile, renameFile } from "../work/files.ts";

/** Asks for the name of a new file, or for the new name of an old one. */
export function FileName({ old, onClose }: Closable & { old: string | undefined }): JSX.Element {
  const typed = useSignal(old ?? "");
  const fault = useSignal<string | undefined>(undefined);
  function submit(event: Event): void {
    event.preventDefault();
    const name = typed.value.trim().replace(/^[^.]+$/, "$&.ref");
    fault.value = old === undefined ? addFile({ name, text: "" }) : renameFile(old, name);
    if (fault.value === undefined) onClose();
  }
  return (
    <Dialog title={old === undefined ? "Add a file" : "Rename this file"} onClose={onClose}>
      <p class="muted">
        A <code>.ref</code> file is a module, and an <code>.mst</code> file is a scheme of tasks. A
        program can open any other as data.
      </p>
      <form class="row" onSubmit={submit}>
        <label class="field">
          <span>Name</span>
          <input
            autofocus
            autocapitalize="off"
            spellcheck={false}
            placeholder="lists.ref"
            value={typed.value}
            aria-invalid={fault.value !== undefined}
            onInput={(event) => (typed.value = event.currentTarget.value)}
          />
        </label>
        <Button label={old === undefined ? "Add" : "Rename"} look="primary" />
      </form>
      {fault.value && (
        <p class="bad" role="alert">
          {fault.value}
        </p>
      )}
    </Dialog>
  );
}
