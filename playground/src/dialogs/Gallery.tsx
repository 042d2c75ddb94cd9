import type { JSX } from "preact";
import { type Closable, Dialog } from "../ui/Dialog.tsx";
import { VIEWS } from "../views/Views.tsx";
import { GALLERY } from "../work/gallery.ts";
import { open } from "../work/store.ts";

export function Gallery({ onClose }: Closable): JSX.Element {
  return (
    <Dialog title="Examples" isWide onClose={onClose}>
      <p class="muted">Whatever you have edited stays under Your work.</p>
      <ul class="cards">
        {GALLERY.map(({ work, about }) => {
          const { icon: Icon, name } = VIEWS[work.view ?? "run"];
          const choose = (): void => {
            open(work);
            onClose();
          };
          return (
            <li>
              <button class="card" onClick={choose}>
                <strong>{work.title}</strong>
                <span>{about}</span>
                <span class="tag">
                  <Icon size={13} aria-hidden /> {name}
                </span>
              </button>
            </li>
          );
        })}
      </ul>
    </Dialog>
  );
}
