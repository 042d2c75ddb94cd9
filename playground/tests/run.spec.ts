// Running a program, and stepping through one.

import {
  button,
  downloaded,
  editor,
  expect,
  field,
  output,
  program,
  run,
  status,
  test,
  view,
  visit,
} from "./page.ts";

test("the first screen has a program and its result, and arguments and input reach a run", async ({
  page,
}) => {
  await page.goto("./");
  await expect(editor(page)).toContainText("$ENTRY Go");
  await expect(output(page)).toHaveText("Reversed: repeekkoob\nSqueezed: bokeper\n");

  await field(page, "Arguments").fill(`one "and two"`);
  await expect(status(page)).toContainText("Changed since");
  await page.getByText("Input, and where to start").click();
  await field(page, "Input").fill("привет\n");
  await run(page, "$ENTRY Go { = <Prout <Arg 2> '|' <Card>> <Exit 3>; }");
  await expect(output(page)).toHaveText("and two|привет");
  await expect(status(page)).toContainText("Exited with status 3");

  await field(page, "Arguments").fill("it's");
  await button(page, "Run").click();
  await expect(view(page)).toContainText("The arguments end inside a quotation");
});

test("a failure points at its line, in whichever module", async ({ page }) => {
  await visit(page, {
    files: [
      { name: "main.ref", text: "$EXTERN Half;\n$ENTRY Go { = <Prout 'before'> <Half Odd>; }" },
      { name: "half.ref", text: "* Только чётные 🙂\n\n$ENTRY Half { Even = Done; }\n" },
    ],
  });
  await expect(output(page)).toHaveText("before");
  await expect(view(page)).toContainText("recognition impossible");
  await expect(page.locator(".mark-failed")).toHaveText("$ENTRY Half { Even = Done; }");
  await button(view(page), "half.ref:3").click();
  await expect(editor(page)).toBeFocused();
});

test("output streams, Stop ends an endless run, and runaways get a message", async ({ page }) => {
  await visit(page, program("$ENTRY Go { = <Prout 'begun'> <Spin>; } Spin { = <Spin>; }"));
  await expect(output(page)).toHaveText("begun");
  await expect(status(page)).toHaveText("Working…");
  await button(page, "Stop").click();
  await expect(status(page)).toHaveText("Stopped");
  await expect(output(page)).toHaveText("begun");

  await run(page, "$ENTRY Go { = <Prout 'and on, and on, and on, and on'> <Go>; }");
  await expect(view(page).locator(".verdict")).toContainText(/print|output/);
  const all = await downloaded(page, () => button(page, "Download all").click());
  expect(all.length).toBeGreaterThan(1_000_000);

  await run(page, "$ENTRY Go { = <Grow 'ab'>; } Grow { e.X = <Grow e.X e.X>; }");
  await expect(view(page).locator(".verdict")).toContainText("memory");
  await run(page, "$ENTRY Go { = <Prout <System 'ls'>>; }");
  await expect(view(page)).toContainText("not available");
  await run(page, "$ENTRY Go { = <Prout 'alive'>; }");
  await expect(output(page)).toHaveText("alive");
});

test("a program reads the work's files, and what it writes is shown", async ({ page }) => {
  const text =
    "$ENTRY Go { = <Open 'r' 1 'in.txt'> <Open 'w' 2 'out.txt'> <Putout 2 <Upper <Get 1>>>; }";
  await visit(page, {
    files: [
      { name: "main.ref", text },
      { name: "in.txt", text: "tea\r\n" },
    ],
  });
  await expect(page.getByRole("group", { name: "out.txt" })).toHaveText("TEA");
  const file = await downloaded(page, () => button(page, "Download out.txt").click());
  expect(file.toString()).toBe("TEA\n");
});

test("a run is stepped through forwards and back", async ({ page }) => {
  const text = "$ENTRY Go { = <Prout <Turn 'ab'>>; }\nTurn { s.A e.B = <Turn e.B> s.A; = ; }";
  await visit(page, program(text, { view: "step" }));
  const call = page.locator(".call");
  await expect(call).toHaveText("<Go>");
  for (let step = 0; step < 3; step++) await button(page, "Step forwards").click();
  await expect(call).toHaveText("<Turn 'ab'>");
  await expect(page.getByRole("table", { name: "Variables" }).getByRole("row")).toHaveText([
    "s.A'a'",
    "e.B'b'",
  ]);

  await button(page, "Last step").click();
  await expect(page.getByRole("group", { name: "Output so far" })).toHaveText("ba");
  await page.getByRole("slider").fill("4");
  await button(page, "Step back").click();
  await expect(page.locator(".mark-call")).toHaveText("<Turn 'ab'>");
  await expect(page.getByRole("group", { name: "Output so far" })).toBeHidden();
  await button(page, "Step over").click();
  await expect(call).toHaveText("<Turn 'ab'> = 'ba'");
});
