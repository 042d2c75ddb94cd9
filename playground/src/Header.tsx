// The bar at the top: the work's title, and the ways to other work and out of the page.

import { effect, signal, useSignal } from "@preact/signals";
import { BookOpen, Download, FolderOpen, LayoutGrid, Link, Moon, Sun } from "lucide-preact";
import type { JSX } from "preact";
import { Downloads } from "./dialogs/Downloads.tsx";
import { Gallery } from "./dialogs/Gallery.tsx";
import { Kept } from "./dialogs/Kept.tsx";
import { Share } from "./dialogs/Share.tsx";
import icon from "./icon.svg";
import { isTutorialOpen } from "./tutorial/Tutorial.tsx";
import { Button } from "./ui/Button.tsx";
import { attempt } from "./work/storage.ts";
import { change, saving, work } from "./work/store.ts";
import { MAX_NAME } from "./work/work.ts";

const THEME = "refal2rs.theme";
const DIALOGS = { Gallery, Kept, Share, Downloads };
const SAVING = { unedited: "", saved: "Saved", failed: "Not saved" };

const system = matchMedia("(prefers-color-scheme: dark)");
const chosen = (): string | null | undefined => attempt(() => localStorage.getItem(THEME));
const wantsDark = (): boolean => (chosen() ? chosen() === "dark" : system.matches);
const isDark = signal(wantsDark());
system.addEventListener("change", () => (isDark.value = wantsDark()));
effect(() => {
  document.documentElement.dataset.theme = isDark.value ? "dark" : "light";
});

function switchTheme(): void {
  isDark.value = !isDark.value;
  attempt(() => localStorage.setItem(THEME, isDark.value ? "dark" : "light"));
}

export function Header(): JSX.Element {
  const dialog = useSignal<keyof typeof DIALOGS | undefined>(undefined);
  const Shown = dialog.value && DIALOGS[dialog.value];
  return (
    <>
      <header class="header">
        <h1>
          <img src={icon} alt="" width={26} height={26} />
          <span>
            refal2rs <span class="light">playground</span>
          </span>
        </h1>
        <div class="title">
          <input
            aria-label="Title of this work"
            value={work.value.title}
            maxLength={MAX_NAME}
            onInput={(event) => change({ title: event.currentTarget.value })}
          />
          <span class={`saving ${saving.value}`}>{SAVING[saving.value]}</span>
        </div>
        <nav aria-label="Playground">
          <Button
            icon={BookOpen}
            label="Tutorial"
            aria-pressed={isTutorialOpen.value}
            onClick={() => (isTutorialOpen.value = !isTutorialOpen.value)}
          />
          <Button icon={LayoutGrid} label="Examples" onClick={() => (dialog.value = "Gallery")} />
          <Button icon={FolderOpen} label="Your work" onClick={() => (dialog.value = "Kept")} />
          <Button icon={Link} label="Share" onClick={() => (dialog.value = "Share")} />
          <Button icon={Download} label="Download" onClick={() => (dialog.value = "Downloads")} />
          <Button
            icon={isDark.value ? Sun : Moon}
            label={isDark.value ? "Light theme" : "Dark theme"}
            look="icon"
            onClick={switchTheme}
          />
        </nav>
      </header>
      {Shown && <Shown onClose={() => (dialog.value = undefined)} />}
    </>
  );
}
