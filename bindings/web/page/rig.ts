/** The modem's parts that listen to one source. It runs in the worker. */

import { type ModemEvent, Receiver, Waterfall } from "../dist/index.js";
import type { Heard, Tuning } from "./messages.js";
import { Skimmers } from "./skimmers.js";

/** A new skimmer is first given this much of the past. So is a receiver that starts to follow, so its scope lights at once. */
const KEPT_SECONDS = 8;

export class Rig {
  readonly #sampleRate: number;
  readonly #channels: number;
  readonly #waterfall: Waterfall;
  readonly #skimmers: Skimmers;
  #follower?: { receiver: Receiver; channel: number };
  #past: Float32Array[] = [];
  #pastFrames = 0;
  #frames = 0;

  constructor(sampleRate: number, channels: number, deep: boolean) {
    this.#sampleRate = sampleRate;
    this.#channels = channels;
    this.#waterfall = new Waterfall(sampleRate);
    this.#skimmers = new Skimmers(sampleRate, channels);
    this.setDeep(deep);
  }

  process(block: Float32Array): Heard {
    this.#keep(block);
    const rows = this.#waterfall.process(this.#sum(block, 0, this.#channels));
    return { ...this.#heard(this.#skimmers.process(block), this.#toFollower(block)), rows };
  }

  setDeep(deep: boolean): Heard {
    return this.#heard(
      this.#skimmers.start(deep, this.#past, (this.#frames - this.#pastFrames) / this.#sampleRate),
      [],
    );
  }

  follow({ mode, carrier, reverse, channel }: Tuning): Heard {
    this.#follower?.receiver.free();
    this.#follower = undefined;
    const receiver = new Receiver(this.#sampleRate, { mode, carrier, reverse, symbols: true });
    this.#follower = { receiver, channel: Math.min(channel, this.#channels - 1) };
    const events = this.#past.flatMap((block) => this.#toFollower(block));
    return this.#heard([], events);
  }

  /** It cannot be used again. */
  close(): Heard {
    this.#waterfall.free();
    this.#follower?.receiver.free();
    return this.#heard(this.#skimmers.close(), []);
  }

  #heard(band: ModemEvent[], followed: ModemEvent[]): Heard {
    return { time_s: this.#frames / this.#sampleRate, rows: [], band, followed };
  }

  #keep(block: Float32Array): void {
    this.#past.push(block);
    this.#frames += block.length / this.#channels;
    this.#pastFrames += block.length / this.#channels;
    while (this.#pastFrames > KEPT_SECONDS * this.#sampleRate) {
      this.#pastFrames -= (this.#past.shift()?.length ?? 0) / this.#channels;
    }
  }

  #toFollower(block: Float32Array): ModemEvent[] {
    const follower = this.#follower;
    return follower?.receiver.process(this.#sum(block, follower.channel, follower.channel + 1)) ?? [];
  }

  /** The sum of the channels from `first` up to `end`. */
  #sum(block: Float32Array, first: number, end: number): Float32Array {
    const sum = new Float32Array(block.length / this.#channels);
    for (let channel = first; channel < end; channel++) {
      for (let frame = 0; frame < sum.length; frame++) {
        sum[frame] = (sum[frame] ?? 0) + (block[frame * this.#channels + channel] ?? 0);
      }
    }
    return sum;
  }
}
