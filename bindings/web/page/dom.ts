/** Small helpers for the document. Text is only ever put into it as text. */

import { TOP_HZ } from "./messages.js";
import type { Run } from "./log.js";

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

/** Such as "2 min 5 s". */
export function duration(seconds: number): string {
  const whole = Math.ceil(seconds);
  const parts = { h: Math.floor(whole / 3600), min: Math.floor(whole / 60) % 60, s: whole % 60 };
  const said = Object.entries(parts).flatMap(([unit, count]) => (count > 0 ? [`${count} ${unit}`] : []));
  return said.join(" ") || "0 s";
}

export function download(name: string, contents: Blob): void {
  const href = URL.createObjectURL(contents);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Changes only the runs that differ. */
export function showRuns(element: HTMLElement, runs: readonly Run[]): void {
  runs.forEach(({ text, isSure }, index) => {
    const own = element.children[index] ?? element.appendChild(span());
    const node = (own.firstChild ?? own.appendChild(new Text())) as Text;
    own.classList.toggle("doubtful", !isSure);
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
