// The editor, with the engine's help, and the files of a piece of work.

import { button, editor, expect, field, output, program, tab, test, visit, write } from "./page.ts";

test("the editor has colours, brackets, diagnostics, hover, completion and formatting", async ({
  page,
}) => {
  await visit(
    page,
    program("* Удваивает 🙂\nTwice { e.X = e.X e.X; }\n$ENTRY Go { = <Prout (')') <Twice 1>>; }\n"),
  );
  await expect(editor(page).locator(".tok-string")).toHaveText("')'");
  await editor(page).getByText("Twice").last().hover();
  await expect(page.locator(".hover")).toContainText("Удваивает 🙂");
  await expect(page.locator(".hover code")).toContainText("<Twice");
  await editor(page).getByText("Twice").last().click();
  await page.keyboard.press("F12");
  await expect(page.locator(".cm-activeLineGutter")).toHaveText("2");
  await page.mouse.move(0, 0);
  await expect(page.locator(".hover")).toBeHidden();
  await page.keyboard.press("ControlOrMeta+i");
  await expect(page.locator(".hover")).toContainText("Удваивает 🙂");

  await editor(page)
    .locator(".tok-string")
    .click({ position: { x: 1, y: 5 } });
  await expect(page.locator(".cm-matchingBracket")).toHaveText(["(", ")"]);
  await expect(page.locator(".tok-string .cm-matchingBracket")).toHaveCount(0);

  await write(page, "/* ё🙂 */ $ENTRY Go { = <Prout e.Lost>; }");
  await expect(page.locator(".cm-lintRange-error")).toHaveText("e.Lost");
  await expect(page.getByRole("list", { name: "Problems" })).toContainText("main.ref:1");
  await write(page, "/* ё🙂 */ $ENTRY Go { = <Prot 1>; }");
  await button(page, "Change to Prout").click();
  await expect(editor(page)).toContainText("<Prout 1>");

  await write(page, "Mirror{=;t.A   e.B=<Mirror e.B>t.A;}\n$ENTRY Go{=<Prout ");
  await button(page, "Format").click();
  await expect(page.getByText("main.ref is left as it was")).toBeVisible();
  await editor(page).pressSequentially("<Mirr");
  await page.getByRole("option", { name: /^Mirror/ }).click();
  await page.keyboard.insertText(" 'ab'>>;}");
  await page.keyboard.press("Shift+Alt+F");
  await expect(editor(page)).toContainText("t.A e.B = <Mirror e.B> t.A;");
  await expect(page.locator(".problems")).toHaveText("No problems");
  await button(page, "Run").click();
  await expect(output(page)).toHaveText("ba");
});

test("modules are added, renamed, removed and brought back", async ({ page }) => {
  await visit(page, program("$EXTERN Name;\n$ENTRY Go { = <Prout <Name>>; }"));
  await button(page, "Add a file").click();
  for (const [name, fault] of [
    ["MAIN", "already a file main.ref"],
    ["../up.ref", "slash"],
    ["", "needs a name"],
  ] as const) {
    await field(page, "Name").fill(name);
    await page.keyboard.press("Enter");
    await expect(page.getByRole("alert")).toContainText(fault);
  }
  await field(page, "Name").fill("names");
  await page.keyboard.press("Enter");
  await write(page, "$ENTRY Name { = 'Ada'; }");
  await button(page, "Rename this file").click();
  await field(page, "Name").fill("people.ref");
  await page.keyboard.press("Enter");
  await button(page, "Run").click();
  await expect(output(page)).toHaveText("Ada");

  await button(page, "Remove this file").click();
  await expect(tab(page, "people.ref")).toBeHidden();
  await button(page, "Undo").click();
  await expect(editor(page)).toHaveText("$ENTRY Name { = 'Ada'; }");

  // Each file has its own history.
  await write(page, "changed");
  await tab(page, "main.ref").click();
  await editor(page).press("ControlOrMeta+z");
  await expect(editor(page)).toContainText("$EXTERN Name;");
  await tab(page, "people.ref").click();
  await editor(page).press("ControlOrMeta+z");
  await expect(editor(page)).toHaveText("$ENTRY Name { = 'Ada'; }");
});
