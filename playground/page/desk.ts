// The program and the input that are open, whether typed, chosen, dropped or linked to.

import { element, onPress } from "./dom.ts";
import type { Editor } from "./editor.ts";
import type { Link } from "./link.ts";
import type { Menus } from "./menus.ts";
import { Notice } from "./notice.ts";
import type { Example, Lang, Work } from "./protocol.ts";
import type { Service } from "./service.ts";
import { say } from "./words.ts";

const MOST_MEBIBYTES = 8;
const INPUT_FILE = /\.in$|^input.*\.txt$/i;
const USUAL_LEVEL = "1";

export class Desk {
  /** Hears of every change. */
  onChange: () => void = () => {};
  /** Hears that another program has taken the place of the last. */
  onReplace: () => void = () => {};
  private readonly service: Service;
  private readonly editor: Editor;
  private readonly menus: Menus;
  private readonly inputBox = element<HTMLTextAreaElement>("input");
  /** Until their text is edited, files keep the bytes that they were saved with. */
  private savedFile: Uint8Array | null = null;
  private savedInput: Uint8Array | null = null;
  private fileName: string | null = null;
  /** What the editor holds, while binary bytecode hides it. */
  private editorLang: Lang;

  constructor(service: Service, editor: Editor, menus: Menus) {
    this.service = service;
    this.editor = editor;
    this.menus = menus;
    this.editorLang = menus.lang;
    editor.onEdit = () => {
      this.savedFile = null;
      this.changed();
    };
    this.inputBox.addEventListener("input", () => {
      this.savedInput = null;
      this.changed();
    });
    menus.onSetting = () => this.changed();
    menus.onExample = (example) => this.openExample(example);
    menus.onLang = (before) => this.changeLang(before);
    onPress(element("close-file"), () => this.openText(this.editorLang, editor.text));
  }

  get work(): Work {
    const { lang, targets, levels, budgets } = this.menus;
    const setup = {
      name: this.fileName ?? `main.${lang.extension}`,
      lang: lang.name,
      target: targets.value || null,
      level: Number(levels.value),
      budget: Number(budgets.value),
    };
    const file = this.savedFile ?? new TextEncoder().encode(this.editor.text);
    const input = this.savedInput ?? new TextEncoder().encode(this.inputBox.value);
    return { setup, file, input };
  }

  get link(): Link {
    const { setup, file, input } = this.work;
    const level = String(setup.level) === USUAL_LEVEL ? null : String(setup.level);
    return { lang: setup.lang, target: setup.target, level, source: file, input };
  }

  openExample(example: Example): void {
    this.savedInput = null;
    this.inputBox.value = example.input;
    this.openText(this.menus.lang, example.source);
  }

  openText(lang: Lang, text: string): void {
    this.editor.replace(text);
    this.take(lang, null, null);
  }

  /** A link with a mistake still opens, so that its program is not lost. */
  async openLink(link: Link): Promise<void> {
    const lang = link.lang === null ? this.editorLang : this.menus.find(link.lang);
    const { level, target } = link;
    await this.openInput(link.input);
    await this.openBytes(lang ?? this.editorLang, link.source, null);
    const hasTarget = target !== null && this.menus.lang.targets.includes(target);
    this.menus.targets.value = hasTarget ? target : "";
    this.menus.levels.value = level !== null && /^[012]$/.test(level) ? level : USUAL_LEVEL;
    this.changed();
    if (lang === undefined) {
      throw new Notice((words) => words.unknownLanguage(link.lang ?? ""));
    }
    if (target !== null && !hasTarget) {
      throw new Notice((words) => words.unknownTarget(target));
    }
  }

  async openFiles(files: File[]): Promise<void> {
    for (const file of files) {
      const { name } = file;
      if (file.size > MOST_MEBIBYTES << 20) {
        throw new Notice((words) => words.tooLarge(name, MOST_MEBIBYTES));
      }
      const bytes = new Uint8Array(await file.arrayBuffer());
      if (INPUT_FILE.test(name)) {
        await this.openInput(bytes);
        this.changed();
      } else {
        const request = { ask: "identify", name, lang: this.editorLang.name } as const;
        const lang = this.menus.find(await this.service.ask(request, { file: bytes }));
        await this.openBytes(lang ?? this.editorLang, bytes, name);
      }
    }
  }

  private async openInput(bytes: Uint8Array): Promise<void> {
    this.inputBox.value = await this.service.ask({ ask: "decode" }, { file: bytes });
    this.savedInput = bytes;
  }

  private async openBytes(lang: Lang, bytes: Uint8Array, name: string | null): Promise<void> {
    if (!lang.isBinary) {
      this.editor.replace(await this.service.ask({ ask: "decode" }, { file: bytes }));
    }
    // As on the command line, bytecode gets the profile that its instructions need.
    if (lang.form !== "source") {
      this.menus.targets.value = "";
    }
    this.take(lang, bytes, name);
  }

  /** An example makes way for one in the new language. The user's own text stays. */
  private changeLang(before: Lang): void {
    const { lang } = this.menus;
    const [example] = this.menus.examplesOf(lang);
    const { text } = this.editor;
    const isExample = this.menus.examplesOf(this.editorLang).some((it) => it.source === text);
    if (example !== undefined && (isExample || text.trim() === "")) {
      this.openExample(example);
    } else {
      this.take(lang, before.isBinary ? null : this.savedFile, null);
    }
  }

  private take(lang: Lang, bytes: Uint8Array | null, name: string | null): void {
    this.savedFile = bytes;
    this.fileName = name;
    this.menus.setLang(lang);
    element("editor").hidden = lang.isBinary;
    element("binary").hidden = !lang.isBinary;
    element("file-name").textContent = this.work.setup.name;
    say(element("file-size"), (words) => words.bytes(bytes?.length ?? 0));
    if (!lang.isBinary) {
      this.editorLang = lang;
      this.editor.colourAsListing(lang.form !== "source" || lang.name === "ir");
    }
    this.onReplace();
    this.changed();
  }

  private changed(): void {
    const { text } = this.editor;
    this.menus.nameExample(this.menus.examplesOf(this.menus.lang).find((it) => it.source === text));
    this.onChange();
  }
}
