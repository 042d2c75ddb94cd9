// What the views are made of.

import { CircleCheck, CircleQuestionMark, CircleX, type LucideIcon, Square } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useLayoutEffect } from "preact/hooks";
import { PlaceLink } from "../editor/PlaceLink.tsx";
import { Button } from "../ui/Button.tsx";
import { Message } from "../ui/Message.tsx";
import { change, work } from "../work/store.ts";
import type { Work } from "../work/work.ts";
import type { Tracked } from "./job.ts";

const MAX_REFUSALS = 20;

export interface ViewProps {
  isShown: boolean;
}

interface FrameProps extends ViewProps {
  job: Tracked<unknown>;
  /** Its button. */
  action: { label: string; icon: LucideIcon };
  /** Whether there is anything to ask. */
  canStart?: boolean;
  controls?: ComponentChildren;
  /** Further controls, under the first row. */
  more?: ComponentChildren;
  /** What became of the job, once it has an answer. */
  status?: ComponentChildren;
  children: ComponentChildren;
}

/** Controls, a body and a line of status. The job starts when the view comes to be shown. */
export function Frame(props: FrameProps): JSX.Element {
  const { isShown, job, action, canStart = true } = props;
  const start = (event?: Event): void => {
    event?.preventDefault();
    if (canStart) job.start();
  };
  useEffect(() => {
    if (isShown && (job.inputs === undefined || job.isStale)) start();
  }, [isShown]);
  useLayoutEffect(() => {
    const onKeyDown = (event: KeyboardEvent): void => {
      if (isShown && event.key === "Enter" && (event.ctrlKey || event.metaKey)) start(event);
    };
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  });
  return (
    <div class="view" hidden={!isShown}>
      <form class="controls" onSubmit={start}>
        <div class="row">
          {props.controls}
          <div class="actions">
            <Button
              {...action}
              look="primary"
              hint={`${action.label} (Ctrl+Enter)`}
              isOff={!canStart}
            />
            <Button
              icon={Square}
              label="Stop"
              look="plain"
              isOff={!job.isRunning}
              onClick={job.stop}
            />
          </div>
        </div>
        {props.more}
      </form>
      <div class="body" aria-busy={job.isRunning}>
        <Trouble job={job} />
        {props.children}
      </div>
      <p class="status" role="status">
        {job.isRunning && <span class="spinner" />}
        <span>{job.answer === undefined ? progressOf(job) : props.status}</span>
        {job.isStale && <span class="stale">Changed since</span>}
      </p>
    </div>
  );
}

function progressOf(job: Tracked<unknown>): string {
  if (job.isRunning) return "Working…";
  if (job.wasStopped) return "Stopped";
  return job.inputs === undefined ? "" : "Not done";
}

/** Why a job has no answer. */
export function Trouble({ job }: { job: Tracked<unknown> }): JSX.Element | null {
  if (job.error !== undefined) return <Verdict kind="bad" title={job.error} />;
  const errors = job.refusal?.filter(({ severity }) => severity === "error").slice(0, MAX_REFUSALS);
  if (errors === undefined) return null;
  return (
    <div class="scroll">
      {errors.map(({ message, place, rendered }) => (
        <Verdict
          kind="bad"
          title={message}
          aside={<PlaceLink place={place} />}
          report={withoutHeading(rendered)}
        />
      ))}
    </div>
  );
}

/** A diagnostic as the command prints it, less the line that a verdict's title repeats. */
export function withoutHeading(rendered: string): string {
  return rendered.replace(/^(error|warning).*\n?/, "");
}

interface VerdictProps {
  kind: "good" | "bad" | "open";
  title: ComponentChildren;
  aside?: ComponentChildren;
  /** As the command prints it. */
  report?: string;
}

const ICONS = { good: CircleCheck, bad: CircleX, open: CircleQuestionMark };

export function Verdict({ kind, title, aside, report }: VerdictProps): JSX.Element {
  const Icon = ICONS[kind];
  return (
    <div class={`verdict is-${kind}`}>
      <div class="verdict-head">
        <Icon size={17} aria-hidden />
        <strong>{typeof title === "string" ? <Message text={title} /> : title}</strong>
        {aside}
      </div>
      {report && <pre tabIndex={0}>{report.trimEnd()}</pre>}
    </div>
  );
}

/** What a view says before it has anything to show. */
export function Hint({
  title,
  children,
}: {
  title: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class="hint">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

interface FieldProps {
  label: string;
  name: { [Key in keyof Work]: string extends Work[Key] ? Key : never }[keyof Work];
  placeholder?: string;
  /** With these it takes several lines. */
  rows?: number;
}

/** Edits a text of the work. */
export function Field({ label, name, placeholder, rows }: FieldProps): JSX.Element {
  const common = {
    value: work.value[name],
    placeholder,
    spellcheck: false,
    autocapitalize: "off",
    autocomplete: "off",
    onInput: (event: Event) => change({ [name]: (event.target as HTMLInputElement).value }),
  } as const;
  return (
    <label class="field">
      <span>{label}</span>
      {rows === undefined ? <input {...common} /> : <textarea rows={rows} {...common} />}
    </label>
  );
}
