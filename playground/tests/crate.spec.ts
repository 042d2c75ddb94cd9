// A crate that the page gives builds with the machine's own Rust.

import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Page, expect } from "@playwright/test";
import type { Project } from "../src/engine/protocol.ts";
import { projectOf, test, withEngine } from "./engine-page.ts";

/** Writes the crate and `more` files, and gives what cargo prints there. */
async function cargo(
  page: Page,
  project: Project,
  words: string[],
  more: Record<string, string> = {},
): Promise<string> {
  const made = await withEngine(page, project, (engine, it) => engine.crate(it, 2).result);
  if (!made.ok) throw new Error(JSON.stringify(made.diagnostics));
  const folder = test.info().outputPath(made.name);
  const files = Object.fromEntries(made.files.map(({ name, text }) => [name, text]));
  for (const [name, text] of Object.entries({ ...files, ...more })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  const env = { ...process.env, CARGO_TARGET_DIR: "target", RUSTFLAGS: "-Dwarnings -Cdebuginfo=0" };
  return execFileSync("cargo", ["--quiet", ...words], { cwd: folder, env, encoding: "utf8" });
}

test("a program's crate builds with no registry, and runs", async ({ page }) => {
  const project = projectOf(
    `$EXTERN Reverse;
     $ENTRY Go { = <Prout <Reverse <Arg 1>> <Ev-met ('!' Add 2 3)>>; }`,
    { "lists.ref": "$ENTRY Reverse { = ; t.First e.Rest = <Reverse e.Rest> t.First; }" },
  );
  expect(await cargo(page, project, ["run", "--offline", "--", "abc"])).toBe("cba0 5 \n");
});

test("a library's crate builds, and Rust calls it", async ({ page }) => {
  const project = projectOf("$ENTRY Twice { e.X = e.X e.X; }");
  const example = `fn main() { println!("{}", main::twice("ёж").unwrap()); }`;
  const more = { "examples/caller.rs": example };
  expect(await cargo(page, project, ["run", "--example", "caller"], more)).toBe("ёжёж\n");
});
