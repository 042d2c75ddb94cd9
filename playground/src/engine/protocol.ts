// What the page asks of the compiler, and what it is told. `playground/engine/src` has the same
// shapes in Rust. All of it is plain data, and every string in an answer is text, never markup.

export interface File {
  /** A relative path with `/`, such as `main.ref` or `data/input.txt`. */
  readonly name: string;
  readonly text: string;
}

/** A folder in memory. A program can open any of its files. */
export interface Project {
  readonly files: readonly File[];
  /** As they would be listed for the command. By default, the whole folder. */
  readonly modules?: readonly string[];
  /** As `--chars`. By default, as for the command: bytes, unless a module has `*$CHARS`. */
  readonly chars?: "bytes" | "unicode";
  /** As `--classic`: refuse the extensions. */
  readonly classic?: boolean;
}

/** UTF-16 offsets, as in a JavaScript string. `to` is past the end. */
export interface Range {
  readonly from: number;
  readonly to: number;
}

/** `file` is one of the project's, or `QUESTION`. What lies elsewhere has no place. */
export interface Place extends Range {
  readonly file: string;
}

/** The name of the "file" that holds a task, an equation or an expression. */
export const QUESTION = "<question>";

// Editing

export interface Edit extends Place {
  readonly text: string;
}

export interface Diagnostic {
  readonly severity: "error" | "warning";
  /** The name of a warning, such as `unused-variable`. */
  readonly code: string | null;
  readonly message: string;
  readonly help: string | null;
  readonly place: Place | null;
  /** A second place. */
  readonly note: { readonly message: string; readonly place: Place | null } | null;
  readonly fixes: readonly { readonly title: string; readonly edits: readonly Edit[] }[];
  /** As the command prints it. */
  readonly rendered: string;
}

export interface Hover extends Range {
  /** Refal notation: a name with its declared or inferred type. It may be empty. */
  readonly code: string;
  /** The function's comment, or its entry in the manual. It may be empty. */
  readonly text: string;
}

export interface Completion {
  readonly label: string;
  readonly kind: "function" | "builtin" | "variable" | "word" | "keyword" | "module";
  readonly detail: string;
  readonly text: string;
  /** What else must change if it is chosen, such as a declaration. */
  readonly edits: readonly Edit[];
}

/** The range is what a label replaces. */
export interface Completions extends Range {
  readonly items: readonly Completion[];
}

export type TokenKind =
  | "comment"
  | "directive"
  | "keyword"
  | "function"
  | "builtin"
  | "variable"
  | "word"
  | "string"
  | "number"
  | "type"
  | "bracket"
  | "operator";

/** Tokens come in order, and do not overlap. */
export interface Token extends Range {
  readonly kind: TokenKind;
}

/** The answer to a question about a program that may have errors. */
export type Checked<T> =
  ({ readonly ok: true } & T) | { readonly ok: false; readonly diagnostics: readonly Diagnostic[] };

// Running

export interface Launch {
  readonly project: Project;
  /** `<Arg 1>` and on. */
  readonly arguments: readonly string[];
  /** The standard input. */
  readonly input: string | Uint8Array;
  /** In the place of `Go`: as `eval`, or as `eval --lines`. Its file is `QUESTION`. */
  readonly evaluate?: { readonly expression: string } | { readonly lines: string } | undefined;
}

export interface Output {
  readonly stream: "stdout" | "stderr";
  readonly text: string;
  /** They need not be UTF-8. */
  readonly bytes: Uint8Array;
}

export interface Failure {
  /** `memory` and `output` are the page's limits. */
  readonly kind: "failure" | "memory" | "output";
  /** One line, with no `error:`. */
  readonly message: string;
  /** The line that failed. */
  readonly place: Place | null;
  /** All that `run --interpret` prints. */
  readonly report: string;
}

export interface Ending {
  /** The command's exit status. */
  readonly status: number;
  /** `Exit` is none, whatever its status. */
  readonly failure: Failure | null;
}

export interface Ran extends Ending {
  /** The calls of functions that it made. */
  readonly steps: number;
  /** The files that it made or changed. They do not become part of the project. */
  readonly written: readonly File[];
  readonly removed: readonly string[];
}

// Stepping

export interface PendingCall {
  readonly function: string;
  /** The line that waits. */
  readonly place: Place | null;
  /** The waiting result, with `...` for the call that it waits for. Empty after a tail call. */
  readonly result: string;
}

export interface Step {
  /** A call is about to be made, a sentence has been chosen for it, or it has its value. */
  readonly kind: "call" | "sentence" | "value";
  /** The active call, as `<Name argument>`. Long values are cut, here and below. */
  readonly call: string;
  readonly value: string | null;
  /** The chosen sentence; for a call or its value, the call in the source. */
  readonly place: Place | null;
  readonly variables: readonly { readonly name: string; readonly value: string }[];
  /** Innermost first. */
  readonly pending: readonly PendingCall[];
  /** How many more are pending. */
  readonly morePending: number;
  /** The output so far is `Recording.output.slice(0, printed)`. */
  readonly printed: number;
}

export interface Recording {
  /** How many calls wait at each step: one number for a step. For stepping over and out. */
  readonly depths: readonly number[];
  /** Both streams. */
  readonly output: string;
  /** `null` if the run goes on beyond the last step that is recorded. */
  readonly ending: Ending | null;
}

export interface Stepper extends Recording {
  /** Any step, in any order. */
  at(index: number): Promise<Step>;
}

// Rust

export type Level = 0 | 1 | 2;

/** A function of the source may have several in Rust, or none. */
export interface Link {
  readonly name: string;
  readonly source: Place;
  readonly rust: readonly Range[];
}

export interface Rust {
  readonly text: string;
  readonly links: readonly Link[];
}

// Tasks

export interface TreeNode {
  /** An index of `nodes`. A node comes after its parent and its elder siblings. */
  readonly parent: number | null;
  /** The contractions that lead here, or what a generalisation has replaced. */
  readonly edge: readonly string[];
  /** The configuration, in Refal notation. */
  readonly text: string;
  readonly kind: "driven" | "value" | "split" | "generalised" | "folded" | "left";
  /** The node that a folded one repeats. */
  readonly foldsTo: number | null;
  readonly isCondition: boolean;
  /** What happened here, and why, in a few sentences. Refal stands in backquotes. */
  readonly explanation: string;
}

export interface Tree {
  /** The name of the task. */
  readonly name: string;
  readonly nodes: readonly TreeNode[];
  /** How many more nodes there are. */
  readonly moreNodes: number;
}

/** One call, run on the source and on the residual. */
export interface Comparison {
  /** The values of the task's variables, as `e.X = 'abc'; s.N = 3`. */
  readonly values: string;
  readonly before: Measure;
  readonly after: Measure;
}

export interface Measure {
  readonly steps: number;
  /** The value in Refal notation, or what kept it from having one. */
  readonly result: string;
  readonly ending: "value" | "failure" | "unfinished";
}

export interface Specialised {
  /** As `optimize --task` prints it. */
  readonly residual: string;
  /** As `--explain` prints it. */
  readonly explanation: string;
  readonly tree: Tree;
  readonly comparisons: readonly Comparison[];
  readonly warnings: readonly Diagnostic[];
}

export interface Task {
  readonly project: Project;
  /**
   * As for `--task`: `<Power s.X 3>`, or the name of an `.mst` file. If it is empty, the whole
   * program is supercompiled, and the tree is that of its first entry other than `Go`, if any.
   */
  readonly task: string;
  /**
   * Values to count the steps on, each as `e.X = 'abc'; s.N = 3`. With none, some are made up.
   */
  readonly samples: readonly string[];
  /** For the runs that count the steps. With no task, those are runs of `Go`. */
  readonly launch?: Pick<Launch, "arguments" | "input">;
}

// Tests and equations

export interface TestResult {
  /** As it is written. */
  readonly name: string;
  readonly place: Place | null;
  readonly outcome: "passed" | "proved" | "failed" | "skipped";
  /** What `refal2rs test` says of it: where the values differ, or how many were tried. */
  readonly report: string;
}

export interface Tested {
  readonly passed: number;
  readonly failed: number;
  /** The sentences that never ran. */
  readonly uncovered: readonly Place[];
}

export interface Equation {
  readonly project: Project;
  /** `LEFT == RIGHT` */
  readonly equation: string;
  /** As `prove --partial`: the sides need be equal only where both have a value. */
  readonly partial?: boolean;
}

export interface Solved {
  /** There are no more answers, the limit on their number was reached, or the search gave up. */
  readonly ending: "complete" | "limit" | "unknown";
  /** The same in words. */
  readonly report: string;
}

export interface Proof {
  readonly verdict: "proved" | "refuted" | "unknown";
  /** As the command prints it, with any counterexample. */
  readonly report: string;
}

export interface Crate {
  /** A name for its folder. */
  readonly name: string;
  /** With the runtime's sources. A program's crate needs no other, and so builds offline. */
  readonly files: readonly File[];
}

// The client

/**
 * Why a promise is rejected. `stopped`: by `Job.stop`. `crashed`: the compiler failed on this
 * input, and the next request gets a fresh one. `unavailable`: it could not be loaded. The message
 * is for the visitor.
 */
export class EngineError extends Error {
  readonly kind: "stopped" | "crashed" | "unavailable";

  constructor(kind: EngineError["kind"], message: string) {
    super(message);
    this.name = "EngineError";
    this.kind = kind;
  }
}

/** Work that may never end. Each has a worker to itself, and several can go on at once. */
export interface Job<T> {
  readonly result: Promise<T>;
  /** Ends it at once. After its end this does nothing. */
  stop(): void;
}

/** `createEngine` in `client.ts` makes one. What gives a plain promise never waits for a job. */
export interface Engine {
  check(project: Project): Promise<readonly Diagnostic[]>;
  hover(project: Project, file: string, at: number): Promise<Hover | null>;
  complete(project: Project, file: string, at: number): Promise<Completions | null>;
  definition(project: Project, file: string, at: number): Promise<Place | null>;
  /** It also takes a project of one made-up file, such as a residual. */
  highlight(project: Project, file: string): Promise<readonly Token[]>;
  format(project: Project, file: string): Promise<Checked<{ readonly text: string }>>;

  run(launch: Launch, onOutput: (output: Output) => void): Job<Checked<Ran>>;
  step(launch: Launch): Job<Checked<Stepper>>;
  emit(project: Project, level: Level): Job<Checked<Rust>>;
  specialise(task: Task): Job<Checked<Specialised>>;
  test(project: Project, onResult: (result: TestResult) => void): Job<Checked<Tested>>;
  /** An answer is a line such as `e.X = 1 2; e.Y = 3`. */
  solve(
    equation: Equation,
    limit: number,
    onAnswer: (answer: string) => void,
  ): Job<Checked<Solved>>;
  prove(equation: Equation): Job<Checked<Proof>>;
  crate(project: Project, level: Level): Job<Checked<Crate>>;
}
