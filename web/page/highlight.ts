/** Colours for rule files. They go by the layout alone, since each file has a notation of its own. */

import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

import { catalogue } from "./catalogue.ts";

function token(stream: StringStream): string | null {
  if (stream.eatSpace()) return null;
  const before = stream.string.slice(0, stream.pos);
  if (/(^|\s)$/.test(before) && stream.match(/^#(\s.*)?$/)) return "comment";
  if (stream.match(/^"([^"\\]|\\.)*"/)) return "string";
  if (before.trim() === "" && stream.match(/^[-─]{3,}\s*[^\s#]*/)) return "labelName";
  if (before.trim() === "axiom" && stream.match(/^\S+/)) return "labelName";
  if (stream.match(/^[\p{L}\p{N}_']+/u)) {
    return before.trim() === "" && catalogue.keywords.includes(stream.current()) ? "keyword" : null;
  }
  stream.next();
  return null;
}

export const ruleFiles = [
  StreamLanguage.define({ token, languageData: { commentTokens: { line: "#" } } }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.comment, class: "comment" },
      { tag: tags.string, class: "string" },
      { tag: tags.keyword, class: "keyword" },
      { tag: tags.labelName, class: "bar" },
    ]),
  ),
];
