// The colours of Rust. They are loaded only when Rust is first shown.

import { HighlightStyle, LRLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import { parser } from "@lezer/rust";

const style = HighlightStyle.define([
  { tag: tags.comment, class: "tok-comment" },
  { tag: [tags.meta, tags.macroName], class: "tok-directive" },
  { tag: tags.keyword, class: "tok-keyword" },
  { tag: tags.function(tags.variableName), class: "tok-function" },
  { tag: tags.function(tags.propertyName), class: "tok-builtin" },
  { tag: tags.typeName, class: "tok-type" },
  { tag: [tags.string, tags.character], class: "tok-string" },
  { tag: [tags.number, tags.bool], class: "tok-number" },
]);

export const rust: Extension = [LRLanguage.define({ parser }), syntaxHighlighting(style)];
