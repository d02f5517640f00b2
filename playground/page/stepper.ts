// The stepping panel: its buttons and slider, and the picture of where the run stands.

import { element, make, onPress, setEnabled } from "./dom.ts";
import { draw } from "./drawing.ts";
import type { Moment, Motion } from "./protocol.ts";
import { say } from "./words.ts";

const BACKWARDS: Motion[] = ["reverse", "back", "back-instruction"];
const FORWARDS: Motion[] = ["instruction", "step", "next", "finish", "continue"];

export function goesBack(motion: Motion): boolean {
  return BACKWARDS.includes(motion);
}

/** A motion, or a count of steps to go to. */
export type Destination = Motion | number;

export interface Standing {
  canStep: boolean;
  isOptimised: boolean;
  /** The furthest that the run is known to go. */
  length: number;
  /** `null` before the first motion, which goes on from the start or back from `length`. */
  moment: Moment | null;
}

export class Stepper {
  private readonly slider = element<HTMLInputElement>("moment");
  private drawn: Moment | null = null;

  constructor(go: (destination: Destination) => void) {
    onPress(element("restart"), () => go(0));
    for (const motion of [...BACKWARDS, ...FORWARDS]) {
      onPress(element(motion), () => go(motion));
    }
    this.slider.addEventListener("input", () => go(this.slider.valueAsNumber));
  }

  /** A motion replays the run from its start, which can take a while. */
  setBusy(isBusy: boolean): void {
    element("stepping-panel").setAttribute("aria-busy", String(isBusy));
  }

  show({ canStep, isOptimised, length, moment }: Standing): void {
    const steps = moment?.steps ?? length;
    setEnabled(element("restart"), canStep);
    for (const motion of BACKWARDS) {
      setEnabled(element(motion), canStep && steps > 0);
    }
    for (const motion of FORWARDS) {
      const isPossible = motion !== "finish" || (moment?.frames.length ?? 0) > 1;
      setEnabled(element(motion), canStep && isPossible && !moment?.ending);
    }
    this.slider.disabled = !canStep || length === 0;
    this.slider.max = String(length);
    this.slider.value = String(steps);

    const place = element("place");
    const hint = element("stepping-hint");
    if (moment === null) {
      place.replaceChildren();
      element("machine").replaceChildren();
      say(hint, (words) => (canStep ? words.steppingHint : words.noStepping));
    } else if (moment !== this.drawn) {
      place.replaceChildren(...describe(moment));
      element("machine").replaceChildren(...draw(moment, this.drawn));
      say(hint, (words) => (isOptimised ? words.optimisedHint : ""));
    }
    this.drawn = moment;
  }
}

function describe({ steps, instruction, ending }: Moment): (HTMLElement | string)[] {
  const count = say(make("b", ""), (words) => words.atStep(steps));
  if (instruction === null || ending?.outcome === "exited") {
    return [count];
  }
  const label = say(make("span", "muted"), (words) =>
    ending === null ? words.nextInstruction : words.lastInstruction,
  );
  return [count, " ", label, " ", make("code", "", instruction)];
}
