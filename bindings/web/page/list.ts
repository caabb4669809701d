/** The list of stations, and their labels over the waterfall. */

import { byId, placeAt, setText, showCharacters, span } from "./dom.js";
import { TOP_HZ } from "./messages.js";
import { type Log, modeLabel, type Station } from "./stations.js";
import { SHOWN_SECONDS } from "./waterfall.js";

/** More than fit in a line of the list. */
const TAIL_CHARACTERS = 160;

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

  show(log: Log, nowSeconds: number): void {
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
      this.#fill(line, station, log);
      line.label.hidden = nowSeconds - station.heardSeconds > SHOWN_SECONDS;
      if (!line.label.hidden) {
        const [middle, half] = [
          (width * station.frequencyHz) / TOP_HZ,
          (LABEL_PIXELS * (modeLabel(station).length + 1)) / 2,
        ];
        const tier = [...tiers, -Infinity].findIndex((end) => end <= middle - half);
        tiers[tier] = middle + half;
        line.label.style.setProperty("--tier", String(tier));
        placeAt(line.label, station.frequencyHz);
      }
    });
    const onAir = log.stations.filter((station) => station.isOnAir).length;
    setText(this.#count, log.stations.length > 0 ? `${log.stations.length} heard, ${onAir} on the air` : "");
  }

  #fill(line: Line, station: Station, log: Log): void {
    setText(line.frequency, station.frequencyHz.toFixed(0));
    setText(line.mode, modeLabel(station));
    setText(line.label, modeLabel(station));
    setText(line.snr, station.snrDb === undefined ? "" : String(Math.round(station.snrDb)));
    if (log.changed.has(station)) {
      const tail = station.characters.slice(-TAIL_CHARACTERS);
      showCharacters(
        line.text,
        tail.map((character) => ({ ...character, text: character.text.replace(/\s/, " ") })),
      );
    }
    for (const button of [line.button, line.label]) {
      button.classList.toggle("ended", !station.isOnAir);
      button.setAttribute("aria-pressed", String(station === log.followed));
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
