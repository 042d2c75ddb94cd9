// A benchmark: the time from asking for the built site to the first program's output on the screen.
// Each visit is in a new browser, with nothing in its cache.

import { chromium } from "@playwright/test";
import { preview } from "vite";
import { chromiumPath } from "./chromium.ts";

const VISITS = 9;

/** Runs in the page, before its own scripts. */
function markFirstOutput(): void {
  new MutationObserver((_, observer) => {
    if (!document.querySelector(".output")?.textContent) return;
    observer.disconnect();
    requestAnimationFrame(() => performance.mark("output"));
  }).observe(document, { childList: true, subtree: true });
}

const server = await preview({ preview: { host: "127.0.0.1", port: 0 } });
const times: number[] = [];
for (let visit = 0; visit < VISITS; visit++) {
  const browser = await chromium.launch({ executablePath: chromiumPath() });
  const page = await browser.newPage();
  await page.addInitScript(markFirstOutput);
  await page.goto(server.resolvedUrls?.local[0] ?? "");
  const time = await page.waitForFunction(
    () => performance.getEntriesByName("output")[0]?.startTime,
  );
  times.push(Math.round((await time.jsonValue()) ?? NaN));
  await browser.close();
}
await server.close();
times.sort((a, b) => a - b);
console.log(`first run: median ${times[VISITS >> 1] ?? NaN} ms, of ${times.join(", ")}`);
