// The programs that the page offers. Each is also a golden case.

import { existsSync, readFileSync } from "node:fs";
import type { Example } from "../page/protocol.ts";

/** Each with the languages that it is valid in. A language opens with its first. */
const LANGS: Record<string, string[]> = {
  "fib.c0": ["c0"],
  "euclid.c0": ["c0", "c0-basic"],
  "2026/palindrome.mds": ["mandrill-2026"],
  "collatz.mds": ["mandrill", "mandrill-2026"],
  "hanoi.cil": ["cilly"],
  "statistics.cact": ["cact", "cact-prompts"],
  "tour.cact": ["cact", "cact-prompts", "cact-2023", "cact-2025", "cact-2025-speed"],
  "queens.sy": ["sysy"],
  "../tests/suites/ir/run/squares.ir": ["ir"],
};

export function readExamples(folder: string): Example[] {
  const examples: Example[] = [];
  for (const [path, langs] of Object.entries(LANGS)) {
    const inputPath = `${folder}/${path.replace(/\.\w+$/, ".in")}`;
    examples.push({
      name: path.replace(/.*\//, ""),
      langs,
      source: readFileSync(`${folder}/${path}`, "utf8"),
      input: existsSync(inputPath) ? readFileSync(inputPath, "utf8") : "",
    });
  }
  return examples;
}
