// The tutorial beside the editor, a chapter at a time.

import { effect, signal } from "@preact/signals";
import { ChevronLeft, ChevronRight, Play, X } from "lucide-preact";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import chapters from "virtual:tutorial";
import { Button } from "../ui/Button.tsx";
import { Code } from "../ui/Code.tsx";
import { attempt } from "../work/storage.ts";
import { open } from "../work/store.ts";
import type { Draft } from "../work/work.ts";
import type { Block } from "./chapter.ts";

const KEY = "refal2rs.tutorial";
const remembered = chapters.findIndex(
  ({ id }) => id === attempt(() => sessionStorage.getItem(KEY)),
);

export const isTutorialOpen = signal(remembered >= 0);
const chapter = signal(Math.max(0, remembered));
/** On a phone the tutorial makes way for a program, and must come back as it was left. */
let scrolled = 0;

effect(() => {
  const id = isTutorialOpen.value ? chapters[chapter.value]?.id : undefined;
  attempt(() => sessionStorage.setItem(KEY, id ?? ""));
});

export function Tutorial(): JSX.Element {
  const at = chapter.value;
  const page = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => page.current?.scrollTo(0, scrolled), [at]);

  function turnTo(index: number): void {
    scrolled = 0;
    if (index in chapters) chapter.value = index;
  }
  function tryOut(work: Draft): void {
    const panes = document.querySelector<HTMLElement>(".panes");
    if (panes?.offsetParent === null) isTutorialOpen.value = false;
    open(work);
  }
  function onClick({ target }: MouseEvent): void {
    const id = (target as HTMLElement).dataset.chapter;
    if (id !== undefined) turnTo(chapters.findIndex((other) => other.id === id));
  }

  const next = chapters[at + 1];
  return (
    <section class="pane tutorial" aria-label="Tutorial">
      <div class="pane-head">
        <Button
          icon={ChevronLeft}
          look="icon"
          label="Previous chapter"
          isOff={at === 0}
          onClick={() => turnTo(at - 1)}
        />
        <select
          aria-label="Chapter"
          value={at}
          onChange={(event) => turnTo(Number(event.currentTarget.value))}
        >
          {chapters.map(({ title }, index) => (
            <option value={index}>{title}</option>
          ))}
        </select>
        <Button
          icon={ChevronRight}
          look="icon"
          label="Next chapter"
          isOff={!next}
          onClick={() => turnTo(at + 1)}
        />
        <Button
          icon={X}
          look="icon"
          label="Close the tutorial"
          onClick={() => (isTutorialOpen.value = false)}
        />
      </div>
      <div
        class="prose"
        ref={page}
        tabIndex={0}
        onClick={onClick}
        onScroll={(event) => (scrolled = event.currentTarget.scrollTop)}
      >
        <h2>{chapters[at]?.title}</h2>
        {at === 0 && (
          <p class="aside">
            In this page there is nothing to install or save. <b>Try</b> beside a program or a
            command opens it in the editor, and runs it.
          </p>
        )}
        {chapters[at]?.blocks.map((block, index) => (
          <Part key={`${at} ${index}`} block={block} onTry={tryOut} />
        ))}
        {next && (
          <Button
            icon={ChevronRight}
            look="plain"
            label={`Next: ${next.title}`}
            onClick={() => turnTo(at + 1)}
          />
        )}
      </div>
    </section>
  );
}

function Part({ block, onTry }: { block: Block; onTry: (work: Draft) => void }): JSX.Element {
  // This HTML is made from the repository's own page when the site is built.
  if (block.kind === "prose") return <div dangerouslySetInnerHTML={{ __html: block.html }} />;
  const { work } = block;
  const button = work && (
    <Button icon={Play} label="Try" look="plain" onClick={() => onTry(work)} />
  );
  if (block.kind === "command") {
    return (
      <figure class="command">
        <figcaption>
          <code>
            {block.prompt} {block.typed}
          </code>
          {button}
        </figcaption>
        <pre tabIndex={0}>{block.shown}</pre>
      </figure>
    );
  }
  return (
    <figure>
      {block.name && (
        <figcaption>
          <code>{block.name}</code>
          {button}
        </figcaption>
      )}
      <pre tabIndex={0}>{block.language === "refal" ? <Code text={block.text} /> : block.text}</pre>
    </figure>
  );
}
