/** The state as the part of an address after `#`, and back. */

import { type State, blank } from "./state.ts";
import { OF_ONE_VIEW, VIEWS, flagsOf, isFlag, isView, objection } from "./views.ts";

const FIELDS = ["lang", "view", "program", "work", "edit"];
const RULES = "rules.";
/** Marks an option whose name has another meaning here. */
const OPTION = "set.";

export function write(state: State): string {
  const optionKey = (name: string) => (FIELDS.includes(name) || isFlag(name) ? OPTION + name : name);
  const pairs = [
    ["lang", state.lang],
    ["view", state.view],
    ...[...state.options].map(([name, values]) => [optionKey(name), values]),
    ...state.flags,
    ...(state.edit === undefined ? [] : [["edit", state.edit]]),
    ["program", state.program],
    ...(state.work ? [["work", state.work]] : []),
    ...[...state.edits].map(([name, text]) => [RULES + name, text]),
  ];
  return "#" + pairs.map((pair) => pair.map(encode).join("=")).join("&");
}

/** Also escapes what Markdown and mail programs take for the end of a link. */
function encode(text: string): string {
  const escaped = encodeURIComponent(text.toWellFormed()).replaceAll("%2C", ",").replaceAll("%2F", "/");
  return escaped.replace(/[!'()*]|[.,]$/g, (sign) => "%" + sign.charCodeAt(0).toString(16).toUpperCase());
}

/** What can be read of a link, and why the rest cannot. `example` gives the program of a link that has none. */
export function read(hash: string, defaultLang: string, example: (lang: string) => string): [State, string[]] {
  const faults: string[] = [];
  const fields = split(hash, faults);
  const state = blank(fields.get("lang") ?? defaultLang);
  const view = fields.get("view") ?? state.view;
  if (isView(view)) state.view = view;
  else faults.push(`there is no view \`${view}\`; the views are ${Object.keys(VIEWS).join(", ")}`);
  state.program = fields.get("program") ?? (view === "check" ? "" : example(state.lang));
  state.work = fields.get("work") ?? "";
  state.edit = fields.get("edit");

  for (const [key, value] of fields) {
    if (key.startsWith(RULES)) {
      state.edits.set(key.slice(RULES.length), value);
    } else if (isFlag(key)) {
      const applies = flagsOf(state.view).includes(key) || !OF_ONE_VIEW.includes(key);
      const fault = applies ? objection(key, value) : `${key} does not apply to the view ${state.view}`;
      if (fault) faults.push(fault);
      else state.flags.set(key, value);
    } else if (!FIELDS.includes(key)) {
      state.options.set(key.startsWith(OPTION) ? key.slice(OPTION.length) : key, value);
    }
  }
  return [state, faults];
}

/** Not URLSearchParams, which reads `1+2` as `1 2`, and a broken escape as text. */
function split(hash: string, faults: string[]): Map<string, string> {
  const fields = new Map<string, string>();
  for (const part of hash.replace(/^#/, "").split("&").filter(Boolean)) {
    const [key = "", ...rest] = part.split("=");
    try {
      const name = decodeURIComponent(key);
      if (rest.length === 0) faults.push(`\`${name}\` has no value; an & in a text is written %26`);
      else if (fields.has(name)) faults.push(`${name} is given twice`);
      else fields.set(name, decodeURIComponent(rest.join("=")).replace(/\r\n?/g, "\n"));
    } catch {
      faults.push(`${key} has a broken % escape; a % in a text is written %25`);
      // So that no example takes its place.
      if (key === "program") fields.set(key, "");
    }
  }
  return fields;
}
