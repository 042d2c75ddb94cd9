// The two questions about an equation: whether it always holds, and for which values it does.

import { BadgeCheck, Search } from "lucide-preact";
import type { JSX } from "preact";
import { engine, project } from "../compiler.ts";
import type { Solved } from "../engine/protocol.ts";
import { Code } from "../ui/Code.tsx";
import { Choice } from "../ui/Tabs.tsx";
import { count, figure } from "../ui/words.ts";
import { change, work } from "../work/store.ts";
import { LIMITS } from "../work/work.ts";
import { useJob } from "./job.ts";
import { Field, Frame, Hint, Verdict, type ViewProps } from "./parts.tsx";

const VERDICTS = {
  proved: { kind: "good", title: "Proved" },
  refuted: { kind: "bad", title: "Refuted" },
  unknown: { kind: "open", title: "Not known" },
} as const;

const CLAIMS = [
  { value: false, label: "Always" },
  { value: true, label: "Where both have a value" },
];

export function Prove({ isShown }: ViewProps): JSX.Element {
  const { prove: equation, partial } = work.value;
  const job = useJob([project.value, equation, partial], () =>
    engine.prove({ project: project.peek(), equation, partial }),
  );
  const { answer } = job;
  return (
    <Frame
      {...{ isShown, job }}
      action={{ label: "Prove", icon: BadgeCheck }}
      canStart={equation.trim() !== ""}
      controls={<Field label="Equation" name="prove" placeholder="<F <G e.X>> == <H e.X>" />}
      more={
        <div class="row">
          <span class="label">The sides agree</span>
          <Choice
            label="The sides agree"
            options={CLAIMS}
            value={partial}
            onChange={(partial) => change({ partial })}
          />
        </div>
      }
      status={answer && VERDICTS[answer.verdict].title}
    >
      {job.inputs === undefined && (
        <Hint title="Does it hold for all values?">
          <p>
            Write an equation between two expressions with variables. The supercompiler proves it,
            finds a counterexample, or says that it does not know.
          </p>
        </Hint>
      )}
      {answer && (
        <div class="scroll">
          <Verdict
            {...VERDICTS[answer.verdict]}
            report={answer.report.replace(/^proved\s*$/, "proved, for all values of its variables")}
          />
        </div>
      )}
    </Frame>
  );
}

const LIMIT_OPTIONS = LIMITS.map((value) => ({ value, label: figure(value) }));

export function Solve({ isShown }: ViewProps): JSX.Element {
  const { solve: equation, limit } = work.value;
  const job = useJob<Solved, string>([project.value, equation, limit], (onAnswer) =>
    engine.solve({ project: project.peek(), equation }, limit, onAnswer),
  );
  const { answer, items } = job;
  return (
    <Frame
      {...{ isShown, job }}
      action={{ label: "Solve", icon: Search }}
      canStart={equation.trim() !== ""}
      controls={<Field label="Equation" name="solve" placeholder="<Append (e.X) e.Y> == 1 2 3" />}
      more={
        <div class="row">
          <span class="label">Most answers</span>
          <Choice
            label="Most answers"
            options={LIMIT_OPTIONS}
            value={limit}
            onChange={(limit) => change({ limit })}
          />
        </div>
      }
      status={count(items.length, "answer")}
    >
      {job.inputs === undefined && (
        <Hint title="Which arguments give this result?">
          <p>
            Write a call with variables, and the result that you want. The function is run
            backwards, by a search of its process tree.
          </p>
        </Hint>
      )}
      {(answer ?? items[0]) !== undefined && (
        <div class="scroll" tabIndex={0}>
          <ol class="answers" aria-label="Answers">
            {items.map((text) => (
              <li>
                <Code text={text} />
              </li>
            ))}
          </ol>
          {answer && (
            <Verdict kind={answer.ending === "complete" ? "good" : "open"} title={answer.report} />
          )}
        </div>
      )}
    </Frame>
  );
}
