// Measures how soon the page has compiled a short program again after a key, beside how long the
// command line takes to compile the same program. `toolkit` must be on PATH.

import { execFileSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { compiled, finished, launch, link, PAGE_FILE, ROOT } from "./browser.ts";

const KEYS = 40;

const ROWS = [
  { file: "fib.c0", lang: "c0", target: "navm", form: "assembly" },
  { file: "collatz.mds", lang: "mandrill", target: "mandrill", form: "assembly" },
  { file: "hanoi.cil", lang: "cilly", target: "cilly", form: "assembly" },
  { file: "queens.sy", lang: "sysy", target: "navm-ext", form: "assembly" },
  { file: "statistics.cact", lang: "cact", target: "mandrill-ext", form: "assembly" },
  { file: "queens.sy", lang: "sysy", target: "navm-ext", form: "ir" },
];

/** From the key to the moment when the problems, the colours and the listing are all in the page. */
async function timeKey(page: Page, key: string): Promise<number> {
  const timing = await page.evaluateHandle(() => ({
    milliseconds: new Promise<number>((resolve) => {
      const problems = document.getElementById("problems") as HTMLElement;
      let start = 0;
      addEventListener("keydown", (event) => (start = event.timeStamp), { once: true });
      new MutationObserver((_, observer) => {
        observer.disconnect();
        resolve(performance.now() - start);
      }).observe(problems, { childList: true });
    }),
  }));
  await page.keyboard.press(key);
  return await timing.evaluate(({ milliseconds }) => milliseconds);
}

function timeCommand(words: string[]): number {
  const start = performance.now();
  execFileSync("toolkit", words, { stdio: "ignore" });
  return performance.now() - start;
}

function percentile(times: number[], share: number): number {
  return times.toSorted((one, other) => one - other)[Math.floor(share * (times.length - 1))] ?? 0;
}

const browser = await launch();
console.log(`Chromium ${browser.version()}; the page has ${statSync(PAGE_FILE).size} bytes\n`);
console.log("| Program | Target | In view | Median, ms | Worst, ms | Median over the command's |");
console.log("|---|---|---|---|---|---|");
for (const { file, lang, target, form } of ROWS) {
  const path = join(ROOT, "examples", file);
  const page = await browser.newPage();
  await page.goto(link({ lang, target, source: readFileSync(path) }));
  await finished(page);
  await page.click(`#tab-${form}`);
  await compiled(page);
  await page.focus("#editor .cm-content");

  const inPage: number[] = [];
  const onCommandLine: number[] = [];
  for (let count = 0; count < KEYS; count++) {
    // A quick typist's pace. Each key moves every line, and leaves the program valid.
    await page.waitForTimeout(100);
    onCommandLine.push(timeCommand([path, "--lang", lang, "--target", target, "--emit", "asm"]));
    inPage.push(await timeKey(page, count % 2 === 0 ? "Enter" : "Backspace"));
  }
  const median = percentile(inPage, 0.5);
  const figures = [median, percentile(inPage, 1), median / percentile(onCommandLine, 0.5)];
  const cells = [`\`${file}\``, `\`${target}\``, form, ...figures.map((it) => it.toFixed(1))];
  console.log(`| ${cells.join(" | ")} |`);
  await page.close();
}
await browser.close();
