// What the editor and the listing have in common: numbered lines that can be marked and pointed at.

import { defaultKeymap } from "@codemirror/commands";
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { searchKeymap } from "@codemirror/search";
import {
  Compartment,
  EditorState,
  type Extension,
  StateEffect,
  StateField,
} from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  highlightSpecialChars,
  keymap,
} from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { type Phrase, withWords } from "./words.ts";

/** A class for whole lines, in `style.css`. */
type Mark = "lit" | "present" | "added" | "removed" | "suspect";

const setMarks = StateEffect.define<{ mark: Mark; lines: number[] }>();

const marks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(before, { changes, effects, newDoc }) {
    let after = before.map(changes);
    for (const effect of effects) {
      if (effect.is(setMarks)) {
        const { mark, lines } = effect.value;
        const decoration = Decoration.line({ class: mark });
        const existing = lines.filter((line) => line >= 1 && line <= newDoc.lines);
        after = after.update({
          filter: (_from, _to, other) => other.spec.class !== mark,
          add: existing.map((line) => decoration.range(newDoc.line(line).from)),
          sort: true,
        });
      }
    }
    return after;
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** Colours for the IR and every assembly text, whose first word on a line says what it does. */
export const listingColours: Extension = [
  StreamLanguage.define({
    token(stream) {
      const isFirst = stream.pos === stream.indentation();
      if (stream.eatSpace()) return null;
      if (stream.match(/^(\/\/|#).*/)) return "comment";
      if (stream.match(/^("(\\.|[^"\\])*"|'(\\.|[^'\\])*')/)) return "string";
      if (stream.match(/^\d[\w.]*/)) return "number";
      if (stream.match(/^(@[\w.]+|\w+:$)/)) return "labelName";
      if (stream.match(/^[\w.]+/)) return isFirst && !stream.match(" =", false) ? "keyword" : null;
      stream.next();
      return null;
    },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.comment, class: "comment" },
      { tag: tags.string, class: "string" },
      { tag: tags.number, class: "number" },
      { tag: tags.labelName, class: "function" },
      { tag: tags.keyword, class: "keyword" },
    ]),
  ),
];

export class Pane {
  readonly view: EditorView;
  /** Hears of the line under the pointer or the cursor; of 0 when the pointer leaves. */
  onPoint: (line: number) => void = () => {};
  private pointed = 0;
  private readonly usedMarks = new Set<Mark>();

  constructor(parent: HTMLElement, label: Phrase, extensions: Extension) {
    const language = new Compartment();
    this.view = new EditorView({
      parent,
      extensions: [
        extensions,
        marks,
        highlightSpecialChars(),
        keymap.of([...defaultKeymap, ...searchKeymap]),
        language.of([]),
        EditorView.updateListener.of(({ state, transactions }) => {
          if (transactions.some((it) => it.isUserEvent("select"))) {
            // A listener may not change a view, and this one marks lines in both.
            queueMicrotask(() => this.point(state.doc.lineAt(state.selection.main.head).number));
          }
        }),
      ],
    });
    withWords((words) => {
      const attributes = EditorView.contentAttributes.of({ "aria-label": label(words) });
      const phrases = EditorState.phrases.of(words.editor);
      this.view.dispatch({ effects: language.reconfigure([attributes, phrases]) });
    });
    parent.addEventListener("mousemove", (event) => this.point(this.lineAt(event.clientY)));
    parent.addEventListener("mouseleave", () => this.point(0));
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  mark(mark: Mark, lines: number[]): void {
    // After most keys there is nothing to mark and nothing to clear.
    const wasUsed = this.usedMarks.delete(mark);
    if (lines.some((line) => line > 0)) {
      this.usedMarks.add(mark);
    }
    if (wasUsed || this.usedMarks.has(mark)) {
      this.view.dispatch({ effects: setMarks.of({ mark, lines }) });
    }
  }

  /** Scrolls a line into view, if there is such a line. The page itself stays still. */
  reveal(line: number | undefined): void {
    const { doc } = this.view.state;
    if (line === undefined || line < 1 || line > doc.lines) {
      return;
    }
    const scroller = this.view.scrollDOM;
    const { top } = this.view.lineBlockAt(doc.line(line).from);
    const lowest = scroller.scrollTop + scroller.clientHeight - 2 * this.view.defaultLineHeight;
    if (top < scroller.scrollTop || top > lowest) {
      scroller.scrollTop = top - scroller.clientHeight / 3;
    }
  }

  private lineAt(clientY: number): number {
    const height = clientY - this.view.documentTop;
    const block = this.view.lineBlockAtHeight(height);
    return height > block.bottom ? 0 : this.view.state.doc.lineAt(block.from).number;
  }

  private point(line: number): void {
    if (line !== this.pointed) {
      this.pointed = line;
      this.onPoint(line);
    }
  }
}
