// What works anywhere on the page: dropping files, and the keyboard's shortcuts.

import { element, onPress } from "./dom.ts";

/** Files come by a drop, or by the button that stands in for one. */
export function acceptFiles(open: (files: File[]) => void): void {
  const picker = element<HTMLInputElement>("picker");
  onPress(element("open"), () => picker.click());
  picker.addEventListener("change", () => {
    const files = [...(picker.files ?? [])];
    // The same file may be opened again, after the user's compiler has rewritten it.
    picker.value = "";
    open(files);
  });

  const sign = element("drop-sign");
  document.addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) {
      event.preventDefault();
      sign.hidden = false;
    }
  });
  document.addEventListener("dragleave", (event) => {
    if (event.relatedTarget === null) {
      sign.hidden = true;
    }
  });
  document.addEventListener("drop", (event) => {
    sign.hidden = true;
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length > 0) {
      event.preventDefault();
      open(files);
    }
  });
}

/** Each shortcut presses a button, before the editor can see the key. */
export function acceptShortcuts(): void {
  const listener = (event: KeyboardEvent): void => {
    const id = buttonFor(event);
    if (id !== null && !event.isComposing && element(id).getAttribute("aria-disabled") !== "true") {
      event.preventDefault();
      event.stopPropagation();
      element(id).click();
    }
  };
  document.addEventListener("keydown", listener, { capture: true });
}

function buttonFor({ key, ctrlKey, metaKey, shiftKey }: KeyboardEvent): string | null {
  if (key === "Enter" && (ctrlKey || metaKey)) {
    return "run";
  }
  if (key === "F8") {
    return shiftKey ? "back" : "step";
  }
  return key === "Escape" ? "stop" : null;
}
