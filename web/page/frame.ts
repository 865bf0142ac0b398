/**
 * The script of the sandboxed frame. It replaces its document with each page that it is sent, which is several times
 * faster than loading a new frame, and answers with the page's number once that is ready.
 */

export interface ToFrame {
  number: number;
  html: string;
  keepsPlace: boolean;
}

/**
 * Without the base, a link in the page would load the playground here. The view's tab stands for the title, and a
 * derivation, which cannot wrap, is set smaller in a narrow frame.
 */
const FRAMING = `<base href="about:srcdoc"><style>
h1, header:not(:has(nav)) { display: none; }
header, main { padding-inline: 1rem; }
main { padding-top: 0.75rem; }
html:has(main > .derivation) { font-size: clamp(0.83rem, 100vw / 64, 1rem); }
</style></head>`;

function receive({ source, data }: MessageEvent<ToFrame>) {
  if (source !== parent) return;
  const top = data.keepsPlace ? scrollY : 0;
  const wasConcealing = data.keepsPlace && document.body?.classList.contains("concealing");
  // This also drops every listener, and so what the last page's script left behind.
  document.open();
  addEventListener("message", receive);
  addEventListener("keydown", ({ key }) => key === "Escape" && parent.postMessage(key, "*"));
  addEventListener("click", followLink);
  document.addEventListener("DOMContentLoaded", () => {
    if (wasConcealing) document.querySelector<HTMLElement>("[data-do=conceal]")?.click();
    if (top !== scrollY) scrollTo(0, top);
    parent.postMessage(data.number, "*");
  });
  // The playground's policy holds here and is stricter. The page's own would pile up, one for each edit.
  document.write(data.html.replace(/<meta http-equiv[^>]*>/, "").replace("</head>", FRAMING));
  document.close();
}

/** It adds no step to the browser's history, which is the playground's. */
function followLink(event: MouseEvent) {
  const link = event.target instanceof Element ? event.target.closest("a") : null;
  if (!link || event.defaultPrevented) return;
  event.preventDefault();
  location.replace(link.href);
}

addEventListener("message", receive);
