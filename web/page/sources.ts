/** The three editors: of the program, of the work to check, and of one of the language's rule files. */

import { EditorView } from "@codemirror/view";

import { catalogue } from "./catalogue.ts";
import type { Change } from "./controls.ts";
import { fill, find } from "./dom.ts";
import { Editor } from "./editor.ts";
import { ruleFiles } from "./highlight.ts";
import type { Contents, Message, Place } from "./protocol.ts";
import type { State } from "./state.ts";

/** A rule file's name, from what a message calls it. */
function ruleFile(file: string): string | undefined {
  return /^(?:<bundled>\/)?(.*)\.rules$/s.exec(file)?.[1];
}

/** A file that the language does not load may be misspelt in a link. */
function unused(edits: State["edits"], files: Contents["files"]): string {
  const count = [...edits.keys()].filter((edited) => files.every(([name]) => name !== edited)).length;
  return count > 0 && files.length > 0 ? `, ${count} not in use` : "";
}

export class Sources {
  readonly #change: Change;
  readonly #program: Editor;
  readonly #work: Editor;
  readonly #rules: Editor;
  readonly #menu = find("file", HTMLSelectElement);
  readonly #revert = find("revert", HTMLButtonElement);
  readonly #toggle = find("toggle-rules", HTMLButtonElement);
  /** The bundled texts that the worker has sent. */
  readonly #originals = new Map<string, string>();
  #shown: string | undefined;
  #messages: Message[] = [];

  constructor(change: Change, revert: (file: string) => void) {
    this.#change = change;
    const editor = (field: "program" | "work", label: string) => {
      const onEdit = (text: string) => change((state) => (state[field] = text));
      return new Editor(find(field, HTMLElement), label, onEdit, EditorView.lineWrapping);
    };
    this.#program = editor("program", "Program");
    this.#work = editor("work", "Work to check");
    this.#rules = new Editor(find("rules", HTMLElement), "Rule file", (text) => this.#edit(text), ruleFiles);
    this.#menu.addEventListener("change", () => change((state) => (state.edit = this.#menu.value)));
    this.#revert.addEventListener("click", () => revert(this.#menu.value));
    this.#toggle.addEventListener("click", () => {
      change((state) => (state.edit = state.edit === undefined ? state.lang : undefined));
    });
  }

  #edit(text: string) {
    this.#change(({ edit, edits }) => {
      if (edit === undefined) return;
      if (text === this.#originals.get(edit)) edits.delete(edit);
      else edits.set(edit, text);
    });
  }

  draw({ lang, view, program, work, edit, edits }: State, files: Contents["files"]) {
    this.#program.show(program);
    this.#work.show(work);
    find("work-pane", HTMLElement).hidden = view !== "check";
    find("program-note", HTMLElement).hidden = view !== "check";
    find("rules-pane", HTMLElement).classList.toggle("open", edit !== undefined);
    find("edit-count", HTMLElement).textContent = edits.size > 0 ? ` (${edits.size} edited${unused(edits, files)})` : "";
    this.#toggle.ariaExpanded = String(edit !== undefined);
    for (const [name, text] of files) if (text !== null) this.#originals.set(name, text);
    if (edit === undefined) return;

    const names = new Set([lang, ...[...files.map(([name]) => name), ...edits.keys(), edit].toSorted()]);
    const entries = [...names].map((name) => [`${name}${edits.has(name) ? " (edited)" : ""}`, name] as const);
    fill(this.#menu, entries, () => entries.map((entry) => new Option(...entry)));
    this.#menu.value = edit;
    // A language of the link's own has nothing to go back to.
    this.#revert.disabled = !edits.has(edit) || (edit === lang && !catalogue.languages.includes(lang));
    this.#rules.show(edits.get(edit) ?? this.#originals.get(edit) ?? "", edit);
    if (this.#shown === edit) return;
    this.#shown = edit;
    this.underline(this.#messages);
  }

  underline(messages: Message[]) {
    this.#messages = messages;
    this.#program.underline(messages, (file) => file === "program");
    this.#work.underline(messages, (file) => file === "work");
    this.#rules.underline(messages, (file) => this.#shown !== undefined && ruleFile(file) === this.#shown);
  }

  goTo({ file, start }: Place) {
    const name = ruleFile(file);
    if (name === undefined) return (file === "work" ? this.#work : this.#program).goTo(start);
    this.#change((state) => (state.edit = name));
    this.#rules.goTo(start);
  }
}
