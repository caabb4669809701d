/** Small helpers for the document. Text is only ever put into it as text. */

import { TOP_HZ } from "./messages.js";
import type { Character } from "./stations.js";

/** A character is dimmed if its chance of being right, in percent, is under this. */
const SURE_PERCENT = 80;

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) {
    throw new Error(`the page has no ${id}`);
  }
  return element;
}

export function span(text = "", className = ""): HTMLSpanElement {
  return Object.assign(document.createElement("span"), { textContent: text, className });
}

/** Leaves an element alone if its text is right, so that a selection in it stays. */
export function setText(element: HTMLElement, text: string, isError = false): void {
  if (element.textContent !== text) {
    element.textContent = text;
  }
  element.classList.toggle("error", isError);
}

export function placeAt(element: HTMLElement, frequencyHz: number): void {
  element.style.left = `${(100 * frequencyHz) / TOP_HZ}%`;
}

/** Shows characters in runs that are sure or doubtful, and changes only the runs that differ. */
export function showCharacters(element: HTMLElement, characters: readonly Character[]): void {
  const runs: { text: string; className: string }[] = [];
  for (const { text, confidence } of characters) {
    const [last, className] = [runs.at(-1), confidence < SURE_PERCENT ? "doubtful" : ""];
    if (last?.className === className) {
      last.text += text;
    } else {
      runs.push({ text, className });
    }
  }
  runs.forEach(({ text, className }, index) => {
    const own = element.children[index] ?? element.appendChild(span());
    const node = (own.firstChild ?? own.appendChild(new Text())) as Text;
    own.className = className;
    if (text.startsWith(node.data)) {
      node.appendData(text.slice(node.length));
    } else {
      node.data = text;
    }
  });
  while (element.children.length > runs.length) {
    element.lastElementChild?.remove();
  }
}
