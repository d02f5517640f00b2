// Runs the program or moves through its run, under the stop button.

import { breakpointLines } from "./breakpoints.ts";
import { Counts, hasOwnEnd } from "./counts.ts";
import { element, onPress, setEnabled } from "./dom.ts";
import type { Editor } from "./editor.ts";
import type { Forms } from "./forms.ts";
import { Output } from "./output.ts";
import type { Moment, Move, Work } from "./protocol.ts";
import { type Code, Crashed, explain, Service, Stopped } from "./service.ts";
import { type Destination, goesBack, Stepper } from "./stepper.ts";

/** The program, and what kind it is. */
export interface Subject {
  work: Work;
  isCompiled: boolean;
  hasBytecode: boolean;
}

export class Runner {
  private readonly service: Service;
  private readonly counts: Counts;
  private readonly output = new Output();
  private readonly stepper = new Stepper((destination) => this.go(destination));
  private readonly editor: Editor;
  private readonly forms: Forms;
  private subject: Subject | null = null;
  /** The furthest that the run is known to go. */
  private length = 0;
  private moment: Moment | null = null;
  /** The motion that is being made, and those that were asked for meanwhile. */
  private queue: Destination[] = [];
  /** How many runs, counts and motions the stop button would end. */
  private tasks = 0;

  constructor(code: Code, editor: Editor, forms: Forms) {
    this.service = new Service(code);
    this.counts = new Counts(new Service(code));
    this.editor = editor;
    this.forms = forms;
    onPress(element("run"), () => this.run());
    onPress(element("stop"), () => this.stop());
  }

  /** Whatever was running or shown belongs to the program before. */
  setSubject(subject: Subject): void {
    this.stop();
    this.subject = subject;
    this.output.dim();
    this.stand(0, null);
  }

  stop(): void {
    this.queue = [];
    this.service.stop();
    this.counts.stop();
  }

  run(): void {
    this.stop();
    void this.whileStoppable((subject) => this.runToEnd(subject));
  }

  private go(destination: Destination): void {
    // Of the places that a slider has passed, only the last matters.
    if (this.queue.length > 1 && typeof destination === "number") {
      this.queue.pop();
    }
    const queue = this.queue;
    if (queue.push(destination) === 1) {
      void this.whileStoppable(({ work }) => this.makeMoves(work, queue));
    }
  }

  private async whileStoppable(task: (subject: Subject) => Promise<void>): Promise<void> {
    if (this.subject === null) {
      return;
    }
    this.tasks++;
    setEnabled(element("stop"), true);
    try {
      // A task that was just stopped has its last word first.
      await new Promise((resume) => setTimeout(resume));
      await task(this.subject);
    } catch (error) {
      if (!(error instanceof Stopped)) {
        const word = error instanceof Crashed ? "gaveUp" : "notRun";
        this.output.setStatus("refused", (words) => words[word], explain(error));
      }
    }
    this.tasks--;
    setEnabled(element("stop"), this.tasks > 0);
  }

  private async runToEnd({ work, isCompiled }: Subject): Promise<void> {
    const { setup, file, input } = work;
    let steps = 0;
    const onProgress = (count: number): void => {
      steps = count;
      this.output.setStatus("running", (words) => words.running(count));
      this.stand(count, null);
    };
    this.output.clear();
    this.counts.clear();
    onProgress(0);
    try {
      const onOutput = (bytes: Uint8Array): void => this.output.append(bytes);
      const extras = { file, input, onOutput, onProgress };
      const ending = await this.service.ask({ ask: "run", setup }, extras);
      this.output.setEnding(ending);
      this.stand(ending.steps, null);
      if (isCompiled && hasOwnEnd(ending)) {
        await this.counts.count(work, ending);
      }
    } catch (error) {
      if (error instanceof Stopped) {
        this.output.setStatus("stopped", (words) => words.stopped(steps));
      }
      throw error;
    }
  }

  private async makeMoves({ setup, file, input }: Work, queue: Destination[]): Promise<void> {
    this.stepper.setBusy(true);
    try {
      while (queue[0] !== undefined) {
        const to = this.plan(queue[0]);
        if (to !== null) {
          const written: Uint8Array[] = [];
          const onOutput = (bytes: Uint8Array): void => void written.push(bytes);
          const request = { ask: "step", setup, to } as const;
          this.arrive(await this.service.ask(request, { file, input, onOutput }), written);
        }
        queue.shift();
      }
    } finally {
      queue.length = 0;
      this.stepper.setBusy(false);
    }
  }

  /** `null` for a motion that had to wait, and has lost its sense meanwhile. */
  private plan(destination: Destination): Move | null {
    const breakpoints = breakpointLines(this.editor.view);
    if (typeof destination === "number") {
      return { from: destination, motion: null, breakpoints };
    }
    if (goesBack(destination)) {
      return { from: this.moment?.steps ?? this.length, motion: destination, breakpoints };
    }
    if (this.moment?.ending || (destination === "finish" && this.moment?.frames.length === 1)) {
      return null;
    }
    return { from: this.moment?.steps ?? 0, motion: destination, breakpoints };
  }

  private arrive(moment: Moment, written: Uint8Array[]): void {
    this.output.clear();
    for (const bytes of written) {
      this.output.append(bytes);
    }
    if (moment.ending === null) {
      this.output.setStatus("stepping", (words) => words.atStep(moment.steps));
    } else {
      this.output.setEnding(moment.ending);
    }
    this.stand(Math.max(this.length, moment.steps), moment);
  }

  private stand(length: number, moment: Moment | null): void {
    this.length = length;
    this.moment = moment;
    const { hasBytecode = false, isCompiled = false, work } = this.subject ?? {};
    const isOptimised = isCompiled && work?.setup.level !== 0;
    this.stepper.show({ canStep: hasBytecode, isOptimised, length, moment });
    // Inside a library routine, the line is that of the call.
    const line = moment?.frames.find((frame) => frame.line !== null)?.line;
    this.forms.setPresent(line ?? null, moment?.frames[0]?.row ?? null);
  }
}
