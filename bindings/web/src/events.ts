/** What is heard. Times count from the first sample. `station` is a number that all the events of one over share. */

/** What one station sent in one turn, with the fields of `psk31 scan --json`. */
export interface Over {
  start_s: number;
  end_s: number;
  freq_hz: number;
  /** The radio frequency, if `dial` was given. */
  rf_hz?: number;
  /** Counted from 1, if there are several. */
  channel?: number;
  mode: string;
  /** Whether it is on the other sideband. */
  reverse: boolean;
  /** Signal over the noise in 2500 Hz. */
  snr_db: number;
  /** The third-order tones of idle against the main ones, if they could be measured. */
  imd_db?: number;
  /** It has no control character but new line and tab. It comes from a stranger, so never treat it as HTML. */
  text: string;
  /** The bytes as they came, for a `TextDecoder` of another character set. They may hold anything. */
  raw: Uint8Array;
  /** For each of those bytes, about the chance that it is right, in percent. */
  confidences: Uint8Array;
}

/** An over has begun. */
export interface FoundEvent {
  type: "found";
  station: number;
  time_s: number;
  freq_hz: number;
  mode: string;
  reverse: boolean;
  channel?: number;
}

/** One character. It is no control character but new line or tab. */
export interface TextEvent {
  type: "text";
  station: number;
  time_s: number;
  text: string;
  /** About the chance that it is right, in percent. */
  confidence: number;
}

/** The sender has rubbed out the last character, unless that was a new line. */
export interface BackspaceEvent {
  type: "backspace";
  station: number;
  time_s: number;
}

/** One byte as it came, with the option `raw`. It comes before the text that it completes, and may be anything. */
export interface ByteEvent {
  type: "byte";
  station: number;
  time_s: number;
  byte: number;
  confidence: number;
}

/** A station's meters, two to five times a second. */
export interface MetersEvent {
  type: "meters";
  station: number;
  freq_hz: number;
  snr_db: number;
  /** How clean the phases are, in percent. */
  quality: number;
  /** The sender's third-order distortion, once it has idled for long enough. */
  imd_db?: number;
}

/** An over has ended. */
export interface LostEvent {
  type: "lost";
  station: number;
  over: Over;
  /** Why: the station sent its postamble, or its signal went without one, or the receiver was flushed or tuned away. */
  ending: "sign_off" | "fade" | "flush";
}

/** A point for a phase scope. Its angle is the phase shift, and a clean point's size is 1. */
export interface SymbolEvent {
  type: "symbol";
  time_s: number;
  i: number;
  q: number;
}

/** An RSID burst, which names the mode of the over that follows, has ended. */
export interface RsidEvent {
  type: "rsid";
  time_s: number;
  freq_hz: number;
  mode: string;
  reverse: boolean;
}

/** There are too many stations, so the weakest, at this frequency, is left out. */
export interface FullEvent {
  type: "full";
  freq_hz: number;
}

/** Something that a stream heard. Later releases may add types and fields. */
export type ModemEvent =
  FoundEvent | TextEvent | BackspaceEvent | ByteEvent | MetersEvent | LostEvent | SymbolEvent | RsidEvent | FullEvent;

/** A row of a waterfall. */
export interface Spectrum {
  time_s: number;
  /** The frequency of the first bin. */
  low_hz: number;
  bin_hz: number;
  /** A full-scale I/Q tone is 0 dB, and a real one -6 dB. */
  decibels: Float32Array;
}
