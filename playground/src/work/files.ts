// Adding, changing, renaming and removing the files of the current work.

import { computed } from "@preact/signals";
import { notify } from "../notices.ts";
import { change, files, work } from "./store.ts";
import { faultOfName, type File, MAX_FILES } from "./work.ts";

/** The file in the editor. Work always has one. */
export const openFile = computed(
  () => files.value.find((file) => file.name === work.value.open) ?? (files.value[0] as File),
);

function names(): string[] {
  return files.peek().map((file) => file.name);
}

export function setText(name: string, text: string): void {
  change({ files: files.peek().map((file) => (file.name === name ? { name, text } : file)) });
}

/** Gives the reason if it cannot. */
export function addFile(file: File, at = files.peek().length): string | undefined {
  if (files.peek().length >= MAX_FILES) return `There can be at most ${MAX_FILES} files.`;
  const fault = faultOfName(file.name, names());
  if (fault === undefined) change({ files: files.peek().toSpliced(at, 0, file), open: file.name });
  return fault;
}

/** Gives the reason if it cannot. */
export function renameFile(old: string, name: string): string | undefined {
  const others = names().filter((other) => other !== old);
  const fault = faultOfName(name, others);
  const renamed = files.peek().map((file) => (file.name === old ? { ...file, name } : file));
  if (fault === undefined) change({ files: renamed, open: name });
  return fault;
}

export function removeFile(file: File): void {
  const at = names().indexOf(file.name);
  const rest = files.peek().toSpliced(at, 1);
  const neighbour = rest[at] ?? rest[at - 1];
  if (neighbour === undefined) return;
  change({ files: rest, open: neighbour.name });
  const offer = (text: string): void => {
    notify({ topic: `file ${file.name}`, text, action: { label: "Undo", run: undo } });
  };
  const undo = (): void => {
    const fault = addFile(file, at);
    if (fault !== undefined) offer(`${file.name} cannot come back yet. ${fault}`);
  };
  offer(`Removed ${file.name}.`);
}
