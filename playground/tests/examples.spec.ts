// The gallery and the tutorial do what they say.

import { chapters } from "../build/tutorial.ts";
import { button, choose, expect, field, output, status, tab, test, view } from "./page.ts";

test("each example of the gallery shows its point", async ({ page }) => {
  await page.goto("./");
  await tab(page, "Tests").click();
  await expect(status(page)).toHaveText("3 passed, 0 failed");
  await tab(page, "Prove").click();
  await expect(status(page)).toHaveText("Proved");
  await tab(page, "Solve").click();
  await expect(view(page)).toContainText("e.X = 'desserts'");

  await choose(page, "Examples", "Derivatives");
  await expect(output(page)).toHaveText("3*x^2 + 2*(sin(x) + x*cos(x))");
  await choose(page, "Examples", "The KMP test");
  await expect(page.getByRole("treeitem", { name: /^Folding/ }).first()).toBeVisible();
  await tab(page, "Run").click();
  await expect(output(page)).toHaveText("found");
  await choose(page, "Examples", "An interpreter becomes a compiler");
  await expect(page.locator(".comparison").first()).toContainText("Both: 67");
  await tab(page, "Run").click();
  await expect(output(page)).toHaveText("42");
  await choose(page, "Examples", "A protocol proved safe");
  await expect(status(page)).toHaveText("Proved");
  await choose(page, "Examples", "A protocol refuted");
  await expect(status(page)).toHaveText("Refuted");
});

test("each command of the tutorial gives what the tutorial shows", async ({ page }) => {
  await page.goto("./");
  await button(page, "Tutorial").click();
  await button(page, "3. Functions").click();
  await button(page.locator("figure", { hasText: "* A line that begins" }), "Try").click();
  await expect(output(page)).toHaveText("level: True");

  let tried = 0;
  for (const { title, blocks } of chapters()) {
    const commands = blocks.flatMap((block) =>
      block.kind === "command" && block.work ? block : [],
    );
    if (commands.length > 0) await page.getByRole("combobox").selectOption({ label: title });
    for (const [at, { typed, shown, work }] of commands.entries()) {
      await button(page.locator(".command"), "Try").nth(at).click();
      if (work?.view === "step") {
        await button(page, "Last step").click();
        await expect(view(page)).toContainText(shown.split("\n").at(-1) ?? "");
      } else if (work?.view === "supercompile") {
        await expect(field(page, "Residual program")).toHaveText(shown.replaceAll("\n", ""));
      } else if (shown.includes("...")) {
        const message = shown.split("\n")[0]?.replace(/^\S+: |`/g, "") ?? "";
        await expect(
          typed.includes(" check ") ? page.locator(".problems") : view(page),
        ).toContainText(message);
      } else {
        await expect(output(page)).toHaveText(shown);
      }
      tried++;
    }
  }
  expect(tried).toBeGreaterThanOrEqual(17);
});
