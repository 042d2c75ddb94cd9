// Runs the grammar in the engine that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";

import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

/** @param {string} path */
const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");

const wasm = createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm");
await oniguruma.loadWASM(readFileSync(wasm));
const registry = new textmate.Registry({ onigLib: Promise.resolve(oniguruma), loadGrammar: async () => null });
const raw = textmate.parseRawGrammar(read("../syntaxes/refal.tmLanguage.json"), "refal.json");
const grammar = await registry.addGrammar(raw);

/**
 * The pieces that have a scope, each followed by the first two words of it.
 * @param {string} text
 */
function scopes(text) {
  let state = textmate.INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.flatMap(({ startIndex, endIndex, scopes: all }) => {
      const scope = all.at(-1)?.split(".", 2).join(".") ?? "";
      const piece = line.slice(startIndex, endIndex);
      return /^(source|meta|punctuation)/.test(scope) || piece === "" ? [] : [`${piece} ${scope}`];
    });
  });
}

test("a function", () => {
  assert.deepEqual(scopes("$ENTRY Go-1 { e.X^ Tag, <* 2> : s.1 = <s.F &G [H]>; }"), [
    "$ENTRY keyword.other",
    "Go-1 entity.name",
    "e.X variable.parameter",
    "^ keyword.operator",
    "Tag constant.other",
    ", keyword.operator",
    "* entity.name",
    "2 constant.numeric",
    ": keyword.operator",
    "s.1 variable.parameter",
    "= keyword.operator",
    "s.F variable.parameter",
    "G entity.name",
    "H entity.name",
  ]);
});

test("a star begins a comment only in the first column, and quotes hide comments", () => {
  assert.deepEqual(scopes("* 'a\n*$ENTRY Old {\nF { '/*\\n'\n * /* } */ }"), [
    "* 'a comment.line",
    "*$ENTRY Old { comment.line",
    "F entity.name",
    "' string.quoted",
    "/* string.quoted",
    "\\n constant.character",
    "' string.quoted",
    "/* comment.block",
    " }  comment.block",
    "*/ comment.block",
  ]);
});

test("a quote or a brace that is never closed does not colour the rest of the file", () => {
  assert.deepEqual(scopes("F { = 'a\n$ENTRY G {}").slice(-2), ["$ENTRY keyword.other", "G entity.name"]);
});

test("a test and a type go on over comment lines, up to their semicolons", () => {
  assert.deepEqual(scopes("*$TEST <F { A; }\n* e.X> fails;\n* B\n*$TYPE t.T ::= C\n* | t.T*;"), [
    "*$TEST keyword.control",
    "F entity.name",
    "A constant.other",
    "e.X variable.parameter",
    "fails keyword.other",
    "* B comment.line",
    "*$TYPE keyword.control",
    "t.T entity.name",
    "::= keyword.operator",
    "C constant.other",
    "| keyword.operator",
    "t.T entity.name",
    "* keyword.operator",
  ]);
});

test("it knows each directive that the compiler does", () => {
  const list = read("../../../transpiler/src/syntax/directive.rs").split("\nkeywords! {")[1] ?? "";
  const names = list.slice(0, list.indexOf("}")).match(/(?<=")[A-Z_]+/g) ?? [];
  assert.ok(names.length > 20);
  for (const name of names) assert.equal(scopes(`*$${name} F;`)[0], `*$${name} keyword.control`);
});
