/** Runs jobs in the WebAssembly module, away from the page. */

import { __wbg_reset_state as resetInstance, contents, initSync, run } from "../target/glue/steptree.js";
import {
  type Contents,
  type FromWorker,
  type Job,
  type Message,
  type Reply,
  type ToWorker,
  failure,
} from "./protocol.ts";

/** The command line's defaults. */
const SECONDS = 8;
const MEBIBYTES = 900;
/** An instance never gives memory back, so it is replaced once it has more bytes than this. */
const MOST_KEPT = 2 ** 27;
/** A run of so many steps fits the browser's stack, unless its terms are very deep. */
const FEW_STEPS = 200;
/** In milliseconds, the pause that is taken for a reader who is not about to type. */
const IDLE = 400;
const TOO_DEEP = "the run went too deep for the browser's stack";
const ELSEWHERE = "steptree on the command line can go further";

let module: WebAssembly.Module;
/** The rules whose contents the page has been sent. */
let described = "";
let isWarm = false;
let idle: ReturnType<typeof setTimeout> | undefined;

addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
  if ("module" in data) {
    module = data.module;
    initSync({ module });
    return;
  }
  const { job, isLive } = data;
  clearTimeout(idle);
  if (isLive) describe(job);
  const reply = answerOrBeginning(job);
  if (isLive && job.view === "check" && reply.text && reply.status !== 0) reply.faults = faults(job);
  send({ reply });
  if (isLive && !isWarm) idle = setTimeout(() => warm(job), IDLE);
});

/** The first syntax error loads every bundled language, for its hint. That should not wait for the reader's first slip. */
function warm(job: Job) {
  isWarm = true;
  answer({ ...job, view: "trace", format: "text", program: ")", flags: {} });
}

function reset() {
  resetInstance();
  isWarm = false;
}

function send(message: FromWorker) {
  postMessage(message);
}

/** After a trap, the instance's stack and borrows are not to be trusted. */
function guarded<T>(call: (memory: WebAssembly.Memory) => T, room = Infinity): T {
  if (initSync({ module }).memory.buffer.byteLength > Math.min(MOST_KEPT, room / 2)) reset();
  try {
    return call(initSync({ module }).memory);
  } catch (error) {
    reset();
    throw error;
  }
}

/** The beginning of a recursion that runs away shows why it does. */
function answerOrBeginning(job: Job): Reply {
  const whole = answer(job);
  if (whole.messages[0]?.summary !== TOO_DEEP || job.view === "check") return whole;
  const { text, formats } = answer(job, FEW_STEPS);
  return { ...whole, text, formats };
}

function answer(job: Job, mostSteps = Infinity): Reply {
  const { "max-seconds": seconds, "max-memory": mebibytes, ...flags } = job.flags;
  // 0 lifts a limit.
  const time = 1000 * (Number(seconds ?? (flags["max-steps"] === 0 ? 0 : SECONDS)) || Infinity);
  const room = 2 ** 20 * (Number(mebibytes ?? MEBIBYTES) || Infinity);
  let start = performance.now();
  const watch = (memory: WebAssembly.Memory) => ({
    restart: () => void (start = performance.now()),
    isLate: () => performance.now() - start > time,
    isFull: () => memory.buffer.byteLength > room,
    isFar: (steps: number) => steps >= mostSteps,
  });
  try {
    return JSON.parse(guarded((memory) => run(json({ ...job, flags }), watch(memory)), room));
  } catch (error) {
    return crash(error);
  }
}

/** WebAssembly's calls use the browser's own stack, which a program can neither measure nor grow. */
function crash(error: unknown): Reply {
  if (error instanceof Error && /call stack|too much recursion/.test(error.message)) {
    return failure("stopped", TOO_DEEP, ELSEWHERE);
  }
  if (error instanceof WebAssembly.RuntimeError || error instanceof RangeError) {
    return failure(
      "stopped",
      "the run needed more memory than the browser gives, or met a fault in steptree",
      ELSEWHERE,
    );
  }
  return failure("error", String(error));
}

/** JSON may hold half of a surrogate pair, and a Rust string may not. */
function json(job: Job): string {
  return JSON.stringify(job, (_, value) => (typeof value === "string" ? value.toWellFormed() : value));
}

function faults(job: Job): Message[] {
  const { text } = answer({ ...job, format: "json" });
  const found: { line: number | null; message: string }[] = text ? JSON.parse(text).faults : [];
  return found.map(({ line, message }) => ({
    kind: "error",
    summary: message,
    text: message,
    places: line === null ? [] : [{ file: "work", start: [line, 1], end: [line, Infinity] }],
  }));
}

/** Where the options or the edits are at fault, the reader still needs the controls to mend them. */
function describe(job: Job) {
  const rules = JSON.stringify([job.lang, job.options, job.edits]);
  if (rules === described) return;
  described = rules;
  const whole = { ...job, flags: {} };
  for (const attempt of [whole, { ...whole, options: [] }, { ...whole, options: [], edits: [] }]) {
    const found = contentsOf(attempt);
    if (found) return send({ contents: found });
  }
}

function contentsOf(job: Job): Contents | undefined {
  try {
    const found = guarded(() => contents(json(job)));
    if (found === undefined) return undefined;
    const { files, ...options }: Contents = JSON.parse(found);
    const edited = new Map(job.edits);
    return { ...options, lang: job.lang, files: files.map(([name, text]) => [name, edited.has(name) ? null : text]) };
  } catch {
    // The run meets the same failure, and reports it.
    return undefined;
  }
}
