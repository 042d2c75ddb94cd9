// What is drawn on a text: the engine's tokens, the brackets that match, and the views' marks.

import { type EditorState, type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, ViewPlugin } from "@codemirror/view";
import { oneAtATime } from "../compiler.ts";
import type { Range, Token, TokenKind } from "../engine/protocol.ts";
import type { Mark } from "./places.ts";

/** Decorations that are replaced whole, and move with the text in between. */
function layer(): {
  field: StateField<DecorationSet>;
  set: (to: DecorationSet) => StateEffect<unknown>;
} {
  const replace = StateEffect.define<DecorationSet>();
  const field = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (old, { effects, changes }) =>
      effects.findLast((effect) => effect.is(replace))?.value ?? old.map(changes),
    provide: (self) => EditorView.decorations.from(self),
  });
  return { field, set: (to) => replace.of(to) };
}

const tokens = layer();
const marks = layer();

export const marking: Extension = marks.field;

export function mark(view: EditorView, ranges: readonly (Range & Pick<Mark, "kind">)[]): void {
  const { doc } = view.state;
  const all = ranges.flatMap(({ from, to, kind }) => {
    if (to > doc.length) return [];
    if (kind === "active" && from < to)
      return Decoration.mark({ class: "mark-call" }).range(from, to);
    const [first, last] = [doc.lineAt(from).number, doc.lineAt(Math.max(from, to - 1)).number];
    const line = Decoration.line({ class: `mark-${kind}` });
    return Array.from({ length: last - first + 1 }, (_, at) =>
      line.range(doc.line(first + at).from),
    );
  });
  view.dispatch({ effects: marks.set(Decoration.set(all, true)) });
}

const colours = new Map<TokenKind, Decoration>();

function colourOf(kind: TokenKind): Decoration {
  const colour = colours.get(kind) ?? Decoration.mark({ class: `tok-${kind}` });
  colours.set(kind, colour);
  return colour;
}

const BRACKET = colourOf("bracket");
const MATCHED = Decoration.mark({ class: "cm-matchingBracket" });
const [OPENING, CLOSING] = ["(<[{", ")>]}"];
const MAX_DISTANCE = 20_000;

/** The bracket beside the cursor and its partner. Those in strings and comments are no tokens. */
function matchedBrackets(state: EditorState): DecorationSet {
  const { head } = state.selection.main;
  const open: number[] = [];
  const pairs: [number, number][] = [];
  const kindAt = (at: number, side: string): number => side.indexOf(state.sliceDoc(at, at + 1));
  state.field(tokens.field).between(head - MAX_DISTANCE, head + MAX_DISTANCE, (from, to, token) => {
    for (let at = from; token === BRACKET && at < to; at++) {
      if (kindAt(at, OPENING) >= 0) open.push(at);
      const partner = kindAt(at, CLOSING) >= 0 ? open.pop() : undefined;
      if (partner !== undefined && kindAt(partner, OPENING) === kindAt(at, CLOSING)) {
        pairs.push([partner, at]);
      }
    }
  });
  const pair = pairs.find((it) => it.includes(head - 1)) ?? pairs.find((it) => it.includes(head));
  return Decoration.set((pair ?? []).map((at) => MATCHED.range(at, at + 1)));
}

/** A text of so many characters gets new colours only after so many milliseconds with no key. */
const [LONG, PAUSE] = [20_000, 250];

export function highlighting(ask: (text: string) => Promise<readonly Token[]>): Extension {
  const asker = ViewPlugin.define((view) => {
    let isLive = true;
    let timer: number | undefined;
    const refresh = oneAtATime(async () => {
      const { doc } = view.state;
      // The list of problems says so if the engine fails.
      const found = await ask(doc.toString()).catch(() => []);
      if (!isLive || view.state.doc !== doc) return;
      const ranges = found.flatMap(({ from, to, kind }) =>
        from < to ? colourOf(kind).range(from, to) : [],
      );
      view.dispatch({ effects: tokens.set(Decoration.set(ranges)) });
    });
    refresh();
    return {
      update({ docChanged, state }) {
        if (!docChanged) return;
        clearTimeout(timer);
        timer = window.setTimeout(refresh, state.doc.length < LONG ? 0 : PAUSE);
      },
      destroy() {
        isLive = false;
        clearTimeout(timer);
      },
    };
  });
  const brackets = EditorView.decorations.compute(["selection", tokens.field], matchedBrackets);
  return [tokens.field, asker, brackets];
}
