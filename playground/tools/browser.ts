// Drives the built page in Chromium, for the tests and the benchmark.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { type Browser, chromium, type Page } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const PAGE_FILE = join(ROOT, "target/playground/index.html");
export const PAGE_URL = pathToFileURL(PAGE_FILE).href;

function onPath(names: string[]): string | undefined {
  for (const name of names) {
    for (const folder of (process.env.PATH ?? "").split(delimiter)) {
      if (existsSync(join(folder, name))) {
        return join(folder, name);
      }
    }
  }
  return undefined;
}

export async function launch(): Promise<Browser> {
  if (!existsSync(PAGE_FILE)) {
    throw new Error("the page is not built; run packaging/playground");
  }
  const executablePath =
    process.env.CHROMIUM ?? onPath(["chromium", "chromium-browser", "google-chrome"]);
  if (executablePath === undefined) {
    throw new Error("Chromium is not on PATH; name it in CHROMIUM");
  }
  return await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export type Fields = Record<string, string | Buffer>;

/** Encoded here and not by the page's own code, which this is to check. */
export function link(fields: Fields): string {
  const pairs: string[] = [];
  for (const [key, value] of Object.entries(fields)) {
    const encoded =
      typeof value === "string"
        ? encodeURIComponent(value)
        : value.toString("hex").replace(/../g, "%$&");
    pairs.push(`${key}=${encoded}`);
  }
  return `${PAGE_URL}#${pairs.join("&")}`;
}

/** Waits until the compiler has answered the last change. */
export async function compiled(page: Page): Promise<void> {
  await page.waitForSelector('#problems[aria-busy="false"]');
}

/** Waits until the program that is open has run to its end, or has been refused. */
export async function finished(page: Page, timeout = 30_000): Promise<void> {
  const states = '[data-state="ended"], [data-state="refused"]';
  await page.waitForSelector(`#result:not(.stale) :is(${states})`, { timeout });
}

/** Follows a link in the page that is open, which is much quicker than loading it again. */
export async function follow(page: Page, fields: Fields, timeout?: number): Promise<void> {
  await page.evaluate((url) => {
    document.getElementById("status")?.removeAttribute("data-state");
    history.replaceState(null, "", "#");
    location.href = url;
  }, link(fields));
  await finished(page, timeout);
}
