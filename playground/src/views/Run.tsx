// A run in the interpreter: its output as it comes, its failure, and the files that it wrote.

import { Play } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { engine } from "../compiler.ts";
import { reveal } from "../editor/places.ts";
import type { Output as Chunk, File, Ran } from "../engine/protocol.ts";
import { download } from "../ui/download.ts";
import { count } from "../ui/words.ts";
import { useJob, useMarks } from "./job.ts";
import { launch, launchInputs, MainField, OtherFields } from "./launch.tsx";
import { FailureReport, Output } from "./Output.tsx";
import { Frame, type ViewProps } from "./parts.tsx";

const MAX_FILES_SHOWN = 50;

function statusOf({ failure, status, steps }: Ran): string {
  const after = `after ${count(steps, "call")}`;
  if (failure) return `Failed ${after}`;
  return status === 0 ? `Finished ${after}` : `Exited with status ${status} ${after}`;
}

export function Run({ isShown }: ViewProps): JSX.Element {
  const job = useJob<Ran, Chunk>(launchInputs(), (onOutput) => engine.run(launch(), onOutput));
  const { answer, items } = job;
  const place = answer?.failure?.place;
  useMarks(isShown, job, place ? [{ place, kind: "failed" }] : []);
  useEffect(() => {
    if (place && isShown && !job.isStale) reveal(place);
  }, [place]);

  // The end of the output stays in sight, unless the visitor has scrolled away from it.
  const scroller = useRef<HTMLDivElement>(null);
  const followed = useRef(0);
  useLayoutEffect(() => {
    const box = scroller.current;
    if (box === null || (items.length > 0 && box.scrollTop < followed.current - 40)) return;
    const report = box.querySelector<HTMLElement>(".verdict");
    box.scrollTop = report ? report.offsetTop - 80 : box.scrollHeight;
    followed.current = box.scrollTop;
  }, [items]);

  return (
    <Frame
      {...{ isShown, job }}
      action={{ label: "Run", icon: Play }}
      controls={<MainField />}
      more={<OtherFields />}
      status={answer && statusOf(answer)}
    >
      {!job.refusal && (
        <div class="scroll" tabIndex={0} ref={scroller}>
          <Output chunks={items} />
          {answer && !answer.failure && items.length === 0 && (
            <p class="cut">It printed nothing.</p>
          )}
          {answer?.failure && <FailureReport failure={answer.failure} />}
          {answer && <Files {...answer} />}
        </div>
      )}
    </Frame>
  );
}

function Files({ written, removed }: Ran): JSX.Element | null {
  if (written.length + removed.length === 0) return null;
  return (
    <section class="block">
      <h2>Files after the run</h2>
      {written.slice(0, MAX_FILES_SHOWN).map((file) => (
        <Written {...file} isOpen={written.length === 1} />
      ))}
      {written.length > MAX_FILES_SHOWN && (
        <p>And {count(written.length - MAX_FILES_SHOWN, "other file")}.</p>
      )}
      {removed.length > 0 && <p>Removed: {removed.join(", ")}</p>}
      <p class="muted">Your own files are as they were, and the next run starts from them.</p>
    </section>
  );
}

function Written({ name, text, isOpen }: File & { isOpen: boolean }): JSX.Element {
  return (
    <details class="written" open={isOpen}>
      <summary>
        <code>{name}</code> <span class="muted">{count(text.length, "character")}</span>
      </summary>
      <Output label={name} chunks={[{ stream: "stdout", text }]} />
      <button class="link" onClick={() => download(name, [text])}>
        Download {name}
      </button>
    </details>
  );
}
