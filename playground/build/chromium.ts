import which from "which";

/** The browser of the tests and the benchmark: the system's, so that nothing is downloaded. */
export function chromiumPath(): string {
  const found = process.env.CHROMIUM ?? which.sync("chromium", { nothrow: true });
  if (found === null) {
    throw new Error("There is no `chromium` on PATH. Install it, or name a browser in CHROMIUM.");
  }
  return found;
}
