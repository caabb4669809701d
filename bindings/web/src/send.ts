/** From text to samples. */

import { native } from "./load.js";
import type { Sender } from "./native.js";
import { checked } from "./options.js";

export interface SendOptions {
  /** One of `modes()`. The default is "bpsk31". */
  mode?: string;
  /** The default is 8000. */
  sampleRate?: number;
  /** The default is 1000. */
  carrier?: number;
  /** Gives I and Q in turn, and not audio. */
  iq?: boolean;
  /** For the other sideband. */
  reverse?: boolean;
  /** Announces the mode first. */
  rsid?: boolean;
  /** The peak, as a share of full scale. The default is 0.8. */
  amplitude?: number;
}

const SEND = ["mode", "sampleRate", "carrier", "iq", "reverse", "rsid", "amplitude"] as const;

/** The names of the standard modes. A custom baud rate is named like `bpsk@10.5` or `qpsk@40`. */
export function modes(): string[] {
  return native().modes();
}

/** The samples of one whole over. A string is sent as UTF-8 with CR LF for each new line, and bytes as they are. */
export function encode(text: string | Uint8Array, options: SendOptions = {}): Float32Array<ArrayBuffer> {
  return native().encode(text, checked(options, SEND)) as Float32Array<ArrayBuffer>;
}

/** Takes text as it is typed, and gives blocks of samples. */
export class Transmitter {
  readonly #sender: Sender;

  constructor(options: SendOptions = {}) {
    this.#sender = new (native().Sender)(checked(options, SEND));
  }

  /** Adds text of any length, and starts an over if none is under way. It then idles until `finish`. */
  write(text: string | Uint8Array): void {
    this.#sender.write(text);
  }

  /** Ends the over when all that has been written is sent. */
  finish(): void {
    this.#sender.finish();
  }

  /** Drops what has not been sent, and goes off within a symbol or two. */
  abort(): void {
    this.#sender.abort();
  }

  /** Moves the carrier, without a jump in phase. */
  retune(carrier: number): void {
    this.#sender.retune(carrier);
  }

  /** Whether there are samples left. */
  get isActive(): boolean {
    return this.#sender.isActive();
  }

  /** The next samples: as many as were asked for, or fewer once the over has ended. */
  read(frames: number): Float32Array<ArrayBuffer> {
    if (!Number.isInteger(frames) || frames < 0) {
      throw new RangeError("the count of frames must be a whole number, and not negative");
    }
    return this.#sender.read(frames) as Float32Array<ArrayBuffer>;
  }

  /** Gives its memory back now, and not when the garbage collector gets to it. It cannot be used again. */
  free(): void {
    this.#sender.free();
  }
}
