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

  /** Another text starts with no history, so that undoing cannot bring back a different file. */
  show(text: string) {
    if (text === this.#view.state.doc.toString()) return;
    this.#view.setState(EditorState.create({ doc: text, extensions: this.#extensions }));
    this.#view.scrollDOM.scrollTo(0, 0);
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
    return (
      from +
      Array.from(text)
        .slice(0, column - 1)
        .join("").length
    );
  }
}
