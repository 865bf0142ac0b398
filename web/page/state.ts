/** Everything that the reader has chosen or typed, and the job that it stands for. */

import type { Job } from "./protocol.ts";
import { FLAGS, type Flag, VIEWS, type View } from "./views.ts";

export interface State {
  lang: string;
  view: View;
  program: string;
  /** What `check` marks. */
  work: string;
  /** Each with its values, between commas. */
  options: Map<string, string>;
  flags: Map<Flag, string>;
  /** The rule files that are not as bundled. */
  edits: Map<string, string>;
  /** The file in the rule editor, if that is open. */
  edit?: string | undefined;
}

export function blank(lang: string): State {
  return { lang, view: "trace", program: "", work: "", options: new Map(), flags: new Map(), edits: new Map() };
}

/** Only a comparison uses more than the first value. The others are kept for when the reader comes back to it. */
export function chosen(state: State, option: string): string[] {
  const values = state.options.get(option)?.split(",") ?? [];
  return state.view === "compare" ? values : values.slice(0, 1);
}

export function jobOf(state: State, format: string = VIEWS[state.view].format): Job {
  const { view, lang, program, work } = state;
  const typed = ([flag, value]: [Flag, string]) => {
    return [flag, { switch: true, number: Number(value), name: value }[FLAGS[flag].kind]] as const;
  };
  const options = [...state.options.keys()].map((name): [string, string] => [name, chosen(state, name).join()]);
  const flags = Object.fromEntries([...state.flags].map(typed));
  return { view, lang, program, work, format, options, flags, edits: [...state.edits] };
}
