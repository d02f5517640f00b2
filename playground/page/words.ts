// Keeps every word of the page in the language that the reader has chosen.

import { chinese } from "./chinese.ts";
import { english, type Words } from "./english.ts";

/** A text that can be said in any language. */
export type Phrase = (words: Words) => string;

const STORAGE_KEY = "toolkit-playground-language";

let words: Words = preferredTag().startsWith("zh") ? chinese : english;
const phrases = new WeakMap<Element, Phrase>();
const listeners: ((words: Words) => void)[] = [];

function preferredTag(): string {
  try {
    return localStorage.getItem(STORAGE_KEY) ?? navigator.language;
  } catch {
    // A browser may deny storage to a file on a disk.
    return navigator.language;
  }
}

/** Sets an element's text, now and whenever the language changes. */
export function say<E extends HTMLElement>(target: E, phrase: Phrase): E {
  phrases.set(target, phrase);
  target.dataset.said = "";
  target.textContent = phrase(words);
  return target;
}

/** Calls `listener` now, and whenever the language changes. */
export function withWords(listener: (words: Words) => void): void {
  listeners.push(listener);
  listener(words);
}

export function switchLanguage(): void {
  words = words === english ? chinese : english;
  try {
    localStorage.setItem(STORAGE_KEY, words.tag);
  } catch {
    // Then the choice lasts as long as the page.
  }
  for (const listener of listeners) {
    listener(words);
  }
}

function all(selector: string): NodeListOf<HTMLElement> {
  return document.querySelectorAll<HTMLElement>(selector);
}

withWords(({ tag, fixed }) => {
  const word = (key = ""): string => fixed[key as keyof typeof fixed];
  document.documentElement.lang = tag;
  for (const target of all("[data-word]")) {
    target.textContent = word(target.dataset.word);
  }
  for (const target of all("[data-tip]")) {
    target.title = word(target.dataset.tip);
  }
  for (const target of all("[data-label]")) {
    target.setAttribute("aria-label", word(target.dataset.label));
  }
  for (const target of all("[data-said]")) {
    target.textContent = phrases.get(target)?.(words) ?? "";
  }
});
