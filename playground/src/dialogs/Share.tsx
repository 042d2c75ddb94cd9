import { useSignal } from "@preact/signals";
import { Copy } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { messageOf } from "../notices.ts";
import { Button } from "../ui/Button.tsx";
import { type Closable, Dialog } from "../ui/Dialog.tsx";
import { count } from "../ui/words.ts";
import { toFragment } from "../work/link.ts";
import { work } from "../work/store.ts";

export function Share({ onClose }: Closable): JSX.Element {
  const link = useSignal("");
  const status = useSignal("");
  useEffect(() => {
    toFragment(work.peek()).then(
      (fragment) => {
        link.value = new URL(fragment, location.href).href;
        status.value = `It has ${count(link.value.length, "character")}.`;
      },
      (error: unknown) => (status.value = messageOf(error)),
    );
  }, []);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(link.value);
      status.value = "Copied.";
    } catch {
      status.value =
        "This browser does not let the page copy. Select the link, and copy it yourself.";
    }
  }
  return (
    <Dialog title="Share" onClose={onClose}>
      <p class="muted">
        The link itself holds the files, the input, the questions and the view. Nothing is uploaded.
      </p>
      {link.value && (
        <div class="row">
          <label class="field">
            <span>Link</span>
            <input readOnly value={link.value} onFocus={(event) => event.currentTarget.select()} />
          </label>
          <Button icon={Copy} label="Copy" look="primary" onClick={() => void copy()} />
        </div>
      )}
      <p role="status">{status.value}</p>
    </Dialog>
  );
}
