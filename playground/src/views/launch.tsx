// How a program is started, which the views Run and Step share.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { split } from "shlex";
import { project } from "../compiler.ts";
import type { Launch } from "../engine/protocol.ts";
import { Choice } from "../ui/Tabs.tsx";
import { change, work } from "../work/store.ts";
import { Field } from "./parts.tsx";

const STARTS = [
  { value: "go", label: "Go" },
  { value: "expression", label: "An expression" },
  { value: "lines", label: "Each line of input" },
] as const;

/** All that `launch` reads. */
export function launchInputs(): unknown[] {
  const { start, expression, sentences, arguments: args, input } = work.value;
  return [project.value, start, expression, sentences, args, input];
}

export function launch(): Launch {
  const { start, expression, sentences, arguments: args, input } = work.peek();
  const evaluate = { go: undefined, expression: { expression }, lines: { lines: sentences } }[
    start
  ];
  try {
    return { project: project.peek(), arguments: split(args), input, evaluate };
  } catch {
    throw new Error("The arguments end inside a quotation. They are read as by a shell.");
  }
}

const ARGUMENTS = <Field label="Arguments" name="arguments" placeholder="one 'and another'" />;

export function MainField(): JSX.Element {
  switch (work.value.start) {
    case "go":
      return ARGUMENTS;
    case "expression":
      return <Field label="Expression" name="expression" placeholder="<Mul 6 7>" />;
    case "lines":
      return <Field label="Sentences" name="sentences" placeholder="e.A ' ' e.B = e.B;" />;
  }
}

export function OtherFields(): JSX.Element {
  const { start, input } = work.value;
  const [isOpen, setOpen] = useState(input !== "");
  return (
    <details open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>Input, and where to start</summary>
      <Field label="Input" name="input" rows={3} placeholder="The lines that <Card> reads" />
      <div class="row">
        <span class="label">Start with</span>
        <Choice
          label="Start with"
          options={STARTS}
          value={start}
          onChange={(start) => change({ start })}
        />
      </div>
      {start !== "go" && <Field label="Arguments" name="arguments" />}
    </details>
  );
}
