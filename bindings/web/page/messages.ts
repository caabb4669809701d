/** What the page and its worker say to each other. */

import type { ModemEvent, SendOptions, Spectrum } from "../dist/index.js";

/** The band that is shown and searched. */
export const TOP_HZ = 4000;

/** Recordings are converted to this rate, and the simulated band is made at it. */
export const PLAYED_RATE_HZ = 2 * TOP_HZ;

/** Samples have the channels in turn. A live source's blocks come through its port. */
export type Source =
  | { kind: "live"; sampleRate: number; channels: number; port: MessagePort }
  | { kind: "recording"; channels: number; samples: Float32Array }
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
  | { type: "follow"; tuning: Tuning }
  | { type: "encode"; text: string; options: SendOptions; reply: MessagePort };

/** The reply to "encode". */
export type Encoded = { samples: Float32Array<ArrayBuffer> } | { error: string };

export interface Heard {
  time_s: number;
  rows: Spectrum[];
  /** From the skimmer. */
  band: ModemEvent[];
  /** From the receiver that follows a station. */
  followed: ModemEvent[];
}

export type News =
  | { type: "ready"; modes: string[] }
  | ({ type: "heard"; run: number } & Heard)
  | { type: "ended"; run: number }
  | { type: "failed"; message: string };

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
