/** From text to samples. */

import { Handle } from "./handle.js";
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

export interface EncodeOptions extends SendOptions {
  /** It is sent in Morse after the over: a call sign, say. */
  morse?: string;
}

const SEND = ["mode", "sampleRate", "carrier", "iq", "reverse", "rsid", "amplitude"] as const;

/** The names of the standard modes. A custom baud rate is named like `bpsk@10.5` or `qpsk@40`. */
export function modes(): string[] {
  return native().modes();
}

/** The width that a mode takes up, in hertz. */
export function bandwidth(mode: string): number {
  return native().bandwidth(mode);
}

/** The samples of one whole over. A string is sent as UTF-8 with CR LF for each new line, and bytes as they are. */
export function encode(text: string | Uint8Array, options: EncodeOptions = {}): Float32Array<ArrayBuffer> {
  return native().encode(text, checked(options, [...SEND, "morse"])) as Float32Array<ArrayBuffer>;
}

/** Takes text as it is typed, and gives blocks of samples. */
export class Transmitter {
  readonly #sender: Handle<Sender>;

  constructor(options: SendOptions = {}) {
    this.#sender = new Handle("Transmitter", new (native().Sender)(checked(options, SEND)));
  }

  /** Adds text of any length, and starts an over if none is under way. It then idles until `finish`. */
  write(text: string | Uint8Array): void {
    this.#sender.inner.write(text);
  }

  /** The bytes that have not begun to be sent. */
  get queued(): number {
    return this.#sender.inner.queued();
  }

  /** Takes back the last character, and returns it. If it has begun to be sent, nothing is: write "\b" instead. */
  rubOut(): string | undefined {
    return this.#sender.inner.rubOut();
  }

  /** The seconds that a whole over of this text takes. */
  airTime(text: string | Uint8Array): number {
    return this.#sender.inner.airTime(text);
  }

  /** Ends the over when all that has been written is sent. */
  finish(): void {
    this.#sender.inner.finish(undefined);
  }

  /** The same, and then sends `id`, such as a call sign, in Morse. */
  finishWithMorse(id: string): void {
    this.#sender.inner.finish(id);
  }

  /** Sends a steady carrier, after any over. `write`, `finish` or `abort` ends it. */
  tune(): void {
    this.#sender.inner.tune();
  }

  /** Drops what has not been sent, and goes off within a symbol or two. */
  abort(): void {
    this.#sender.inner.abort();
  }

  /** Moves the carrier, without a jump in phase. */
  retune(carrier: number): void {
    this.#sender.inner.retune(carrier);
  }

  /** Whether there are samples left. */
  get isActive(): boolean {
    return this.#sender.inner.isActive();
  }

  /** The next samples: as many as were asked for, or fewer once the over has ended. */
  read(frames: number): Float32Array<ArrayBuffer> {
    if (!Number.isInteger(frames) || frames < 0) {
      throw new RangeError("the count of frames must be a whole number, and not negative");
    }
    return this.#sender.inner.read(frames) as Float32Array<ArrayBuffer>;
  }

  /** Gives its memory back now, and not when the garbage collector gets to it. It cannot be used again. */
  free(): void {
    this.#sender.free();
  }
}
