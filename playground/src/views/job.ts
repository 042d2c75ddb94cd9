// A view's request to the engine, from its start to its answer.

import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { type Mark, marks } from "../editor/places.ts";
import type { Checked, Diagnostic, Job } from "../engine/protocol.ts";
import { messageOf } from "../notices.ts";

/** How often, in milliseconds, what is streamed is drawn. */
const REDRAW = 50;

interface State<T, Item> {
  /** What it was started with. */
  inputs?: readonly unknown[];
  isRunning: boolean;
  wasStopped?: boolean;
  /** What has been streamed. */
  items: readonly Item[];
  answer?: T;
  /** The program or the question has errors. */
  refusal?: readonly Diagnostic[];
  /** The engine failed, or the request could not be made. */
  error?: string;
}

export interface Tracked<T, Item = unknown> extends State<T, Item> {
  /** The inputs are no longer those that it was started with. */
  isStale: boolean;
  start: () => void;
  stop: () => void;
}

export function useJob<T, Item = never>(
  inputs: readonly unknown[],
  launch: (onItem: (item: Item) => void) => Job<Checked<T>>,
): Tracked<T, Item> {
  const [state, setState] = useState<State<T, Item>>({ isRunning: false, items: [] });
  const running = useRef<{ job?: Job<unknown>; wasStopped?: boolean }>({});
  useEffect(() => () => running.current.job?.stop(), []);

  async function start(): Promise<void> {
    running.current.job?.stop();
    const own: typeof running.current = (running.current = {});
    const items: Item[] = [];
    let timer: number | undefined;
    const show = (rest: Partial<State<T, Item>>): void => {
      clearTimeout(timer);
      timer = undefined;
      if (running.current === own)
        setState({ inputs, items: [...items], isRunning: false, ...rest });
    };
    show({ isRunning: true });
    try {
      const job = launch((item) => {
        items.push(item);
        timer ??= window.setTimeout(() => show({ isRunning: true }), REDRAW);
      });
      own.job = job;
      const answer = await job.result;
      show(answer.ok ? { answer } : { refusal: answer.diagnostics });
    } catch (error) {
      show(own.wasStopped ? { wasStopped: true } : { error: messageOf(error) });
    }
  }

  return {
    ...state,
    isStale: state.inputs?.some((input, at) => input !== inputs[at]) ?? false,
    start: () => void start(),
    stop() {
      running.current.wasStopped = true;
      running.current.job?.stop();
    },
  };
}

/** While its view is shown, puts marks in the editor, unless they are of an older text. */
export function useMarks(isShown: boolean, job: Tracked<unknown>, own: readonly Mark[]): void {
  const isCurrent = isShown && !job.isStale;
  useLayoutEffect(() => {
    if (!isCurrent) return undefined;
    marks.value = own;
    return () => {
      if (marks.peek() === own) marks.value = [];
    };
  }, [isCurrent, JSON.stringify(own)]);
}
