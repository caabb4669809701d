/** Every over that has been heard or sent, until the user clears them. */

import type { MetersEvent, ModemEvent } from "../dist/index.js";

/** A character is dimmed if its chance of being right, in percent, is under this. */
const SURE_PERCENT = 80;

/** A page that is left open stays within these. The oldest text goes first. */
const MOST_OVERS = 10_000;
const MOST_CHARACTERS = 2_000_000;

/** A run is cut at this length, so that adding to it and dropping it stay cheap. */
const LONGEST_RUN = 1000;

/** An over joins a station's line if it is within this share of the mode's bandwidth: 8 Hz at 31 Bd. */
const SAME_LINE_SHARE = 1 / 8;

/** Characters that are all sure, or all doubtful. */
export interface Run {
  text: string;
  isSure: boolean;
}

/** One playing of a source. */
export interface Listening {
  run: number;
  /** That of a recording or a simulation, whose overs are timed from its start. Live ones go by the clock. */
  name?: string;
}

export interface Place {
  mode: string;
  reverse: boolean;
  frequencyHz: number;
  /** Counted from 1, if there are several. */
  channel?: number;
}

export interface Over extends Place {
  isOurs: boolean;
  /** Its start, as it is shown. */
  time: string;
  snrDb?: number;
  runs: Run[];
  /** These three are only for one that was heard since the page was loaded. The times count from the source's start. */
  heard?: { run: number; startSeconds: number; lastSeconds: number };
  meters?: MetersEvent;
  isOnAir?: boolean;
}

/** A line of the list: the overs in one mode at one place. */
export interface Station {
  overs: Over[];
  latest: Over;
}

export class Log {
  /** In the order of their starts. */
  overs: Over[] = [];
  /** From the lowest frequency up. */
  stations: Station[] = [];
  /** Whether text has been dropped at a limit. */
  hasDropped = false;
  /** The overs that have changed since this was last cleared. */
  readonly changed = new Set<Over>();
  bandwidths = new Map<string, number>();
  /** By their run and their number in it. */
  readonly #onAir = new Map<string, Over>();
  #characters = 0;

  /** Returns the over, if this begins one. */
  hear(event: ModemEvent, { run, name }: Listening, nowSeconds: number): Over | undefined {
    if (event.type === "found") {
      const { mode, reverse, channel, freq_hz: frequencyHz, time_s: startSeconds } = event;
      const time = name ? `${fromStart(startSeconds)} (${name})` : clock(nowSeconds - startSeconds);
      const heard = { run, startSeconds, lastSeconds: nowSeconds };
      const over: Over = { mode, reverse, channel, frequencyHz, time, heard, isOurs: false, isOnAir: true, runs: [] };
      this.#onAir.set(`${run} ${event.station}`, over);
      return this.add(over);
    }
    const key = "station" in event ? `${run} ${event.station}` : "";
    const over = this.#onAir.get(key);
    if (over?.heard) {
      over.heard.lastSeconds = nowSeconds;
      this.changed.add(over);
      if (event.type === "text") {
        this.write(over, event.text, event.confidence >= SURE_PERCENT);
      } else if (event.type === "backspace") {
        this.#rubOut(over);
      } else if (event.type === "meters") {
        Object.assign(over, { meters: event, frequencyHz: event.freq_hz, snrDb: event.snr_db });
      } else if (event.type === "lost") {
        Object.assign(over, { isOnAir: false, frequencyHz: event.over.freq_hz, snrDb: event.over.snr_db });
        this.#onAir.delete(key);
      }
    }
    return undefined;
  }

  /** Begins an over of our own. */
  send(place: Place): Over {
    return this.add({ ...place, isOurs: true, time: clock(0), runs: [] });
  }

  add(over: Over): Over {
    // A weak over is found late.
    const isLater = ({ heard }: Over): boolean =>
      heard !== undefined && heard.run === over.heard?.run && heard.startSeconds > over.heard.startSeconds;
    this.overs.splice(this.overs.findLastIndex((other) => !isLater(other)) + 1, 0, over);
    this.#characters += textOf(over).length;
    this.changed.add(over);
    this.#file(over);
    this.#trim();
    return over;
  }

  write(over: Over, text: string, isSure: boolean): void {
    const last = over.runs.at(-1);
    if (last?.isSure === isSure && last.text.length < LONGEST_RUN) {
      last.text += text;
    } else {
      over.runs.push({ text, isSure });
    }
    this.#characters += text.length;
    this.changed.add(over);
    this.#trim();
  }

  /** The overs that are under way go on, from here. */
  clear(ours?: Over): void {
    const going = this.overs.filter((over) => over.isOnAir || over === ours);
    [this.overs, this.stations, this.#characters, this.hasDropped] = [[], [], 0, false];
    going.forEach((over) => this.add(Object.assign(over, { runs: [] })));
  }

  stationOf(over: Over | undefined): Station | undefined {
    return over && this.stations.find((station) => station.overs.includes(over));
  }

  /** A station's own overs, and all others on its frequency, as the replies to it are. */
  contactOf(station: Station): Over[] {
    const own = new Set(station.overs);
    return this.overs.filter((over) => own.has(over) || this.sharesFrequency(over, station.latest));
  }

  /** Whether each carrier is within the other signal. */
  sharesFrequency(one: Place, other: Place): boolean {
    return Math.abs(one.frequencyHz - other.frequencyHz) <= Math.min(this.widthHz(one), this.widthHz(other)) / 2;
  }

  widthHz({ mode }: Place): number {
    return this.bandwidths.get(mode) ?? 0;
  }

  #file(over: Over): void {
    const distance = ({ latest }: Station): number => Math.abs(latest.frequencyHz - over.frequencyHz);
    const fits = (station: Station): boolean =>
      station.latest.mode === over.mode &&
      (!station.latest.isOnAir || over.isOurs) &&
      distance(station) <= SAME_LINE_SHARE * this.widthHz(over);
    const [nearest] = this.stations.filter(fits).sort((a, b) => distance(a) - distance(b));
    if (nearest) {
      nearest.overs.push(over);
      nearest.latest = over.isOurs && !nearest.latest.isOurs ? nearest.latest : over;
    } else {
      const place = this.stations.findLastIndex(({ latest }) => latest.frequencyHz <= over.frequencyHz) + 1;
      this.stations.splice(place, 0, { overs: [over], latest: over });
    }
  }

  #rubOut({ runs }: Over): void {
    const last = runs.at(-1);
    const character = [...(last?.text.slice(-2) ?? "")].at(-1);
    if (last && character && character !== "\n") {
      last.text = last.text.slice(0, -character.length);
      this.#characters -= character.length;
      runs.length -= last.text === "" ? 1 : 0;
    }
  }

  #trim(): void {
    while (this.overs.length > MOST_OVERS || this.#characters > MOST_CHARACTERS) {
      const isCrowded = this.overs.length > MOST_OVERS;
      const oldest = this.overs.find((over) => !over.isOnAir || (!isCrowded && over.runs.length > 0));
      if (!oldest) {
        return;
      }
      this.hasDropped = true;
      this.#characters -= oldest.runs.shift()?.text.length ?? 0;
      this.changed.add(oldest);
      if (oldest.runs.length === 0 && !oldest.isOnAir) {
        this.overs.splice(this.overs.indexOf(oldest), 1);
        this.stations.forEach((station) => (station.overs = station.overs.filter((over) => over !== oldest)));
        this.stations = this.stations.filter((station) => station.overs.length > 0);
      }
    }
  }
}

function clock(secondsAgo: number): string {
  return `${new Date(Date.now() - 1000 * secondsAgo).toISOString().slice(0, 19).replace("T", " ")} UTC`;
}

function fromStart(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

export function modeLabel({ mode, reverse }: Place): string {
  return mode.toUpperCase() + (reverse ? " rev" : "");
}

export function textOf({ runs }: Over): string {
  return runs.map((run) => run.text).join("");
}

/** The line that stands over its text. */
export function headingOf(over: Over): string {
  const snr = over.snrDb === undefined ? "" : `${Math.round(over.snrDb)} dB`;
  const [frequency, channel] = [`${over.frequencyHz.toFixed(0)} Hz`, over.channel ? `channel ${over.channel}` : ""];
  return [over.time, frequency, modeLabel(over), snr, channel, over.isOurs ? "sent" : ""].filter(Boolean).join(" · ");
}

/** As it is copied and saved. */
export function transcriptOf(overs: readonly Over[]): string {
  return overs.map((over) => `[${headingOf(over)}]\n${textOf(over)}\n`).join("\n");
}
