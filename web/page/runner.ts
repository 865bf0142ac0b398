/** The page's side of a worker. It runs the latest job, and ends a run that nobody is waiting for. */

import { type Contents, type FromWorker, type Job, type Reply, type ToWorker, failure } from "./protocol.ts";

declare const FILES: { worker: string; wasm: string };

/** How long an outdated run may go on, in milliseconds. A new worker has to load the language again. */
const GRACE = 1000;

let compiled: Promise<WebAssembly.Module> | undefined;

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(FILES.wasm);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  // Not every static host knows the type.
  const isTyped = response.headers.get("Content-Type") === "application/wasm";
  return isTyped ? WebAssembly.compileStreaming(response) : WebAssembly.compile(await response.arrayBuffer());
}

function unloadable(why: string): Reply {
  const hint = location.protocol === "file:" ? "serve this folder over HTTP" : "reload the page";
  return failure("error", `steptree could not be loaded: ${why}`, hint);
}

export class Runner {
  #worker: Worker | undefined;
  #isBusy = false;
  #grace: number | undefined;
  /** The job whose reply is awaited. */
  #wanted: { job: Job; isSent: boolean; settle(reply?: Reply): void } | undefined;
  readonly #onContents: ((contents: Contents) => void) | undefined;

  constructor(onContents?: (contents: Contents) => void) {
    this.#onContents = onContents;
  }

  /** Gives nothing if a later job takes its place. */
  run(job: Job): Promise<Reply | undefined> {
    this.#settle();
    if (this.#isBusy) this.#grace ??= window.setTimeout(() => this.#end(true), GRACE);
    return new Promise((settle) => {
      this.#wanted = { job, isSent: false, settle };
      void this.#next();
    });
  }

  cancel() {
    if (!this.#wanted) return;
    this.#settle(failure("stopped", "interrupted"));
    this.#end(true);
  }

  #settle(reply?: Reply) {
    this.#wanted?.settle(reply);
    this.#wanted = undefined;
  }

  #end(terminates: boolean) {
    if (terminates) {
      this.#worker?.terminate();
      this.#worker = undefined;
    }
    clearTimeout(this.#grace);
    this.#grace = undefined;
    this.#isBusy = false;
    void this.#next();
  }

  async #next() {
    try {
      const module = await (compiled ??= compile());
      if (!this.#wanted || this.#isBusy) return;
      this.#worker ??= this.#start(module);
      const isLive = this.#onContents !== undefined;
      this.#worker.postMessage({ job: this.#wanted.job, isLive } satisfies ToWorker);
      this.#isBusy = this.#wanted.isSent = true;
    } catch (error) {
      this.#settle(unloadable(error instanceof Error ? error.message : String(error)));
    }
  }

  #start(module: WebAssembly.Module): Worker {
    const worker = new Worker(FILES.worker);
    worker.postMessage({ module } satisfies ToWorker);
    worker.addEventListener("message", ({ data }: MessageEvent<FromWorker>) => {
      if (worker !== this.#worker) return;
      if ("contents" in data) return this.#onContents?.(data.contents);
      if (this.#wanted?.isSent) this.#settle(data.reply);
      this.#end(false);
    });
    worker.addEventListener("error", (event) => {
      if (worker !== this.#worker) return;
      this.#settle(unloadable(event.message || "its worker did not start"));
      this.#end(true);
    });
    return worker;
  }
}
