// Prints the size of the built site, each file under gzip, and fails if it is over the limit.

import { readdirSync, readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { gzipSync } from "node:zlib";

const LIMIT = 3_000_000;

const sizes = new Map<string, number>();
const site = join(import.meta.dirname, "../dist");
for (const entry of readdirSync(site, { recursive: true, withFileTypes: true })) {
  if (!entry.isFile()) continue;
  const { length } = gzipSync(readFileSync(join(entry.parentPath, entry.name)));
  for (const kind of [extname(entry.name), "all"]) sizes.set(kind, (sizes.get(kind) ?? 0) + length);
}
for (const [kind, size] of [...sizes].sort((a, b) => a[1] - b[1])) {
  console.log(size.toLocaleString("en").padStart(10), kind);
}
if (!sizes.has(".wasm") || (sizes.get("all") ?? 0) >= LIMIT) {
  console.error(`error: the site must have its engine, and be under ${LIMIT} bytes compressed`);
  process.exitCode = 1;
}
