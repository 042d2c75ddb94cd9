// Work as the fragment of an address: `#v1=`, and then its JSON in zlib's format, in base64url.

import * as v from "valibot";
import { VERSION, type Work, WorkSchema } from "./work.ts";

/** Firefox opens no address much longer than this. */
const MAX_LINK = 1_000_000;
const MAX_JSON = 4_000_000;
/** A browser inflates all that it is given at once, and zlib can gain a thousandfold. */
const SLICE = 1024;

/** Its message is for the visitor. */
export class LinkError extends Error {}

const TOO_LARGE = "This link is too large to open. A link holds at most 4 MB of text.";
const DAMAGED = "This link is damaged. It may have been cut short when it was copied.";

export async function toFragment(work: Work): Promise<string> {
  const json = new Blob([JSON.stringify(work)]);
  const packed = new Response(json.stream().pipeThrough(new CompressionStream("deflate")));
  const bytes = new Uint8Array(await packed.arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  if (json.size > MAX_JSON || base64.length > MAX_LINK) {
    throw new LinkError("This work is too large for a link. Download its sources instead.");
  }
  return `#v${VERSION}=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

export async function fromFragment(fragment: string): Promise<Work> {
  const [, version, data] = /^#v(\d{1,9})=(.*)$/s.exec(fragment) ?? [];
  if (Number(version) > VERSION) {
    throw new LinkError(
      `This link is of version ${Number(version)}, from a newer playground. This one reads version ${VERSION}.`,
    );
  }
  if (data === undefined || Number(version) !== VERSION) throw new LinkError(DAMAGED);
  if (data.length > MAX_LINK) throw new LinkError(TOO_LARGE);
  try {
    const binary = atob(data.replaceAll("-", "+").replaceAll("_", "/"));
    const json = await inflate(Uint8Array.from(binary, (char) => char.charCodeAt(0)));
    return v.parse(WorkSchema, JSON.parse(json));
  } catch (error) {
    throw error instanceof LinkError ? error : new LinkError(DAMAGED);
  }
}

async function inflate(bytes: Uint8Array<ArrayBuffer>): Promise<string> {
  let read = 0;
  let written = 0;
  const slices = new ReadableStream<BufferSource>({
    pull(stream) {
      if (read >= bytes.length) stream.close();
      else stream.enqueue(bytes.subarray(read, (read += SLICE)));
    },
  });
  const reader = slices.pipeThrough(new DecompressionStream("deflate")).getReader();
  const chunks: BlobPart[] = [];
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    written += next.value.length;
    if (written > MAX_JSON) {
      await reader.cancel();
      throw new LinkError(TOO_LARGE);
    }
    chunks.push(next.value);
  }
  return new Blob(chunks).text();
}
