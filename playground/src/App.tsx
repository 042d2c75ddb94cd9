// The page: a header, and under it the tutorial, the source and the views, side by side.

import { useComputed, useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { Source } from "./editor/Source.tsx";
import { Header } from "./Header.tsx";
import { isTutorialOpen, Tutorial } from "./tutorial/Tutorial.tsx";
import { Notices } from "./ui/Notices.tsx";
import { LEAST, Splitter } from "./ui/Splitter.tsx";
import { Views } from "./views/Views.tsx";
import { opening, work } from "./work/store.ts";

const PHONE = matchMedia("(width < 620px)");

export function App(): JSX.Element {
  const usualShare = useSignal(48);
  // On a phone the process tree needs nearly all the height, until the source is used.
  const shareBesideTree = useSignal(LEAST);
  const isCramped = useComputed(
    () => work.value.view === "supercompile" && work.value.product === "tree" && PHONE.matches,
  );
  const share = isCramped.value ? shareBesideTree : usualShare;
  useEffect(() => {
    shareBesideTree.value = LEAST;
  }, [isCramped.value, opening.value]);
  const makeRoomForSource = (): void => {
    shareBesideTree.value = usualShare.value;
  };
  return (
    <div class="app">
      <Header />
      <main class={isTutorialOpen.value ? "with-tutorial" : undefined}>
        {isTutorialOpen.value && <Tutorial />}
        <div class="panes" key={opening.value} style={{ "--share": `${share.value}%` }}>
          <Source onUse={makeRoomForSource} />
          <Splitter share={share} />
          <Views />
        </div>
      </main>
      <Notices />
    </div>
  );
}
