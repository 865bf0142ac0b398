/** The page as a reader uses it, and the binary to hold it to. */

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

import { type Page, test as base, expect } from "@playwright/test";

import { host } from "./host.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const BINARY = resolve(ROOT, process.env.STEPTREE ?? "target/debug/steptree");

export function steptree(args: string[], cwd = ROOT): { out: string; err: string } {
  const { stdout, stderr, error } = spawnSync(BINARY, args, { cwd, encoding: "utf8", maxBuffer: 2 ** 28 });
  if (error) throw new Error(`${BINARY} did not run; use cargo build, or name a binary in STEPTREE`, { cause: error });
  return { out: stdout, err: stderr };
}

export function link(fields: Record<string, string>): string {
  return (
    "#" +
    Object.entries(fields)
      .map((pair) => pair.map(encodeURIComponent).join("="))
      .join("&")
  );
}

export class Playground {
  readonly page: Page;
  readonly address: string;

  constructor(page: Page, address: string) {
    this.page = page;
    this.address = address;
  }

  /** steptree's own page, which shows most views. */
  get frame() {
    return this.page.frameLocator("#frame:not([inert])");
  }

  get messages() {
    return this.page.locator("#messages");
  }

  /** Loads the page afresh. */
  async open(hash = "") {
    await this.page.goto("about:blank");
    await this.page.goto(this.address + hash);
  }

  async settled() {
    await this.page.waitForFunction(() => document.getElementById("output")?.ariaBusy === "false");
  }

  editor(name: "Program" | "Work to check" | "Rule file") {
    return this.page.getByRole("textbox", { name, exact: true });
  }

  async replace(name: Parameters<Playground["editor"]>[0], text: string) {
    await this.editor(name).press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  async view(name: string) {
    await this.page.getByRole("radio", { name }).check();
  }

  /** The frame's process hears a little later that it is no longer inert. */
  async focusInFrame(selector: string) {
    const element = this.frame.locator(selector).first();
    await expect(async () => {
      await element.focus();
      await expect(element).toBeFocused({ timeout: 1000 });
    }).toPass();
  }

  async expectVerdict(text: string) {
    await this.settled();
    await expect(this.frame.locator(".verdict").first()).toContainText(text);
  }

  async save(format: string): Promise<{ name: string; text: string }> {
    await this.settled();
    await this.page.locator("#format").selectOption(format);
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.page.locator("#save").click()]);
    return { name: download.suggestedFilename(), text: readFileSync(await download.path(), "utf8") };
  }

  clipboard(): Promise<string> {
    return this.page.evaluate(() => navigator.clipboard.readText());
  }
}

/** Every test also fails if a script throws, a dialogue opens, or anything is loaded from elsewhere. */
export const test = base.extend<{ playground: Playground }>({
  playground: async ({ page }, use) => {
    const { address, close } = await host();
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(String(error)));
    page.on("dialog", (dialog) => faults.push(`a dialogue: ${dialog.message()}`));
    page.on("request", (request) => {
      if (request.url().startsWith("http") && !request.url().startsWith(address))
        faults.push(`loaded ${request.url()}`);
    });
    await use(new Playground(page, address));
    close();
    expect(faults).toEqual([]);
  },
});
