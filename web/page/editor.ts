/** A text editor that underlines what messages point at. */

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";

import type { Message, Position } from "./protocol.ts";

export class Editor {
  readonly #view: EditorView;
  readonly #extensions: Extension;
  readonly #earlier = new Map<string, EditorState>();
  #file = "";

  constructor(parent: HTMLElement, label: string, onEdit: (text: string) => void, more: Extension = []) {
    this.#extensions = [
      lineNumbers(),
      history(),
      bracketMatching(),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.updateListener.of((update) => update.docChanged && onEdit(update.state.doc.toString())),
      more,
    ];
    this.#view = new EditorView({ parent, extensions: this.#extensions });
  }

  /** Each file keeps its history. Another text starts with none, so that undoing cannot bring back a different one. */
  show(text: string, file = "") {
    if (text === this.#view.state.doc.toString() && file === this.#file) return;
    this.#earlier.set(this.#file, this.#view.state);
    this.#file = file;
    const earlier = this.#earlier.get(file);
    const fresh = () => EditorState.create({ doc: text, extensions: this.#extensions });
    this.#view.setState(earlier?.doc.toString() === text ? earlier : fresh());
    this.#view.dispatch({ scrollIntoView: true });
  }

  underline(messages: Message[], isHere: (file: string) => boolean) {
    const diagnostics = messages.flatMap(({ kind, summary, places }) => {
      const severity = kind === "error" ? "error" : "warning";
      return places
        .filter((place) => isHere(place.file))
        .map(({ start, end }): Diagnostic => {
          return { from: this.#offset(start), to: this.#offset(end), severity, message: summary };
        });
    });
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics));
  }

  goTo(position: Position) {
    this.#view.dispatch({ selection: { anchor: this.#offset(position) }, scrollIntoView: true });
    this.#view.focus();
  }

  /** steptree counts characters, and the editor UTF-16 units. */
  #offset([line, column]: Position): number {
    const { doc } = this.#view.state;
    if (line > doc.lines) return doc.length;
    const { from, text } = doc.line(line);
    // steptree does not count a byte order mark.
    const skipped = line === 1 ? text.search(/[^\uFEFF]|$/) : 0;
    const before = Array.from(text).slice(0, skipped + column - 1);
    return from + before.join("").length;
  }
}
