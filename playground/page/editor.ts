// The source editor. Its colours and its underlines come from the compiler itself.

import { history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching, indentOnInput, indentService, indentUnit } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap } from "@codemirror/view";
import { clearBreakpoints, numbersWithBreakpoints } from "./breakpoints.ts";
import { element } from "./dom.ts";
import { listingColours, Pane } from "./pane.ts";
import type { Colour, Problem, Range } from "./protocol.ts";

const setColours = StateEffect.define<DecorationSet>();

/** Until the next reply, the colours move with the text. */
const colours = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(before, { changes, effects }) {
    for (const effect of effects) {
      if (effect.is(setColours)) {
        return effect.value;
      }
    }
    return before.map(changes);
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** A line is indented as the one above it, and by one more level after an opening brace. */
const indentByBraces = indentService.of((context, position) => {
  const line = context.lineAt(position, 1);
  if (line.from === 0) {
    return 0;
  }
  const isNewLine = context.simulatedBreak === position;
  const above = context.lineAt(isNewLine ? position : line.from - 1, -1);
  const opens = above.text.trimEnd().endsWith("{");
  const closes = line.text.trimStart().startsWith("}");
  const indent = context.lineIndent(above.from, -1);
  return Math.max(0, indent + context.unit * (Number(opens) - Number(closes)));
});

export class Editor extends Pane {
  /** Hears of the user's changes, and not of `replace`. */
  onEdit: () => void = () => {};
  private readonly plainColours: Compartment;
  private isReplacing = false;

  constructor() {
    const plainColours = new Compartment();
    // Tab is left to the browser, so that the keyboard is never trapped here.
    super(element("editor"), (words) => words.fixed.source, [
      numbersWithBreakpoints,
      history(),
      keymap.of(historyKeymap),
      bracketMatching(),
      indentUnit.of("    "),
      indentByBraces,
      indentOnInput(),
      EditorState.languageData.of(() => [{ indentOnInput: /^\s*\}$/ }]),
      colours,
      plainColours.of([]),
      // A dropped file is opened, not inserted.
      EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged && !this.isReplacing) {
          queueMicrotask(() => this.onEdit());
        }
      }),
    ]);
    this.plainColours = plainColours;
  }

  /** Undo brings the old text back. */
  replace(text: string): void {
    this.isReplacing = true;
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert: text },
      selection: { anchor: 0 },
      effects: clearBreakpoints.of(null),
      annotations: isolateHistory.of("full"),
    });
    this.isReplacing = false;
    this.view.scrollDOM.scrollTop = 0;
  }

  /** For assembly text and the IR, which no front end colours. */
  colourAsListing(isListing: boolean): void {
    this.view.dispatch({ effects: this.plainColours.reconfigure(isListing ? listingColours : []) });
  }

  annotate(found: Colour[], problems: Problem[]): void {
    const decorations = [];
    for (const colour of found) {
      const { from, to } = this.within(colour.range);
      if (from < to) {
        decorations.push(Decoration.mark({ class: colour.class }).range(from, to));
      }
    }
    const diagnostics: Diagnostic[] = [];
    for (const { place, related, severity, message, help } of problems) {
      if (place !== null) {
        const text = help === null ? message : `${message}\n${help}`;
        diagnostics.push({ ...this.within(place.range), severity, message: text });
      }
      if (related !== null) {
        diagnostics.push({
          ...this.within(related.range),
          severity: "info",
          message: related.label,
        });
      }
    }
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics), {
      effects: setColours.of(Decoration.set(decorations)),
    });
  }

  select(range: Range): void {
    const { from, to } = this.within(range);
    this.view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.view.focus();
  }

  private within({ from, to }: Range): Range {
    const { length } = this.view.state.doc;
    return { from: Math.min(from, length), to: Math.min(to, length) };
  }
}
