import { expect } from "@playwright/test";

import { link, steptree, test } from "./playground.ts";

test("it opens on an example, whose steps the keys walk through", async ({ playground, page }) => {
  await playground.open();
  await playground.expectVerdict("value 12 after 3 steps");
  await playground.focusInFrame("nav button");
  await page.keyboard.press("ArrowRight");
  await expect(playground.frame.locator("nav output")).toHaveText("step 1 of 3");
  await page.keyboard.press("d");
  await expect(playground.frame.locator(".panel:not([hidden]) .rule")).toHaveText(["App-R", "Mul"]);
});

test("the result follows the typing and the options", async ({ playground, page }) => {
  await playground.open(link({ program: "" }));
  await expect(page.locator("#result")).toHaveText("Type a program.");
  await expect(playground.messages).toBeEmpty();
  await playground.editor("Program").pressSequentially("(\\x. 7) (1 + 2)");
  await playground.expectVerdict("value 7 after 2 steps");
  await expect(page.locator("select[name=strategy] :checked")).toHaveText("value (default)");
  await page.getByRole("combobox", { name: "strategy" }).selectOption("name");
  await playground.expectVerdict("value 7 after 1 step");
  await playground.view("compare");
  await page.getByRole("checkbox", { name: "need" }).check();
  await playground.settled();
  await expect(playground.frame.locator(".titles h2")).toHaveText([/value/, /name/, /need/]);
  await page.getByRole("checkbox", { name: "value" }).uncheck();
  await playground.view("trace");
  await playground.expectVerdict("value 7 after 1 step");
});

test("a comparison keeps its last two ticks, and says why", async ({ playground, page }) => {
  await playground.open(link({ view: "compare", strategy: "name,need", program: "(\\x. x + x) (1 + 2)" }));
  await playground.settled();
  await page.getByRole("checkbox", { name: "name" }).click();
  await expect(page.getByText("A comparison needs two values")).toBeVisible();
  await expect(page.getByRole("checkbox", { name: "name" })).toBeChecked();
  await expect(page.getByRole("checkbox", { name: "value" })).not.toBeChecked();
  await expect(playground.frame.locator(".titles h2")).toHaveText([/name/, /need/]);
});

test("a link to a part of a large tree stays in the frame", async ({ playground, page }) => {
  const program = "let rec fact n = if n < 1 then 1 else n * fact (n - 1) in fact 3";
  await playground.open(link({ view: "tree", program }));
  await playground.settled();
  await playground.focusInFrame("a.part");
  const entries = await page.evaluate(() => history.length);
  await page.keyboard.press("Enter");
  await expect(playground.frame.locator("figure:target")).toHaveCount(1);
  expect(await page.evaluate(() => history.length)).toBe(entries);
});

test("later steps stay hidden while the program is edited", async ({ playground }) => {
  await playground.open(link({ program: "1 + 2" }));
  await playground.frame.getByRole("button", { name: "Hide later steps" }).click();
  await playground.replace("Program", "3 + 4");
  await playground.expectVerdict("value 7");
  await expect(playground.frame.locator(".verdict")).toBeHidden();
});

test("an error is underlined where it is, and goes when it is mended", async ({ playground, page }) => {
  await playground.open(link({ lang: "ml", program: '1 +\n("😀😀", then)' }));
  await expect(page.locator("#program .cm-lintRange-error")).toHaveText("then");
  await expect(playground.messages).toContainText("program:2:8");
  await playground.replace("Program", "1 + 2");
  await playground.expectVerdict("3");
  await expect(page.locator(".cm-lintRange")).toHaveCount(0);
  await expect(playground.messages).toBeEmpty();
});

test("changing a rule in a file that the language uses changes the trace", async ({ playground, page }) => {
  await playground.open(link({ program: "if true then 1 else 2" }));
  await playground.expectVerdict("value 1");
  await page.getByRole("button", { name: "Edit the rules" }).click();
  await expect(page.locator("#rules .keyword").first()).toHaveText("about");
  await page.locator("#file").selectOption("shared/booleans");
  const rules = steptree(["export", "shared/booleans"]).out;
  const swapped = rules.replace(/(if true then (\S+) else (\S+) ⟶ )\2/, "$1$3");
  expect(swapped).not.toBe(rules);
  await playground.replace("Rule file", swapped);
  await playground.expectVerdict("value 2");

  await page.getByRole("button", { name: "Copy link" }).click();
  await expect.poll(() => playground.clipboard()).toContain(`${playground.address}#lang=fun&`);
  await playground.open(new URL(await playground.clipboard()).hash);
  await playground.expectVerdict("value 2");
  await page.getByRole("button", { name: "Revert" }).click();
  await playground.expectVerdict("value 1");
  await expect(playground.editor("Rule file")).toContainText(rules.split("\n")[0] ?? "");
  await page.goBack();
  await playground.expectVerdict("value 2");
});

test("each rule file keeps its own undo history", async ({ playground, page }) => {
  await playground.open(link({ program: "1 + 2", edit: "shared/numbers", "rules.nowhere": "x" }));
  await expect(page.locator("#edit-count")).toHaveText("(1 edited, 1 not in use)");
  await playground.replace("Rule file", "x");
  await expect(playground.messages).toContainText("error");
  await page.locator("#file").selectOption("fun");
  await page.locator("#file").selectOption("shared/numbers");
  await playground.editor("Rule file").press("ControlOrMeta+z");
  await playground.expectVerdict("value 3");
});

test("a fault in a rule file is found from its message", async ({ playground, page }) => {
  await playground.open(link({ program: "1", "rules.shared/pairs": "# Pairs.\n\nuse nowhere\n" }));
  await expect(playground.messages).toContainText("there is no rule file `nowhere`");
  await page.getByRole("button", { name: "Go there" }).click();
  await expect(page.locator("#rules .cm-lintRange-error")).toHaveText("nowhere");
  await expect(playground.editor("Rule file")).toBeFocused();
});

test("a student's work is checked as it is typed", async ({ playground, page }) => {
  await playground.open(link({ view: "check", "require-value": "on", program: "(1 + 2) * 4", work: "(1 + 2) * 4" }));
  await expect(page.locator("#result")).toContainText("work: wrong");
  await playground.editor("Work to check").press("End");
  await page.keyboard.type("\n-> 4 * 4");
  await expect(page.locator("#work .cm-lintRange-error")).toHaveText("-> 4 * 4");
  await playground.replace("Work to check", "(1 + 2) * 4\n-> 3 * 4\n-> 12");
  await expect(page.locator("#result")).toContainText("work: correct");
  await expect(page.locator(".cm-lintRange")).toHaveCount(0);
  await playground.replace("Work to check", "2 + 2\n-> 4");
  await expect(page.locator("#result")).toContainText("work: wrong at line 1");
  await playground.replace("Program", "(1 + ) * 4");
  await expect(page.locator("#program .cm-lintRange-error")).toHaveText(")");
  await expect(page.locator("#work .cm-lintRange")).toHaveCount(0);
});

test("LaTeX and SVG are copied and saved as the binary writes them", async ({ playground, page }) => {
  const program = "(\\x. x + 1) 2";
  const written = (format: string) => steptree(["tree", "--format", format, "-e", program]).out;
  await playground.open(link({ view: "tree", program }));
  expect(await playground.save("svg")).toEqual({ name: "tree.svg", text: written("svg") });
  expect(await playground.save("latex")).toEqual({ name: "tree.tex", text: written("latex") });
  await page.getByRole("button", { name: "Copy", exact: true }).click();
  await expect.poll(() => playground.clipboard()).toBe(written("latex"));
});

test("the keyboard alone leaves the editor and changes the view, and a phone needs no sideways scrolling", async ({
  playground,
  page,
}) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await playground.open(link({ program: "1 + 2" }));
  await playground.settled();
  await playground.editor("Program").focus();
  for (const key of ["Tab", "Tab", "ArrowRight"]) await page.keyboard.press(key);
  await expect(page.getByRole("radio", { name: "tree" })).toBeChecked();
  await playground.settled();
  await expect(playground.frame.locator("main > .derivation")).toContainText("1 + 2 ⇓ 3");
  await playground.replace("Program", "(\\x. x + x) (2 * 3)");
  await expect(playground.frame.locator("main > .derivation")).toContainText("⇓ 12");
  const overflows = (figures: Element[]) => figures.map((figure) => figure.scrollWidth > figure.clientWidth);
  expect(await playground.frame.locator("main > .derivation figure").evaluateAll(overflows)).not.toContain(true);
  await page.getByRole("button", { name: "Edit the rules" }).press("Enter");
  await expect(playground.editor("Rule file")).toContainText("about");
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
});
