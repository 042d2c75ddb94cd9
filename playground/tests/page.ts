// What the tests of the site share: a visitor's actions, and checks that hold in every test.

import { deflateSync } from "node:zlib";
import { test as base, expect, type Locator, type Page } from "@playwright/test";
import type { Draft } from "../src/work/work.ts";

export { expect };

/** It fails on an uncaught error, a dialog of the browser, or a request outside the site's folder. */
export const test = base.extend({
  context: async ({ context, baseURL }, use) => {
    const faults: string[] = [];
    context.on("weberror", (error) => faults.push(String(error.error().stack)));
    context.on("request", (request) => {
      if (!request.url().startsWith(String(baseURL)) && !/^(blob|data):/.test(request.url())) {
        faults.push(request.url());
      }
    });
    context.on("dialog", (dialog) => {
      if (dialog.type() !== "beforeunload") faults.push(dialog.message());
      void dialog.accept();
    });
    await use(context);
    expect(faults).toEqual([]);
  },
});

/** Made as docs/playground.md says, with none of the site's code. */
export function fragment(json: string): string {
  return `#v1=${deflateSync(json).toString("base64url")}`;
}

export function program(text: string, rest: Partial<Draft> = {}): Draft {
  return { files: [{ name: "main.ref", text }], ...rest };
}

export async function visit(page: Page, work: Draft): Promise<void> {
  await page.goto(`./${fragment(JSON.stringify(work))}`);
}

export function button(page: Page | Locator, name: string): Locator {
  return page.getByRole("button", { name, exact: true });
}

export function tab(page: Page, name: string): Locator {
  return page.getByRole("tab", { name, exact: true });
}

export function field(page: Page, name: string): Locator {
  return page.getByRole("textbox", { name, exact: true });
}

export function editor(page: Page): Locator {
  return page.locator("#editor .cm-content");
}

/** The view that is shown. */
export function view(page: Page): Locator {
  return page.locator(".view:visible");
}

export function output(page: Page): Locator {
  return view(page).getByRole("group", { name: "Output", exact: true });
}

export function status(page: Page): Locator {
  return view(page).getByRole("status");
}

export async function write(page: Page, text: string): Promise<void> {
  await editor(page).focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

export async function run(page: Page, text: string): Promise<void> {
  await write(page, text);
  await page.keyboard.press("ControlOrMeta+Enter");
}

export async function choose(page: Page, dialog: string, card: string): Promise<void> {
  await button(page, dialog).click();
  await page.getByRole("dialog").locator(".card", { hasText: card }).click();
}

export async function downloaded(page: Page, action: () => Promise<void>): Promise<Buffer> {
  const [download] = await Promise.all([page.waitForEvent("download"), action()]);
  return Buffer.concat((await (await download.createReadStream()).toArray()) as Buffer[]);
}
