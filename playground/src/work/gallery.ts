// The examples that a visitor can pick. Most are the repository's own.

import collatz from "../../../examples/compiler/collatz.mst?raw";
import interpreter from "../../../examples/compiler/interpreter.ref?raw";
import derive from "../../../examples/derive.ref?raw";
import faultyMesi from "../../../examples/equations/faulty-mesi.ref?raw";
import mesi from "../../../examples/equations/mesi.ref?raw";
import search from "../../../examples/search.ref?raw";
import first from "./first.ref?raw";
import type { Draft } from "./work.ts";

export interface Example {
  about: string;
  work: Draft & { title: string };
}

export const FIRST: Example["work"] = {
  title: "First steps",
  files: [{ name: "main.ref", text: first }],
  arguments: "bookkeeper",
  task: "<Squeeze 'aab' e.X>",
  samples: "e.X = 'bbccd'",
  prove: "<Reverse e.X t.Last> == t.Last <Reverse e.X>",
  solve: "<Reverse e.X> == 'stressed'",
};

export const BLANK: Draft = {
  files: [{ name: "main.ref", text: "$ENTRY Go {\n  = <Prout 'Hello, world!'>;\n}\n" }],
};

const PROTOCOL = {
  view: "prove",
  prove: "<Safe (e.Caches) e.Events> == True",
  solve: "<Safe (A B) s.1 s.2 s.3 s.4> == False",
  task: "<Safe (e.Caches) e.Events>",
  samples: "e.Caches = A B; e.Events = Read Read Upgrade Write",
  start: "expression",
  expression: "<Safe (A B) Read Read Upgrade Write>",
} as const;

export const GALLERY: readonly Example[] = [
  { about: "Two small functions with tests, and something to try in every view.", work: FIRST },
  {
    about: "Parses a formula, differentiates it, and simplifies the result.",
    work: {
      title: "Derivatives",
      files: [{ name: "derive.ref", text: derive }],
      arguments: "'x^3 + 2*x*sin(x)'",
      task: "<Derive (Product (Var 'x') t.U)>",
      samples: "t.U = (Call Sin (Var 'x'))",
    },
  },
  {
    about: "A naive search, given its word, becomes a matcher that never goes back in the text.",
    work: {
      title: "The KMP test",
      files: [{ name: "search.ref", text: `${search}\n*$ALLOW unused-variable;\n` }],
      arguments: "abaabaabab",
      view: "supercompile",
      product: "tree",
      task: "<HasWord e.Text>",
      samples: "e.Text = 'abaabaabab'\ne.Text = 'abaabaabaabaabaaba'",
    },
  },
  {
    about: "An interpreter of loops and variables is specialised to one program, and is gone.",
    work: {
      title: "An interpreter becomes a compiler",
      files: [
        { name: "interpreter.ref", text: interpreter },
        { name: "collatz.mst", text: collatz },
      ],
      start: "expression",
      expression: "<Execute ((N 6)) (Set N ((Get N) '*' (Number 7))) (Return (Get N))>",
      view: "supercompile",
      task: "collatz.mst",
      samples: "s.Limit = 10\ns.Limit = 30",
    },
  },
  {
    about: "MESI keeps caches coherent, for any number of processors and any events.",
    work: {
      title: "A protocol proved safe",
      files: [{ name: "mesi.ref", text: mesi }],
      ...PROTOCOL,
    },
  },
  {
    about: "The same protocol with one slip. The counterexample is the events that break it.",
    work: {
      title: "A protocol refuted",
      files: [{ name: "faulty-mesi.ref", text: faultyMesi }],
      ...PROTOCOL,
    },
  },
];
