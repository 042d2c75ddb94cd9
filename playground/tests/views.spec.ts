// Rust, the supercompiler, tests and equations.

import {
  button,
  choose,
  editor,
  expect,
  field,
  program,
  status,
  tab,
  test,
  view,
  visit,
  write,
} from "./page.ts";

const POWER = `Power {
  s.X 0 = 1;
  s.X s.N = <Mul s.X <Power s.X <Sub s.N 1>>>;
}
$ENTRY Cube { s.X = <Power s.X 3>; }`;

test("Rust is linked both ways at each level, and follows the source", async ({ page }) => {
  await visit(page, program(POWER, { view: "rust", level: 0 }));
  const rust = field(page, "Generated Rust");
  for (const level of ["-O0", "-O1"]) {
    await page.getByRole("radio", { name: level }).check();
    await expect(status(page)).not.toContainText(/Working|Changed/);
    await editor(page).getByText("0", { exact: false }).click();
    await expect(rust.locator(".mark-linked", { hasText: "fn power(" })).toBeInViewport();
    await editor(page).getByText("Cube").click();
    await expect(rust.locator(".mark-linked", { hasText: /fn cube\(/ })).toBeInViewport();
  }
  await rust.locator(".cm-line", { hasText: "fn power(" }).click();
  await expect(editor(page).locator(".mark-linked").first()).toHaveText("Power {");

  await page.getByRole("radio", { name: "-O2" }).check();
  await expect(status(page)).not.toContainText(/Working|Changed/);
  await editor(page).getByText("Mul").click();
  await expect(status(page)).toContainText("Power has no Rust of its own");
  await write(page, "$ENTRY Other { e.X = e.X e.X; }");
  await expect(rust).toContainText("fn other(");
});

test("a task gives its residual, and the steps before and after", async ({ page }) => {
  await visit(
    page,
    program(POWER, { view: "supercompile", task: "<Power s.X 3>", samples: "s.X = 5" }),
  );
  await expect(field(page, "Residual program")).toContainText(
    "s.X = <Mul s.X <Mul s.X <Mul s.X 1>>>;",
  );
  await expect(page.locator(".comparison")).toContainText("Both: 125");
  const [before, after] = (await page.locator(".bar b").allTextContents()).map(Number);
  expect(after).toBeLessThan(before ?? 0);

  await field(page, "Task").fill("<Power s.Y 1>");
  await page.keyboard.press("Enter");
  await expect(field(page, "Residual program")).toContainText("s.Y = <Mul s.Y 1>;");
  await expect(view(page)).toContainText("The values to count steps on were not used");
  await field(page, "Task").fill("<Powr s.X>");
  await page.keyboard.press("Enter");
  await expect(view(page).locator(".is-bad")).toContainText("Powr");
});

test("the process tree is explained, and is panned, zoomed and collapsed by pointer and by key", async ({
  page,
}) => {
  await page.goto("./");
  await choose(page, "Examples", "An interpreter becomes a compiler");
  await expect(field(page, "Residual program")).toContainText("$ENTRY Collatz");
  await page.getByRole("radio", { name: "Process tree" }).check();
  const explanation = page.getByRole("region", { name: "Explanation" });
  await page.getByRole("button", { name: /generalisation/ }).click();
  await expect(explanation).toContainText("e.New := 0");
  await page.getByRole("button", { name: /folding/ }).click();
  await expect(page.getByRole("treeitem", { selected: true })).toBeInViewport();
  const target = await page.locator(".node.target").getAttribute("id");
  await button(page, "Show the earlier node").click();
  const [tree, nodes] = [page.getByRole("tree"), page.getByRole("treeitem")];
  await expect(tree).toHaveAttribute("aria-activedescendant", target ?? "none");

  const all = await nodes.count();
  await tree.press("Home");
  await tree.press("ArrowLeft");
  await expect(nodes).toHaveCount(1);
  await nodes.first().getByTitle("Expand").click();
  await expect(nodes).toHaveCount(all);
  await tree.press("ArrowDown");
  await expect(nodes.nth(1)).toHaveAttribute("aria-selected", "true");

  const root = async () => (await nodes.first().boundingBox()) ?? { x: NaN, y: NaN, width: NaN };
  const start = await root();
  await page.mouse.move(start.x - 60, start.y + 10);
  await page.mouse.down();
  await page.mouse.move(start.x - 10, start.y + 10);
  await page.mouse.up();
  expect((await root()).x).toBeCloseTo(start.x + 50, 0);
  await tree.press("Shift+ArrowRight");
  expect((await root()).x).toBeCloseTo(start.x - 10, 0);
  await tree.press("+");
  expect((await root()).width).toBeCloseTo(start.width * 1.3, 0);
  await page.mouse.wheel(0, 500);
  await expect.poll(async () => (await root()).width).toBeLessThan(start.width);
  await button(page, "Fit the tree").click();
  await expect(nodes.last()).toBeInViewport();
});

test("tests are run, and equations proved, refuted and solved", async ({ page }) => {
  const text = `*$TEST <Append (1) 2> == 1 2;
*$TEST <Append (1) 2> == 1 3;
$ENTRY Append {
  () e.Y = e.Y;
  (t.A e.X) e.Y = t.A <Append (e.X) e.Y>;
}
$ENTRY Idle { = ; }`;
  await visit(page, program(text, { view: "test" }));
  await expect(status(page)).toHaveText("1 passed, 1 failed");
  await expect(page.locator(".mark-failed")).toContainText("== 1 3");
  await expect(page.locator(".mark-uncovered")).toContainText("Idle");

  await tab(page, "Prove").click();
  for (const [equation, verdict] of [
    ["<Append (<Append (e.X) e.Y>) e.Z> == <Append (e.X) <Append (e.Y) e.Z>>", "Proved"],
    ["<Append (e.X) e.Y> == <Append (e.Y) e.X>", "Refuted"],
  ] as const) {
    await field(page, "Equation").fill(equation);
    await page.keyboard.press("Enter");
    await expect(status(page)).toHaveText(verdict);
  }
  await expect(view(page).locator(".verdict")).toContainText("e.X =");
  await field(page, "Equation").fill("(<Append t.X>) == t.X");
  await page.keyboard.press("Enter");
  await expect(view(page).locator(".verdict")).toContainText("--partial");
  await view(page).getByText("Where both have a value").click();
  await field(page, "Equation").press("Enter");
  await expect(status(page)).toHaveText("Proved");

  await tab(page, "Solve").click();
  await field(page, "Equation").fill("<Append (e.X) e.Y> == 1 2 3");
  await page.keyboard.press("Enter");
  await expect(status(page)).toHaveText("4 answers");
  await expect(page.getByRole("list", { name: "Answers" })).toContainText("e.X = 1 2; e.Y = 3");
});
