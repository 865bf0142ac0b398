import { expect } from "@playwright/test";

import { type Playground, link, test } from "./playground.ts";

const ENDLESS = "let rec up n = up (n + 1) in up 0";
/** With its limits lifted, checking this claim never ends, and takes no more memory as it goes. */
const UNBOUNDED = { view: "check", "max-steps": "0", work: `${ENDLESS}\n->* 0` };

async function expectWorking(playground: Playground) {
  await playground.replace("Program", "20 + 22");
  await playground.view("trace");
  await playground.expectVerdict("value 42");
}

test("an endless program reaches the limit on steps", async ({ playground }) => {
  await playground.open(link({ program: ENDLESS, "max-seconds": "0" }));
  await playground.expectVerdict("the limit of 1000 steps was reached");
  await expectWorking(playground);
});

test("with no limit on steps, it reaches the one on time", async ({ playground, page }) => {
  await playground.open(link({ ...UNBOUNDED, "max-seconds": "1" }));
  await expect(page.locator("#result")).toContainText("the time limit was reached");
});

test("a run that fills the memory is stopped", async ({ playground, page }) => {
  await playground.open(
    link({ view: "graph", program: ENDLESS, "max-nodes": "0", "max-steps": "0", "max-memory": "20" }),
  );
  await expect(page.locator("main")).toContainText("the memory limit was reached");
  await expectWorking(playground);
});

test("a run with no limit can be cancelled, by the button, the key or more typing", async ({ playground, page }) => {
  await playground.open(link(UNBOUNDED));
  await page.getByRole("button", { name: "Stop" }).click();
  await expect(playground.messages).toHaveText("stopped: interrupted");
  await expectWorking(playground);

  await playground.open(link(UNBOUNDED));
  await expect(page.getByRole("button", { name: "Stop" })).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(playground.messages).toHaveText("stopped: interrupted");

  await playground.open(link({ program: "1", "max-steps": "0", "max-memory": "0" }));
  await playground.expectVerdict("value 1");
  await playground.replace("Program", ENDLESS);
  await playground.focusInFrame("nav button");
  await page.keyboard.press("Escape");
  await expect(playground.messages).toHaveText("stopped: interrupted");

  await playground.open(link(UNBOUNDED));
  await expect(page.getByRole("combobox", { name: "strategy" })).toBeVisible();
  await playground.replace("Work to check", "1 + 1\n-> 2");
  await expect(page.locator("#result")).toContainText("work: correct");
});

test("recursion too deep for the browser's stack leaves the page working", async ({ playground }) => {
  const program = "let rec down n = 1 + down (n + 1) in down 0";
  await playground.open(link({ view: "tree", program, "max-steps": "0" }));
  await expect(playground.messages).toContainText("stopped: the run went too deep for the browser's stack");
  await playground.expectVerdict("only the beginning is shown");
  await expectWorking(playground);

  await playground.replace("Program", `${"(".repeat(40_000)}1${")".repeat(40_000)}`);
  await expect(playground.messages).toContainText("stopped: the run went too deep for the browser's stack");
  await expectWorking(playground);
});

test("a host that lacks the library is reported", async ({ playground, page }) => {
  await page.route(/steptree\.wasm/, (route) => route.fulfill({ status: 404 }));
  await playground.open();
  await expect(playground.messages).toContainText("steptree could not be loaded: the server answered 404");
});
