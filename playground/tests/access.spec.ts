// Axe on every view, the keyboard alone, and a phone.

import type { Page } from "@playwright/test";
import axe from "axe-core";
import { button, editor, expect, output, run, status, tab, test, view } from "./page.ts";

async function check(page: Page, name: string, part: string): Promise<void> {
  const violations = await page.evaluate(async (selector) => {
    const { axe: injected } = window as unknown as { axe: typeof axe };
    return (await injected.run(selector, { resultTypes: ["violations"] })).violations;
  }, part);
  const serious = violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html} ${node.failureSummary ?? ""}`),
    );
  expect.soft(serious, name).toEqual([]);
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - screen.width);
  expect.soft(overflow, `${name} fits the width`).toBeLessThanOrEqual(0);
}

for (const [device, options] of [
  ["a desktop in light", { colorScheme: "light" }],
  [
    "a phone in dark",
    { colorScheme: "dark", viewport: { width: 360, height: 700 }, isMobile: true, hasTouch: true },
  ],
] as const) {
  test.describe(device, () => {
    test.use(options);
    test("no view has a serious finding of axe", async ({ page }) => {
      await page.goto("./");
      await expect(output(page)).toContainText("bokeper");
      await expect(output(page)).toBeInViewport({ ratio: 1 });
      await expect(editor(page).getByText("$ENTRY")).toBeInViewport();
      await page.evaluate(axe.source);
      await check(page, "the first screen", "html");
      for (const name of ["Step", "Rust", "Tests", "Prove", "Solve", "Supercompile"]) {
        await tab(page, name).click();
        await expect(status(page)).toHaveText(/^(?!Working)./);
        if (name === "Step") await page.getByRole("slider").fill("12");
        await check(page, name, ".views");
      }
      await page.getByRole("radio", { name: "Process tree" }).check();
      await expect(page.getByRole("treeitem").first()).toBeInViewport();
      await check(page, "the tree", ".views");
      await tab(page, "main.ref").click();
      await editor(page).press("ControlOrMeta+End");
      await editor(page).pressSequentially("F { = <");
      await expect(page.getByRole("option").first()).toBeInViewport();
      await check(page, "completion", ".source");
      for (const name of ["Examples", "Share", "Download", "Add a file"]) {
        await button(page, name).click();
        await check(page, name, "dialog");
        await page.keyboard.press("Escape");
      }
      await tab(page, "Run").click();
      await run(page, "$ENTRY Go { = <Prout 'a'> <Area Sqare 2>; }\nArea { Square s.N = s.N; }");
      await expect(view(page)).toContainText("recognition impossible");
      await expect(page.getByRole("list", { name: "Problems" })).toBeVisible();
      await check(page, "a failure", "main");
      await button(page, "Your work").click();
      await check(page, "Your work", "dialog");
      await page.keyboard.press("Escape");
      await button(page, "Tutorial").click();
      await button(page, "2. Values").click();
      await check(page, "the tutorial", ".tutorial");
      await button(page, "Try").click();
      await expect(output(page)).toHaveText("Order ('teaPOT') 42");
      await check(page, "a notice", ".notices");
    });
  });
}

test("the keyboard passes through the editor, works the tabs, and switches the theme for good", async ({
  page,
}) => {
  await page.goto("./");
  await editor(page).focus();
  await page.keyboard.press("Tab");
  await expect(page.getByRole("separator")).toBeFocused();
  await page.keyboard.press("ArrowRight");
  await expect(page.getByRole("separator")).toHaveAttribute("aria-valuenow", "53");
  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowRight");
  await expect(tab(page, "Step")).toBeFocused();
  await expect(page.getByRole("slider")).toBeVisible();

  await button(page, "Examples").press("Enter");
  await page.keyboard.press("Escape");
  await expect(button(page, "Examples")).toBeFocused();
  await button(page, "Dark theme").press("Enter");
  await page.reload();
  await expect(page.locator("body")).toHaveCSS("background-color", "rgb(16, 17, 23)");
});
