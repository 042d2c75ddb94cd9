// What a program has printed, and how it ended.

import type { JSX } from "preact";
import { PlaceLink } from "../editor/PlaceLink.tsx";
import type { Failure, Output as Printed } from "../engine/protocol.ts";
import { download } from "../ui/download.ts";
import { count } from "../ui/words.ts";
import { Verdict, withoutHeading } from "./parts.tsx";

type Chunk = Pick<Printed, "stream" | "text"> & { bytes?: Uint8Array };

/** A browser takes too long to lay out much more. */
const MAX_SHOWN = 30_000;

/** The end of the output, with neighbours of one stream joined. */
function tailOf(chunks: readonly Chunk[]): Chunk[] {
  const tail: Chunk[] = [];
  let room = MAX_SHOWN;
  for (let at = chunks.length - 1; at >= 0 && room > 0; at--) {
    const { stream, text } = chunks[at] as Chunk;
    const later = tail.at(-1)?.stream === stream ? (tail.pop()?.text ?? "") : "";
    tail.push({ stream, text: text.slice(-room) + later });
    room -= text.length;
  }
  return tail.reverse();
}

export function Output({
  chunks,
  label = "Output",
}: {
  chunks: readonly Chunk[];
  label?: string;
}): JSX.Element {
  const hidden = chunks.reduce((sum, { text }) => sum + text.length, 0) - MAX_SHOWN;
  const save = (): void =>
    download(
      "output.txt",
      chunks.map(({ bytes, text }) => bytes?.slice() ?? text),
    );
  return (
    <>
      {hidden > 0 && (
        <p class="cut">
          Left out here: the first {count(hidden, "character")}.{" "}
          <button class="link" onClick={save}>
            Download all
          </button>
        </p>
      )}
      <pre class="output" role="group" aria-label={label}>
        {tailOf(chunks).map(({ stream, text }) => (
          <span class={stream}>{text}</span>
        ))}
      </pre>
    </>
  );
}

export function FailureReport({ failure }: { failure: Failure }): JSX.Element {
  const { message, place, report } = failure;
  return (
    <Verdict
      kind="bad"
      title={message}
      aside={<PlaceLink place={place} />}
      report={withoutHeading(report)}
    />
  );
}
