/** The modem's parts that listen to one source. It runs in the worker. */

import { type ModemEvent, Receiver, Skimmer, Waterfall } from "../dist/index.js";
import type { Heard, Tuning } from "./messages.js";

/** A receiver that starts to follow a station is first given so much of the past, so that its scope lights at once. */
const KEPT_SECONDS = 4;

export class Rig {
  readonly sampleRate: number;
  readonly channels: number;
  readonly #waterfall: Waterfall;
  #skimmer: Skimmer;
  #follower?: { receiver: Receiver; tuning: Tuning };
  #deep: boolean;
  #past: Float32Array[] = [];
  #pastLength = 0;
  #frames = 0;

  constructor(sampleRate: number, channels: number, deep: boolean) {
    this.sampleRate = sampleRate;
    this.channels = channels;
    this.#deep = deep;
    this.#skimmer = new Skimmer(sampleRate, { channels, deep });
    this.#waterfall = new Waterfall(sampleRate);
  }

  process(block: Float32Array): Heard {
    this.#frames += block.length / this.channels;
    this.#keep(block);
    const rows = this.#waterfall.process(this.#mixed(block));
    return { ...this.#heard(this.#skimmer.process(block), this.#toFollower(block)), rows };
  }

  /** The deep skimmer is another skimmer, so every over ends here and is found again. */
  setDeep(deep: boolean): Heard {
    const ended = this.#skimmer.flush();
    this.#skimmer.free();
    this.#skimmer = new Skimmer(this.sampleRate, { channels: this.channels, deep });
    this.#deep = deep;
    return this.#heard(ended, this.#follower ? this.follow(this.#follower.tuning).followed : []);
  }

  follow(tuning: Tuning): Heard {
    const { mode, carrier, reverse } = tuning;
    this.#follower?.receiver.free();
    this.#follower = undefined;
    const receiver = new Receiver(this.sampleRate, { mode, carrier, reverse, deep: this.#deep, symbols: true });
    this.#follower = { receiver, tuning };
    return this.#heard(
      [],
      this.#past.flatMap((block) => this.#toFollower(block)),
    );
  }

  /** It cannot be used again. */
  close(): Heard {
    const last = this.#heard(this.#skimmer.flush(), []);
    for (const part of [this.#skimmer, this.#waterfall, this.#follower?.receiver]) {
      part?.free();
    }
    return last;
  }

  #heard(band: ModemEvent[], followed: ModemEvent[]): Heard {
    return { time_s: this.#frames / this.sampleRate, rows: [], band, followed };
  }

  #keep(block: Float32Array): void {
    this.#past.push(block);
    this.#pastLength += block.length;
    while (this.#pastLength > KEPT_SECONDS * this.sampleRate * this.channels) {
      this.#pastLength -= this.#past.shift()?.length ?? 0;
    }
  }

  #toFollower(block: Float32Array): ModemEvent[] {
    const channel = this.#follower?.tuning.channel;
    return this.#follower?.receiver.process(block.filter((_, index) => index % this.channels === channel)) ?? [];
  }

  /** The sum of the channels, which is only looked at. */
  #mixed(block: Float32Array): Float32Array {
    const sum = new Float32Array(block.length / this.channels);
    block.forEach((sample, index) => {
      const frame = Math.floor(index / this.channels);
      sum[frame] = (sum[frame] ?? 0) + sample;
    });
    return sum;
  }
}
