// A recorded run, seen at any of its steps.

import {
  ArrowUpFromDot,
  ChevronFirst,
  ChevronLast,
  ChevronLeft,
  ChevronRight,
  RedoDot,
  RotateCcw,
} from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { engine, oneAtATime } from "../compiler.ts";
import { PlaceLink } from "../editor/PlaceLink.tsx";
import { reveal } from "../editor/places.ts";
import type { Step as Moment, Stepper } from "../engine/protocol.ts";
import { messageOf } from "../notices.ts";
import { Button } from "../ui/Button.tsx";
import { Code } from "../ui/Code.tsx";
import { count, figure } from "../ui/words.ts";
import { change, work } from "../work/store.ts";
import { type Tracked, useJob, useMarks } from "./job.ts";
import { launch, launchInputs, MainField, OtherFields } from "./launch.tsx";
import { FailureReport, Output } from "./Output.tsx";
import { Frame, Verdict, type ViewProps } from "./parts.tsx";

const KINDS = {
  call: "About to call",
  sentence: "A sentence matches",
  value: "The call has its value",
};

export function Step({ isShown }: ViewProps): JSX.Element {
  const job = useJob(launchInputs(), () => engine.step(launch()));
  const { answer } = job;
  const steps = count(answer?.depths.length ?? 0, "step");
  return (
    <Frame
      {...{ isShown, job }}
      action={{ label: "Record", icon: RotateCcw }}
      controls={<MainField />}
      more={<OtherFields />}
      status={answer?.ending ? `Recorded ${steps}` : `Recorded the first ${steps}; the run goes on`}
    >
      {answer && answer.depths.length > 0 && <Recording {...{ isShown, job }} stepper={answer} />}
      {answer?.depths.length === 0 && <p class="cut">The run makes no call.</p>}
    </Frame>
  );
}

function Recording(props: ViewProps & { job: Tracked<Stepper>; stepper: Stepper }): JSX.Element {
  const { isShown, job, stepper } = props;
  const { depths, output, ending } = stepper;
  const last = depths.length - 1;
  const at = Math.min(work.value.step, last);

  const [moment, setMoment] = useState<Moment | string | undefined>(undefined);
  const wanted = useRef(at);
  wanted.current = at;
  const fetch = useMemo(
    () => oneAtATime(async () => setMoment(await stepper.at(wanted.current).catch(messageOf))),
    [stepper],
  );
  useEffect(fetch, [fetch, at]);

  const place = typeof moment === "object" ? moment.place : null;
  useMarks(isShown, job, place ? [{ place, kind: "active" }] : []);
  useEffect(() => {
    if (place && isShown && !job.isStale) reveal(place);
  }, [place]);

  const go = (step: number): void => change({ step });
  /** The next step at which no more than so many calls wait. */
  const nextWithin = (most: number, from: number): number => {
    const next = depths.findIndex((depth, step) => step > from && depth <= most);
    return next < 0 ? last : next;
  };
  const depth = depths[at] ?? 0;
  async function goOver(): Promise<void> {
    const next = nextWithin(depth, at);
    // The choice of a sentence is as deep as its call, and is part of it.
    const kind = await stepper.at(next).then(
      (step) => step.kind,
      () => undefined,
    );
    go(kind === "sentence" ? nextWithin(depth, next) : next);
  }
  const back = { look: "icon", isOff: at === 0 } as const;
  const on = { look: "icon", isOff: at === last } as const;
  return (
    <>
      <div class="toolbar stepper">
        <Button {...back} icon={ChevronFirst} label="First step" onClick={() => go(0)} />
        <Button {...back} icon={ChevronLeft} label="Step back" onClick={() => go(at - 1)} />
        <Button {...on} icon={ChevronRight} label="Step forwards" onClick={() => go(at + 1)} />
        <Button {...on} icon={RedoDot} label="Step over" onClick={() => void goOver()} />
        <Button
          {...on}
          icon={ArrowUpFromDot}
          label="Step out"
          onClick={() => go(nextWithin(depth - 1, at))}
        />
        <Button {...on} icon={ChevronLast} label="Last step" onClick={() => go(last)} />
        <input
          type="range"
          aria-label="Step"
          min={1}
          max={last + 1}
          value={at + 1}
          onInput={(event) => go(event.currentTarget.valueAsNumber - 1)}
        />
        <span class="counter">
          {figure(at + 1)} / {figure(last + 1)}
        </span>
      </div>
      <div class="scroll" tabIndex={0}>
        {typeof moment === "string" && <Verdict kind="bad" title={moment} />}
        {typeof moment === "object" && (
          <State
            moment={moment}
            output={at === last && ending ? output : output.slice(0, moment.printed)}
          />
        )}
        {at === last && ending?.failure && <FailureReport failure={ending.failure} />}
      </div>
    </>
  );
}

function State({ moment, output }: { moment: Moment; output: string }): JSX.Element {
  const { kind, call, value, place, variables, pending, morePending } = moment;
  return (
    <>
      <section class="block" aria-label="Active call" aria-live="polite">
        <h2>
          {KINDS[kind]} <PlaceLink place={place} />
        </h2>
        <p class="call">
          <Code text={call} />
          {value !== null && (
            <>
              {" "}
              = <Value text={value} />
            </>
          )}
        </p>
      </section>
      {variables.length > 0 && (
        <section class="block">
          <h2>Variables</h2>
          <table class="pairs" aria-label="Variables">
            {variables.map(({ name, value }) => (
              <tr>
                <th scope="row">
                  <code class="tok-variable">{name}</code>
                </th>
                <td>
                  <Value text={value} />
                </td>
              </tr>
            ))}
          </table>
        </section>
      )}
      {pending.length > 0 && (
        <section class="block">
          <h2>Pending calls, innermost first</h2>
          <table class="pairs" aria-label="Pending calls">
            {pending.map(({ function: name, result, place }) => (
              <tr>
                <th scope="row">
                  <code class="tok-function">{name}</code>
                </th>
                <td>
                  <Code text={result} />
                </td>
                <td class="end">
                  <PlaceLink place={place} />
                </td>
              </tr>
            ))}
          </table>
          {morePending > 0 && <p class="muted">And {figure(morePending)} more.</p>}
        </section>
      )}
      {output !== "" && (
        <section class="block">
          <h2>Output so far</h2>
          <Output label="Output so far" chunks={[{ stream: "stdout", text: output }]} />
        </section>
      )}
    </>
  );
}

function Value({ text }: { text: string }): JSX.Element {
  return text === "" ? <span class="muted">empty</span> : <Code text={text} />;
}
