// What the page asks of the Rust in `src/`, and what comes back. The fields are described there.

export interface Setup {
  name: string;
  lang: string;
  target: string | null;
  level: number;
  budget: number;
}

/** Everything that decides a run. */
export interface Work {
  setup: Setup;
  file: Uint8Array;
  input: Uint8Array;
}

export interface Lang {
  name: string;
  extension: string;
  form: "source" | "assembly" | "bytecode";
  isBinary: boolean;
  targets: string[];
}

export interface Example {
  name: string;
  langs: string[];
  source: string;
  input: string;
}

export interface Catalogue {
  langs: Lang[];
  targets: { name: string; description: string }[];
}

export interface Range {
  from: number;
  to: number;
}

export interface Problem {
  severity: "error" | "warning";
  message: string;
  help: string | null;
  place: { line: number; column: number; range: Range } | null;
  related: { label: string; range: Range } | null;
  row: number | null;
}

export interface Colour {
  class: string;
  range: Range;
}

export interface View {
  text: string;
  lines: number[];
  added: number[];
  removed: number[];
}

export interface Stage {
  name: string;
  isIdle: boolean;
}

export type Form = "tokens" | "tree" | "ir" | "assembly";

export interface Wanted {
  form: Form;
  stage: string;
}

export interface Inspection {
  problems: Problem[];
  colours: Colour[];
  target: string | null;
  view: View | null;
  stages: Stage[];
}

export interface Ending {
  outcome: string;
  status: number;
  steps: number;
  report: string;
}

export type Motion =
  "step" | "next" | "instruction" | "finish" | "continue" | "back" | "back-instruction" | "reverse";

export interface Move {
  from: number;
  motion: Motion | null;
  breakpoints: number[];
}

export interface Variables {
  drawn: { name: string; value: string }[];
  omitted: number;
}

export interface Frame {
  number: number;
  function: string | null;
  line: number | null;
  row: number | null;
  variables: Variables;
}

export interface Moment {
  steps: number;
  ending: Ending | null;
  instruction: string | null;
  operands: string[];
  hasMoreOperands: boolean;
  frames: Frame[];
  globals: Variables;
}

export type Request =
  | { ask: "catalogue" }
  | { ask: "identify"; name: string; lang: string }
  | { ask: "decode" }
  | { ask: "inspect"; setup: Setup; wanted: Wanted }
  | { ask: "run"; setup: Setup }
  | { ask: "step"; setup: Setup; to: Move };

export interface Replies {
  catalogue: Catalogue;
  identify: string;
  decode: string;
  inspect: Inspection;
  run: Ending;
  step: Moment;
}

/** From the page to a worker. */
export interface Order {
  module: WebAssembly.Module;
  request: Request;
  file: Uint8Array;
  input: Uint8Array;
}

/** Why WebAssembly gave up in the middle of a request. */
export type Crash = "stack" | "memory" | "panic";

/** From a worker to the page. One of the last three ends the request. */
export type Report =
  | { kind: "output"; bytes: Uint8Array }
  | { kind: "progress"; steps: number }
  | { kind: "value"; value: unknown }
  | { kind: "error"; message: string }
  | { kind: "crash"; crash: Crash; detail: string };
