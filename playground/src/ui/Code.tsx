// A short piece of Refal, coloured by the engine. It is plain until the answer comes.

import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { highlightLoose } from "../compiler.ts";
import type { Token } from "../engine/protocol.ts";

const MAX_COLOURED = 5000;
/** The space keeps a leading star from beginning a comment. */
const BETWEEN = "\n ";

let waiting: { text: string; resolve: (tokens: readonly Token[]) => void }[] = [];

/** A process tree has hundreds of lines, so those of one moment go in one request. */
function tokensOf(text: string): Promise<readonly Token[]> {
  if (text.includes("\n")) return highlightLoose(text).catch(() => []);
  if (waiting.length === 0) queueMicrotask(() => void askForAll());
  return new Promise((resolve) => waiting.push({ text, resolve }));
}

async function askForAll(): Promise<void> {
  const asked = waiting;
  waiting = [];
  const all = await highlightLoose(asked.map(({ text }) => BETWEEN + text).join("")).catch(
    () => [],
  );
  let end = 0;
  for (const { text, resolve } of asked) {
    const start = end + BETWEEN.length;
    end = start + text.length;
    const own = all.filter(({ from, to }) => from >= start && to <= end);
    resolve(own.map(({ from, to, kind }) => ({ from: from - start, to: to - start, kind })));
  }
}

export function Code({ text }: { text: string }): JSX.Element {
  const [known, setKnown] = useState({ text: "", tokens: [] as readonly Token[] });
  useEffect(() => {
    if (text.length <= MAX_COLOURED)
      void tokensOf(text).then((tokens) => setKnown({ text, tokens }));
  }, [text]);
  const tokens = known.text === text ? known.tokens : [];
  return (
    <code>
      {tokens.map(({ from, to, kind }, at) => [
        text.slice(tokens[at - 1]?.to ?? 0, from),
        <span class={`tok-${kind}`}>{text.slice(from, to)}</span>,
      ])}
      {text.slice(tokens.at(-1)?.to ?? 0)}
    </code>
  );
}
