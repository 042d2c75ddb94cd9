// Runs one request in a fresh instance of the compiler. `playground/engine/src/page.rs` is the
// other side.

import type { Output } from "./protocol.ts";

/** What a request gives: any number of outputs and events, and then an answer or a crash. */
export type Reply =
  | { readonly kind: "output"; readonly stream: Output["stream"]; readonly bytes: Uint8Array }
  | { readonly kind: "event"; readonly json: string }
  | { readonly kind: "answer"; readonly json: string; readonly memory: number }
  | { readonly kind: "crash"; readonly message: string };

const Channel = { answer: 0, output: 1, errors: 2, event: 3, pause: 4, panic: 5 } as const;

/** A program's first lines go on one by one. Later ones are gathered for so many milliseconds. */
const FIRST_LINES = 20;
const GATHERING = 30;
/** After so many parts, the two streams are in order with each other only to within that time. */
const ORDERED_PARTS = 5000;

/** Passes a program's output on in few parts, so that a flood of lines cannot stall the page. */
class Gatherer {
  readonly #reply: (reply: Reply) => void;
  readonly #held = new Map<Output["stream"], number[]>();
  #parts = 0;
  #due = 0;

  constructor(reply: (reply: Reply) => void) {
    this.#reply = reply;
  }

  add(stream: Output["stream"], bytes: Uint8Array): void {
    if (!this.#held.has(stream) && this.#parts < ORDERED_PARTS) this.flush();
    const held = this.#held.get(stream) ?? [];
    for (const byte of bytes) held.push(byte);
    this.#held.set(stream, held);
    this.flushIfDue();
  }

  flushIfDue(): void {
    if (this.#held.size > 0 && (this.#parts < FIRST_LINES || performance.now() > this.#due)) {
      this.flush();
    }
  }

  flush(): void {
    for (const [stream, bytes] of this.#held) {
      this.#reply({ kind: "output", stream, bytes: Uint8Array.from(bytes) });
      this.#parts += 1;
      this.#due = performance.now() + GATHERING;
    }
    this.#held.clear();
  }
}

/** Engines differ in what they throw, and a refused allocation is a bare trap. */
function explain(error: unknown, panic: string | null): string {
  const text = String(error);
  if (panic !== null) return `The compiler has a fault that this input brings out: ${panic}`;
  if (/call stack|recursion|out of bounds/i.test(text)) {
    return "This program is nested too deeply for the browser's stack. The command may take it.";
  }
  if (/unreachable|memory/i.test(text)) {
    return "The page has run out of memory on this program. The command may take it.";
  }
  return `The compiler has stopped on this input: ${text}`;
}

export async function perform(
  module: WebAssembly.Module,
  request: string,
  reply: (reply: Reply) => void,
): Promise<void> {
  const input = new TextEncoder().encode(request);
  const output = new Gatherer(reply);
  const texts = new Map<number, string>();
  let memory: WebAssembly.Memory;
  // WebAssembly's numbers come as signed ones.
  const view = (start: number, length: number): Uint8Array =>
    new Uint8Array(memory.buffer, start >>> 0, length >>> 0);
  const embedder = {
    now: (): number => Date.now(),
    requestLength: (): number => input.length,
    readRequest: (start: number, length: number): void => view(start, length).set(input),
    send(channel: number, start: number, length: number): void {
      if (channel === Channel.pause) {
        output.flushIfDue();
      } else if (channel === Channel.output || channel === Channel.errors) {
        output.add(channel === Channel.output ? "stdout" : "stderr", view(start, length));
      } else {
        const text = new TextDecoder().decode(view(start, length));
        if (channel === Channel.event) reply({ kind: "event", json: text });
        else texts.set(channel, text);
      }
    },
  };
  let last: Reply;
  try {
    const { exports } = await WebAssembly.instantiate(module, { embedder });
    memory = exports.memory as WebAssembly.Memory;
    (exports.main as (count: number, words: number) => number)(0, 0);
    const json = texts.get(Channel.answer) ?? "null";
    last = { kind: "answer", json, memory: memory.buffer.byteLength };
  } catch (error) {
    last = { kind: "crash", message: explain(error, texts.get(Channel.panic) ?? null) };
  }
  output.flush();
  reply(last);
}
