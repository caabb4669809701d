/**
 * A modem for PSK31 and the 52 other PSK modes of fldigi. Await `init()` once, and then call anything.
 *
 * `encode`, `decode` and `scan` work on whole recordings. `Transmitter`, `Receiver`, `Skimmer` and `Waterfall` work on
 * streams. Frequencies are in hertz, and a setting that is out of range throws a `RangeError`.
 */

export type * from "./events.js";
export { init } from "./load.js";
export { decode, Receiver, scan, Skimmer, Waterfall } from "./listen.js";
export type {
  Afc,
  DecodeOptions,
  ReceiverOptions,
  Samples,
  ScanOptions,
  SkimmerOptions,
  WaterfallOptions,
} from "./listen.js";
export { bandwidth, encode, modes, Transmitter } from "./send.js";
export type { EncodeOptions, SendOptions } from "./send.js";
