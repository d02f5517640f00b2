// The list of errors and warnings under the editor.

import { element, make } from "./dom.ts";
import type { Problem } from "./protocol.ts";
import { type Phrase, say } from "./words.ts";

export function listProblems(problems: Problem[], goTo: (problem: Problem) => void): void {
  const items: HTMLElement[] = [];
  for (const problem of problems) {
    const { severity, place, message, help } = problem;
    const heading = say(make("b", severity), (words) => words.severity[severity]);
    const where = place === null ? "" : ` ${place.line}:${place.column}`;
    const button = make("button", "problem", heading, `${where} `, message);
    if (help !== null) {
      button.append(" ", make("span", "help", help));
    }
    button.addEventListener("click", () => goTo(problem));
    items.push(make("li", "", button));
  }
  if (items.length === 0) {
    items.push(say(make("li", "muted"), (words) => words.noProblems));
  }
  element("problems").replaceChildren(...items);
}

/** For a compiler that could not even look. */
export function listFailure(failure: Phrase): void {
  element("problems").replaceChildren(say(make("li", "error"), failure));
}
