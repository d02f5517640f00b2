// The tokens, tree, IR or assembly beside the source, with each row tied to its line.

import { EditorState } from "@codemirror/state";
import { lineNumbers } from "@codemirror/view";
import { element, make } from "./dom.ts";
import { listingColours, Pane } from "./pane.ts";
import type { Form, Inspection, Stage, View, Wanted } from "./protocol.ts";
import { say } from "./words.ts";

const FORMS: Form[] = ["tokens", "tree", "ir", "assembly"];
const NO_VIEW: View = { text: "", lines: [], added: [], removed: [] };

export class Forms {
  /** Hears that another form is wanted. */
  onChoose: () => void = () => {};
  readonly wanted: Wanted = { form: "assembly", stage: "optimised" };
  private readonly source: Pane;
  private readonly listing: Pane;
  private readonly stages = element<HTMLSelectElement>("stage");
  private shown = NO_VIEW;
  private shownForm: Form | null = null;
  /** The row in the assembly of the instruction that runs next. */
  private presentRow: number | null = null;

  constructor(source: Pane) {
    this.source = source;
    this.listing = new Pane(element("listing"), (words) => words.fixed.forms, [
      EditorState.readOnly.of(true),
      lineNumbers(),
      listingColours,
    ]);
    source.onPoint = (line) => this.listing.reveal(this.light(line)[0]);
    this.listing.onPoint = (row) => {
      const line = this.shown.lines[row - 1] ?? 0;
      this.light(line);
      source.reveal(line);
    };
    for (const [index, form] of FORMS.entries()) {
      const tab = element(`tab-${form}`);
      tab.addEventListener("click", () => this.choose(form));
      tab.addEventListener("keydown", ({ key }) => {
        const offset = { ArrowRight: 1, ArrowLeft: FORMS.length - 1 }[key];
        const neighbour = offset === undefined ? undefined : FORMS[(index + offset) % FORMS.length];
        if (neighbour !== undefined) {
          this.choose(neighbour);
          element(`tab-${neighbour}`).focus();
        }
      });
    }
    this.stages.addEventListener("change", () => {
      this.wanted.stage = this.stages.value;
      this.onChoose();
    });
    this.drawTabs();
  }

  get text(): string {
    return this.shown.text;
  }

  choose(form: Form): void {
    if (form !== this.wanted.form) {
      this.wanted.form = form;
      this.drawTabs();
      this.onChoose();
    }
  }

  /** While the source has errors, the last good view stays, dimmed. */
  show({ view, stages, problems }: Inspection): void {
    const hasErrors = problems.some((problem) => problem.severity === "error");
    const note = element("listing-note");
    say(note, (words) => (hasErrors ? words.staleView : words.noView)).hidden = view !== null;
    element("listing").classList.toggle("stale", view === null);
    if (view !== null || !hasErrors || this.shownForm !== this.wanted.form) {
      this.replace(view ?? NO_VIEW);
    }
    if (stages.length > 0) {
      this.stages.replaceChildren(...stages.map(stageOption));
      this.stages.value = this.wanted.stage;
    }
    const suspects = problems.map((problem) => problem.row ?? 0);
    this.listing.mark("suspect", this.shownForm === "assembly" ? suspects : []);
    this.markPresent();
  }

  /** Forgets a view that was made of another program. */
  clear(): void {
    this.replace(NO_VIEW);
  }

  revealRow(row: number): void {
    this.choose("assembly");
    this.listing.reveal(row);
  }

  /** Marks where a run stands, or with `null`s that none does. */
  setPresent(line: number | null, row: number | null): void {
    this.source.mark("present", [line ?? 0]);
    this.source.reveal(line ?? 0);
    this.presentRow = row;
    this.markPresent();
  }

  private markPresent(): void {
    const rows = this.shownForm === "assembly" ? [this.presentRow ?? 0] : [];
    this.listing.mark("present", rows);
    this.listing.reveal(rows[0]);
  }

  private replace(view: View): void {
    const { listing, shown } = this;
    if (view.text !== shown.text) {
      listing.view.dispatch({ changes: smallestChange(listing.text, view.text) });
    }
    if (this.shownForm !== this.wanted.form) {
      listing.view.scrollDOM.scrollTop = 0;
    }
    this.shown = view;
    this.shownForm = this.wanted.form;
    listing.mark("added", view.added);
    listing.mark("removed", view.removed);
    listing.reveal(Math.min(view.added[0] ?? Infinity, view.removed[0] ?? Infinity));
    this.light(0);
  }

  /** Lights a source line and its rows, and gives the rows. */
  private light(line: number): number[] {
    const rows: number[] = [];
    for (const [index, other] of this.shown.lines.entries()) {
      if (line !== 0 && other === line) {
        rows.push(index + 1);
      }
    }
    this.source.mark("lit", rows.length > 0 ? [line] : []);
    this.listing.mark("lit", rows);
    return rows;
  }

  private drawTabs(): void {
    for (const form of FORMS) {
      const tab = element(`tab-${form}`);
      tab.setAttribute("aria-selected", String(form === this.wanted.form));
      tab.tabIndex = form === this.wanted.form ? 0 : -1;
    }
    element("stage-field").hidden = this.wanted.form !== "ir";
  }
}

function stageOption({ name, isIdle }: Stage): HTMLOptionElement {
  const option = make("option", isIdle ? "idle" : "");
  option.value = name;
  if (name === "lowered" || name === "optimised") {
    return say(option, (words) => words[name]);
  }
  return say(option, (words) => (isIdle ? words.idle(name) : name));
}

/** Leaving the common start and end alone keeps the reader's place in the listing. */
function smallestChange(
  before: string,
  after: string,
): { from: number; to: number; insert: string } {
  const shorter = Math.min(before.length, after.length);
  let start = 0;
  while (start < shorter && before[start] === after[start]) {
    start++;
  }
  let end = 0;
  while (end < shorter - start && before.at(-1 - end) === after.at(-1 - end)) {
    end++;
  }
  return { from: start, to: before.length - end, insert: after.slice(start, after.length - end) };
}
