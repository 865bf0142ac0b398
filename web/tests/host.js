// What the tests and the benchmark share: a static host for dist/, and the browser's settings.

import { once } from "node:events";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";

export const DIST = new URL("../dist/", import.meta.url);

/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".wasm": "application/wasm" };
/** Not the root, as on a lecturer's site. */
const FOLDER = "/course/playground/";

export async function host() {
  const files = new Map(readdirSync(DIST).map((name) => [FOLDER + name, name])).set(FOLDER, "index.html");
  const server = createServer((request, response) => {
    const name = files.get(request.url?.split("?")[0] ?? "");
    if (!name) return void response.writeHead(404).end();
    response.writeHead(200, { "Content-Type": TYPES[extname(name)] ?? "text/plain" });
    response.end(readFileSync(new URL(name, DIST)));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { address: `http://127.0.0.1:${port}${FOLDER}`, close: () => server.close().closeAllConnections() };
}

const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
if (!executablePath) throw new Error("chromium is not on the PATH; install it, or name a browser in CHROMIUM");

export const launchOptions = { executablePath, args: ["--disable-gpu", "--disable-quic"] };
