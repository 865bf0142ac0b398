import { expect } from "@playwright/test";

import { link, test } from "./playground.ts";

test("a link sets the page, also one that is already open", async ({ playground, page }) => {
  await playground.open("#lang=fun&view=trace&program=1%20%2B%202");
  await playground.expectVerdict("value 3 after 1 step");
  await expect(playground.editor("Program")).toHaveText("1 + 2");
  await page.goto(`${playground.address}#lang=examples/arith&view=type&program=iszero%200`);
  await expect(playground.editor("Program")).toHaveText("iszero 0");
  await playground.settled();
  await expect(playground.frame.locator("main > .derivation")).toContainText("iszero 0 : Bool");
  await playground.open("#program=2+2");
  await playground.expectVerdict("value 4");
});

test("the address follows the page, and Back undoes a sample", async ({ playground, page }) => {
  const program = "-- 100% & #1 = λ 😀\n(\\x. 5) (1 / 0)";
  await playground.open();
  await playground.replace("Program", program);
  await page.getByRole("combobox", { name: "strategy" }).selectOption("need");
  await page.getByText("Flags and limits").click();
  await page.getByRole("textbox", { name: "--max-steps" }).fill("50");
  await page.waitForURL(/strategy=need&max-steps=50&/);
  await page.reload();
  await playground.expectVerdict("value 5");
  await expect(playground.editor("Program").locator(".cm-line")).toHaveText(program.split("\n"));
  await page.locator("#samples").selectOption("lambda/capture.lam");
  await expect(page.locator("#lang")).toHaveValue("lambda");
  await page.goBack();
  await expect(page.locator("#lang")).toHaveValue("fun");
  await playground.expectVerdict("value 5");
});

test("a link may hold a language of its own, with options", async ({ playground, page }) => {
  const rules = 'option view = plain | odd\nuse fun\nwhen view = odd\n  refuse "too odd"\n';
  await playground.open(link({ lang: "mine", "rules.mine": rules, program: "1 + 1" }));
  await playground.expectVerdict("value 2");
  await page.getByRole("combobox", { name: "view" }).selectOption("odd");
  await expect(playground.messages).toContainText("too odd");
  await page.waitForURL(/&view=trace&set\.view=odd&/);
  await page.reload();
  await expect(playground.messages).toContainText("too odd");
});

test("a faulty link says what is wrong with it", async ({ playground, page }) => {
  for (const [hash, where, text] of [
    ["#view=tre", "#link-faults", "there is no view `tre`"],
    ["#view=constructor", "#link-faults", "there is no view `constructor`"],
    ["#program=5%2", "#link-faults", "program has a broken % escape"],
    ["#program=true&&false", "#link-faults", "`false` has no value"],
    ["#program=1&program=2", "#link-faults", "program is given twice"],
    ["#max-steps=-1", "#link-faults", "max-steps takes a whole number"],
    ["#step=1", "#link-faults", "step does not apply to the view trace"],
    ["#lang=lamda", "#messages", "did you mean `lambda`?"],
    ["#strategy=lazy", "#messages", "`lazy` is not a strategy of fun"],
    ["#__proto__=x", "#messages", "fun has no option `__proto__`"],
  ] as const) {
    await playground.open(hash);
    await expect(page.locator(where)).toContainText(text);
  }
  await page.getByRole("combobox", { name: "__proto__" }).selectOption("");
  await playground.expectVerdict("value 12");
});

test("what a link holds stays text", async ({ playground, page }) => {
  const markup = "</title></pre></script></head><img id=planted src=x onerror=alert(1)><script>alert(1)</script>";
  const program = `let s = "${markup}" in s`;
  const rules = `about "${markup}"\nuse ml\n`;
  for (const fields of [
    { lang: "ml", view: "trace", program },
    { lang: "ml", view: "check", work: `${program}\n-> "${markup}" 1` },
    { lang: "ml", program: `) ${markup}` },
    { lang: markup, [`rules.${markup}`]: rules, edit: markup, view: "rules" },
    { view: markup, [markup]: markup, edit: markup },
  ]) {
    await playground.open(link(fields));
    await playground.settled();
    await expect(page.locator("body")).toContainText("<img id=planted");
    for (const frame of page.frames()) await expect(frame.locator("#planted")).toHaveCount(0);
  }

  await playground.open(link({ lang: "ml", program }));
  await playground.expectVerdict(markup);
  await expect(page.locator("iframe")).toHaveAttribute("sandbox", "allow-scripts");
  for (const [view, name] of Object.entries({ diagram: "Environment diagram", graph: "Reduction graph" })) {
    await playground.view(view);
    const picture = page.getByRole("img", { name });
    await expect(picture).toHaveAttribute("src", /%26lt%3Bimg/);
    await picture.evaluate((image: HTMLImageElement) => image.decode());
  }
});

test("an exercise keeps its flags while another view is looked at", async ({ playground, page }) => {
  await playground.open(link({ view: "check", "require-value": "on", judgment: "step", work: "1 + 2" }));
  await expect(page.locator("#result")).toContainText("work: wrong");
  await playground.view("rules");
  await page.waitForURL(/view=rules&require-value=on&program/);
  await playground.view("check");
  await page.waitForURL(/view=check&require-value=on&judgment=step&/);
  await expect(page.locator("#result")).toContainText("work: wrong");
});

test("the address keeps up with steady typing", async ({ playground, page }) => {
  await playground.open(link({ program: "0" }));
  await playground.editor("Program").press("End");
  await page.keyboard.type("+1".repeat(10), { delay: 100 });
  expect(await page.evaluate(() => location.hash)).toContain("program=0%2B1%2B1");
});
