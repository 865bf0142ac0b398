// Measures the built playground: its compressed size, and the time from a key to the new result.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { chromium } from "@playwright/test";

import { DIST, host, launchOptions } from "./tests/host.js";

const EDITS = 20;
const TWICE = "(\\x. x + x) (2 * 3) + 1";
const FACTORIAL = "let rec fact n = if n < 1 then 1 else n * fact (n - 1) in fact 3 + 1";
/** @type {[string, string, string][]} Each program ends in the digit that is retyped. */
const CASES = [
  ["fun", "trace", TWICE],
  ["fun", "compare", TWICE],
  ["fun", "trace", FACTORIAL],
  ["fun", "tree", FACTORIAL],
  ["fun", "diagram", FACTORIAL],
  ["fun", "graph", FACTORIAL],
  ["ml", "trace", FACTORIAL],
  ["fun", "trace", "(1 + 1"],
];

/** In the page: gives the milliseconds from the next key until its result is in place. */
function nextLatency() {
  const output = /** @type {HTMLElement} */ (document.getElementById("output"));
  const time = new Promise((resolve) => {
    const watch = (/** @type {Event} */ key) => {
      const observer = new MutationObserver(() => {
        if (output.ariaBusy === "true") return;
        observer.disconnect();
        resolve(performance.now() - key.timeStamp);
      });
      observer.observe(output, { attributeFilter: ["aria-busy"] });
    };
    addEventListener("keydown", watch, { once: true, capture: true });
  });
  return { time };
}

const { address, close } = await host();
const browser = await chromium.launch(launchOptions);
const loaded = new Set();
for (const [lang, view, program] of CASES) {
  const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
  page.on("request", (request) => request.url().startsWith(address) && loaded.add(request.url().slice(address.length)));
  await page.goto(`${address}#lang=${lang}&view=${view}&program=${encodeURIComponent(program)}`);
  await page.locator("#output[aria-busy=false]").waitFor();
  await page.getByRole("textbox", { name: "Program" }).press("ControlOrMeta+End");
  /** @type {number[]} */
  const times = [];
  for (let edit = 0; edit < EDITS; edit++) {
    await page.keyboard.press("Shift+ArrowLeft");
    // A typist's pace.
    await page.waitForTimeout(150);
    const pending = await page.evaluateHandle(nextLatency);
    await page.keyboard.press(String(2 + (edit % 8)));
    times.push(await pending.evaluate(({ time }) => time));
  }
  const at = (/** @type {number} */ share) => times.toSorted((a, b) => a - b)[Math.floor(share * EDITS)]?.toFixed(0);
  console.log(`${lang} ${view} of ${program}: median ${at(0.5)} ms, nine in ten within ${at(0.9)} ms`);
  await page.close();
}
await browser.close();
close();

const files = [...loaded].map((name) => readFileSync(new URL(name.replace(/[?#].*/, "") || "index.html", DIST)));
const megabytes = (/** @type {Buffer[]} */ parts) => (Buffer.concat(parts).length / 1e6).toFixed(2);
console.log(
  `first load: ${files.length} files, ${megabytes(files)} MB, ${megabytes(files.map((file) => gzipSync(file)))} MB with gzip`,
);
