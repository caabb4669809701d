/** The frequency that is followed: its overs in order, the meters of the latest, and a phase scope. */

import type { ModemEvent, SymbolEvent } from "../dist/index.js";
import { byId, download, setText, showRuns, span } from "./dom.js";
import { headingOf, type Log, modeLabel, type Over, type Station, transcriptOf } from "./log.js";

/** Points that the scope keeps. */
const POINTS = 64;

/** Where a clean point is, as a share of the scope's radius. */
const CLEAN_RADIUS = 0.66;

/** The text follows its end unless the reader has scrolled back by more than this. */
const AT_END_PIXELS = 30;

/** How long the Copy button shows how it went. */
const OUTCOME_MS = 2000;

interface Block {
  element: HTMLElement;
  heading: HTMLElement;
  text: HTMLElement;
}

export class FollowedView {
  readonly #name = byId("name", HTMLSpanElement);
  readonly #copy = byId("copy", HTMLDivElement);
  readonly #scope = byId("scope", HTMLCanvasElement).getContext("2d") as CanvasRenderingContext2D;
  #points: SymbolEvent[] = [];
  #shown?: Station;
  #blocks = new Map<Over, Block>();
  readonly #copyButton = byId("copy-text", HTMLButtonElement);
  readonly #saveButton = byId("save-text", HTMLButtonElement);

  constructor() {
    this.#copyButton.onclick = (): void => void this.#toClipboard();
    this.#saveButton.onclick = (): void => download("contact.txt", new Blob([this.#transcript()]));
  }

  clear(): void {
    this.#points = [];
  }

  push(events: ModemEvent[]): void {
    this.#points = [...this.#points, ...events.filter((event) => event.type === "symbol")].slice(-POINTS);
  }

  show(log: Log, station: Station | undefined): void {
    const contact = station ? log.contactOf(station) : [];
    const [place, theirs] = [station?.latest, contact.findLast((over) => !over.isOurs)];
    setText(this.#name, place ? `${modeLabel(place)} at ${place.frequencyHz.toFixed(0)} Hz` : "nobody: pick a station");
    const meter = (id: string, value: number | undefined, digits: number, unit: string): void =>
      setText(byId(id, HTMLElement), value === undefined ? "–" : value.toFixed(digits) + unit);
    meter("frequency", theirs?.frequencyHz, 1, " Hz");
    meter("snr", theirs?.snrDb, 1, " dB");
    meter("quality", theirs?.meters?.quality, 0, "%");
    meter("imd", theirs?.meters?.imd_db, 0, " dB");
    this.#copyButton.disabled = this.#saveButton.disabled = contact.length === 0;

    const copy = this.#copy;
    const isAtEnd = station !== this.#shown || copy.scrollHeight - copy.scrollTop - copy.clientHeight < AT_END_PIXELS;
    this.#showOvers(contact, log.changed);
    copy.scrollTop = isAtEnd ? copy.scrollHeight : copy.scrollTop;
    this.#shown = station;
    this.#draw();
  }

  /** It touches only what has changed, so that a selection stays. */
  #showOvers(contact: Over[], changed: ReadonlySet<Over>): void {
    const [old, kept] = [this.#blocks, new Set(contact)];
    old.forEach((block, over) => kept.has(over) || block.element.remove());
    this.#blocks = new Map();
    let next = this.#copy.firstElementChild;
    for (const over of contact) {
      const block = old.get(over) ?? newBlock(over);
      if (!old.has(over) || changed.has(over)) {
        setText(block.heading, headingOf(over));
        showRuns(block.text, over.runs);
      }
      if (block.element === next) {
        next = next.nextElementSibling;
      } else {
        this.#copy.insertBefore(block.element, next);
      }
      this.#blocks.set(over, block);
    }
  }

  #transcript(): string {
    return transcriptOf([...this.#blocks.keys()]);
  }

  async #toClipboard(): Promise<void> {
    try {
      await navigator.clipboard.writeText(this.#transcript());
      setText(this.#copyButton, "Copied");
    } catch {
      setText(this.#copyButton, "Refused: use Save", true);
    }
    setTimeout(() => setText(this.#copyButton, "Copy"), OUTCOME_MS);
  }

  /** No shift is up and a reversal is down, as on most programs' scopes. */
  #draw(): void {
    const scope = this.#scope;
    const radius = scope.canvas.width / 2;
    const circle = (x: number, y: number, size: number): void => {
      scope.beginPath();
      scope.arc(x, y, size, 0, 2 * Math.PI);
    };
    scope.reset();
    scope.translate(radius, radius);
    circle(0, 0, radius);
    scope.clip();
    scope.fillStyle = "#0b0f14";
    scope.fill();
    scope.fillStyle = scope.strokeStyle = "#33445a";
    scope.fillRect(-radius, -0.5, 2 * radius, 1);
    scope.fillRect(-0.5, -radius, 1, 2 * radius);
    circle(0, 0, CLEAN_RADIUS * radius);
    scope.stroke();
    scope.fillStyle = "#ffc857";
    this.#points.forEach(({ i, q }, index) => {
      scope.globalAlpha = (index + 1) / this.#points.length;
      circle(-q * CLEAN_RADIUS * radius, -i * CLEAN_RADIUS * radius, 3.5);
      scope.fill();
    });
  }
}

function newBlock({ isOurs }: Over): Block {
  const block: Block = { element: document.createElement("div"), heading: span(), text: span() };
  block.element.className = isOurs ? "over ours" : "over";
  block.element.append(block.heading, block.text);
  return block;
}
