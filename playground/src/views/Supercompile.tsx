// A task for the supercompiler: the residual program, the steps that it saves, and the process tree.

import { EditorView } from "@codemirror/view";
import { Network } from "lucide-preact";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { engine, highlightLoose, project } from "../compiler.ts";
import { highlighting } from "../editor/decorations.ts";
import { createListing, showText } from "../editor/listing.ts";
import type { Checked, Comparison, Job, Measure, Specialised, Task } from "../engine/protocol.ts";
import { Code } from "../ui/Code.tsx";
import { Choice } from "../ui/Tabs.tsx";
import { count, figure } from "../ui/words.ts";
import { change, work } from "../work/store.ts";
import { useJob } from "./job.ts";
import { launch } from "./launch.tsx";
import { Field, Frame, Verdict, type ViewProps, withoutHeading } from "./parts.tsx";
import { ProcessTree } from "./tree/ProcessTree.tsx";

const PRODUCTS = [
  { value: "residual", label: "Residual program" },
  { value: "tree", label: "Process tree" },
] as const;

/** Values that were written for another task do not keep this one from its answer. */
function specialise(task: Task): Job<Checked<Specialised>> {
  let job = engine.specialise(task);
  const result = job.result.then(async (first) => {
    if (first.ok || task.samples.length === 0) return first;
    job = engine.specialise({ ...task, samples: [] });
    const second = await job.result;
    if (!second.ok) return second;
    const unused = first.diagnostics.map((diagnostic) => ({
      ...diagnostic,
      message: `The values to count steps on were not used: ${diagnostic.message}`,
    }));
    return { ...second, warnings: [...unused, ...second.warnings] };
  });
  return { result, stop: () => job.stop() };
}

export function Supercompile({ isShown }: ViewProps): JSX.Element {
  const { task, samples, product, arguments: args, input } = work.value;
  const job = useJob([project.value, task, samples, args, input], () => {
    const lines = samples.split("\n").filter((line) => line.trim() !== "");
    return specialise({
      project: project.peek(),
      task: task.trim(),
      samples: lines,
      launch: task.trim() === "" ? launch() : undefined,
    });
  });
  const { answer } = job;
  return (
    <Frame
      {...{ isShown, job }}
      action={{ label: "Supercompile", icon: Network }}
      controls={
        <Field
          label="Task"
          name="task"
          placeholder="<F 'known' e.Unknown>, or nothing for the whole program"
        />
      }
      more={
        <div class="row beside">
          <details>
            <summary>Values to count steps on</summary>
            <Field
              label="Values"
              name="samples"
              rows={2}
              placeholder="e.X = 'abc'; s.N = 3 (a line for each run)"
            />
          </details>
          <Choice
            label="Show"
            options={PRODUCTS}
            value={product}
            onChange={(product) => change({ product })}
          />
        </div>
      }
      status={answer && statusOf(answer)}
    >
      {answer &&
        (product === "tree" ? <ProcessTree tree={answer.tree} /> : <Residual {...answer} />)}
    </Frame>
  );
}

function statusOf({ tree, comparisons: [first] }: Specialised): string {
  const size = `The tree has ${count(tree.nodes.length + tree.moreNodes, "node")}`;
  const cut = tree.moreNodes > 0 ? `, of which ${figure(tree.nodes.length)} are drawn` : "";
  const steps = first
    ? `. Steps: ${stepsOf(first.before)} before, ${stepsOf(first.after)} after`
    : "";
  return size + cut + steps;
}

function stepsOf({ steps, ending }: Measure): string {
  return ending === "unfinished" ? `over ${figure(steps)}` : figure(steps);
}

function Residual({ residual, explanation, comparisons, warnings }: Specialised): JSX.Element {
  const parent = useRef<HTMLDivElement>(null);
  const listing = useRef<EditorView>(null);
  useLayoutEffect(() => {
    const view = createListing(parent.current as Element, "Residual program", [
      highlighting(highlightLoose),
      EditorView.lineWrapping,
    ]);
    listing.current = view;
    return () => view.destroy();
  }, []);
  useLayoutEffect(() => {
    if (listing.current) showText(listing.current, residual.trimEnd());
  }, [residual]);
  return (
    <div class="scroll">
      {warnings.map(({ message, rendered }) => (
        <Verdict kind="open" title={message} report={withoutHeading(rendered)} />
      ))}
      {comparisons.length > 0 && (
        <section class="block" aria-label="Steps before and after">
          <h2>Steps before and after</h2>
          <div class="comparisons">
            {comparisons.map((comparison) => (
              <Steps {...comparison} />
            ))}
          </div>
        </section>
      )}
      {comparisons.length === 0 && (
        <p class="cut">
          Give values to count steps on, and the source and the residual are both run on them.
        </p>
      )}
      <div class="residual" ref={parent} />
      {explanation.trim() !== "" && (
        <details class="block">
          <summary>What was done to each function</summary>
          <pre class="output">{explanation}</pre>
        </details>
      )}
    </div>
  );
}

function Steps({ values, before, after }: Comparison): JSX.Element {
  const most = Math.max(before.steps, after.steps, 1);
  const isSame = before.result === after.result;
  return (
    <div class="comparison">
      <p>{values === "" ? "No parameters" : <Code text={values} />}</p>
      {Object.entries({ before, after }).map(([name, measure]) => (
        <div class={`bar ${name}`}>
          <span>{name}</span>
          <span class="track">
            <span style={{ width: `${(100 * measure.steps) / most}%` }} />
          </span>
          <b>{stepsOf(measure)}</b>
        </div>
      ))}
      <p class="muted">
        {isSame ? "Both: " : "Before: "}
        <code>{before.result || "empty"}</code>
        {!isSame && (
          <>
            {" "}
            After: <code>{after.result || "empty"}</code>
          </>
        )}
      </p>
    </div>
  );
}
