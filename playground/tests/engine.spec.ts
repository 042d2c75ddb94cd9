// What the engine answers, and that it outlives whatever a program does.

import { readFileSync } from "node:fs";
import { type Page, expect } from "@playwright/test";
import { type Reply, perform } from "../src/engine/instance.ts";
import type { Launch, Project, Range, TestResult } from "../src/engine/protocol.ts";
import { projectOf, test, withEngine } from "./engine-page.ts";

const SUM = `* Сумма 😀
$ENTRY Go { = <Prout 'я' <Sum 1 2>> <Prout <Sum (3)>>; }
Sum { = 0; s.N e.Rest = <Add s.N <Sum e.Rest>>; }`;

const example = (path: string) =>
  readFileSync(new URL(`../../examples/${path}`, import.meta.url), "utf8");
const part = (text: string, range?: Range | null) => range && text.slice(range.from, range.to);

function answered<T extends { ok: boolean }>(answer: T): Extract<T, { ok: true }> {
  expect(answer).toMatchObject({ ok: true });
  return answer as Extract<T, { ok: true }>;
}

async function run(page: Page, project: Project, more: Partial<Launch> = {}) {
  const launch = { project, arguments: [], input: "", ...more };
  const { ran, output } = await withEngine(page, launch, async (engine, launch) => {
    let output = "";
    return { ran: await engine.run(launch, (it) => (output += it.text)).result, output };
  });
  return { ...answered(ran), output };
}

test("a failure has its line, and the output before it", async ({ page }) => {
  const { output, status, failure } = await run(page, projectOf(SUM));
  expect([output, status, failure?.kind]).toEqual(["я3 \n", 1, "failure"]);
  expect(part(SUM, failure?.place)).toMatch(/^Sum \{.*\}$/);
  expect(failure?.report).toContain("(3) is not a symbol");
});

test("an expression and sentences are evaluated as by the command", async ({ page }) => {
  const project = projectOf(SUM);
  expect((await run(page, project, { evaluate: { expression: "<Sum 2 3> A" } })).output).toBe(
    "5 A\n",
  );
  const lines = { input: "ab\nc\n", evaluate: { lines: "s.1 s.2 = s.2 s.1" } };
  expect((await run(page, project, lines)).output).toBe("ba\n");
});

test("an expression or an equation needs no module", async ({ page }) => {
  const project = projectOf("* Only a comment");
  expect((await run(page, project, { evaluate: { expression: "<Add 1 2>" } })).output).toBe("3\n");
  const equation = { project, equation: "<Add 1 2> == 3" };
  const proof = await withEngine(page, equation, (engine, it) => engine.prove(it).result);
  expect(answered(proof).verdict).toBe("proved");
});

test("a run has the project's files, the time and chance", async ({ page }) => {
  const source = `$ENTRY Go {
    = <Open 'r' 1 'data/in.txt'> <Open 'w' 2 'out.txt'> <Putout 2 <Upper <Get 1>>>
      <Prout <RemoveFile 'old.txt'> <Time> ' ' <Random 1> <Random 1>>; }`;
  const project = projectOf(source, { "data/in.txt": "one\n", "old.txt": "" });
  const [first, second] = [await run(page, project), await run(page, project)];
  expect(first).toMatchObject({
    written: [{ name: "out.txt", text: "ONE\n" }],
    removed: ["old.txt"],
  });
  const [, time = "", chance = ""] = /^True \(\)(.{24}) (\d+ \d+) \n$/.exec(first.output) ?? [];
  expect(Math.abs(Date.parse(time) - Date.now())).toBeLessThan(600_000);
  expect(second.output).not.toContain(chance);
});

test("a runaway gets a message at its line, and the next run is whole", async ({ page }) => {
  for (const [sentence, kind, message] of [
    ["e.X = <F e.X e.X>", "memory", "out of memory"],
    ["e.X = <F e.X> 1", "memory", "out of memory"],
    ["e.X = <Prout e.X> <F e.X>", "output", "has printed 1 MiB"],
    ["e.X = <Putout 1 e.X e.X e.X e.X e.X e.X> <F e.X>", "failure", "No space left"],
  ] as const) {
    const source = `$ENTRY Go { = <F 'runaway'>; }\nF { ${sentence}; }`;
    const { failure } = await run(page, projectOf(source));
    expect([failure?.kind, part(source, failure?.place)]).toEqual([kind, `F { ${sentence}; }`]);
    expect(failure?.message).toContain(message);
  }
  expect((await run(page, projectOf("$ENTRY Go { = <Prout 1>; }"))).output).toBe("1 \n");
});

test("the two streams keep their order, and a flood on both comes in few parts", async ({
  page,
}) => {
  const project = projectOf("$ENTRY Go { = <Prout 'o'> <Putout 0 'e'> <Go>; }");
  const parts = await withEngine(page, project, async (engine, project) => {
    const parts: string[] = [];
    await engine.run({ project, arguments: [], input: "" }, (it) => parts.push(it.text)).result;
    return parts;
  });
  expect(parts.slice(0, 1000).join("")).toBe("o\ne\n".repeat(500));
  expect([parts.join("").length, parts.length < 50_000]).toEqual([1 << 20, true]);
});

test("an endless run streams all its output, lets the editor work, and stops", async ({ page }) => {
  const source = `$ENTRY Go { = <Count 1>; }
    Count { 1000 = <Write stdout 'end'> <Spin>; s.N = <Prout s.N> <Count <Add s.N 1>>; }
    Spin { = <Spin>; }`;
  const projects = [projectOf(source), projectOf("F {")] as const;
  const seen = await withEngine(page, projects, async (engine, [project, wrong]) => {
    let [output, atEnd] = ["", () => {}];
    const job = engine.run({ project, arguments: [], input: "" }, (it) => {
      if ((output += it.text).endsWith("end")) atEnd();
    });
    await new Promise<void>((resolve) => (atEnd = resolve));
    const errors = (await engine.check(wrong)).length;
    job.stop();
    const ending = await job.result.catch((error: unknown) => (error as { kind: string }).kind);
    return { lines: output.split("\n").length, errors, ending };
  });
  expect(seen).toEqual({ lines: 1000, errors: 1, ending: "stopped" });
});

test("a trap says what has run out", async () => {
  // A module with a memory, whose `main` has these instructions.
  const trapping = (...code: number[]) =>
    WebAssembly.compile(
      Buffer.concat([
        Buffer.from("\0asm\x01\0\0\0\x01\x04\x01\x60\0\0\x03\x02\x01\0\x05\x03\x01\0\0"),
        Buffer.from("\x07\x11\x02\x04main\0\0\x06memory\x02\0"),
        Buffer.of(0x0a, code.length + 4, 1, code.length + 2, 0, ...code, 0x0b),
      ]),
    );
  const [unreachable, callItself] = [[0x00], [0x10, 0]];
  const replies: Reply[] = [];
  for (const code of [unreachable, callItself]) {
    await perform(await trapping(...code), "{}", (it) => replies.push(it));
  }
  const messages = replies.map((it) => it.kind === "crash" && it.message);
  expect(messages).toEqual([expect.stringContaining("memory"), expect.stringContaining("stack")]);
});

test("a panic is a message, and the next request is answered", async ({ page }) => {
  const source = "$ENTRY Go { = ; }";
  const seen = await withEngine(page, projectOf(source), async (engine, project) => {
    const damaged = { files: [{ name: 7 }] } as unknown as typeof project;
    const crash = await engine.check(damaged).catch(String);
    return { crash, after: await engine.check(project) };
  });
  expect(seen.crash).toContain("has a fault");
  expect(seen.after).toEqual([]);
});

test("a source may be nested as deeply as for the command", async ({ page }) => {
  const source = (depth: number) =>
    `$ENTRY Go { = <Prout ${"<F (".repeat(depth)}${")>".repeat(depth)}>; } F { (e.X) = 'x'; }`;
  expect((await run(page, projectOf(source(499)))).output).toBe("x\n");
  const projects = [projectOf(source(499)), projectOf(source(500))];
  const [deep, deeper] = await withEngine(page, projects, (engine, projects) =>
    Promise.all(projects.map((it) => engine.emit(it, 2).result)),
  );
  expect(deep?.ok).toBe(true);
  expect(JSON.stringify(deeper)).toContain("at most 1000 deep");
});

test("steps have their call, place, variables, pending calls and output", async ({ page }) => {
  const { steps, output, status } = await withEngine(
    page,
    projectOf(SUM),
    async (engine, project) => {
      const it = await engine.step({ project, arguments: [], input: "" }).result;
      if (!it.ok) throw new Error("it has errors");
      const steps = await Promise.all(it.depths.map((_, index) => it.at(index)));
      return { steps, output: it.output, status: it.ending?.status };
    },
  );
  const rows = steps.map((it) => [it.kind, it.call, it.value, part(SUM, it.place)]);
  expect(rows.slice(6, 12)).toEqual([
    ["call", "<Sum>", null, "<Sum e.Rest>"],
    ["sentence", "<Sum>", null, "= 0"],
    ["value", "<Sum>", "0", "<Sum e.Rest>"],
    ["call", "<Add 2 0>", null, "<Add s.N <Sum e.Rest>>"],
    ["value", "<Add 2 0>", "2", "<Add s.N <Sum e.Rest>>"],
    ["value", "<Sum 2>", "2", "<Sum e.Rest>"],
  ]);
  expect(steps[3]?.variables).toEqual([
    { name: "s.N", value: "1" },
    { name: "e.Rest", value: "2" },
  ]);
  expect(steps[6]?.pending.map((it) => it.result).slice(0, 2)).toEqual([
    "<Add 2 <Sum ...>>",
    "<Add 1 <Sum ...>>",
  ]);
  expect([steps[0]?.printed, steps.at(-1)?.printed, output, status]).toEqual([0, 4, "я3 \n", 1]);
});

test("the steps of an endless run of chance agree from page to page", async ({ page }) => {
  const source = "$ENTRY Go { = <Prout <RandomDigit 999999>> <Go>; }";
  const { printed, shown, ending } = await withEngine(
    page,
    projectOf(source),
    async (engine, project) => {
      const it = await engine.step({ project, arguments: [], input: "" }).result;
      if (!it.ok) throw new Error("it has errors");
      const [late, early] = [await it.at(6 * 9000 + 3), await it.at(3)];
      const lines = it.output.split(" \n");
      return {
        printed: [lines[9000], lines[0]],
        shown: [late.value, early.value],
        ending: it.ending,
      };
    },
  );
  expect([shown, ending]).toEqual([printed, null]);
});

test("each function is linked to its Rust, also in a shared loop", async ({ page }) => {
  const source = `* 😀, line 9.
    $ENTRY Go { = <Prout <Even <Card>>>; }
    Even { = 'чёт'; t.X e.Rest = <Odd e.Rest>; }
    Odd { = 'unpaired'; t.X e.Rest = <Even e.Rest>; }`;
  const [plain, ...others] = await withEngine(page, projectOf(source), (engine, project) =>
    Promise.all(([0, 1, 2] as const).map((level) => engine.emit(project, level).result)),
  );
  if (!plain?.ok) throw new Error("it has errors");
  const linked = plain.links.map((it) =>
    it.rust.map((range) => part(plain.text, range)).join("\n"),
  );
  expect(plain.links.map((it) => part(source, it.source))).toEqual(source.match(/\w+ \{.*\}/g));
  expect(linked[0]).toMatch(/^\/\/\/.*😀.*fn main.*fn go.*\}$/s);
  expect(linked.map((it) => it.includes('"unpaired"'))).toEqual([false, false, true]);
  expect(linked[1]).toMatch(/::Even\(.*\) => \{/);
  for (const level of others) expect(answered(level).links[0]?.name).toBe("Go");
});

test("a task has its residual, fewer steps, and a tree that is explained", async ({ page }) => {
  const project = projectOf(example("search.ref"));
  const task = { project, task: "<Search ('aab') e.X>", samples: ["e.X = 'aaaaaab'"] };
  const { residual, comparisons, tree } = answered(
    await withEngine(page, task, (engine, task) => engine.specialise(task).result),
  );
  expect(residual).toContain("$ENTRY Task");
  const { values, before, after } = comparisons[0] ?? {};
  expect([values, before?.result, after?.result]).toEqual([
    "e.X = 'aaaaaab'",
    "'found'",
    "'found'",
  ]);
  expect(after?.steps).toBeLessThan((before?.steps ?? 0) / 2);
  const folded = tree.nodes.filter((it) => it.kind === "folded");
  expect(folded.length).toBeGreaterThan(0);
  for (const { explanation, foldsTo } of folded) {
    expect(explanation).toContain(`it is \`${tree.nodes[foldsTo ?? -1]?.text}\` again`);
  }
});

test("a generalisation says what it has replaced", async ({ page }) => {
  const files = { "collatz.mst": example("compiler/collatz.mst") };
  const project = projectOf(example("compiler/interpreter.ref"), files);
  const task = { project, task: "collatz.mst", samples: ["s.Limit = 10"] };
  const { tree } = answered(
    await withEngine(page, task, (engine, it) => engine.specialise(it).result),
  );
  const index = tree.nodes.findIndex((it) => it.kind === "generalised");
  const replaced = tree.nodes.find((it) => it.parent === index)?.edge[0];
  expect(replaced).toContain(":=");
  expect(tree.nodes[index]?.explanation).toContain(`\`${replaced}\``);
});

test("a residual that Refal cannot express still has its tree", async ({ page }) => {
  const source = `$INCLUDE "LibraryEx"; $ENTRY Go { = <Br F '=' { = 1; }> <Prout <Apply <Dg <Card>>>>; }`;
  const task = { project: projectOf(source), task: "", samples: [] };
  const { residual, tree, comparisons } = answered(
    await withEngine(page, task, (engine, it) => engine.specialise(it).result),
  );
  expect(residual).toMatch(/^\* The residual cannot be written/);
  expect([tree.name, comparisons]).toEqual(["Go", []]);
});

test("a mistake in a task or in its values is told", async ({ page }) => {
  const project = projectOf(example("search.ref"));
  const tasks = [
    { project, task: "<Serch e.X>", samples: [] },
    { project, task: "absent.mst", samples: [] },
    { project, task: "<HasWord s.X e.Y>", samples: ["s.X = 1 2; e.Y ="] },
    { project, task: "<HasWord s.X e.Y>", samples: ["s.X = 1"] },
  ];
  const errors = await withEngine(page, tasks, async (engine, tasks) => {
    const answers = await Promise.all(tasks.map((it) => engine.specialise(it).result));
    return answers.map((it) => (it.ok ? null : it.diagnostics[0]));
  });
  expect(errors).toMatchObject([
    { help: "did you mean `Search`?", place: { file: "<question>", from: 1, to: 6 } },
    { message: "cannot read absent.mst: there is no such file" },
    { message: "the value of `s.X` must be one symbol" },
    { message: "`e.Y` has no value here" },
  ]);
});

test("the editor's answers count UTF-16, and reach across modules", async ({ page }) => {
  const source = "* 😀 я\n$EXTERN Size;\n$ENTRY Go { = <Prout 'я' <Size 'ab'>> <Si>; }";
  const library = "* How long it is. 😀\n$ENTRY Size { = 0; t.1 e.2 = <Add 1 <Size e.2>>; }";
  const [project, call] = [projectOf(source, { "size.ref": library }), source.indexOf("<Size") + 2];
  const seen = await withEngine(
    page,
    { project, call, end: source.indexOf("Si>") + 2 },
    async (engine, it) => ({
      errors: await engine.check(it.project),
      hover: await engine.hover(it.project, "main.ref", it.call),
      definition: await engine.definition(it.project, "main.ref", it.call),
      completions: await engine.complete(it.project, "main.ref", it.end),
      tokens: await engine.highlight(it.project, "main.ref"),
    }),
  );
  expect(seen.errors.map((it) => part(source, it.place))).toEqual(["Si"]);
  expect([part(source, seen.hover), seen.hover?.text]).toEqual([
    "Size",
    expect.stringContaining("How long"),
  ]);
  expect(seen.hover?.code).toMatch(/<Size .*> == .*NUMBER/s);
  expect([seen.definition?.file, part(library, seen.definition)]).toEqual(["size.ref", "Size"]);
  expect(part(source, seen.completions)).toBe("Si");
  expect(seen.completions?.items.map((it) => it.label)).toEqual(
    expect.arrayContaining(["Size", "SizeOf"]),
  );
  expect(seen.tokens.map((it) => `${it.kind} ${part(source, it)}`)).toEqual(
    expect.arrayContaining(["comment * 😀 я", "builtin Prout", "string 'я'", "function Size"]),
  );
});

test("a fix mends its mistake, and only what parses is formatted", async ({ page }) => {
  const source = "* я\n$ENTRY Go{=<Prot 'я'>}";
  const seen = await withEngine(
    page,
    [projectOf(source), projectOf("F {")] as const,
    async (engine, [it, broken]) => ({
      edit: (await engine.check(it))[0]?.fixes[0]?.edits[0],
      formatted: await engine.format(it, "main.ref"),
      refused: await engine.format(broken, "main.ref"),
    }),
  );
  expect([part(source, seen.edit), seen.edit?.text]).toEqual(["Prot", "Prout"]);
  expect(answered(seen.formatted).text).toMatch(/^\* я\n\$ENTRY Go \{\s+= <Prot 'я'>\s+\}\n$/);
  expect(seen.refused.ok).toBe(false);
});

const LISTS = `
*$TEST <Reverse 'ab'> == 'ba';
*$TEST <Reverse e.X> == e.X;
$ENTRY Reverse { = ; t.First e.Rest = <Reverse e.Rest> t.First; }
$ENTRY Append { () e.Y = e.Y; (t.First e.X) e.Y = t.First <Append (e.X) e.Y>; }`;

test("tests have their results, and the sentences that never ran", async ({ page }) => {
  const { results, tested } = await withEngine(page, projectOf(LISTS), async (engine, project) => {
    const results: TestResult[] = [];
    return { tested: await engine.test(project, (it) => results.push(it)).result, results };
  });
  expect(results.map((it) => it.outcome)).toEqual(["passed", "failed"]);
  expect(part(LISTS, results[1]?.place)).toContain("<Reverse e.X> == e.X");
  expect(results[1]?.report).toContain("e.X = ");
  const uncovered = answered(tested).uncovered.map((it) => part(LISTS, it));
  expect(uncovered).toEqual(["() e.Y =", "(t.First e.X) e.Y ="]);
});

test("equations are solved, proved and refuted", async ({ page }) => {
  const seen = await withEngine(page, projectOf(LISTS), async (engine, project) => {
    const answers: string[] = [];
    const solve = (limit: number) =>
      engine.solve({ project, equation: "<Append (e.X) e.Y> == 1 2" }, limit, (it) =>
        answers.push(it),
      ).result;
    const prove = (equation: string) => engine.prove({ project, equation }).result;
    const associative = "<Append (<Append (e.A) e.B>) e.C> == <Append (e.A) <Append (e.B) e.C>>";
    const proofs = await Promise.all(
      [associative, "<Reverse e.X> == e.X", "<Revers> == "].map(prove),
    );
    return { endings: [await solve(9), await solve(1)], answers, proofs };
  });
  expect(seen).toMatchObject({
    endings: [{ ending: "complete" }, { ending: "limit" }],
    proofs: [
      { verdict: "proved" },
      { verdict: "refuted" },
      { diagnostics: [{ place: { file: "<question>" } }] },
    ],
  });
  expect([seen.answers.length, seen.answers[1]]).toEqual([4, "e.X = 1; e.Y = 2"]);
});

test("a partial proof passes over failures, and needs no entry", async ({ page }) => {
  const question = { project: projectOf("F { s.X = s.X; }"), equation: "<F t.X> == t.X" };
  const proofs = await withEngine(page, question, (engine, it) =>
    Promise.all([false, true].map((partial) => engine.prove({ ...it, partial }).result)),
  );
  expect(proofs).toMatchObject([{ verdict: "refuted" }, { verdict: "proved" }]);
});

test("with no values given, the steps are counted on some that have a result", async ({ page }) => {
  const task = {
    project: projectOf(example("search.ref")),
    task: "<Search ('aab') e.X>",
    samples: [],
  };
  const { comparisons } = answered(
    await withEngine(page, task, (engine, it) => engine.specialise(it).result),
  );
  expect(comparisons.length).toBeGreaterThan(1);
  for (const { before, after } of comparisons) {
    expect([after.ending, after.result]).toEqual(["value", before.result]);
    expect(after.steps).toBeLessThan(before.steps);
  }
});
