// The runtime's sources, for a crate that is downloaded. They are fetched only then.

import type { File } from "./protocol.ts";

const sources = import.meta.glob<string>(
  ["../../../rt/src/**/*.rs", "../../../LICENSE-*", "!**/tests.rs", "!**/fuzzing/**"],
  { query: "?raw", import: "default", eager: true },
);

export const files: readonly File[] = Object.entries(sources).map(([path, text]) => ({
  name: path.replace(/^(\.\.\/)+(rt\/)?/, "refal-rt/"),
  text,
}));
