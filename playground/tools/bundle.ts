// Puts the page, its scripts and the WebAssembly into one file: bundle.ts MODULE.wasm OUT.html

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { readExamples } from "./examples.ts";

interface Bundled {
  text: string;
  /** The files that went into it. */
  inputs: string[];
}

function bundle(entry: string): Bundled {
  const { outputFiles, metafile } = buildSync({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    target: "es2022",
    write: false,
    metafile: true,
  });
  const text = outputFiles.map((file) => file.text).join("");
  if (/<\/(script|style)|<!--/i.test(text)) {
    throw new Error(`${entry} has text that would end its element`);
  }
  return { text, inputs: Object.keys(metafile.inputs) };
}

/** The licences of the packages in a bundle ask to be passed on with it. */
function licences({ inputs }: Bundled): string {
  const packagesOf = new Map<string, Set<string>>();
  for (const input of inputs) {
    const name = /^node_modules\/((@[^/]+\/)?[^/]+)/.exec(input)?.[1];
    if (name !== undefined) {
      const licence = readFileSync(`node_modules/${name}/LICENSE`, "utf8");
      packagesOf.set(licence, (packagesOf.get(licence) ?? new Set<string>()).add(name));
    }
  }
  let text = "";
  for (const [licence, names] of packagesOf) {
    text += `\n${[...names].join(", ")}\n\n${licence}`;
  }
  return text;
}

/** The browser itself then refuses every request, and every script but ours. */
function policy(script: string): string {
  const hash = createHash("sha256").update(script).digest("base64");
  const rules = [
    "default-src 'none'",
    // Compiling WebAssembly counts as evaluating.
    `script-src 'sha256-${hash}' 'unsafe-eval'`,
    "worker-src blob:",
    "style-src 'unsafe-inline'",
    "img-src data:",
    "base-uri 'none'",
  ];
  return rules.join("; ");
}

const [modulePath, outPath] = process.argv.slice(2);
if (modulePath === undefined || outPath === undefined) {
  throw new Error("usage: bundle.ts MODULE.wasm OUT.html");
}
const main = bundle("page/main.ts");
const module = gzipSync(readFileSync(modulePath), { level: 9 }).toString("base64");
const examples = JSON.stringify(readExamples("../examples")).replaceAll("<", "\\u003c");
const parts: Record<string, string[]> = {
  head: [
    `<meta http-equiv="Content-Security-Policy" content="${policy(main.text)}">`,
    `<style>${bundle("page/style.css").text}</style>`,
  ],
  body: [
    `<script id="module" type="application/octet-stream">${module}</script>`,
    `<script id="examples" type="application/json">${examples}</script>`,
    `<script id="worker" type="text/plain">${bundle("page/worker.ts").text}</script>`,
    `<script>${main.text}</script>`,
    `<script id="licences" type="text/plain">${licences(main)}</script>`,
  ],
};
const page = readFileSync("page/index.html", "utf8").replace(
  /<!-- bundle: (\w+) -->/g,
  (_, name: string) => parts[name]?.join("\n") ?? "",
);
mkdirSync(dirname(outPath), { recursive: true });
writeFileSync(outPath, page);
