// A worker that answers one request at a time, and that can be stopped at any point.

import { element } from "./dom.ts";
import type { Crash, Order, Replies, Report, Request } from "./protocol.ts";
import type { Phrase } from "./words.ts";

/** The request was stopped, or a newer one took its place. */
export class Stopped extends Error {}

export class Crashed extends Error {
  readonly crash: Crash;

  constructor(crash: Crash, detail: string) {
    super(detail);
    this.crash = crash;
  }
}

/** What to tell the user of a request that failed. */
export function explain(error: unknown): Phrase {
  if (error instanceof Crashed) {
    return (words) => words.crash[error.crash](error.message);
  }
  return () => (error instanceof Error ? error.message : String(error));
}

/** What comes with a request, and who hears of it before its reply. */
export interface Extras {
  file?: Uint8Array;
  input?: Uint8Array;
  onOutput?: (bytes: Uint8Array) => void;
  onProgress?: (steps: number) => void;
}

export interface Code {
  module: WebAssembly.Module;
  workerUrl: string;
}

/** Unpacks the WebAssembly and the worker's script, which lie in the page itself. */
export async function loadCode(): Promise<Code> {
  const digits = atob(element("module").textContent);
  const packed = new Uint8Array(digits.length);
  for (let index = 0; index < digits.length; index++) {
    packed[index] = digits.charCodeAt(index);
  }
  const stream = new Response(packed).body?.pipeThrough(new DecompressionStream("gzip"));
  const module = await WebAssembly.compile(await new Response(stream).arrayBuffer());
  const script = new Blob([element("worker").textContent], { type: "text/javascript" });
  return { module, workerUrl: URL.createObjectURL(script) };
}

const NO_BYTES = new Uint8Array();

export class Service {
  private readonly code: Code;
  private worker: Worker | null = null;
  /** Set while a request is being served. */
  private fail: ((error: Error) => void) | null = null;

  constructor(code: Code) {
    this.code = code;
  }

  /** Stops the request before it, if that is still being served. */
  ask<R extends Request>(request: R, extras: Extras = {}): Promise<Replies[R["ask"]]> {
    this.stop();
    this.worker ??= new Worker(this.code.workerUrl);
    const worker = this.worker;
    const { file = NO_BYTES, input = NO_BYTES } = extras;
    worker.postMessage({ module: this.code.module, request, file, input } satisfies Order);

    return new Promise((resolve, reject) => {
      const fail = (error: Error): void => {
        this.fail = null;
        reject(error);
      };
      this.fail = fail;
      worker.onerror = (event) => fail(new Crashed("panic", event.message));
      worker.onmessage = ({ data: report }: MessageEvent<Report>) => {
        if (report.kind === "output") {
          extras.onOutput?.(report.bytes);
        } else if (report.kind === "progress") {
          extras.onProgress?.(report.steps);
        } else if (report.kind === "error") {
          fail(new Error(report.message));
        } else if (report.kind === "crash") {
          fail(new Crashed(report.crash, report.detail));
        } else {
          this.fail = null;
          resolve(report.value as Replies[R["ask"]]);
        }
      };
    });
  }

  /** WebAssembly cannot be interrupted, so its worker is ended. The next request starts another. */
  stop(): void {
    if (this.fail !== null && this.worker !== null) {
      this.worker.onmessage = null;
      this.worker.terminate();
      this.worker = null;
      this.fail(new Stopped());
    }
  }
}
