// Messages to the visitor that belong to no view.

import { signal } from "@preact/signals";

export interface Notice {
  /** A notice takes the place of the last on its topic. */
  topic: "link" | "storage" | "opened" | `file ${string}` | "editor" | "download";
  text: string;
  isError?: boolean;
  action?: { label: string; run: () => void };
}

export const notices = signal<readonly Notice[]>([]);

export function dismiss(topic: Notice["topic"]): void {
  notices.value = notices.peek().filter((notice) => notice.topic !== topic);
}

/** Only errors outlast the work that they were about. */
export function dismissAllButErrors(): void {
  notices.value = notices.peek().filter((notice) => notice.isError);
}

export function notify(notice: Notice): void {
  notices.value = [...notices.peek().filter((other) => other.topic !== notice.topic), notice];
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
