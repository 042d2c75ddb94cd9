import { strToU8, zipSync } from "fflate";
import type { File } from "../engine/protocol.ts";

export function download(name: string, parts: BlobPart[]): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** The zip holds one folder. */
export function downloadZip(folder: string, files: readonly File[]): void {
  const entries = files.map(({ name, text }) => [`${folder}/${name}`, strToU8(text)] as const);
  download(`${folder}.zip`, [zipSync(Object.fromEntries(entries)).slice()]);
}
