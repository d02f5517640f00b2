// Starts the page, and joins its parts.
//
// The desk holds the program. After each change, the inspector compiles it in one worker, and the
// runner forgets its run. Runs and motions have workers of their own, so typing never waits for them.

import { Address } from "./address.ts";
import { Desk } from "./desk.ts";
import { element, onPress } from "./dom.ts";
import { Editor } from "./editor.ts";
import { Forms } from "./forms.ts";
import { acceptFiles, acceptShortcuts } from "./gestures.ts";
import { Inspector } from "./inspector.ts";
import { readLink } from "./link.ts";
import { Menus } from "./menus.ts";
import { notify, notifyOfFailure } from "./notice.ts";
import { Runner } from "./runner.ts";
import { loadCode, Service } from "./service.ts";
import { switchLanguage } from "./words.ts";

/** The one target that runs no bytecode, and the language whose own target it is. */
const EVALUATOR = "ir";

async function start(): Promise<void> {
  const code = await loadCode();
  const reader = new Service(code);
  const menus = new Menus(await reader.ask({ ask: "catalogue" }));
  const editor = new Editor();
  const forms = new Forms(editor);
  const desk = new Desk(reader, editor, menus);
  const inspector = new Inspector(new Service(code), editor, forms);
  const runner = new Runner(code, editor, forms);
  const address = new Address(desk);

  desk.onChange = () => {
    const { work } = desk;
    const hasBytecode = (work.setup.target ?? work.setup.lang) !== EVALUATOR;
    inspector.inspect(work);
    runner.setSubject({ work, isCompiled: menus.lang.form === "source", hasBytecode });
    address.updateSoon();
    notify(() => "");
  };
  desk.onReplace = () => {
    forms.clear();
    if (menus.lang.form !== "source") {
      forms.choose("assembly");
    }
  };
  forms.onChoose = () => inspector.inspect(desk.work);
  inspector.onTarget = (target) => menus.nameOwnTarget(menus.targets.value ? null : target);

  const runOnceOpen = (opening: Promise<void>): void => {
    opening.then(() => runner.run(), notifyOfFailure);
  };
  const followLink = (): boolean => {
    const link = readLink(location.hash);
    if (link !== null) {
      address.cancelUpdate();
      // The address already holds this program, as its author wrote it.
      runOnceOpen(desk.openLink(link).finally(() => address.cancelUpdate()));
    }
    return link !== null;
  };
  window.addEventListener("hashchange", followLink);
  acceptFiles((files) => runOnceOpen(desk.openFiles(files)));
  acceptShortcuts();
  onPress(element("copy-link"), () => void address.copy());
  onPress(element("edit-assembly"), () => {
    const lang = menus.assemblyLang();
    if (lang !== undefined && forms.text !== "") {
      desk.openText(lang, forms.text);
    } else {
      forms.choose("assembly");
    }
  });

  const [example] = menus.examplesOf(menus.lang);
  if (!followLink() && example !== undefined) {
    desk.openExample(example);
    address.cancelUpdate();
    runner.run();
  }
}

onPress(element("switch-language"), switchLanguage);
start().catch((error: unknown) => notify((words) => words.cannotStart(String(error))));
