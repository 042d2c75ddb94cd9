// The conformance cases give in the page what `tests/src/conformance.rs` asks of the command.
// `tests/src/case.rs` describes their headers.

import { existsSync, readFileSync, readdirSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "@playwright/test";
import type { Project } from "../src/engine/protocol.ts";
import { test, withEngine } from "./engine-page.ts";

const CASES = fileURLToPath(new URL("../../tests/cases", import.meta.url));
/** They start other programs, so each must end with the message that it cannot. */
const NEED_A_PROCESS = ["io/corrected.ref", "io/system.ref"];

const paths = readdirSync(CASES, { recursive: true, encoding: "utf8" }).sort();
const sources = paths.filter((path) => /\.refi?$/.test(path));

function read(path: string) {
  const text = readFileSync(join(CASES, path), "utf8");
  const header = (key: string) =>
    new RegExp(`^\ufeff?\\* ${key}:(.*)`, "m").exec(text)?.[1]?.trim();
  const words = (key: string) => header(key)?.split(/\s+/).filter(Boolean) ?? [];
  const beside = (extension: string) => {
    const file = join(CASES, path.replace(/ref$/, extension));
    return existsSync(file) ? readFileSync(file) : Buffer.of();
  };
  const isNeeded = (it: string) =>
    it === path || (it.startsWith(`${dirname(path)}/`) && /\/lib\/|\.refi$/.test(it));
  const project: Project = {
    files: sources.filter(isNeeded).map((it) => ({
      name: relative(dirname(path), it),
      text: readFileSync(join(CASES, it), "utf8"),
    })),
    modules: [basename(path), ...words("with")],
  };
  const launch = { project, arguments: words("args"), input: [...beside("in")] };
  return { path, header, launch, output: beside("out").toString("latin1") };
}

const cases = sources.filter((path) => path.endsWith(".ref") && !path.includes("/lib/")).map(read);

test("each case prints the same bytes, and ends in the same way", async ({ page }) => {
  const runnable = cases.filter((it) => it.header("rejected") === undefined);
  const launches = runnable.map((it) => it.launch);
  const outcomes = await withEngine(page, launches, async (engine, launches) => {
    const outcomes = [];
    for (const { input, ...launch } of launches) {
      let output = "";
      const ran = await engine.run({ ...launch, input: Uint8Array.from(input) }, (part) => {
        if (part.stream === "stdout")
          for (const it of part.bytes) output += String.fromCharCode(it);
      }).result;
      const report = ran.ok ? (ran.failure?.report ?? "") : JSON.stringify(ran.diagnostics);
      outcomes.push({ output, report, status: ran.ok ? ran.status : null });
    }
    return outcomes;
  });

  expect(runnable.length).toBeGreaterThan(140);
  for (const [index, { path, header, output }] of runnable.entries()) {
    const outcome = outcomes[index];
    if (NEED_A_PROCESS.includes(path)) {
      expect.soft(outcome?.report, path).toContain("System: it is not available");
      expect.soft(outcome?.output, path).toBe(output.slice(0, outcome?.output.length));
    } else {
      const fails = header("fails");
      const status = fails === undefined ? Number(header("status") ?? 0) : 1;
      const report: unknown = fails === undefined ? "" : expect.stringContaining(fails);
      expect.soft(outcome, path).toEqual({ output, report, status });
    }
  }
});

test("each mistake is rejected at its line", async ({ page }) => {
  const rejected = cases.filter((it) => it.header("rejected") !== undefined);
  const projects = rejected.map((it) => it.launch.project);
  const lines = await withEngine(page, projects, (engine, projects) => {
    const linesOf = async ({ files, ...rest }: (typeof projects)[number]) =>
      (await engine.check({ files, ...rest })).map(({ severity, place }) => {
        const before = files.find((it) => it.name === place?.file)?.text.slice(0, place?.from);
        return `${severity} ${place?.file}:${before?.split("\n").length}`;
      });
    return Promise.all(projects.map(linesOf));
  });

  expect(rejected.length).toBeGreaterThan(10);
  for (const [index, { path, header }] of rejected.entries()) {
    expect.soft(lines[index], path).toContain(`error ${basename(path)}:${header("rejected")}`);
  }
});
