/** What the page and its two workers say to each other. One worker listens, and the other makes what is sent. */

import type { ModemEvent, SendOptions, Spectrum } from "../dist/index.js";

/** The band that is shown, searched and sent in. */
export const TOP_HZ = 4000;

/** The simulated band is made at this rate, and a WAV file is saved at it. */
export const NARROW_RATE_HZ = 2 * TOP_HZ;

/** Samples have the channels in turn. A live source's blocks come through its port. "again" is the last recording. */
export type Source =
  | { kind: "live"; sampleRate: number; channels: number; port: MessagePort }
  | { kind: "recording"; sampleRate: number; channels: number; samples: Float32Array }
  | { kind: "again" }
  | { kind: "simulated" };

export interface Tuning {
  mode: string;
  carrier: number;
  reverse: boolean;
  /** Counted from 0. */
  channel: number;
}

/** A `run` numbers a source, so that news of an old one is not taken for the next one's. */
export type Order =
  | { type: "start"; run: number; source: Source }
  | { type: "stop" }
  | { type: "speed"; speed: number }
  | { type: "deep"; deep: boolean }
  | { type: "follow"; tuning: Tuning };

export interface Heard {
  time_s: number;
  rows: Spectrum[];
  /** From the skimmer. */
  band: ModemEvent[];
  /** From the receiver that follows a station. */
  followed: ModemEvent[];
}

export type News =
  | { type: "ready"; bandwidths: Map<string, number> }
  | { type: "unloaded"; message: string }
  | ({ type: "heard"; run: number } & Heard)
  | { type: "ended"; run: number }
  | { type: "failed"; message: string };

/** Has the sending worker make an over. It answers through `port`, at once and then for each count of frames it is sent. */
export interface OverOrder {
  text: string;
  options: SendOptions;
  port: MessagePort;
}

/** `queued` is the count of bytes that have not begun to be sent by the end of the samples. */
export type OverNews = { samples: Float32Array<ArrayBuffer>; queued: number; airSeconds: number } | { error: string };

/** Some of a browser's errors have only a name. */
export function messageOf(error: unknown): string {
  const { message, name } = Object(error) as Partial<Error>;
  return message || name || String(error);
}
