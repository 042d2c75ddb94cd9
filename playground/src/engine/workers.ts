// Loads the compiler, and lends each request a worker. To stop a request is to end its worker.

import address from "./generated/engine.wasm?url";
import type { Reply } from "./instance.ts";
import { EngineError, type Job } from "./protocol.ts";
import type { Order } from "./worker.ts";

export type Progress = Extract<Reply, { kind: "output" | "event" }>;

/** So many wait, since to start one takes longer than most requests. */
const MOST_IDLE = 3;
/** A worker whose request took more bytes is ended, which gives them back at once. */
const MOST_MEMORY = 256 << 20;

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`the server's answer was ${response.status}`);
  // Only with this type can it be compiled while it arrives, and not every server knows it.
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

function unavailable(cause: string): EngineError {
  return new EngineError("unavailable", `The compiler could not be loaded: ${cause}.`);
}

export class Workers {
  #module: Promise<WebAssembly.Module> | null = null;
  readonly #idle = new Set<Worker>();

  constructor() {
    this.#load().catch(() => {
      // The first request tries again, and reports it.
    });
    // One is for the first run, and one for the editor.
    this.#idle.add(this.#spawn()).add(this.#spawn());
  }

  #load(): Promise<WebAssembly.Module> {
    this.#module ??= compile().catch((error: unknown) => {
      this.#module = null;
      throw unavailable(error instanceof Error ? error.message : String(error));
    });
    return this.#module;
  }

  #spawn(): Worker {
    const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    worker.onerror = () => this.#idle.delete(worker);
    return worker;
  }

  /** After `patience` milliseconds of work, the request counts as one that has crashed. */
  start(request: object, onProgress?: (reply: Progress) => void, patience?: number): Job<unknown> {
    let worker: Worker | null = null;
    let isOver = false;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let fail: (error: unknown) => void;
    const end = (isReusable: boolean): void => {
      isOver = true;
      clearTimeout(timer);
      if (worker === null) return;
      worker.onmessage = worker.onerror = null;
      if (isReusable && this.#idle.size < MOST_IDLE) this.#idle.add(worker);
      else worker.terminate();
      worker = null;
    };
    const result = new Promise<unknown>((resolve, reject: (error: Error) => void) => {
      fail = (error) => {
        end(false);
        reject(error as Error);
      };
      const receive = ({ data }: MessageEvent<Reply>): void => {
        if (data.kind === "crash") {
          fail(new EngineError("crashed", data.message));
        } else if (data.kind === "answer") {
          end(data.memory < MOST_MEMORY);
          resolve(JSON.parse(data.json));
        } else {
          onProgress?.(data);
        }
      };
      const begin = (module: WebAssembly.Module): void => {
        if (isOver) return;
        worker = this.#idle.values().next().value ?? this.#spawn();
        this.#idle.delete(worker);
        worker.onmessage = receive;
        worker.onerror = () => fail(unavailable("its worker did not start"));
        worker.postMessage({ module, request: JSON.stringify(request, asJson) } satisfies Order);
        if (patience === undefined) return;
        const message = "The compiler takes too long on this program.";
        timer = setTimeout(() => fail(new EngineError("crashed", message)), patience);
      };
      this.#load().then(begin).catch(fail);
    });
    return { result, stop: () => fail(new EngineError("stopped", "Stopped.")) };
  }
}

/** Rust takes no half of a surrogate pair. What stands for one has the same length. */
function asJson(_key: string, value: unknown): unknown {
  if (typeof value === "string") return value.replace(/\p{Surrogate}/gu, "\ufffd");
  return value instanceof Uint8Array ? Array.from(value) : value;
}
