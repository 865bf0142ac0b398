/** Shows a reply. What comes from a run is never markup of this page: it is text, an image, or a sandboxed page. */

import { fill, find, make } from "./dom.ts";
import type { ToFrame } from "./frame.ts";
import type { Job, Message, Place, Reply } from "./protocol.ts";

/** `frame.ts`, compiled. */
declare const FRAME_SCRIPT: string;

/** In pixels: the width of a character of text, and that of one in a derivation in a narrow pane. */
const [CHARACTER, SMALL_CHARACTER] = [8.7, 7.2];

const pane = find("result", HTMLElement);
const plain = find("plain", HTMLElement);
const frame = find("frame", HTMLIFrameElement);
const frameLoaded = new Promise((resolve) => frame.addEventListener("load", resolve));
frame.srcdoc = `<!DOCTYPE html><meta name="color-scheme" content="light dark"><script>${FRAME_SCRIPT}</script>`;

/** The view and the text in the pane, or on their way to it. */
let shown = { view: "", text: "", arrival: Promise.resolve() };
/** The last page that was sent to the frame. */
let sent = { number: 0, arrive() {} };

addEventListener("message", ({ source, data }) => {
  if (source === frame.contentWindow && data === sent.number) sent.arrive();
});

export function onEscapeInFrame(act: () => void) {
  addEventListener("message", ({ source, data }) => source === frame.contentWindow && data === "Escape" && act());
}

/** The columns that fit, or nothing where the format's usual width will do. */
export function columns({ view, format }: Job): number | undefined {
  const isTree = view === "tree" || view === "type";
  // Steps have their numbers beside them, and boxes their borders.
  const margins = isTree || format === "text" ? 5 : 10;
  const fitting = Math.max(20, Math.floor(pane.clientWidth / (isTree ? SMALL_CHARACTER : CHARACTER)) - margins);
  const usual = format === "html" ? 112 : view === "graph" ? 44 : 80;
  return fitting < usual ? fitting : undefined;
}

export function showNote(note: string) {
  pane.classList.remove("stale");
  shown = { view: "", text: "", arrival: showPlain(make("p", {}, note)) };
}

/** Resolves once the reply can be seen. */
export function showResult({ view, format }: Job, { text, status }: Reply): Promise<void> {
  // Half-typed text is mostly faulty, so the last result stays, faded.
  pane.classList.toggle("stale", !text);
  if (!text && view !== shown.view) showNote("There is no result. The message says why.");
  if (!text || (view === shown.view && text === shown.text)) return shown.arrival;
  let arrival;
  if (format === "html") {
    arrival = showPage(text, view === shown.view);
  } else if (format === "svg") {
    arrival = showPlain(picture(text, view === "graph" ? "Reduction graph" : "Environment diagram"));
  } else {
    arrival = showPlain(make("pre", { className: view !== "check" ? "" : status === 0 ? "right" : "wrong" }, text));
  }
  shown = { view, text, arrival };
  return arrival;
}

/** A wide one shrinks to half its size at most, and then shows its middle, where a graph starts. */
function picture(svg: string, alt: string): HTMLElement {
  const image = make("img", { src: `data:image/svg+xml,${encodeURIComponent(svg)}`, alt });
  image.addEventListener("load", () => {
    image.style.minWidth = `${image.naturalWidth / 2}px`;
    plain.scrollLeft = (plain.scrollWidth - plain.clientWidth) / 2;
  });
  return image;
}

async function showPlain(content: HTMLElement) {
  sent = { number: sent.number + 1, arrive() {} };
  plain.replaceChildren(content);
  plain.hidden = false;
  frame.inert = true;
}

async function showPage(html: string, keepsPlace: boolean) {
  const number = sent.number + 1;
  await new Promise<void>((arrive) => {
    sent = { number, arrive };
    // A sandboxed frame has no origin to name.
    void frameLoaded.then(() => frame.contentWindow?.postMessage({ number, html, keepsPlace } satisfies ToFrame, "*"));
  });
  plain.hidden = true;
  frame.inert = false;
}

export function showMessages(messages: Message[], goTo: (place: Place) => void) {
  const entry = ({ kind, text, places: [place] }: Message) => {
    const item = make("div", {}, make("pre", {}, make("b", {}, `${kind}:`), ` ${text}`));
    item.dataset.kind = kind;
    if (place) item.append(make("button", { onclick: () => goTo(place) }, "Go there"));
    return item;
  };
  fill(find("messages", HTMLElement), messages, () => messages.map(entry));
}
