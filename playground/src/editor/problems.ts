// The compiler's errors and warnings, which follow the text as it is typed.

import { effect, signal } from "@preact/signals";
import { engine, oneAtATime, project } from "../compiler.ts";
import type { Diagnostic, Project } from "../engine/protocol.ts";
import { messageOf } from "../notices.ts";

const DELAY = 300;

export interface Problems {
  /** What was checked. */
  project: Project;
  diagnostics: readonly Diagnostic[];
  /** Why it could not be. */
  error?: string;
}

export const problems = signal<Problems | undefined>(undefined);

const check = oneAtATime(async () => {
  const checked = project.peek();
  problems.value = await engine.check(checked).then(
    (diagnostics) => ({ project: checked, diagnostics }),
    (error: unknown) => ({ project: checked, diagnostics: [], error: messageOf(error) }),
  );
});

/** Gives the way to stop. */
export function watchForProblems(): () => void {
  problems.value = undefined;
  const first = project.peek();
  return effect(() => {
    const timer = setTimeout(check, project.value === first ? 0 : DELAY);
    return () => clearTimeout(timer);
  });
}
