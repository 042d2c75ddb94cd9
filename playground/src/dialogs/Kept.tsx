// The list of all work that the visitor has edited in this browser.

import { Plus, Trash } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Button } from "../ui/Button.tsx";
import { type Closable, Dialog } from "../ui/Dialog.tsx";
import { count } from "../ui/words.ts";
import { BLANK } from "../work/gallery.ts";
import type { Piece } from "../work/storage.ts";
import { currentId, discard, kept, open, resume } from "../work/store.ts";

const WHEN = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export function Kept({ onClose }: Closable): JSX.Element {
  const [{ pieces, unreadable }, setKept] = useState(kept);
  const [deleted, setDeleted] = useState<{ title: string; undo: () => void } | undefined>(
    undefined,
  );
  const closeAfter = (action: () => void) => (): void => {
    action();
    onClose();
  };
  function remove(piece: Piece): void {
    const restore = discard(piece);
    const undo = (): void => {
      restore();
      setDeleted(undefined);
      setKept(kept());
    };
    setDeleted({ title: piece.work.title, undo });
    setKept(kept());
  }
  return (
    <Dialog title="Your work" onClose={onClose}>
      <p class="muted">
        {pieces.length === 0 ? "Nothing yet. Whatever you edit is" : "This is"} kept in this browser
        alone.
      </p>
      <ul class="kept">
        {pieces.map(({ isSaved, ...piece }) => (
          <li key={piece.id}>
            <button class="card" onClick={closeAfter(() => resume(piece.id))}>
              <strong>{piece.work.title || "Untitled"}</strong>
              <span>
                {piece.id === currentId.value && "Open now · "}
                {isSaved ? WHEN.format(piece.edited ?? 0) : <b class="bad">Not saved</b>}
                {" · "}
                {piece.work.files.map(({ name }) => name).join(", ")}
              </span>
            </button>
            <Button
              icon={Trash}
              label={`Delete ${piece.work.title}`}
              look="icon"
              isOff={piece.id === currentId.value}
              onClick={() => remove(piece)}
            />
          </li>
        ))}
      </ul>
      {unreadable > 0 && (
        <p class="muted">
          Left alone: {count(unreadable, "other piece")} of work, damaged or from a newer
          playground.
        </p>
      )}
      <div class="row">
        <Button
          icon={Plus}
          label="New program"
          look="primary"
          onClick={closeAfter(() => open(BLANK))}
        />
        <span class="spacer" />
        <span role="status">{deleted && `Deleted “${deleted.title}”.`}</span>
        {deleted && <Button label="Undo" look="plain" onClick={deleted.undo} />}
      </div>
    </Dialog>
  );
}
