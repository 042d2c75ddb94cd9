// A piece of work: all that a visitor has typed and chosen. Links and storage hold it as JSON, so
// this schema is a stored format. A new field needs a default; any other change needs a new version.

import * as v from "valibot";

export const VERSION = 1;
export const MAX_FILES = 100;
export const MAX_NAME = 80;

export const LIMITS = [1, 10, 100, 1000] as const;
const VIEWS = ["run", "rust", "supercompile", "step", "test", "prove", "solve"] as const;

/** Why a file cannot have this name, if it cannot. Names become paths in a zip. */
export function faultOfName(name: string, others: readonly string[] = []): string | undefined {
  if (name === "") return "A file needs a name.";
  if (name.length > MAX_NAME) return `A name has at most ${MAX_NAME} characters.`;
  if (/[/\\\p{Cc}\p{Cs}]/u.test(name)) return "A name cannot hold a slash or a control character.";
  if (name.startsWith(".")) return "A name cannot begin with a dot.";
  // Many file systems take no notice of case.
  const twin = others.find((other) => other.toLowerCase() === name.toLowerCase());
  return twin === undefined ? undefined : `There is already a file ${twin}.`;
}

/** The editor has one kind of line end, and the compiler's places must agree with it. */
const lines = v.pipe(
  v.string(),
  v.transform((text) => text.replace(/\r\n?/g, "\n")),
);
const text = v.optional(lines, "");

/** The fields that only say what is shown. */
const SHOWN = {
  open: text,
  view: v.optional(v.picklist(VIEWS), "run"),
  level: v.optional(v.picklist([0, 1, 2]), 2),
  product: v.optional(v.picklist(["residual", "tree"]), "residual"),
  step: v.optional(v.pipe(v.number(), v.safeInteger(), v.minValue(0)), 0),
};

export const WorkSchema = v.object({
  title: v.optional(v.pipe(v.string(), v.maxLength(MAX_NAME)), "Untitled"),
  files: v.pipe(
    v.array(v.object({ name: v.string(), text: lines })),
    v.minLength(1),
    v.maxLength(MAX_FILES),
    v.check((files) => {
      const names = files.map((file) => file.name);
      return names.every((name, at) => faultOfName(name, names.slice(0, at)) === undefined);
    }),
  ),
  start: v.optional(v.picklist(["go", "expression", "lines"]), "go"),
  expression: text,
  sentences: text,
  arguments: text,
  input: text,
  task: text,
  samples: text,
  prove: text,
  partial: v.optional(v.boolean(), false),
  solve: text,
  limit: v.optional(v.picklist(LIMITS), 10),
  ...SHOWN,
});

export type Work = v.InferOutput<typeof WorkSchema>;
export type Draft = v.InferInput<typeof WorkSchema>;
export type File = Work["files"][number];
export type View = Work["view"];

export function completed(draft: Draft): Work {
  return v.parse(WorkSchema, draft);
}

/** Whether they differ in nothing but what is shown. */
export function haveSameContent(a: Work, b: Work): boolean {
  const isSameFile = ({ name, text }: File, at: number): boolean =>
    name === b.files[at]?.name && text === b.files[at].text;
  return (Object.keys(a) as (keyof Work)[]).every((key) =>
    key === "files"
      ? a.files.length === b.files.length && a.files.every(isSameFile)
      : key in SHOWN || a[key] === b[key],
  );
}

export function isRefal(name: string): boolean {
  return /\.refi?$/.test(name);
}
