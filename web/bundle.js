// Writes dist/ from page/ and the compiled library.

import { createHash } from "node:crypto";
import { copyFileSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";

import { build } from "esbuild";

import { catalogue, pageScript } from "./gather.js";

const WASM = "target/glue/steptree_bg.wasm";

// The addresses change with the contents, so that a browser never mixes the files of two builds.
const digest = createHash("sha256").update(JSON.stringify(catalogue));
for (const file of [WASM, "package-lock.json", ...readdirSync("page").map((name) => `page/${name}`)]) {
  digest.update(readFileSync(file));
}
const version = digest.digest("hex").slice(0, 12);

const options = { bundle: true, minify: true, target: "es2022" };
const { outputFiles } = await build({ ...options, entryPoints: ["page/frame.ts"], write: false });
const frameScript = outputFiles.map(({ text }) => text).join("");

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
const { metafile } = await build({
  ...options,
  entryPoints: ["page/main.ts", "page/worker.ts", "page/style.css"],
  outdir: "dist",
  metafile: true,
  define: {
    CATALOGUE: JSON.stringify(catalogue),
    FRAME_SCRIPT: JSON.stringify(frameScript),
    FILES: JSON.stringify({ worker: `worker.js?${version}`, wasm: `steptree.wasm?${version}` }),
  },
});
copyFileSync(WASM, "dist/steptree.wasm");

const hashes = [frameScript, pageScript].map(
  (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`,
);
const page = readFileSync("page/index.html", "utf8")
  .replaceAll("{version}", version)
  .replace("{scripts}", hashes.join(" "));
writeFileSync("dist/index.html", page);

// The licences of the bundled packages ask to travel with them.
const packages = Object.keys(metafile.inputs).flatMap((path) => /^node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
const licences = ["..", ...new Set(packages)].map((folder) => {
  const name = folder === ".." ? "steptree" : folder.slice("node_modules/".length);
  return `${name}\n\n${readFileSync(`${folder}/LICENSE`, "utf8")}`;
});
writeFileSync("dist/licences.txt", licences.join("\n\n"));
