/** Everything that the reader has chosen or typed, and the job that it stands for. */

import type { Job } from "./protocol.ts";
import { COMPARED, FLAGS, type Flag, VIEWS, type View, flagsOf } from "./views.ts";

export interface State {
  lang: string;
  view: View;
  program: string;
  /** What `check` marks. */
  work: string;
  /** Each with its values, between commas. */
  options: Map<string, string>;
  flags: Map<Flag, string>;
  /** The flags of other views that the address does not hold. */
  leftBehind: Map<View, [Flag, string][]>;
  /** The rule files that are not as bundled. */
  edits: Map<string, string>;
  /** The file in the rule editor, if that is open. */
  edit?: string | undefined;
}

export function blank(lang: string): State {
  const [options, flags, leftBehind, edits] = [new Map(), new Map(), new Map(), new Map()];
  return { lang, view: "trace", program: "", work: "", options, flags, leftBehind, edits };
}

/** Only a comparison uses more than the first value. The others are kept for when the reader comes back to it. */
export function chosen(state: State, option: string): string[] {
  const values = state.options.get(option)?.split(",") ?? [];
  if (state.view !== "compare") return values.slice(0, 1);
  const hasList = [...state.options.values()].some((list) => list.includes(","));
  if (hasList || option !== COMPARED.option) return values;
  return values.every((value) => COMPARED.values.includes(value)) ? COMPARED.values : [...COMPARED.values.slice(0, 1), ...values];
}

export function flagsInUse({ flags, view }: State): [Flag, string][] {
  return [...flags].filter(([flag]) => flagsOf(view).includes(flag));
}

export function jobOf(state: State, format: string = VIEWS[state.view].format): Job {
  const { view, lang, program, work } = state;
  const typed = ([flag, value]: [Flag, string]) => {
    return [flag, { switch: true, number: Number(value), name: value }[FLAGS[flag].kind]] as const;
  };
  const options = [...state.options.keys()].map((name): [string, string] => [name, chosen(state, name).join()]);
  const flags = Object.fromEntries(flagsInUse(state).map(typed));
  return { view, lang, program, work, format, options, flags, edits: [...state.edits] };
}
