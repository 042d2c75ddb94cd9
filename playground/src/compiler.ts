// The page's one engine, and the current work in the form that it takes.

import { computed } from "@preact/signals";
import { createEngine } from "./engine/client.ts";
import type { Project, Token } from "./engine/protocol.ts";
import { files } from "./work/store.ts";

export const engine = createEngine();
// For the conformance tests, and for a look from the browser's console.
Object.assign(window, { refalEngine: engine });

export const project = computed<Project>(() => ({ files: files.value }));

/** The tokens of Refal that is no file of the work. */
export function highlightLoose(text: string): Promise<readonly Token[]> {
  const name = "text.ref";
  return engine.highlight({ files: [{ name, text }] }, name);
}

/** Makes an action that never overlaps itself: calls made meanwhile become one, afterwards. */
export function oneAtATime(action: () => Promise<void>): () => void {
  let state: "idle" | "busy" | "wanted" = "idle";
  const request = (): void => {
    if (state !== "idle") {
      state = "wanted";
      return;
    }
    state = "busy";
    void action().finally(() => {
      const isWanted = state === "wanted";
      state = "idle";
      if (isWanted) request();
    });
  };
  return request;
}
