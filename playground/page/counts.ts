// How many steps the program takes at each level of optimisation, as bars.

import { element, make } from "./dom.ts";
import type { Ending, Work } from "./protocol.ts";
import { type Service, Stopped } from "./service.ts";
import { say } from "./words.ts";

const LEVELS = [0, 1, 2];

export class Counts {
  private readonly service: Service;
  private readonly list = element("counts");

  constructor(service: Service) {
    this.service = service;
  }

  clear(): void {
    this.service.stop();
    this.list.replaceChildren();
  }

  stop(): void {
    this.service.stop();
  }

  /** Runs the program at the other levels. A run that meets a limit has no count. */
  async count({ setup, file, input }: Work, own: Ending): Promise<void> {
    const counts = new Map<number, number | null>([[setup.level, own.steps]]);
    for (const level of LEVELS) {
      if (counts.has(level)) {
        continue;
      }
      this.draw(counts, setup.level);
      try {
        const request = { ask: "run", setup: { ...setup, level } } as const;
        const ending = await this.service.ask(request, { file, input });
        counts.set(level, hasOwnEnd(ending) ? ending.steps : null);
      } catch (error) {
        if (error instanceof Stopped) {
          return;
        }
        counts.set(level, null);
      }
    }
    this.draw(counts, setup.level);
  }

  private draw(counts: Map<number, number | null>, chosen: number): void {
    const most = Math.max(1, ...[...counts.values()].map((steps) => steps ?? 0));
    const rows: HTMLElement[] = [];
    for (const level of LEVELS) {
      const steps = counts.get(level);
      const bar = make("span", "bar");
      bar.style.width = `${(100 * (steps ?? 0)) / most}%`;
      const figure = say(make("span", "figure"), (words) => {
        if (steps === undefined) {
          return "…";
        }
        return steps === null ? words.notCounted : words.steps(steps);
      });
      const name = make("span", "", `-O${level} `);
      rows.push(make("li", level === chosen ? "chosen" : "", name, make("span", "", bar), figure));
    }
    this.list.replaceChildren(...rows);
  }
}

export function hasOwnEnd({ outcome }: Ending): boolean {
  return outcome === "exited" || outcome === "fault";
}
