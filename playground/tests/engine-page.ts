// Opens the page, for tests that call its engine and not its controls.

import type { Page } from "@playwright/test";
import type { Engine, Project } from "../src/engine/protocol.ts";

export function projectOf(text: string, others: Record<string, string> = {}): Project {
  const files = Object.entries({ "main.ref": text, ...others });
  return { files: files.map(([name, text]) => ({ name, text })) };
}

/** Gives `work` the page's engine. It runs in the page, so it can use only `argument`. */
export async function withEngine<A, R>(
  page: Page,
  argument: A,
  work: (engine: Engine, argument: A) => Promise<R>,
): Promise<R> {
  if (page.url() === "about:blank") {
    await page.goto("./");
    await page.waitForFunction(() => "refalEngine" in window);
  }
  return page.evaluate<R>(`(${work.toString()})(window.refalEngine, ${JSON.stringify(argument)})`);
}
