// The compiler as the page calls it. Each method makes one request of `playground/engine`.

import {
  type Checked,
  type Crate,
  type Engine,
  EngineError,
  type Job,
  type Launch,
  type Output,
  type Project,
  type Recording,
  type Step,
  type Stepper,
} from "./protocol.ts";
import { type Progress, Workers } from "./workers.ts";

/** In milliseconds. Nobody can stop a request of the editor, and the next one waits for it. */
const EDITORS_PATIENCE = 20_000;
/** So many steps are fetched at once, and so many such pages are kept. */
const PAGE = 200;
const MOST_PAGES = 50;

/** What a run would not know from its project. With the same one, it does the same. */
interface Start {
  readonly time: number;
  readonly zone: number;
  readonly seed: number;
}

function startNow(): Start {
  const now = new Date();
  const seed = Math.floor(Math.random() * Number.MAX_SAFE_INTEGER);
  return { time: now.getTime(), zone: Math.round(-60 * now.getTimezoneOffset()), seed };
}

function extended<T, U>(
  job: Job<Checked<T>>,
  more: (answer: T) => U | Promise<U>,
): Job<Checked<U>> {
  const result = job.result.then(async (it) => (it.ok ? { ...(await more(it)), ok: it.ok } : it));
  return { result, stop: () => job.stop() };
}

export function createEngine(): Engine {
  const workers = new Workers();
  let editing: Promise<unknown> = Promise.resolve();

  function job<T>(
    project: Project,
    question: object,
    onProgress?: (reply: Progress) => void,
    start = startNow(),
  ): Job<T> {
    return workers.start({ start, project, question }, onProgress) as Job<T>;
  }

  /** These take turns, so that quick typing cannot start a worker for each key. */
  function service<T>(project: Project, question: object): Promise<T> {
    const request = { start: startNow(), project, question };
    const result = editing.then(() => workers.start(request, undefined, EDITORS_PATIENCE).result);
    editing = result.catch(() => null);
    return result as Promise<T>;
  }

  function events(onEvent: (event: never) => void): (reply: Progress) => void {
    return (reply) => {
      if (reply.kind === "event") onEvent(JSON.parse(reply.json) as never);
    };
  }

  function outputs(onOutput: (output: Output) => void): (reply: Progress) => void {
    // A character's bytes may come in several parts.
    const options = { ignoreBOM: true };
    const decoders = {
      stdout: new TextDecoder("utf-8", options),
      stderr: new TextDecoder("utf-8", options),
    };
    return (reply) => {
      if (reply.kind !== "output") return;
      const { stream, bytes } = reply;
      onOutput({ stream, bytes, text: decoders[stream].decode(bytes, { stream: true }) });
    };
  }

  function step({ project, ...launch }: Launch): Job<Checked<Stepper>> {
    const start = startNow();
    const pages = new Map<number, Promise<readonly Step[]>>();
    async function fetchPage(from: number): Promise<readonly Step[]> {
      const question = { steps: { launch, from, to: from + PAGE } };
      try {
        return (await job<{ steps: Step[] }>(project, question, undefined, start).result).steps;
      } catch (error) {
        pages.delete(from);
        throw error;
      }
    }
    // These take turns too, since a slider asks for many.
    let fetching: Promise<unknown> = Promise.resolve();
    async function at(index: number): Promise<Step> {
      const from = index - (index % PAGE);
      let page = pages.get(from);
      if (page === undefined) {
        if (pages.size >= MOST_PAGES) pages.clear();
        page = fetching.then(() => fetchPage(from));
        fetching = page.catch(() => null);
        pages.set(from, page);
      }
      const found = (await page)[index - from];
      if (found === undefined) throw new RangeError(`the run has no step ${index}`);
      return found;
    }
    const recording = job<Checked<Recording>>(project, { record: launch }, undefined, start);
    return extended<Recording, Stepper>(recording, (recorded) => ({ ...recorded, at }));
  }

  async function withRuntime({ name, files }: Crate): Promise<Crate> {
    const runtime = await import("./runtime.ts").catch(() => {
      throw new EngineError("unavailable", "The runtime's sources could not be loaded.");
    });
    return { name, files: [...files, ...runtime.files] };
  }

  return {
    check: (project) => service(project, { check: {} }),
    hover: (project, file, at) => service(project, { hover: { file, at } }),
    complete: (project, file, at) => service(project, { complete: { file, at } }),
    definition: (project, file, at) => service(project, { definition: { file, at } }),
    highlight: (project, file) => service(project, { highlight: { file } }),
    format: (project, file) => service(project, { format: { file } }),

    run: ({ project, ...run }, onOutput) => job(project, { run }, outputs(onOutput)),
    step,
    emit: (project, level) => job(project, { emit: { level } }),
    specialise: ({ project, ...specialise }) => job(project, { specialise }),
    test: (project, onResult) => job(project, { test: {} }, events(onResult)),
    solve: ({ project, equation }, limit, onAnswer) =>
      job(project, { solve: { equation, limit } }, events(onAnswer)),
    prove: ({ project, equation, partial = false }) =>
      job(project, { prove: { equation, partial } }),
    crate: (project, level) =>
      extended(job<Checked<Crate>>(project, { crate: { level } }), withRuntime),
  };
}
