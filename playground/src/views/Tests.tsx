// The program's `*$TEST` lines, as they are run or proved, and the sentences that they left out.

import { FlaskConical } from "lucide-preact";
import type { JSX } from "preact";
import { engine, project } from "../compiler.ts";
import { PlaceLink } from "../editor/PlaceLink.tsx";
import type { Tested, TestResult } from "../engine/protocol.ts";
import { Code } from "../ui/Code.tsx";
import { useJob, useMarks } from "./job.ts";
import { Frame, Hint, Verdict, type ViewProps } from "./parts.tsx";

const KINDS = { passed: "good", proved: "good", failed: "bad", skipped: "open" } as const;

export function Tests({ isShown }: ViewProps): JSX.Element {
  const job = useJob<Tested, TestResult>([project.value], (onResult) =>
    engine.test(project.peek(), onResult),
  );
  const { answer, items } = job;
  const uncovered = items.length > 0 ? (answer?.uncovered ?? []) : [];
  useMarks(isShown, job, [
    ...uncovered.map((place) => ({ place, kind: "uncovered" as const })),
    ...items.flatMap(({ place, outcome }) =>
      place && outcome === "failed" ? { place, kind: "failed" as const } : [],
    ),
  ]);
  return (
    <Frame
      {...{ isShown, job }}
      action={{ label: "Run tests", icon: FlaskConical }}
      controls={
        <span class="spacer muted">
          A test with variables is proved, or else tried on random values.
        </span>
      }
      status={answer && `${answer.passed} passed, ${answer.failed} failed`}
    >
      {answer && items.length === 0 && (
        <Hint title="There are no tests yet">
          <p>A test is a line beside its function:</p>
          <pre>
            <Code text={"*$TEST <Reverse 'abc'> == 'cba';\n*$TEST <Head> fails;"} />
          </pre>
        </Hint>
      )}
      {items.length > 0 && (
        <div class="scroll" tabIndex={0}>
          {items.map(({ name, place, outcome, report }) => (
            <Verdict
              kind={KINDS[outcome]}
              title={<Code text={name} />}
              aside={
                <>
                  <span class="outcome">{outcome}</span> <PlaceLink place={place} />
                </>
              }
              report={report}
            />
          ))}
          {uncovered.length > 0 && (
            <section class="block">
              <h2>Sentences that never ran</h2>
              <p class="places">
                {uncovered.map((place) => (
                  <PlaceLink place={place} />
                ))}
              </p>
            </section>
          )}
        </div>
      )}
    </Frame>
  );
}
