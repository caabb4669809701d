/** From samples to text. */

import type { ModemEvent, Over, Spectrum } from "./events.js";
import { Handle } from "./handle.js";
import { native } from "./load.js";
import type { Stream } from "./native.js";
import { withRate } from "./options.js";

/** Whole frames: the channels in turn, and in I/Q each as I and then Q. Floats may have any scale. */
export type Samples = Int16Array | Float32Array | Float64Array;

export type Afc = "off" | "normal" | "doppler";

export interface WaterfallOptions {
  /** The samples are I/Q, and not audio. */
  iq?: boolean;
  /** Where to look, as [low, high]. The default is 0 to 4000 for audio, and all of I/Q. */
  passband?: readonly [number, number];
}

export interface ScanOptions extends WaterfallOptions {
  /** From 1, the default, to 32. */
  channels?: number;
  /** Copies weaker signals, and takes longer. */
  deep?: boolean;
  /** How a frequency is followed. The default is "normal", and "doppler" is for a satellite. */
  afc?: Afc;
  /** The radio frequency of 0 Hz, for an over's `rf_hz`. */
  dial?: number;
}

/** With `mode` and `carrier`, a receiver is tuned. Otherwise a station that fits is sought, which takes longer. */
export interface DecodeOptions extends Omit<ScanOptions, "dial"> {
  mode?: string;
  carrier?: number;
  /** Tunes to the other sideband. */
  reverse?: boolean;
}

export interface SkimmerOptions extends ScanOptions {
  /** Gives "byte" events too. */
  raw?: boolean;
}

export interface ReceiverOptions extends DecodeOptions, SkimmerOptions {
  /** With `false`, a tuned receiver also gives what the noise spells. */
  squelch?: boolean;
  /** Has a tuned receiver give "symbol" events. */
  symbols?: boolean;
}

const WATERFALL = ["iq", "passband"] as const;
const BAND = [...WATERFALL, "channels", "deep", "afc"] as const;
const SCAN = [...BAND, "dial"] as const;
const DECODE = [...BAND, "mode", "carrier", "reverse"] as const;
const RECEIVER = [...DECODE, "dial", "squelch", "symbols", "raw"] as const;
const SKIMMER = [...SCAN, "raw"] as const;

/** The text of the strongest station that fits, with each over starting a line. It is empty if nobody is there. */
export function decode(samples: Samples, sampleRate: number, options: DecodeOptions = {}): string {
  return native().decode(samples, withRate(sampleRate, options, DECODE));
}

/** Every over in a recording, in the order of their starts. */
export function scan(samples: Samples, sampleRate: number, options: ScanOptions = {}): Over[] {
  return native().scan(samples, withRate(sampleRate, options, SCAN));
}

class Listener {
  readonly #stream: Handle<Stream>;

  /** @internal */
  constructor(stream: Handle<Stream>) {
    this.#stream = stream;
  }

  /** Takes a block of any length, and returns what was heard. */
  process(samples: Samples): ModemEvent[] {
    return this.#stream.inner.process(samples);
  }

  /** Gives up the last text at the end of the input, and ends every over. More blocks may follow. */
  flush(): ModemEvent[] {
    return this.#stream.inner.flush();
  }

  /** Gives its memory back now, and not when the garbage collector gets to it. It cannot be used again. */
  free(): void {
    this.#stream.free();
  }
}

/**
 * Copies one station from a stream. Unless it is tuned, that is the first over that fits, and after its end the next.
 * `retune`, `setSquelch`, `setAfc` and `isBusy` are for one that is tuned, and lose no text.
 */
export class Receiver extends Listener {
  readonly #stream: Handle<Stream>;

  constructor(sampleRate: number, options: ReceiverOptions = {}) {
    const stream = new Handle("Receiver", native().Stream.receiver(withRate(sampleRate, options, RECEIVER)));
    super(stream);
    this.#stream = stream;
  }

  /** Moves the carrier. An over ends if it is then out of reach. */
  retune(carrier: number): void {
    this.#stream.inner.retune(carrier);
  }

  /** With `false`, what the noise spells is given too. */
  setSquelch(squelch: boolean): void {
    this.#stream.inner.setSquelch(squelch);
  }

  /** Changes how the frequency is followed. */
  setAfc(afc: Afc): void {
    this.#stream.inner.setAfc(afc);
  }

  /** Carrier detect: whether somebody is on the air now. Events come later than this, since they wait to be sure. */
  get isBusy(): boolean {
    return this.#stream.inner.isBusy();
  }
}

/** Copies every station from a stream, in every mode. */
export class Skimmer extends Listener {
  constructor(sampleRate: number, options: SkimmerOptions = {}) {
    super(new Handle("Skimmer", native().Stream.skimmer(withRate(sampleRate, options, SKIMMER))));
  }
}

/** The spectrum of one channel at up to 384 kHz, 16 times a second. */
export class Waterfall {
  readonly #stream: Handle<Stream>;

  constructor(sampleRate: number, options: WaterfallOptions = {}) {
    this.#stream = new Handle("Waterfall", native().Stream.waterfall(withRate(sampleRate, options, WATERFALL)));
  }

  /** Takes a block of any length, and returns the rows that it completes. */
  process(samples: Samples): Spectrum[] {
    const rows: Spectrum[] = this.#stream.inner.process(samples);
    return rows.map(({ time_s, low_hz, bin_hz, decibels }) => ({
      time_s,
      low_hz,
      bin_hz,
      decibels: new Float32Array(decibels),
    }));
  }

  /** Gives its memory back now, and not when the garbage collector gets to it. It cannot be used again. */
  free(): void {
    this.#stream.free();
  }
}
