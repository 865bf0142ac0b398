/** Every sample gives, in every view, the result and the messages that the binary gives. */

import { mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, extname, join } from "node:path";

import { expect } from "@playwright/test";

import { type Playground, ROOT, link, steptree, test } from "./playground.ts";

const FORMATS = { trace: "html", tree: "html", type: "html", compare: "html", diagram: "svg", graph: "svg" };

// Wide enough for every format to have its usual width.
test.use({ viewport: { width: 1800, height: 900 } });

const languages: { name: string; extensions: string[] }[] = JSON.parse(steptree(["languages", "-f", "json"]).out);
const files = readdirSync(join(ROOT, "samples"), { recursive: true, encoding: "utf8" }).toSorted();

/** Of a web page, whose script changes its markup, the texts are compared. All else is compared byte for byte. */
async function expectShown(playground: Playground, expected: { out: string; err: string }, label: string) {
  const { page, frame } = playground;
  await playground.settled();
  const shown = await page.evaluate(() => {
    const plain = document.querySelector("#result:not(.stale) #plain:not([hidden])");
    const image = plain?.querySelector("img")?.src.replace(/^.*?,/, "");
    const messages = [...document.querySelectorAll("#messages pre")].map((message) => `${message.textContent}\n`);
    const out = image ? decodeURIComponent(image) : (plain?.querySelector("pre")?.textContent ?? "");
    return { out, err: messages.join("") };
  });
  if (!expected.out.startsWith("<!DOCTYPE html>")) return expect(shown, label).toEqual(expected);
  const parse = (html: string) => new DOMParser().parseFromString(html, "text/html").querySelector("main")?.textContent;
  const out = await frame.locator("main").textContent();
  expect({ ...shown, out }, label).toEqual({ ...expected, out: await page.evaluate(parse, expected.out) });
}

async function open(playground: Playground) {
  await playground.open();
  await playground.page.getByText("Flags and limits").click();
}

/** Picks a sample from the menu, and writes its texts into a folder under the names that the page gives them. */
async function choose(playground: Playground, name: string) {
  await playground.page.locator("#samples").selectOption(name);
  const pairs = new URL(await playground.page.evaluate(() => location.href)).hash.slice(1).split("&");
  const fields: Record<string, string> = Object.fromEntries(
    pairs.map((pair) => pair.split("=").map(decodeURIComponent)),
  );
  const { lang = "", view: _, program = "", work = "", edit, ...options } = fields;
  const folder = test.info().outputPath();
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "program"), program);
  writeFileSync(join(folder, "work"), work);
  const own = edit && options[`rules.${edit}`];
  if (own) writeFileSync(join(folder, `${edit}.rules`), own);
  expect((own || work || program).trimEnd()).toBe(readFileSync(join(ROOT, "samples", name), "utf8").trimEnd());

  // A slow machine must not end one of the two runs early.
  await playground.page.getByRole("textbox", { name: "--max-seconds" }).fill("0");
  const settings = (view: string) =>
    Object.entries(own ? {} : options).map(([option, values]) => {
      const isAlone = option === "strategy" && !Object.values(options).join("").includes(",");
      const compared = isAlone ? `value,${values === "value" ? "name" : values}` : values;
      return `--set=${option}=${view === "compare" ? compared : values.split(",")[0]}`;
    });
  const run = (view: string, ...args: string[]) =>
    steptree([view, "--lang", own ? `${lang}.rules` : lang, "--max-seconds=0", ...settings(view), ...args], folder);
  return { program, run };
}

const isProgram = (name: string) => languages.some(({ extensions }) => extensions.includes(extname(name).slice(1)));
const programs = files.filter((name) => (isProgram(name) || name.endsWith(".rules")) && !name.startsWith("classroom"));

// One page serves a whole folder, since loading it takes longer than a sample does.
for (const folder of new Set(programs.map(dirname))) {
  test(`the programs in samples/${folder}`, async ({ playground }) => {
    await open(playground);
    for (const name of programs.filter((file) => dirname(file) === folder)) {
      const { run } = await choose(playground, name);
      // By value, an endless list goes deeper than a browser's stack, so only its beginning is compared.
      const limit = name.includes("stream") ? ["--max-steps", "100"] : [];
      await playground.page.getByRole("textbox", { name: "--max-steps" }).fill(limit[1] ?? "");
      for (const [view, format] of Object.entries(FORMATS)) {
        await playground.view(view);
        const expected = run(view, "--format", format, ...limit, "program");
        expect(view === "trace" ? expected.out : expected.out + expected.err, `${view} ${name}`).not.toBe("");
        await expectShown(playground, expected, `${view} ${name}`);
      }
    }
  });
}

test("the work in samples/classroom", async ({ playground }) => {
  // A submission answers a whole assignment, which only the command line marks.
  const work = files.filter((file) => /^classroom\/(?!submissions).*\.(txt|lc)$/.test(file));
  expect(work).toContain("classroom/pairs.lc");
  await open(playground);
  for (const name of work) {
    const { program, run } = await choose(playground, name);
    const expected = run("check", "work", ...(program ? ["--program", "program"] : []));
    expect(expected.out, name).toMatch(/^work: /m);
    await expectShown(playground, expected, name);
  }
});

test("every language in the menu shows its rules", async ({ playground, page }) => {
  await playground.open(link({ view: "rules" }));
  const names = await page.locator("#lang option").allTextContents();
  expect(names).toEqual(expect.arrayContaining([...languages.map(({ name }) => name), "examples/imp", "copl/nat"]));
  for (const name of names) {
    await page.locator("#lang").selectOption(name);
    await expectShown(playground, steptree(["rules", "--lang", name, "--format", "html"]), name);
  }
});
