import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { engine, project } from "../compiler.ts";
import { type Closable, Dialog } from "../ui/Dialog.tsx";
import { downloadZip } from "../ui/download.ts";
import { useJob } from "../views/job.ts";
import { Trouble } from "../views/parts.tsx";
import { files, work } from "../work/store.ts";

export function Downloads({ onClose }: Closable): JSX.Element {
  const { level, title } = work.value;
  const job = useJob([], () => engine.crate(project.peek(), level));
  useEffect(() => {
    if (job.answer) downloadZip(job.answer.name, job.answer.files);
  }, [job.answer]);
  const folder =
    title
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.join("-") ?? "sources";
  return (
    <Dialog title="Download" onClose={onClose}>
      <ul class="cards">
        <li>
          <button class="card" onClick={() => downloadZip(folder, files.peek())}>
            <strong>Sources</strong>
            <span>
              Your files in a zip, for the command <code>refal2rs</code>.
            </span>
          </button>
        </li>
        <li>
          <button class="card" onClick={job.start}>
            <strong>Crate</strong>
            <span>
              The Rust at <code>-O{level}</code> with its runtime, for <code>cargo</code>.
            </span>
          </button>
        </li>
      </ul>
      <p role="status">
        {job.isRunning ? "Compiling…" : job.answer && `Downloaded ${job.answer.name}.zip.`}
      </p>
      <Trouble job={job} />
    </Dialog>
  );
}
