// Uses the built page as a student would, in Chromium. `toolkit` must be on PATH.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import {
  compiled,
  finished,
  follow,
  launch,
  link,
  PAGE_FILE,
  PAGE_URL,
  ROOT,
} from "../tools/browser.ts";

const EUCLID = readFileSync(join(ROOT, "examples/euclid.c0"), "utf8");
const EUCLID_LINK = link({ lang: "c0", level: "0", source: EUCLID, input: "1071 462" });
const ENDLESS = "fn main() -> void { let n: int = 0; putint(7); while 1 { n = n + 1; } }";

let browser: Browser;
before(async () => {
  browser = await launch();
});
after(() => browser.close());

/** Every test also shows that the page asks for nothing and throws nothing. */
function scenario(
  name: string,
  url: string,
  use: (page: Page) => Promise<void>,
  options: BrowserContextOptions = {},
): void {
  test(name, async () => {
    const context = await browser.newContext({ locale: "en", offline: true, ...options });
    const page = await context.newPage();
    const surprises: string[] = [];
    page.on("pageerror", (error) => surprises.push(String(error)));
    page.on("console", (message) => surprises.push(message.text()));
    context.on("request", (request) => {
      if (!request.url().startsWith(PAGE_URL) && !request.url().startsWith("blob:")) {
        surprises.push(request.url());
      }
    });
    try {
      await page.goto(url);
      await finished(page);
      await use(page);
      assert.deepEqual(surprises, []);
    } finally {
      await context.close();
    }
  });
}

/** Waits until an element's text is this, or matches it. */
async function expectText(page: Page, selector: string, text: string | RegExp): Promise<void> {
  const matches = (found: string): boolean =>
    typeof text === "string" ? found === text : text.test(found);
  const deadline = Date.now() + 30_000;
  let found = "";
  do {
    found = (await page.locator(selector).allTextContents()).join("\n");
    if (matches(found)) {
      return;
    }
    await page.waitForTimeout(20);
  } while (Date.now() < deadline);
  assert.fail(`${selector} is ${JSON.stringify(found.slice(0, 500))}, not ${text}`);
}

async function typeProgram(page: Page, text: string): Promise<void> {
  await page.click("#editor .cm-content");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.type(text);
}

async function drop(page: Page, files: Record<string, Buffer>): Promise<void> {
  const listed = Object.entries(files).map(([name, bytes]) => ({ name, bytes: [...bytes] }));
  const dataTransfer = await page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const { name, bytes } of files) {
      transfer.items.add(new File([new Uint8Array(bytes)], name));
    }
    return transfer;
  }, listed);
  await page.dispatchEvent("#editor .cm-content", "drop", { dataTransfer });
}

function toolkit(words: string[], input: string): Buffer {
  return execFileSync("toolkit", [...words, "-o", "-"], { input });
}

test("the page is under 5 MB", () => {
  assert.ok(statSync(PAGE_FILE).size < 5_000_000);
});

scenario("type a program, see its error, mend it and run it", PAGE_URL, async (page) => {
  await expectText(page, "#output", /^fib\(1\) = 1/);
  await typeProgram(page, "fn main() -> void {\nlet six: int = 6;\nputint(sux * 7);\n}");
  await expectText(page, "#problems", /^error 3:12 .*`sux`.*did you mean `six`/);
  await expectText(page, "#editor .cm-lintRange-error", "sux");
  await expectText(page, "#editor .keyword", "fn\nlet");
  await page.click("#run");
  await expectText(page, "#report", /main\.c0:3:12/);

  await page.click("#problems button");
  await page.keyboard.type("six");
  await expectText(page, "#problems", "No problems found.");
  await page.click("#run");
  await expectText(page, "#output", "42");
  await expectText(page, "#counts", /^-O0 \d+ steps-O1 \d+ steps-O2 \d+ steps$/);
});

scenario("every language has examples, and each runs", PAGE_URL, async (page) => {
  const names = await page.locator("#lang optgroup:first-child option").allTextContents();
  assert.ok(names.length >= 12);
  for (const name of names.reverse()) {
    await page.selectOption("#lang", name);
    const examples = await page.locator("#example option:not([value=''])").allTextContents();
    assert.equal(await page.inputValue("#example"), examples[0], name);
    for (const example of examples) {
      await page.selectOption("#example", example);
      await page.click("#run");
      await finished(page);
      await expectText(page, "#status", /^Exited with status 0/);
      await expectText(page, "#output", /\w/);
    }
  }
});

scenario("a line lights its instructions, and the other way round", EUCLID_LINK, async (page) => {
  await compiled(page);
  await page.hover("#editor .cm-line >> nth=8");
  await expectText(page, "#listing .lit", /^ +loca 0 .*\n +scan\.i .*\n +store\.64 .*$/);
  await page.hover("#listing .cm-line:has-text('print.i')");
  await expectText(page, "#editor .lit", "    putint(gcd(a, b));");

  await page.click("#tab-tokens");
  await expectText(page, "#listing .cm-line", /^\[keyword:fn\]\n\[id:gcd\]/);
  await page.keyboard.press("ArrowRight");
  await expectText(page, "#listing .cm-line", /^function gcd -> int/);
  await page.keyboard.press("ArrowRight");
  await page.selectOption("#level", "2");
  await page.selectOption("#stage", "tail-calls");
  await expectText(page, "#listing .removed", /return @gcd\(b, /);
});

scenario("step back from the end, and on again", EUCLID_LINK, async (page) => {
  await expectText(page, "#output", "21\r\n");
  await page.click("#editor .cm-lineNumbers .cm-gutterElement:text-is('3')");
  await page.click("#reverse");
  await expectText(page, "#editor .present", "        return a;");
  await expectText(page, "#output", "");
  await expectText(page, "#frames b", "gcd\ngcd\ngcd\ngcd\nmain\n_start");
  await expectText(page, "#frames li:first-child .variable", "a 21\nb 0");

  // Presses that come faster than their answers all count.
  await page.evaluate(() => {
    for (let press = 0; press < 3; press++) {
      document.getElementById("instruction")?.click();
    }
  });
  await expectText(page, "#operands .value", "21\n&arg0");
  await expectText(page, "#listing .present", /store\.64/);
  await page.click("#back-instruction");
  await expectText(page, "#operands .value", "&a\n&arg0");
  await page.click("#back");
  await page.click("#back");
  await expectText(page, "#editor .present", "    if b == 0 {");
  await page.click("#finish");
  await page.click("#continue");
  await expectText(page, "#output", "21\r\n");
  await page.click("#restart");
  await expectText(page, "#status", "Step 0");
});

scenario("drop bytecode: it is listed, checked, run and stepped", PAGE_URL, async (page) => {
  const text = "fn _start\n scan.i\n print.i\n push 1\n add.i\n print.i\n";
  const bytecode = toolkit(["asm", "--target", "navm"], text);
  await drop(page, { "mine.o0": bytecode, "mine.in": Buffer.from("\ufeff55\r\n", "utf16le") });
  await expectText(page, "#output", /^55/);
  await expectText(page, "#problems", /^warning in _start, at instruction 3 \(`add\.i`\)/);
  await expectText(page, "#listing .suspect", /add\.i/);
  await page.click("#step");
  await expectText(page, "#operands .value", "55");

  await page.click("#edit-assembly");
  await expectText(page, "#editor .cm-line", /scan\.i/);
  await drop(page, { "cut.o0": bytecode.subarray(0, 20) });
  await expectText(page, "#problems", /^error .*byte/);
  await drop(page, { "photo.png": Buffer.from([0x89, 0x50, 0, 0]) });
  await expectText(page, "#notice", /cannot tell what photo\.png is/);
});

scenario("drop each target's bytecode, and a source saved as GBK", PAGE_URL, async (page) => {
  const files = { mandrill: "mbc", "mandrill-2026": "asm", cilly: "cby", stvc: "stvc" };
  for (const [index, [target, extension]] of Object.entries(files).entries()) {
    const source = `fn main() -> void { putint(${index}); putln(); }`;
    await drop(page, { [`a.${extension}`]: toolkit(["--lang", "c0", "--target", target], source) });
    await expectText(page, "#output", new RegExp(`^${index}\\s+$`));
    assert.equal(await page.inputValue("#lang"), extension);
  }
  const gbk = Buffer.from("// \xc4\xe3\xba\xc3\r\nfn main() -> void { putint(9); }\r\n", "latin1");
  await drop(page, { "作业 1.c0": gbk });
  await expectText(page, "#output", "9");
  await expectText(page, "#editor .comment", "// 你好");
});

scenario("stop an endless loop, look into it, and go on working", PAGE_URL, async (page) => {
  await page.selectOption("#budget", "50000000000");
  await typeProgram(page, ENDLESS);
  await page.click("#run");
  await expectText(page, "#status", /^Running… [1-9]/);
  await page.click("#stop");
  await expectText(page, "#status", /^Stopped after [1-9]/);
  await expectText(page, "#output", "7");
  await page.click("#back");
  await expectText(page, "#frames b", "main\n_start");

  await page.selectOption("#budget", "1000000");
  await page.click("#run");
  await expectText(page, "#status", "Reached a limit after 1,000,000 steps.");
});

scenario("endless output, memory and nesting each end in a message", PAGE_URL, async (page) => {
  await follow(page, { lang: "c0", source: 'fn main() -> void { while 1 { putstr("ab\\n"); } }' });
  await expectText(page, "#report", /output limit of 4 MiB/);
  assert.equal(await page.textContent("#output"), "ab\n".repeat(1 << 21).slice(0, 4 << 20));
  await follow(page, {
    lang: "sysy",
    source: "int a[240000000], b[240000000]; int main() { return a[getch()] + b[1]; }",
  });
  await expectText(page, "#report", /memory/);

  const sum = (terms: number): string => `x = read; write = ${Array(terms).fill("x").join("+")};`;
  await follow(page, { lang: "mandrill", source: sum(40_000), input: "1" });
  await expectText(page, "#report", /nests too deeply/);
  await follow(page, { lang: "mandrill", source: sum(2_000), input: "1" });
  await expectText(page, "#output", "2000");
});

scenario("a link carries the program, there and back", PAGE_URL, async (page) => {
  const source = "write = read + 1; put = '&'; put = '%'; put = '#';";
  await follow(page, { lang: "mandrill", target: "stvc", source, input: "41" });
  await expectText(page, "#output", "42&%#");
  await page.fill("#input", "8");
  await page.click("#copy-link");
  await expectText(page, "#notice", /link/);
  const other = await page.context().newPage();
  await other.goto(page.url());
  await expectText(other, "#output", "9&%#");
  assert.equal(await other.inputValue("#target"), "stvc");

  await page.goto(`${PAGE_URL}#lang=mandrill&source=write=7%5+1;`);
  await expectText(page, "#output", "3");
  await page.goto(
    `${PAGE_URL}#${new URLSearchParams({ lang: "mandrill", source: "write = 2 + 2;" })}`,
  );
  await expectText(page, "#output", "4");
  await page.goto(link({ lang: "pascal", source: "begin end." }));
  await expectText(page, "#notice", /pascal/);
  await expectText(page, "#editor .cm-line", "begin end.");
});

scenario("users' text stays text", PAGE_URL, async (page) => {
  const markup = "<img src=x onerror=console.log(1)></pre>";
  await follow(page, { lang: "c0", source: `fn main() -> void { putstr("${markup}"); }` });
  await expectText(page, "#output", markup);
  const named = `const "${markup}"\nfn f name 0\n panic\n`;
  await drop(page, { [`${markup}.o0`]: toolkit(["asm", "--target", "navm"], named) });
  await expectText(page, "#report", /in <img src=x/);
  await page.click("#back");
  await expectText(page, "#frames b", markup);
  await page.goto(link({ lang: markup, source: markup }));
  await expectText(page, "#notice", /<img src=x/);
  assert.equal(await page.locator("img[src=x]").count(), 0);
});

scenario("the keyboard alone reaches everything", EUCLID_LINK, async (page) => {
  const reached = new Set<string>();
  for (let press = 0; press < 40; press++) {
    await page.keyboard.press("Tab");
    reached.add(await page.evaluate(() => document.activeElement?.closest("[id]")?.id ?? ""));
  }
  for (const id of ["lang", "run", "open", "editor", "listing", "input", "back", "moment"]) {
    assert.ok(reached.has(id), id);
  }
  await page.focus("#editor .cm-content");
  await page.keyboard.press("ArrowDown");
  await expectText(page, "#editor .lit", "    if b == 0 {");
  await page.keyboard.press("F8");
  await page.keyboard.press("F8");
  await page.keyboard.press("Shift+F8");
  await expectText(page, "#editor .present", "    let a: int = getint();");
  await page.keyboard.press("ControlOrMeta+Enter");
  await expectText(page, "#output", "21\r\n");
});

const PHONE = { viewport: { width: 320, height: 640 }, hasTouch: true, locale: "zh-CN" };
scenario(
  "on a phone, in Chinese and then in English",
  EUCLID_LINK,
  async (page) => {
    await expectText(page, "#run", "运行");
    await page.tap("#back");
    await expectText(page, "#frames .muted", "第 13 行");
    await page.tap("#switch-language");
    await expectText(page, "#frames .muted", "line 13");
    for (const control of await page.locator("button:visible, select:visible").all()) {
      const box = await control.boundingBox();
      assert.ok(box !== null && box.x >= 0 && box.x + box.width <= PHONE.viewport.width);
    }
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
  },
  PHONE,
);
