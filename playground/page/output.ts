// The program's output, and the line under it that says how the run stands.

import { element, make } from "./dom.ts";
import type { Ending } from "./protocol.ts";
import { type Phrase, say } from "./words.ts";

/** A longer output is cut into blocks, which the browser lays out only when they come into view. */
const BLOCK_LENGTH = 1 << 16;

type State = "running" | "ended" | "stopped" | "stepping" | "refused";

export class Output {
  private readonly box = element("output");
  private decoder = newDecoder();
  /** What follows the last block. */
  private tail = new Text();

  clear(): void {
    this.decoder = newDecoder();
    this.tail = new Text();
    this.box.replaceChildren(this.tail);
    element("result").classList.remove("stale");
  }

  /** A character may be split between two pieces. */
  append(bytes: Uint8Array): void {
    let text = this.tail.data + this.decoder.decode(bytes, { stream: true });
    while (text.length > BLOCK_LENGTH) {
      const end = text.lastIndexOf("\n", BLOCK_LENGTH) + 1 || BLOCK_LENGTH;
      const block = make("span", "block", text.slice(0, end));
      block.style.containIntrinsicHeight = `${text.slice(0, end).split("\n").length - 1}lh`;
      this.tail.before(block);
      text = text.slice(end);
    }
    this.tail.data = text;
  }

  /** The output is of a program that has changed since. */
  dim(): void {
    element("result").classList.add("stale");
  }

  setStatus(state: State, phrase: Phrase, report: Phrase = () => ""): void {
    if (state !== "running") {
      this.tail.appendData(this.decoder.decode());
    }
    const status = say(element("status"), phrase);
    status.dataset.state = state;
    // A screen reader need not read out every new count.
    status.setAttribute("aria-busy", String(state === "running"));
    say(element("report"), report);
  }

  setEnding({ outcome, status, steps, report }: Ending): void {
    const phrase: Phrase = (words) => {
      if (outcome === "exited") {
        return words.exited(status, steps);
      }
      return outcome === "fault" ? words.failed(steps) : words.overBudget(steps);
    };
    this.setStatus("ended", phrase, () => report);
  }
}

function newDecoder(): TextDecoder {
  return new TextDecoder("utf-8", { ignoreBOM: true });
}
