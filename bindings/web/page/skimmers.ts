/**
 * A skimmer that can be changed for a deep one, or back, without losing or repeating a character.
 *
 * The new one is first given the last seconds again, and the old one goes on with the overs that it has. When the new one
 * spells something of such an over, it takes that over, from the first character that has not been shown.
 */

import { bandwidth, type FoundEvent, type ModemEvent, Skimmer } from "../dist/index.js";

/** The modes that the deep receiver has. In the others, characters come too close together to be told apart by their times. */
const BASIC_MODE = /^[bq]psk\d+$/;

/** Half of the shortest character, which is three symbols, as seconds times a bandwidth of 1.92 baud rates. */
const SLACK = 1.5 * 1.92;

/** Two skimmers put the start or the end of an over within this of each other. */
const DOUBT_SECONDS = 0.5;

/** An over that has ended is remembered for longer than the past that a new skimmer is given. */
const REMEMBERED_SECONDS = 60;

/** An over, as the page knows it. */
interface Shown {
  found: FoundEvent;
  frequencyHz: number;
  lastTextSeconds: number;
  endSeconds: number;
  /** The skimmer whose events are passed on. */
  owner: Generation;
}

/** An over, as one skimmer has it. Its text up to `afterSeconds` has been shown by another. */
interface Copy {
  found: FoundEvent;
  shown: Shown;
  afterSeconds: number;
}

interface Generation {
  skimmer: Skimmer;
  /** The time of its first sample. */
  startSeconds: number;
  copies: Map<number, Copy>;
}

export class Skimmers {
  readonly #sampleRate: number;
  readonly #channels: number;
  /** The newest is the last. */
  #generations: Generation[] = [];
  #shown: Shown[] = [];
  #count = 0;

  constructor(sampleRate: number, channels: number) {
    this.#sampleRate = sampleRate;
    this.#channels = channels;
  }

  /** Starts another skimmer on the `past`, which began at `startSeconds`. */
  start(deep: boolean, past: Float32Array[], startSeconds: number): ModemEvent[] {
    const skimmer = new Skimmer(this.#sampleRate, { channels: this.#channels, deep });
    const generation: Generation = { skimmer, startSeconds, copies: new Map() };
    this.#generations.push(generation);
    return past.flatMap((block) => this.#pass(generation, skimmer.process(block)));
  }

  process(block: Float32Array): ModemEvent[] {
    const isNeeded = (own: Generation): boolean =>
      own === this.#generations.at(-1) || this.#shown.some((over) => over.owner === own && isOpen(over));
    this.#generations.filter((own) => !isNeeded(own)).forEach((own) => own.skimmer.free());
    this.#generations = this.#generations.filter(isNeeded);
    return this.#generations.flatMap((own) => this.#pass(own, own.skimmer.process(block)));
  }

  /** It cannot be used again. */
  close(): ModemEvent[] {
    const last = this.#generations.flatMap((own) => this.#pass(own, own.skimmer.flush()));
    this.#generations.forEach((own) => own.skimmer.free());
    return last;
  }

  #pass(generation: Generation, events: ModemEvent[]): ModemEvent[] {
    return events.flatMap((own) => {
      const event = "time_s" in own ? { ...own, time_s: own.time_s + generation.startSeconds } : own;
      if (event.type === "found") {
        return generation === this.#generations.at(-1) ? this.#find(generation, event) : [];
      }
      if (!("station" in event)) {
        return [event];
      }
      const copy = generation.copies.get(event.station);
      const opened = copy && event.type === "text" ? this.#takeOver(generation, copy, event.time_s) : [];
      if (event.type === "lost") {
        generation.copies.delete(event.station);
      }
      if (copy?.shown.owner !== generation || ("time_s" in event && event.time_s <= copy.afterSeconds)) {
        return opened;
      }
      const { shown } = copy;
      if (event.type === "meters") {
        shown.frequencyHz = event.freq_hz;
      } else if (event.type === "lost") {
        shown.endSeconds = event.over.end_s + generation.startSeconds;
      } else {
        shown.lastTextSeconds = event.time_s;
      }
      return [...opened, { ...event, station: shown.found.station }];
    });
  }

  #find(generation: Generation, found: FoundEvent): ModemEvent[] {
    this.#shown = this.#shown.filter((over) => over.endSeconds > found.time_s - REMEMBERED_SECONDS);
    const known = this.#shown.find(
      (over) =>
        over.owner !== generation &&
        over.found.mode === found.mode &&
        Math.abs(over.frequencyHz - found.freq_hz) < bandwidth(found.mode) / 4 &&
        found.time_s < over.endSeconds - DOUBT_SECONDS,
    );
    const shown = known ?? this.#show(generation, found);
    generation.copies.set(found.station, { found, shown, afterSeconds: -Infinity });
    return known ? [] : [shown.found];
  }

  #show(owner: Generation, found: FoundEvent): Shown {
    const shown: Shown = {
      found: { ...found, station: this.#count++ },
      frequencyHz: found.freq_hz,
      lastTextSeconds: -Infinity,
      endSeconds: Infinity,
      owner,
    };
    this.#shown.push(shown);
    return shown;
  }

  /** A copy has a character at this time. It returns the start of a new over, if the copy goes on after the old one's end. */
  #takeOver(generation: Generation, copy: Copy, seconds: number): ModemEvent[] {
    const { shown, found } = copy;
    if (shown.owner === generation) {
      return [];
    }
    const isNewer = this.#generations.indexOf(generation) > this.#generations.indexOf(shown.owner);
    if (isNewer && isOpen(shown) && BASIC_MODE.test(found.mode)) {
      shown.owner = generation;
      copy.afterSeconds = shown.lastTextSeconds + SLACK / bandwidth(found.mode);
    } else if (isNewer && seconds > shown.endSeconds) {
      copy.shown = this.#show(generation, { ...found, time_s: seconds });
      return [copy.shown.found];
    }
    return [];
  }
}

function isOpen(over: Shown): boolean {
  return over.endSeconds === Infinity;
}
