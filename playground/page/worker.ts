// Runs the WebAssembly, away from the page's own thread. `src/boundary.rs` is the other side.

import type { Crash, Order, Report } from "./protocol.ts";

interface Exports {
  memory: WebAssembly.Memory;
  serve(requestLength: number, fileLength: number, inputLength: number): void | Promise<void>;
}

/** WebAssembly never gives memory back, so an instance that has grown beyond this is dropped. */
const MOST_KEPT_BYTES = 400 << 20;

let instance: Exports | null = null;
let parts: Uint8Array[] = [];
let panic = "";

function report(message: Report): void {
  postMessage(message);
}

/** An address above 2 GiB arrives as a negative number. */
function bytesAt(address: number, length: number): Uint8Array {
  if (instance === null) {
    throw new Error("no request is being served");
  }
  return new Uint8Array(instance.memory.buffer, address >>> 0, length);
}

function textAt(address: number, length: number): string {
  return new TextDecoder().decode(bytesAt(address, length));
}

const page = {
  receive(address: number): void {
    let offset = 0;
    for (const part of parts) {
      bytesAt(address + offset, part.length).set(part);
      offset += part.length;
    }
  },
  output(address: number, length: number): void {
    report({ kind: "output", bytes: bytesAt(address, length).slice() });
  },
  progress(steps: number): void {
    report({ kind: "progress", steps });
  },
  reply(address: number, length: number): void {
    const reply: { value: unknown } | { error: string } = JSON.parse(textAt(address, length));
    if ("error" in reply) {
      report({ kind: "error", message: reply.error });
    } else {
      report({ kind: "value", value: reply.value });
    }
  },
  panicked(address: number, length: number): void {
    panic = textAt(address, length);
  },
};

/** A trap says little, but Rust's code can cause only these. */
function classify(error: unknown): Crash {
  if (/capacity overflow/.test(panic)) {
    return "memory";
  }
  if (panic !== "") {
    return "panic";
  }
  // Rust aborts without a panic when an allocation fails.
  return /unreachable|memory/i.test(String(error)) && !/out of bounds/i.test(String(error))
    ? "memory"
    : "stack";
}

/**
 * The compiler recurses on trees, and Chromium gives a worker only half a megabyte of stack. A call
 * that may be suspended gets a stack of its own, which is twice that.
 */
function onLargestStack(serve: Exports["serve"]): Exports["serve"] {
  const { promising } = WebAssembly as { promising?: <Call>(call: Call) => Call };
  return promising === undefined ? serve : promising(serve);
}

self.onmessage = async ({ data: order }: MessageEvent<Order>): Promise<void> => {
  const request = new TextEncoder().encode(JSON.stringify(order.request));
  parts = [request, order.file, order.input];
  panic = "";
  try {
    instance ??= new WebAssembly.Instance(order.module, { page }).exports as unknown as Exports;
    await onLargestStack(instance.serve)(request.length, order.file.length, order.input.length);
    if (instance.memory.buffer.byteLength > MOST_KEPT_BYTES) {
      instance = null;
    }
  } catch (error) {
    // A trap leaves Rust's heap and stack in any state.
    instance = null;
    report({ kind: "crash", crash: classify(error), detail: panic || String(error) });
  }
};
