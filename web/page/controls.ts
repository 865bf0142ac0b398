/** The menus, tabs and boxes. Each is drawn from the state, and changes it through `change`. */

import { catalogue } from "./catalogue.ts";
import { fill, find, make } from "./dom.ts";
import type { Contents } from "./protocol.ts";
import { notify } from "./sharing.ts";
import { type State, chosen, flagsInUse } from "./state.ts";
import { FLAGS, type Flag, OF_ONE_VIEW, VIEWS, flagsOf, isView, objection } from "./views.ts";

export type Change = (alter: (state: State) => void) => void;

export function drawControls(state: State, contents: Contents | undefined, change: Change) {
  const menu = find("lang", HTMLSelectElement);
  const languages = [...new Set([...catalogue.languages, state.lang])];
  fill(menu, languages, () => grouped(languages));
  menu.value = state.lang;
  drawViews(state, change);
  drawOptions(state, contents, change);
  drawFlags(state, change);
}

/** Entries for a menu, with a group for each folder. */
export function grouped(names: string[]): HTMLElement[] {
  const folders = Map.groupBy(names, (name) => name.slice(0, Math.max(0, name.indexOf("/"))));
  return [...folders].flatMap<HTMLElement>(([label, members]) => {
    const entries = members.map((name) => new Option(name, name));
    return label ? [make("optgroup", { label }, ...entries)] : entries;
  });
}

function drawViews(state: State, change: Change) {
  const tabs = find("views", HTMLElement);
  const tab = (view: keyof typeof VIEWS) => {
    const onchange = () =>
      change((next) => {
        const own = [...next.flags].filter(([flag]) => OF_ONE_VIEW.includes(flag));
        next.leftBehind.set(next.view, own);
        for (const [flag] of own) next.flags.delete(flag);
        for (const [flag, value] of next.leftBehind.get(view) ?? []) next.flags.set(flag, value);
        next.view = view;
      });
    return make("label", {}, make("input", { type: "radio", name: "view", value: view, onchange }), view);
  };
  fill(tabs, null, () => Object.keys(VIEWS).filter(isView).map(tab));
  tabs.querySelectorAll("input").forEach((input) => (input.checked = input.value === state.view));
}

function drawOptions(state: State, contents: Contents | undefined, change: Change) {
  // What a link gives in error is shown too, so that it can be taken back.
  const options = new Map(contents?.options);
  for (const name of state.options.keys()) {
    options.set(name, [...new Set([...(options.get(name) ?? []), ...chosen(state, name)])]);
  }
  const set = (name: string, values: string) =>
    change((next) => (values ? next.options.set(name, values) : next.options.delete(name)));

  const menu = ([name, values]: [string, string[]]) => {
    const entries = [new Option("default", ""), ...values.map((value) => new Option(value, value))];
    const select = make("select", { name, ariaLabel: name, onchange: () => set(name, select.value) }, ...entries);
    return make("label", {}, name, select);
  };
  const boxes = ([name, values]: [string, string[]]) => {
    const ticked = () => inputs.filter((input) => input.checked).map((input) => input.value);
    const untick = (next: State) => {
      const options = new Map(next.options);
      if (ticked().length > 0) options.set(name, ticked().join());
      else options.delete(name);
      // With no list left, the usual strategies would be ticked again unasked.
      if (chosen({ ...next, options }, name).length === ticked().length) next.options = options;
      else notify("A comparison needs two values. Tick another one first.");
    };
    const onchange = (value: string) => (ticked().includes(value) ? set(name, ticked().join()) : change(untick));
    const inputs: HTMLInputElement[] = values.map((value) =>
      make("input", { type: "checkbox", name, value, onchange: () => onchange(value) }),
    );
    const labels = inputs.map((input) => make("label", {}, input, input.value));
    return make("div", { role: "group", ariaLabel: name }, make("span", {}, name), ...labels);
  };

  const panel = find("options", HTMLElement);
  const isMany = state.view === "compare";
  fill(panel, [isMany, [...options]], () => [...options].map((option) => (isMany ? boxes(option) : menu(option))));
  panel.querySelectorAll("select").forEach((select, index) => {
    select.value = chosen(state, select.name)[0] ?? "";
    // A diagram has defaults of its own.
    const inForce = select.value || state.view === "diagram" ? undefined : contents?.chosen[index];
    if (select.options[0]) select.options[0].text = inForce ? `${inForce} (default)` : "default";
  });
  panel.querySelectorAll("input").forEach((box) => (box.checked = chosen(state, box.name).includes(box.value)));
}

function drawFlags(state: State, change: Change) {
  const inputs = (flag: Flag) => {
    const { kind, help } = FLAGS[flag];
    const input = make("input", { name: flag, type: kind === "switch" ? "checkbox" : "text", autocapitalize: "off" });
    if (kind === "number") input.inputMode = "numeric";
    input.addEventListener("input", () => {
      const value = kind === "switch" ? (input.checked ? "on" : "") : input.value.trim();
      input.setCustomValidity((value && objection(flag, value)) ?? "");
      if (input.reportValidity()) change((next) => (value ? next.flags.set(flag, value) : next.flags.delete(flag)));
    });
    return make("label", {}, make("code", {}, `--${flag}`), input, make("small", {}, help));
  };
  const panel = find("flags", HTMLElement);
  fill(panel, state.view, () => flagsOf(state.view).map(inputs));
  const given = new Map<string, string>(flagsInUse(state));
  for (const input of panel.querySelectorAll("input")) {
    input.checked = given.has(input.name);
    const value = given.get(input.name) ?? "";
    const isBeingTyped = input === document.activeElement && (!input.validity.valid || input.value.trim() === value);
    if (isBeingTyped) continue;
    input.value = value;
    input.setCustomValidity("");
  }
  find("flag-count", HTMLElement).textContent = given.size > 0 ? ` (${given.size})` : "";
}
