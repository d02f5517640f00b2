// Keeps the program in the address bar, so that it can be shared and outlasts a reload.

import type { Desk } from "./desk.ts";
import { writeLink } from "./link.ts";
import { notify } from "./notice.ts";

/** Chromium takes twice as much. */
const LONGEST_LINK = 1 << 20;
/** Browsers limit how often a page may change its address. */
const DELAY_MS = 500;

export class Address {
  private readonly desk: Desk;
  private timer: number | undefined;

  constructor(desk: Desk) {
    this.desk = desk;
  }

  updateSoon(): void {
    this.cancelUpdate();
    this.timer = window.setTimeout(() => this.update(), DELAY_MS);
  }

  cancelUpdate(): void {
    window.clearTimeout(this.timer);
  }

  async copy(): Promise<void> {
    if (!this.update()) {
      notify((words) => words.tooLongForLink);
      return;
    }
    try {
      await navigator.clipboard.writeText(location.href);
      notify((words) => words.copied);
    } catch {
      notify((words) => words.notCopied);
    }
  }

  /** A program that is too long leaves no link at all, since an older one would mislead. */
  private update(): boolean {
    const { link } = this.desk;
    const mayFit = link.source.length + link.input.length <= LONGEST_LINK;
    const fragment = mayFit ? writeLink(link) : null;
    const fits = fragment !== null && fragment.length <= LONGEST_LINK;
    history.replaceState(null, "", fits ? fragment : "#");
    return fits;
  }
}
