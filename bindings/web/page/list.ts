/** The list of stations, and their labels over the waterfall. */

import { byId, placeAt, setText, showRuns, span } from "./dom.js";
import { type Log, modeLabel, type Run, type Station } from "./log.js";
import { TOP_HZ } from "./messages.js";

/** More than fit in a line of the list. */
const TAIL_CHARACTERS = 160;
const TAIL_OVERS = 8;

/** The width of a character in a label. */
const LABEL_PIXELS = 7;

interface Line {
  item: HTMLLIElement;
  button: HTMLButtonElement;
  frequency: HTMLElement;
  mode: HTMLElement;
  snr: HTMLElement;
  text: HTMLElement;
  label: HTMLButtonElement;
}

export class StationList {
  readonly #list = byId("stations", HTMLUListElement);
  readonly #labels = byId("labels", HTMLDivElement);
  readonly #count = byId("count", HTMLSpanElement);
  readonly #lines = new Map<Station, Line>();
  readonly #onPick: (station: Station) => void;

  constructor(onPick: (station: Station) => void) {
    this.#onPick = onPick;
    this.#list.addEventListener("keydown", (event) => this.#step(event));
  }

  /** Those that are `inView` on the waterfall get labels. */
  show(log: Log, followed: Station | undefined, inView: Station[]): void {
    const width = this.#labels.clientWidth;
    for (const [station, { item, label }] of this.#lines) {
      if (!log.stations.includes(station)) {
        item.remove();
        label.remove();
        this.#lines.delete(station);
      }
    }
    /** Where the last label in each tier ends. */
    const tiers: number[] = [];
    log.stations.forEach((station, index) => {
      const line = this.#lines.get(station) ?? this.#add(station, index);
      const { latest } = station;
      this.#fill(line, station, station === followed);
      if (line.text.childElementCount === 0 || station.overs.some((over) => log.changed.has(over))) {
        showRuns(line.text, tailOf(station));
      }
      line.label.hidden = !inView.includes(station);
      if (!line.label.hidden) {
        const [middle, half] = [
          (width * latest.frequencyHz) / TOP_HZ,
          (LABEL_PIXELS * (modeLabel(latest).length + 1)) / 2,
        ];
        const tier = [...tiers, -Infinity].findIndex((end) => end <= middle - half);
        tiers[tier] = middle + half;
        line.label.style.setProperty("--tier", String(tier));
        placeAt(line.label, latest.frequencyHz);
      }
    });
    const heard = log.stations.filter(({ latest }) => !latest.isOurs);
    const onAir = heard.filter(({ latest }) => latest.isOnAir);
    setText(this.#count, heard.length > 0 ? `${heard.length} heard, ${onAir.length} on the air` : "");
  }

  #fill(line: Line, { latest }: Station, isFollowed: boolean): void {
    setText(line.frequency, latest.frequencyHz.toFixed(0));
    setText(line.mode, modeLabel(latest));
    setText(line.label, modeLabel(latest));
    setText(line.snr, latest.isOurs ? "you" : latest.snrDb === undefined ? "" : String(Math.round(latest.snrDb)));
    for (const button of [line.button, line.label]) {
      button.classList.toggle("ended", !latest.isOnAir);
      button.setAttribute("aria-pressed", String(isFollowed));
    }
  }

  #add(station: Station, index: number): Line {
    const [item, button, label] = [
      document.createElement("li"),
      document.createElement("button"),
      document.createElement("button"),
    ];
    const line: Line = { item, button, label, frequency: span(), mode: span(), snr: span(), text: span() };
    const tail = span("", "tail");
    tail.append(line.text);
    button.append(line.frequency, line.mode, line.snr, tail);
    button.className = "row";
    // The keyboard reaches a station through the list.
    label.tabIndex = -1;
    button.onclick = label.onclick = (): void => this.#onPick(station);
    item.append(button);
    this.#list.insertBefore(item, this.#list.children[index] ?? null);
    this.#labels.append(label);
    this.#lines.set(station, line);
    return line;
  }

  #step(event: KeyboardEvent): void {
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      const item = (event.target as HTMLElement).closest("li");
      const next = event.key === "ArrowDown" ? item?.nextElementSibling : item?.previousElementSibling;
      next?.querySelector("button")?.focus();
      event.preventDefault();
    }
  }
}

/** The end of what it has sent, on one line. */
function tailOf({ overs, latest }: Station): Run[] {
  const own = overs.filter((over) => over.isOurs === latest.isOurs).slice(-TAIL_OVERS);
  const runs = own.flatMap((over) => [{ text: " ", isSure: true }, ...over.runs.slice(-TAIL_CHARACTERS)]).slice(1);
  const tail: Run[] = [];
  for (let [run, room] = [runs.pop(), TAIL_CHARACTERS]; run && room > 0; run = runs.pop()) {
    tail.unshift({ ...run, text: run.text.slice(-room).replace(/\s/g, " ") });
    room -= run.text.length;
  }
  return tail;
}
