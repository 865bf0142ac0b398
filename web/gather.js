// Finds what the page must know of the rest of the project, by reading its folders and asking the compiled library.

import { readFileSync, readdirSync } from "node:fs";
import { extname } from "node:path";

import { initSync, run } from "./target/glue/steptree.js";

/** The sample that the page opens on. */
const FIRST = "fun/double.fun";

/** @param {string} path from the project's root */
const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), "utf8");
/** @param {string} path from the project's root */
const list = (path) => readdirSync(new URL(`../${path}`, import.meta.url)).toSorted();

initSync({ module: readFileSync(new URL("target/glue/steptree_bg.wasm", import.meta.url)) });

/**
 * @param {string} view
 * @param {string} format
 * @returns {string}
 */
function output(view, format) {
  const job = { view, format, lang: "fun", program: "", work: "", options: [], edits: [], flags: {} };
  const watch = { restart() {}, isLate: () => false, isFull: () => false, isFar: () => false };
  const reply = JSON.parse(run(JSON.stringify(job), watch));
  if (reply.status !== 0) throw new Error(reply.messages[0].text);
  return reply.text;
}

/**
 * @param {RegExp} pattern
 * @param {string} text
 */
function extract(pattern, text) {
  const found = pattern.exec(text)?.[1];
  if (found === undefined) throw new Error(`nothing matches ${pattern}`);
  return found;
}

/** The script of steptree's own pages, which the playground's policy must let run. */
export const pageScript = extract(/<script type="module">(.*?)<\/script>/s, output("rules", "html"));

/** @type {{ name: string, extensions: string[] }[]} */
const languages = JSON.parse(output("languages", "json"));

/**
 * A program opens as its `Try: steptree ...` comment suggests.
 * @param {string} name
 */
function programSample(name) {
  const lang = languages.find(({ extensions }) => extensions.includes(extname(name).slice(1)))?.name;
  if (!lang) return [];
  const program = read(`samples/${name}`).trimEnd();
  const advice = /Try: steptree (.*)/.exec(program)?.[1] ?? "";
  const view = /^(tree|type|compare)\b/.exec(advice)?.[1] ?? "trace";
  const options = [...advice.matchAll(/--(strategy|semantics|scope) (\S+)/g)].map((match) => match.slice(1));
  return [{ name, fields: { lang, view, ...Object.fromEntries(options), program } }];
}

/**
 * @param {string} file in samples/classroom
 * @param {Record<string, string>} fields
 */
function workSample(file, fields) {
  const name = `classroom/${file}`;
  return { name, fields: { view: "check", ...fields, work: read(`samples/${name}`).trimEnd() } };
}

const files = readdirSync(new URL("../samples", import.meta.url), { recursive: true, encoding: "utf8" });
const programs = files.toSorted().filter((name) => name !== FIRST && !name.startsWith("classroom"));
const square = { lang: "fun", program: read("samples/classroom/square.fun").trimEnd() };
const calls = { lang: "calls", edit: "calls", "rules.calls": read("samples/lecture/calls.rules") };

/** @type {import("./page/catalogue.ts").Catalogue} */
export const catalogue = {
  languages: [
    ...languages.map(({ name }) => name),
    ...["examples", "copl"].flatMap((folder) => {
      const rules = list(`rules/${folder}`).filter((file) => file.endsWith(".rules"));
      return rules.map((file) => `${folder}/${file.slice(0, -".rules".length)}`);
    }),
  ],
  samples: [
    ...[FIRST, ...programs].flatMap(programSample),
    { name: "lecture/calls.rules", fields: { ...calls, program: "(λx. x + x) (2 * 3)" } },
    ...list("samples/classroom/answers").map((file) => workSample(`answers/${file}`, square)),
    workSample("product.txt", { lang: "fun" }),
    workSample("countdown.txt", { lang: "examples/hoare" }),
    workSample("pairs.lc", { lang: "lambda" }),
  ],
  keywords: extract(/const KEYWORDS\b[^=]*=([^;]*);/, read("src/load/declaration.rs")).match(/\w+/g) ?? [],
};
