/** The log of who has been heard. Overs in one mode at one place share a line, as both ends of a contact do. */

import type { FoundEvent, MetersEvent, ModemEvent } from "../dist/index.js";

/** Overs that are no further apart than this are at one place. */
const SAME_PLACE_HZ = 15;

/** A page that is left open stays within these. */
const MOST_STATIONS = 200;
const MOST_CHARACTERS = 20_000;

export interface Character {
  text: string;
  confidence: number;
}

export interface Station {
  mode: string;
  reverse: boolean;
  /** Counted from 0. */
  channel: number;
  frequencyHz: number;
  snrDb?: number;
  /** The latest, which an over that is found and ended at once does not have. */
  meters?: MetersEvent;
  characters: Character[];
  isOnAir: boolean;
  /** When it was last heard. */
  heardSeconds: number;
}

export class Log {
  /** From the lowest frequency up. */
  stations: Station[] = [];
  followed?: Station;
  /** The stations whose text has changed since this was last cleared. */
  readonly changed = new Set<Station>();
  readonly #onAir = new Map<number, Station>();

  push(event: ModemEvent, nowSeconds: number): void {
    if (event.type === "found") {
      this.#onAir.set(event.station, this.#find(event));
    }
    const station = "station" in event ? this.#onAir.get(event.station) : undefined;
    if (!station) {
      return;
    }
    station.heardSeconds = nowSeconds;
    this.changed.add(station);
    const { characters } = station;
    const isInLine = characters.length > 0 && characters.at(-1)?.text !== "\n";
    if (event.type === "text") {
      characters.push({ text: event.text, confidence: event.confidence });
      characters.splice(0, characters.length > MOST_CHARACTERS ? MOST_CHARACTERS / 10 : 0);
    } else if (event.type === "backspace" && isInLine) {
      characters.pop();
    } else if (event.type === "found" && isInLine) {
      characters.push({ text: "\n", confidence: 100 });
    } else if (event.type === "meters") {
      Object.assign(station, { meters: event, frequencyHz: event.freq_hz, snrDb: event.snr_db });
    } else if (event.type === "lost") {
      Object.assign(station, { isOnAir: false, frequencyHz: event.over.freq_hz, snrDb: event.over.snr_db });
      this.#onAir.delete(event.station);
    }
  }

  #find({ mode, reverse, channel = 1, freq_hz: frequencyHz }: FoundEvent): Station {
    const now = { mode, reverse, channel: channel - 1, frequencyHz, isOnAir: true, meters: undefined };
    const isSame = (old: Station): boolean =>
      !old.isOnAir && old.mode === mode && Math.abs(old.frequencyHz - frequencyHz) <= SAME_PLACE_HZ;
    const known = this.stations.find(isSame);
    if (known) {
      return Object.assign(known, now);
    }
    if (this.stations.length >= MOST_STATIONS) {
      const silent = this.stations.filter((old) => !old.isOnAir && old !== this.followed);
      const [oldest] = silent.sort((a, b) => a.heardSeconds - b.heardSeconds);
      this.stations = this.stations.filter((old) => old !== oldest);
    }
    const station: Station = { ...now, characters: [], heardSeconds: 0 };
    this.stations.push(station);
    this.stations.sort((a, b) => a.frequencyHz - b.frequencyHz);
    return station;
  }
}

export function modeLabel({ mode, reverse }: Station): string {
  return mode.toUpperCase() + (reverse ? " rev" : "");
}
