// Compiles after every change, and shows what the compiler found.

import { element } from "./dom.ts";
import type { Editor } from "./editor.ts";
import type { Forms } from "./forms.ts";
import { listFailure, listProblems } from "./problems.ts";
import type { Inspection, Work } from "./protocol.ts";
import { explain, type Service, Stopped } from "./service.ts";

/** An outdated compilation is waited for this long. A new worker costs more than a short wait. */
const PATIENCE_MS = 300;

export class Inspector {
  /** Hears of the profile that the program was made for. */
  onTarget: (target: string | null) => void = () => {};
  private readonly service: Service;
  private readonly editor: Editor;
  private readonly forms: Forms;
  private latest: Work | null = null;
  private isBusy = false;
  private impatience: number | undefined;

  constructor(service: Service, editor: Editor, forms: Forms) {
    this.service = service;
    this.editor = editor;
    this.forms = forms;
  }

  /** Changes that come during a compilation are gathered into the next. */
  inspect(work: Work): void {
    this.latest = work;
    if (this.isBusy) {
      this.impatience ??= window.setTimeout(() => this.service.stop(), PATIENCE_MS);
    } else {
      void this.catchUp();
    }
  }

  private async catchUp(): Promise<void> {
    this.setBusy(true);
    while (this.latest !== null) {
      const { setup, file } = this.latest;
      this.latest = null;
      try {
        const request = { ask: "inspect", setup, wanted: this.forms.wanted } as const;
        const inspection = await this.service.ask(request, { file });
        if (this.latest === null) {
          this.show(inspection);
        }
      } catch (error) {
        if (!(error instanceof Stopped)) {
          this.editor.annotate([], []);
          this.forms.clear();
          listFailure(explain(error));
        }
      }
      window.clearTimeout(this.impatience);
      this.impatience = undefined;
    }
    this.setBusy(false);
  }

  private setBusy(isBusy: boolean): void {
    this.isBusy = isBusy;
    element("problems").setAttribute("aria-busy", String(isBusy));
  }

  private show(inspection: Inspection): void {
    this.editor.annotate(inspection.colours, inspection.problems);
    this.forms.show(inspection);
    this.onTarget(inspection.target);
    listProblems(inspection.problems, ({ place, row }) => {
      if (place !== null) {
        this.editor.select(place.range);
      } else if (row !== null) {
        this.forms.revealRow(row);
      }
    });
  }
}
