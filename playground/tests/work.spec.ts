// Links, storage and downloads: work is never lost, and nothing in it is taken for markup.

import { randomBytes } from "node:crypto";
import { strFromU8, unzipSync } from "fflate";
import {
  button,
  choose,
  downloaded,
  editor,
  expect,
  field,
  fragment,
  output,
  program,
  status,
  tab,
  test,
  view,
  visit,
  write,
} from "./page.ts";

// Links and stored work of version 1 are in people's hands. These two never change.
const LINK_1 =
  "#v1=eJxdkE1qwzAQRq8y_Qh4I0KyVWxDKCGbEkrIIqHpQiQTIyrLRpbdgAmUXqR3KBR6DOdGRc7PojsN38x7M2rhtTcMiblj9tpmFQQO2nAF-dLCqjyEudJ26PgAAc9HD4nBbL2aLRfUj022djBbrJYbmhfUUkLxsytqT3GfUjx1GY3TlCKKKH5Ubp-mEzptLU7irshC63_HhdlDWuLhQuVMCUXd1_mj--2-u5_zp6DolkQP0RX7KlB55QIkKyDAx9JxVenCQgICFVvPdheODKVyWZ2z9aGMpntFT0XDRu04goC2ZR1AntXWhuVU9QaJ620XdRqYKi_NjVi6ouGrqzD98z6wTilJiIcbCBidaw85HgkUJdt__9BofoeEq4PXcMMGctzD9_Wu38kxB4XnEnJ0-gNnupIP";
const STORED_1 = `{"version":1,"id":"1-2","edited":1798761600000,"work":{"title":"Old","files":[{"name":"main.ref","text":"$ENTRY Go { = <Prout 'kept ' <Arg 1>>; }"}],"arguments":"well"}}`;

test("a link of version 1 opens, and a new link holds the whole state", async ({
  page,
  context,
}) => {
  await page.goto(`./${LINK_1}`);
  await expect(output(page)).toHaveText("Привет, Ada Lovelace! tea");
  await expect(editor(page)).toContainText("$ENTRY Greet");
  await tab(page, "Step").click();
  await page.getByRole("slider").fill("3");
  await button(page, "Share").click();
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await button(page, "Copy").click();
  await expect(page.getByRole("dialog")).toContainText("Copied");
  const link = await page.evaluate(() => navigator.clipboard.readText());

  const other = await context.newPage();
  await other.goto(link);
  await expect(other.getByRole("slider")).toHaveValue("3");
  await expect(field(other, "Title of this work")).toHaveValue("Greetings");
  await expect(field(other, "Input")).toHaveValue("tea\n");
  await tab(other, "Supercompile").click();
  await expect(field(other, "Task")).toHaveValue("<Greet e.Name>");
  await expect(other.getByRole("radio", { name: "Process tree" })).toBeChecked();
  await tab(other, "Rust").click();
  await expect(other.getByRole("radio", { name: "-O1" })).toBeChecked();
  await tab(other, "Solve").click();
  await expect(field(other, "Equation")).toHaveValue("<Greet e.X> == e.Y");
});

test("a damaged, huge or future link gets a message, and the work stays", async ({ page }) => {
  await page.goto("./#v1=%%%");
  await expect(page.getByRole("alert")).toContainText("damaged");
  await write(page, "* mine");
  const files = (...names: string[]) =>
    fragment(JSON.stringify({ files: names.map((name) => ({ name, text: "" })) }));
  const bomb = fragment(" ".repeat(60_000_000));
  expect(bomb.length).toBeLessThan(100_000);
  for (const [link, message] of [
    [LINK_1.slice(0, -4), "damaged"],
    [LINK_1.slice(0, 90) + (LINK_1[90] === "A" ? "B" : "A") + LINK_1.slice(91), "damaged"],
    ["#<img src=x onerror=alert(1)>", "damaged"],
    [fragment("null"), "damaged"],
    [fragment(JSON.stringify(program("", { step: -1 }))), "damaged"],
    [files(), "damaged"],
    [files("../up.ref"), "damaged"],
    [files("a.ref", "a.ref"), "damaged"],
    [bomb, "too large"],
    [`#v1=${"A".repeat(1_100_000)}`, "too large"],
    [LINK_1.replace("#v1", "#v2"), "version 2, from a newer playground"],
  ] as const) {
    await button(page.getByRole("alert"), "Dismiss").click();
    await page.evaluate((hash) => void (location.hash = hash), link);
    await expect(page.getByRole("alert")).toContainText(message);
  }
  await expect(editor(page)).toHaveText("* mine");

  await editor(page).evaluate(
    (content, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      content.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    },
    randomBytes(800_000)
      .toString("base64")
      .replace(/.{100}/g, "$&\n* "),
  );
  await button(page, "Share").click();
  await expect(page.getByRole("dialog")).toContainText("too large for a link");
});

test("texts, names and output stay text in every view", async ({ page }) => {
  const markup = "<img src=x onerror=alert(1)>";
  const text = `*$TEST <Same '${markup}'> == "${markup}";
* ${markup}
$ENTRY Same { '${markup}' = "${markup}" 1; e.X = e.X; }
$ENTRY Go { = <Prout <Same '${markup}'>> <Open 'w' 1 '${markup}'> <Putout 1 '${markup}'> <Add "${markup}">; }`;
  await visit(page, {
    title: markup,
    files: [{ name: `${markup}.ref`, text }],
    task: `<Same '${markup}' e.X>`,
    product: "tree",
    prove: `<Same '${markup}'> == "${markup}"`,
    solve: `<Same e.X> == "${markup}" 1`,
    step: 3,
  });
  await expect(output(page)).toHaveText(`${markup} 1`);
  for (const name of ["Step", "Rust", "Supercompile", "Tests", "Prove", "Solve"]) {
    await tab(page, name).click();
    await expect(view(page).locator(".body")).toContainText("<img");
  }
  await field(page, "Title of this work").fill(`${markup}!`);
  await button(page, "Your work").click();
  await expect(page.getByRole("dialog")).toContainText(`${markup}!`);
  await expect(page.locator("img[onerror]")).toHaveCount(0);
});

test("work survives a reload, an example and a link", async ({ page }) => {
  await page.goto(`./${LINK_1}`);
  await write(page, "* mine");
  await expect(page).toHaveURL("./");
  await page.reload();
  await expect(editor(page)).toHaveText("* mine");

  await choose(page, "Examples", "Derivatives");
  await expect(editor(page)).toContainText("derivative");
  await button(page, "Go back").click();
  await expect(editor(page)).toHaveText("* mine");

  await write(page, "* mine, changed");
  await visit(page, program("* theirs"));
  await expect(editor(page)).toHaveText("* theirs");
  await button(page, "Your work").click();
  await button(page, "Delete Greetings").click();
  await expect(page.getByRole("dialog").getByRole("listitem")).toHaveCount(0);
  await button(page, "Undo").click();
  await page.getByRole("dialog").locator(".card").click();
  await expect(editor(page)).toHaveText("* mine, changed");
});

test("two tabs on one piece of work both keep theirs", async ({ page, context }) => {
  await page.goto("./");
  await write(page, "* first");
  await expect(page.getByText("Saved", { exact: true })).toBeVisible();
  const other = await context.newPage();
  await other.goto("./");
  await expect(editor(other)).toHaveText("* first");
  await write(other, "* second");
  await expect(page.getByText("Another tab has changed this work")).toBeVisible();
  await page.reload();
  await expect(editor(page)).toHaveText("* first");
  await page.close();

  await button(other, "Your work").click();
  await other.getByRole("dialog").locator(".card", { hasNotText: "Open now" }).click();
  await expect(editor(other)).toHaveText("* first");
  await button(other, "Go back").click();
  await expect(editor(other)).toHaveText("* second");
});

test("stored work of version 1 opens, that of others is left alone, and a full storage is reported", async ({
  page,
}) => {
  const others = { "refal2rs.work.3-4": STORED_1.replace(":1,", ":2,"), "refal2rs.work.5-6": "{" };
  await page.goto("./licenses.txt");
  await page.evaluate(
    (stored) => {
      Object.assign(localStorage, stored);
      for (let size = 1 << 23; size > 0; size >>= 1) {
        try {
          localStorage.setItem(`filler ${size}`, "x".repeat(size));
        } catch {
          continue;
        }
      }
    },
    { "refal2rs.work.1-2": STORED_1, ...others },
  );
  await page.goto("./");
  await expect(output(page)).toHaveText("kept well");

  await write(page, "* no room for this");
  await expect(page.getByRole("alert")).toContainText("storage is full");
  await choose(page, "Examples", "Derivatives");
  await page.reload();
  await button(page, "Your work").click();
  await expect(page.getByRole("dialog")).toContainText("Left alone: 2");
  await page.getByRole("dialog").locator(".card", { hasText: "Not saved" }).click();
  await expect(editor(page)).toHaveText("* no room for this");
  expect(await page.evaluate(() => Object.fromEntries(Object.entries(localStorage)))).toMatchObject(
    others,
  );
});

test("a refused storage is reported, and the page works", async ({ page }) => {
  await page.addInitScript(() => {
    const get = () => {
      throw new DOMException("refused", "SecurityError");
    };
    Object.defineProperties(window, { localStorage: { get }, sessionStorage: { get } });
  });
  await page.goto("./");
  await expect(status(page)).toContainText("Finished");
  await write(page, "* mine");
  await expect(page.getByRole("alert")).toContainText("refuses storage");
  await choose(page, "Examples", "Derivatives");
  await button(page, "Go back").click();
  await expect(editor(page)).toHaveText("* mine");
});

test("the sources and a crate are downloaded", async ({ page }) => {
  await page.goto(`./${LINK_1}`);
  const sources = unzipSync(await downloaded(page, () => choose(page, "Download", "Sources")));
  expect(Object.keys(sources)).toEqual(["greetings/main.ref", "greetings/greet.ref"]);
  expect(strFromU8(sources["greetings/greet.ref"] ?? new Uint8Array())).toContain("'Привет, '");
  const crate = unzipSync(
    await downloaded(page, () => page.locator(".card", { hasText: "Crate" }).click()),
  );
  expect(Object.keys(crate)).toContainEqual(expect.stringMatching(/^[^/]+\/Cargo\.toml$/));
  expect(Object.keys(crate)).toContainEqual(expect.stringMatching(/^[^/]+\/src\/main\.rs$/));
});
