// The line under the menus, for what concerns neither the program's text nor its run.

import { element } from "./dom.ts";
import { explain, Stopped } from "./service.ts";
import { type Phrase, say } from "./words.ts";

/** A failure that the page has its own words for. */
export class Notice extends Error {
  readonly phrase: Phrase;

  constructor(phrase: Phrase) {
    super();
    this.phrase = phrase;
  }
}

export function notify(phrase: Phrase): void {
  say(element("notice"), phrase);
}

export function notifyOfFailure(error: unknown): void {
  if (!(error instanceof Stopped)) {
    notify(error instanceof Notice ? error.phrase : explain(error));
  }
}
