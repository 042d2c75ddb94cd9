// A thread for the compiler. It is sent a request only when it has answered the last.

import { perform } from "./instance.ts";

export interface Order {
  /** It is compiled once, for all the workers. */
  readonly module: WebAssembly.Module;
  readonly request: string;
}

addEventListener("message", ({ data }: MessageEvent<Order>) => {
  void perform(data.module, data.request, (reply) => postMessage(reply));
});
