// Makes the page's tutorial from docs/tutorial.md, as the module `virtual:tutorial`. The prose
// becomes HTML, and each command that the page can do gets the work that does it.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { slug } from "github-slugger";
import { Marked, type Token, type Tokens } from "marked";
import { join, split } from "shlex";
import type { Plugin } from "vite";
import type { Block, Chapter } from "../src/tutorial/chapter.ts";
import type { Draft, File } from "../src/work/work.ts";

const SOURCE = fileURLToPath(new URL("../../docs/tutorial.md", import.meta.url));
const MODULE = "virtual:tutorial";

/** For a command that names no module. */
const STARTER = {
  name: "main.ref",
  text: "* What is run can call the functions here.\n$ENTRY Twice { e.X = e.X e.X; }\n",
};

const markdown = new Marked({
  renderer: {
    // Comments hold checks for the manual's tests.
    html: () => "",
    // The other pages of the manual are not part of the site.
    link({ href, tokens }) {
      const text = this.parser.parseInline(tokens);
      if (href.startsWith("#")) return `<button data-chapter="${href.slice(1)}">${text}</button>`;
      const path = new URL(href, "file:///docs/").pathname.slice(1);
      return `${text} <span class="path">(${path})</span>`;
    },
  },
});

/** The work that does what a command line does, with the files that are saved so far. */
function workOf(command: string, saved: File[]): Draft | undefined {
  const [program, action = "", ...words] = split(command);
  if (program !== "refal2rs") return undefined;
  const [, redirected] = words.includes("<") ? words.splice(words.indexOf("<")) : [];
  const input = saved.find((file) => file.name === redirected)?.text;
  const named = words.flatMap((word) => saved.filter((file) => file.name === word));
  const [, ...args] = words.includes("--") ? words.splice(words.indexOf("--")) : [];
  const files = named.length > 0 ? named : [STARTER];
  const common = { files, input, arguments: join(args) };
  switch (action) {
    case "eval":
      return words.includes("--lines")
        ? { ...common, start: "lines", sentences: words.at(-1) }
        : { ...common, start: "expression", expression: words.at(-1) };
    case "run":
    case "check":
      return common;
    case "trace":
      return { ...common, view: "step" };
    case "optimize":
      return { ...common, view: "supercompile" };
    default:
      return undefined;
  }
}

/** Cuts a transcript before each prompt. */
function exchanges(text: string, prompt: string): { typed: string; shown: string }[] {
  return `\n${text}`
    .split(`\n${prompt} `)
    .slice(1)
    .map((exchange) => {
      const [typed = "", ...shown] = exchange.split("\n");
      return { typed, shown: shown.join("\n") };
    });
}

function blocksOfCode({ lang = "", text }: Tokens.Code, saved: File[]): Block[] {
  const [language = ""] = lang.split(" ");
  if (language === "console" || language === "eval") {
    const prompt = language === "eval" ? ">" : "$";
    return exchanges(text, prompt).map(({ typed, shown }) => {
      const work = workOf(language === "eval" ? join(["refal2rs", "eval", typed]) : typed, saved);
      return { kind: "command", prompt, typed, shown, work };
    });
  }
  const name = /\bfile=(\S+)/.exec(lang)?.[1];
  if (name !== undefined) saved.push({ name, text: `${text}\n` });
  return [{ kind: "code", language, name, text }];
}

export function chapters(source = readFileSync(SOURCE, "utf8")): Chapter[] {
  const all: Chapter[] = [];
  const saved: File[] = [];
  const blocksOf = (token: Token): Block[] => {
    if (token.type === "code") return blocksOfCode(token as Tokens.Code, saved);
    const html = markdown.parser([token]);
    return html === "" ? [] : [{ kind: "prose", html }];
  };
  for (const token of markdown.lexer(source)) {
    const heading = token.type === "heading" ? (token as Tokens.Heading) : undefined;
    if (heading !== undefined && heading.depth <= 2) {
      all.push({ id: slug(heading.text), title: heading.text, blocks: [] });
    } else {
      all.at(-1)?.blocks.push(...blocksOf(token));
    }
  }
  const works = all.flatMap(({ title, blocks }) =>
    blocks.flatMap((block) =>
      block.kind === "command" && block.work !== undefined
        ? Object.assign(block.work, { title: `Tutorial ${title}` })
        : [],
    ),
  );
  // A program opens as the first command that uses it.
  for (const block of all.flatMap((chapter) => chapter.blocks)) {
    if (block.kind === "code" && block.language === "refal") {
      block.work = works.find((work) => work.files.some((file) => file.name === block.name));
    }
  }
  return all;
}

export function tutorial(): Plugin {
  return {
    name: "tutorial",
    resolveId: (id) => (id === MODULE ? `\0${MODULE}` : undefined),
    load(id) {
      if (id !== `\0${MODULE}`) return undefined;
      this.addWatchFile(SOURCE);
      return `export default ${JSON.stringify(chapters())};`;
    },
  };
}
