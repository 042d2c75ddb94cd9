// The tutorial as the build gives it to the page.

import type { Draft } from "../work/work.ts";

export type Block =
  | { kind: "prose"; html: string }
  | { kind: "code"; language: string; name?: string; text: string; work?: Draft }
  | { kind: "command"; prompt: string; typed: string; shown: string; work?: Draft };

export interface Chapter {
  id: string;
  title: string;
  blocks: Block[];
}
