/** What passes between the page, the worker and the Rust crate. */

import type { View } from "./views.ts";

/** The crate's `Job`. */
export interface Job {
  view: View;
  lang: string;
  options: [string, string][];
  edits: [string, string][];
  program: string;
  work: string;
  flags: Record<string, boolean | number | string>;
  format: string;
  width?: number | undefined;
}

export interface Reply {
  /** The command line's exit code. */
  status: number;
  text: string;
  messages: Message[];
  formats: string[];
  /** What is wrong with checked work. The text says it too. */
  faults?: Message[];
}

export interface Message {
  kind: string;
  summary: string;
  text: string;
  places: Place[];
}

/** A line and a column of characters, from 1. */
export type Position = [number, number];

export interface Place {
  file: string;
  start: Position;
  end: Position;
}

export interface Contents {
  lang: string;
  options: [string, string[]][];
  /** By option, the value in force. */
  chosen: string[];
  /** Each with its bundled text, unless it is edited. */
  files: [string, string | null][];
}

export type ToWorker = { module: WebAssembly.Module } | { job: Job; isLive: boolean };
export type FromWorker = { contents: Contents } | { reply: Reply };

export function failure(kind: "error" | "stopped", summary: string, hint?: string): Reply {
  const text = hint ? `${summary}\nhint: ${hint}` : summary;
  return { status: kind === "error" ? 2 : 3, text: "", messages: [{ kind, summary, text, places: [] }], formats: [] };
}
