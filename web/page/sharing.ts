/** Copying the link, and copying or saving the result in any of its formats. */

import { fill, find, make } from "./dom.ts";
import { write } from "./link.ts";
import { Runner } from "./runner.ts";
import { type State, jobOf } from "./state.ts";

/** In the order of the menu. */
const FORMATS: Record<string, { label: string; extension: string }> = {
  latex: { label: "LaTeX", extension: "tex" },
  svg: { label: "SVG", extension: "svg" },
  typst: { label: "Typst", extension: "typ" },
  markdown: { label: "Markdown", extension: "md" },
  html: { label: "HTML", extension: "html" },
  text: { label: "Text", extension: "txt" },
  dot: { label: "DOT", extension: "dot" },
  json: { label: "JSON", extension: "json" },
};

const menu = find("format", HTMLSelectElement);
const copyButton = find("copy", HTMLButtonElement);
const saveButton = find("save", HTMLButtonElement);
const notice = find("notice", HTMLElement);
let fading: number | undefined;
let preferred = "";
menu.addEventListener("change", () => (preferred = menu.value));

/** The formats of the result on show, or none if there is no result. */
export function offer(formats: string[]) {
  menu.disabled = copyButton.disabled = saveButton.disabled = formats.length === 0;
  if (formats.length === 0) return;
  const known = Object.entries(FORMATS).filter(([format]) => formats.includes(format));
  fill(menu, formats, () => known.map(([format, { label }]) => new Option(label, format)));
  if (formats.includes(preferred)) menu.value = preferred;
}

/** Gives the runner that makes the copies, which is not the live one, so that typing does not end its work. */
export function share(current: () => State, onBusy: (isBusy: boolean) => void): Runner {
  const runner = new Runner();
  const render = async (): Promise<Made> => {
    onBusy(true);
    const reply = await runner.run(jobOf(current(), menu.value));
    if (!reply) throw new Error("a later copy took this one's place");
    onBusy(false);
    const remarks = reply.messages.map(({ kind, summary }) => `${kind}: ${summary}`);
    if (!reply.text) throw new Error(remarks.join("\n"));
    return { text: reply.text, remarks };
  };
  copyButton.addEventListener("click", () => void report("Copied.", copy(render())));
  saveButton.addEventListener("click", () => {
    const name = `${current().view}.${FORMATS[menu.value]?.extension ?? menu.value}`;
    void report(`Saved ${name}.`, save(name, render()));
  });
  find("copy-link", HTMLButtonElement).addEventListener("click", () => {
    const text = new URL(write(current()), location.href).href;
    void report("Copied the link.", copy(Promise.resolve({ text, remarks: [] })));
  });
  return runner;
}

interface Made {
  text: string;
  remarks: string[];
}

async function copy(made: Promise<Made>): Promise<Made> {
  if (!isSecureContext) {
    await made;
    throw new Error("A browser copies only from a page served over HTTPS. Use Save, or the address bar.");
  }
  // Safari wants the write to begin during the click, before the text is there.
  const blob = made.then(({ text }) => new Blob([text], { type: "text/plain" }));
  const [result] = await Promise.all([made, navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })])]);
  return result;
}

async function save(download: string, made: Promise<Made>): Promise<Made> {
  const href = URL.createObjectURL(new Blob([(await made).text], { type: "application/octet-stream" }));
  make("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return made;
}

async function report(success: string, done: Promise<Made>) {
  const text = await done.then(
    ({ remarks }) => [success, ...remarks].join("\n"),
    (error: Error) => error.message,
  );
  notify(text);
}

export function notify(text: string) {
  notice.textContent = text;
  clearTimeout(fading);
  fading = window.setTimeout(() => notice.replaceChildren(), 2000 + 60 * text.length);
}
