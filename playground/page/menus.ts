// The menus of languages, targets, levels, budgets and examples.

import { element, make } from "./dom.ts";
import type { Catalogue, Example, Lang } from "./protocol.ts";
import { say, withWords } from "./words.ts";

/** The last is the profiles' own limit. */
const BUDGETS = [1e6, 1e8, 2e9, 5e10];
/** What a program gets when it is graded. */
const USUAL_BUDGET = 2e9;

const EXAMPLES: Example[] = JSON.parse(element("examples").textContent);

export class Menus {
  onLang: (before: Lang) => void = () => {};
  onExample: (example: Example) => void = () => {};
  /** Hears of a new target, level or budget. */
  onSetting: () => void = () => {};
  lang: Lang;
  readonly targets = element<HTMLSelectElement>("target");
  readonly levels = element<HTMLSelectElement>("level");
  readonly budgets = element<HTMLSelectElement>("budget");
  private readonly langs = element<HTMLSelectElement>("lang");
  private readonly examples = element<HTMLSelectElement>("example");
  private readonly ownTarget = new Option("", "");
  private readonly catalogue: Catalogue;

  constructor(catalogue: Catalogue) {
    this.catalogue = catalogue;
    this.lang = catalogue.langs[0] as Lang;
    for (const form of ["source", "assembly", "bytecode"] as const) {
      const group = make("optgroup", "");
      withWords((words) => {
        group.label = words.form[form];
      });
      for (const lang of catalogue.langs.filter((it) => it.form === form)) {
        const option = new Option(form === "source" ? lang.name : `.${lang.name}`, lang.name);
        // Nobody types these, so they come only from a file or a link.
        option.disabled = lang.isBinary;
        group.append(option);
      }
      this.langs.append(group);
    }
    for (const budget of BUDGETS) {
      this.budgets.append(say(new Option("", String(budget)), (words) => words.steps(budget)));
    }
    this.budgets.value = String(USUAL_BUDGET);
    this.nameOwnTarget(null);
    this.setLang(this.lang);

    this.langs.addEventListener("change", () => {
      const before = this.lang;
      this.setLang(this.find(this.langs.value) ?? before);
      this.onLang(before);
    });
    this.examples.addEventListener("change", () => {
      const example = EXAMPLES.find((it) => it.name === this.examples.value);
      if (example !== undefined) {
        this.onExample(example);
      }
    });
    for (const menu of [this.targets, this.levels, this.budgets]) {
      menu.addEventListener("change", () => this.onSetting());
    }
  }

  /** By its name, or else by an extension of its files. */
  find(name: string): Lang | undefined {
    const { langs } = this.catalogue;
    return langs.find((it) => it.name === name) ?? langs.find((it) => it.extension === name);
  }

  /** The assembly text of the bytecode that is chosen. */
  assemblyLang(): Lang | undefined {
    const [target] = this.lang.targets;
    return this.catalogue.langs.find((it) => it.form === "assembly" && it.targets[0] === target);
  }

  examplesOf(lang: Lang): Example[] {
    return EXAMPLES.filter((example) => example.langs.includes(lang.name));
  }

  /** The target stays if it can run the new language. */
  setLang(lang: Lang): void {
    this.lang = lang;
    this.langs.value = lang.name;
    this.levels.disabled = lang.form !== "source";

    const target = this.targets.value;
    this.targets.replaceChildren(this.ownTarget);
    for (const { name, description } of this.catalogue.targets) {
      if (lang.targets.includes(name)) {
        const option = new Option(name);
        option.title = description;
        this.targets.append(option);
      }
    }
    this.targets.value = lang.targets.includes(target) ? target : "";

    const examples = this.examplesOf(lang).map((example) => new Option(example.name));
    const prompt = say(new Option("", ""), (words) => words.chooseExample);
    this.examples.replaceChildren(prompt, ...examples);
    this.examples.disabled = examples.length === 0;
  }

  nameExample(example: Example | undefined): void {
    this.examples.value = example?.name ?? "";
  }

  nameOwnTarget(name: string | null): void {
    say(this.ownTarget, (words) => words.ownTarget(name));
  }
}
