// Draws one moment of a run: the operand stack, the frames and the globals.

import { make } from "./dom.ts";
import type { Frame, Moment, Variables } from "./protocol.ts";
import { type Phrase, say } from "./words.ts";

/** What differs from the moment `before` is marked. */
export function draw(moment: Moment, before: Moment | null): HTMLElement[] {
  const columns = [
    column("operands", (words) => words.operands, drawOperands(moment)),
    column("frames", (words) => words.frames, drawFrames(moment, before)),
  ];
  if (moment.globals.drawn.length > 0) {
    const card = make("li", "frame", drawVariables(moment.globals, before?.globals));
    columns.push(column("globals", (words) => words.globals, [card]));
  }
  return columns;
}

function column(id: string, heading: Phrase, items: HTMLElement[]): HTMLElement {
  const list = make("ol", "", ...items);
  list.id = id;
  return make("div", id, say(make("h3", ""), heading), list);
}

function drawOperands({ operands, hasMoreOperands }: Moment): HTMLElement[] {
  const items = operands.map((value) => make("li", "slot", make("span", "value", value)));
  items[0]?.append(say(make("span", "muted"), (words) => words.top));
  if (hasMoreOperands) {
    items.push(make("li", "muted", "…"));
  }
  return items.length > 0 ? items : [say(make("li", "muted"), (words) => words.empty)];
}

function drawFrames(moment: Moment, before: Moment | null): HTMLElement[] {
  const items: HTMLElement[] = [];
  let expected = 0;
  for (const frame of moment.frames) {
    const omitted = frame.number - expected;
    if (omitted > 0) {
      items.push(say(make("li", "muted"), (words) => words.moreCalls(omitted)));
    }
    expected = frame.number + 1;
    const earlier = before?.frames.find((it) => depth(it, before) === depth(frame, moment));
    items.push(drawFrame(frame, earlier?.function === frame.function ? earlier : undefined));
  }
  return items;
}

/** Counted from the outermost frame, so that a frame keeps it while calls come and go. */
function depth(frame: Frame, moment: Moment): number {
  return (moment.frames.at(-1)?.number ?? 0) - frame.number;
}

function drawFrame(frame: Frame, before: Frame | undefined): HTMLElement {
  const { line } = frame;
  const heading = make("div", "heading");
  heading.append(say(make("b", ""), (words) => frame.function ?? words.program));
  if (line !== null) {
    heading.append(
      " ",
      say(make("span", "muted"), (words) => words.line(line)),
    );
  }
  return make("li", "frame", heading, drawVariables(frame.variables, before?.variables));
}

function drawVariables({ drawn, omitted }: Variables, before: Variables | undefined): HTMLElement {
  const list = make("div", "variables");
  for (const [index, { name, value }] of drawn.entries()) {
    const earlier = before?.drawn[index];
    const hasChanged = earlier?.name === name && earlier.value !== value;
    const box = make("span", hasChanged ? "value changed" : "value", value);
    list.append(make("span", "variable", name, " ", box));
  }
  if (omitted > 0) {
    list.append(say(make("span", "muted"), (words) => words.moreVariables(omitted)));
  }
  return list;
}
