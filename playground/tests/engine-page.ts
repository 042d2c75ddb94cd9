// Opens the page, for tests that call its engine and not its controls.

import { type Page, test as base } from "@playwright/test";
import type { Engine, Project } from "../src/engine/protocol.ts";

/** Tests share a page, since to open one takes longer than most of them do. */
export const test = base.extend<object, { opened: { page?: Page } }>({
  opened: [
    async ({ browser }, use) => {
      await use({});
      await Promise.all(browser.contexts().map((it) => it.close()));
    },
    { scope: "worker" },
  ],
  page: async ({ browser, baseURL, opened }, use) => {
    if (opened.page === undefined) {
      opened.page = await browser.newPage();
      await opened.page.goto(String(baseURL));
      await opened.page.waitForFunction(() => "refalEngine" in window);
    }
    await use(opened.page);
  },
});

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
  return page.evaluate<R>(`(${work.toString()})(window.refalEngine, ${JSON.stringify(argument)})`);
}
