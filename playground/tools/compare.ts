// Runs every program of some suites in the page and on the command line, and compares the output,
// the steps, the status and the report of a fault.
//
//     compare.ts [--target T]... [--level N] [--budget N] FOLDER...
//
// With no target, each program runs on its own. `toolkit` must be on PATH.

import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { extname, join, resolve } from "node:path";
import { isDeepStrictEqual, parseArgs } from "node:util";
import type { Page } from "playwright-core";
import { finished, follow, launch, PAGE_URL } from "./browser.ts";

const SOURCES = ["c0", "mds", "cil", "cact", "sy", "ir"];
const OTHERS = ["o0", "mbc", "cby", "stvc", "asm", "o0asm", "mbcasm", "cbyasm", "tac"];
const PAGE_OUTPUT_BYTES = 4 << 20;

interface Case {
  path: string;
  extension: string;
  /** The edition that its suite names. */
  edition: string | undefined;
}

interface Result {
  output: string;
  /** Or `null` if the program was refused. */
  steps: number | null;
  /** Or `null` if it did not exit. */
  status: number | null;
  report: string;
}

function casesIn(folder: string, outerEdition?: string): Case[] {
  const settings = join(folder, "suite.toml");
  const text = fs.existsSync(settings) ? fs.readFileSync(settings, "utf8") : "";
  const edition = /^lang = "(.*)"/m.exec(text)?.[1] ?? outerEdition;
  const cases: Case[] = [];
  for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    const extension = extname(path).slice(1);
    if (entry.isDirectory()) {
      cases.push(...casesIn(path, edition));
    } else if (SOURCES.includes(extension)) {
      cases.push({ path, extension, edition });
    } else if (OTHERS.includes(extension)) {
      cases.push({ path, extension, edition: undefined });
    }
  }
  return cases;
}

function inputOf({ path }: Case): Buffer {
  const input = path.replace(/\.\w+$/, ".in");
  return fs.existsSync(input) ? fs.readFileSync(input) : Buffer.alloc(0);
}

/** The file gets the name that the page gives it, since messages quote that. */
function onCommandLine(one: Case, flags: string[], folder: string): Result {
  const name = `main.${one.extension}`;
  fs.copyFileSync(one.path, join(folder, name));
  fs.writeFileSync(join(folder, "input"), inputOf(one));
  fs.rmSync(join(folder, "stats"), { force: true });
  const edition = one.edition === undefined ? [] : ["--lang", one.edition];
  const words = ["run", name, "--input", "input", "--stats", "stats", ...edition, ...flags];
  const run = spawnSync("toolkit", [...words, "--engine", "interpreter"], {
    cwd: folder,
    encoding: "utf8",
    maxBuffer: PAGE_OUTPUT_BYTES,
  });
  if (run.error !== undefined && "code" in run.error && run.error.code === "ENOBUFS") {
    return { output: "", steps: null, status: null, report: "beyond the page's output limit" };
  }
  if (run.error !== undefined) {
    throw run.error;
  }
  const stats: { outcome: string; steps: number; status: number } = JSON.parse(
    fs.readFileSync(join(folder, "stats"), "utf8"),
  );
  if (stats.outcome.endsWith("_error")) {
    return { output: "", steps: null, status: null, report: run.stderr.trimEnd() };
  }
  const status = stats.outcome === "exited" ? stats.status : null;
  const report = /^run-time error.*/ms.exec(run.stderr)?.[0].trimEnd() ?? "";
  return { output: run.stdout, steps: stats.steps, status, report };
}

async function inPage(page: Page, one: Case, target: string, level: string): Promise<Result> {
  const lang = one.edition ?? one.extension;
  const source = fs.readFileSync(one.path);
  await follow(page, { lang, target, level, source, input: inputOf(one) }, 600_000);
  const [output = "", ending = "", report = ""] = await page.evaluate(() =>
    ["output", "status", "report"].map((id) => document.getElementById(id)?.textContent),
  );
  const figure = (pattern: RegExp): number | null => {
    const digits = pattern.exec(ending)?.[1];
    return digits === undefined ? null : Number(digits.replaceAll(",", ""));
  };
  const steps = figure(/after ([\d,]+) step/);
  return { output, steps, status: figure(/status (\d+)/), report: report.trimEnd() };
}

/** The page has less memory and keeps less output, so a program meets those limits sooner. */
function meetsSameLimit(one: Result, other: Result): boolean {
  const limit = ({ report }: Result): string | undefined =>
    /(memory|output) limit/.exec(report)?.[1];
  return limit(one) !== undefined && limit(one) === limit(other);
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    target: { type: "string", multiple: true, default: [""] },
    level: { type: "string", default: "1" },
    budget: { type: "string", default: "2000000000" },
  },
});
const browser = await launch();
const page = await browser.newPage({ locale: "en" });
await page.goto(PAGE_URL);
await finished(page);
await page.selectOption("#budget", values.budget);
const folder = fs.mkdtempSync(join(tmpdir(), "toolkit-compare-"));
const tally = { same: 0, limited: 0, different: 0 };

// npm starts a script in the package's folder, and says where the user stood.
const suites = positionals.map((suite) => resolve(process.env.INIT_CWD ?? ".", suite));
for (const one of suites.flatMap((suite) => casesIn(suite))) {
  for (const target of SOURCES.includes(one.extension) ? values.target : [""]) {
    const flags = [`-O${values.level}`, "--max-steps", values.budget];
    const expected = onCommandLine(one, target ? [...flags, "--target", target] : flags, folder);
    const actual = await inPage(page, one, target, values.level);
    if (isDeepStrictEqual(actual, expected)) {
      tally.same++;
    } else if (meetsSameLimit(actual, expected)) {
      tally.limited++;
      console.log(`${one.path} ${target} meets a limit in both`);
    } else {
      tally.different++;
      console.log(`${one.path} ${target}`);
      console.dir({ expected, actual }, { maxStringLength: 300 });
    }
  }
}
await browser.close();
fs.rmSync(folder, { recursive: true });
console.log(
  `${tally.same} the same, ${tally.limited} at a lower limit, ${tally.different} different`,
);
process.exitCode = tally.different === 0 && tally.same > 0 ? 0 : 1;
