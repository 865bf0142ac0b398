/** Holds the state, and keeps the address, the controls and the result in step with it. */

import { catalogue, example, linkOf } from "./catalogue.ts";
import { type Change, drawControls, grouped } from "./controls.ts";
import { find } from "./dom.ts";
import { read, write } from "./link.ts";
import type { Contents } from "./protocol.ts";
import { columns, onEscapeInFrame, showMessages, showNote, showResult } from "./result.ts";
import { Runner } from "./runner.ts";
import { notify, offer, share } from "./sharing.ts";
import { Sources } from "./sources.ts";
import { type State, blank, jobOf } from "./state.ts";

/** Browsers refuse a page that rewrites its address too often. In milliseconds. */
const ADDRESS_DELAY = 350;

let state: State = blank("");
let contents: Contents | undefined;
/** The job that is running or on show, as JSON. */
let latest = "";
let addressTimer: number | undefined;

const change: Change = (alter) => {
  alter(state);
  showFaults([]);
  addressTimer ??= window.setTimeout(writeAddress, ADDRESS_DELAY);
  update();
};

const sources = new Sources(change, (file) => {
  visit(write({ ...state, edits: new Map([...state.edits].filter(([name]) => name !== file)) }));
  notify("Reverted. The browser's Back button returns to your text.");
});
const runner = new Runner((found) => {
  contents = found;
  draw();
});
const copier = share(
  () => state,
  (isBusy) => document.body.classList.toggle("copying", isBusy),
);

function forgetAddress() {
  clearTimeout(addressTimer);
  addressTimer = undefined;
}

function writeAddress() {
  forgetAddress();
  history.replaceState(null, "", write(state));
}

function followAddress() {
  forgetAddress();
  const [found, faults] = read(location.hash, catalogue.languages[0] ?? "", example);
  state = found;
  showFaults(faults);
  update();
}

/** Starts afresh, and leaves what was there to the Back button. */
function visit(link: string) {
  writeAddress();
  history.pushState(null, "", link);
  followAddress();
}

function showFaults(faults: string[]) {
  const text = faults.length > 0 ? `Part of this link was left out: ${faults.join(". Also, ")}.` : "";
  find("link-faults", HTMLElement).textContent = text;
}

function draw() {
  const known = contents?.lang === state.lang ? contents : undefined;
  drawControls(state, known, change);
  sources.draw(state, known?.files ?? []);
}

function update() {
  draw();
  void run();
}

async function run() {
  const job = jobOf(state);
  job.width = columns(job);
  const key = JSON.stringify(job);
  if (key === latest) return;
  latest = key;
  const output = find("output", HTMLElement);
  output.ariaBusy = "true";
  const reply = await runner.run(job);
  if (!reply) return;

  const input = job.view === "check" ? "work" : "program";
  // Having typed nothing yet is no error, though a fault in the rules still is.
  const isEmpty = job.view !== "rules" && job[input].trim() === "";
  const messages = reply.messages.filter(({ summary }) => !isEmpty || !summary.startsWith("there is no program"));
  showMessages(messages, (place) => sources.goTo(place));
  sources.underline([...messages, ...(isEmpty ? [] : (reply.faults ?? []))]);
  offer(reply.text && !isEmpty ? reply.formats : []);
  if (!isEmpty) await showResult(job, reply);
  else showNote(input === "work" ? "Write a trace or a derivation, and it is checked as you type." : "Type a program.");
  if (key !== latest) return;
  output.ariaBusy = "false";
  // A run that was cut off is worth another try.
  if (reply.formats.length === 0) latest = "";
}

const languages = find("lang", HTMLSelectElement);
languages.addEventListener("change", () => {
  const { view, program, work, edit } = state;
  const lang = languages.value;
  const isOwn = program !== "" && catalogue.samples.every(({ fields }) => fields.program !== program);
  visit(write({ ...blank(lang), view, work, program: isOwn ? program : example(lang), edit: edit && lang }));
});

const samples = find("samples", HTMLSelectElement);
samples.append(...grouped(catalogue.samples.map(({ name }) => name)));
samples.addEventListener("change", () => {
  const sample = catalogue.samples.find(({ name }) => name === samples.value);
  if (sample) visit(linkOf(sample.fields));
});
// The menu goes back to its title only now, so that the arrow keys can walk through it.
samples.addEventListener("blur", () => (samples.value = ""));

function stop() {
  runner.cancel();
  copier.cancel();
}

find("stop", HTMLButtonElement).addEventListener("click", stop);
addEventListener("keydown", (event) => event.key === "Escape" && stop());
onEscapeInFrame(stop);
addEventListener("resize", () => void run());
addEventListener("hashchange", followAddress);
followAddress();
