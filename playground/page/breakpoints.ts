// Line numbers that take breakpoints, by a click or by F9. A breakpoint moves with its line.

import { type Extension, RangeSet, StateEffect, StateField } from "@codemirror/state";
import {
  type EditorView,
  GutterMarker,
  gutterLineClass,
  keymap,
  lineNumbers,
} from "@codemirror/view";

class Breakpoint extends GutterMarker {
  override elementClass = "breakpoint";
}

/** With the position at which the line starts. */
const toggle = StateEffect.define<number>();
export const clearBreakpoints = StateEffect.define();

const breakpoints = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty,
  update(before, { changes, effects }) {
    let after = before.map(changes);
    for (const effect of effects) {
      if (effect.is(clearBreakpoints)) {
        after = RangeSet.empty;
      } else if (effect.is(toggle)) {
        const others = after.update({ filter: (from) => from !== effect.value });
        const wasSet = others.size < after.size;
        after = wasSet ? others : after.update({ add: [new Breakpoint().range(effect.value)] });
      }
    }
    return after;
  },
  provide: (field) => gutterLineClass.from(field),
});

function toggleAt(view: EditorView, position: number): boolean {
  view.dispatch({ effects: toggle.of(view.state.doc.lineAt(position).from) });
  return true;
}

export const numbersWithBreakpoints: Extension = [
  breakpoints,
  lineNumbers({ domEventHandlers: { mousedown: (view, line) => toggleAt(view, line.from) } }),
  keymap.of([{ key: "F9", run: (view) => toggleAt(view, view.state.selection.main.head) }]),
];

export function breakpointLines({ state }: EditorView): number[] {
  const lines: number[] = [];
  state.field(breakpoints).between(0, state.doc.length, (from) => {
    const line = state.doc.lineAt(from);
    // One whose line was joined to the line above is no longer drawn.
    if (line.from === from) {
      lines.push(line.number);
    }
  });
  return lines;
}
