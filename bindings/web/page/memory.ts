/** The log, kept over a reload or Back. It lasts as long as the browser's tab. */

import type { Log, Over } from "./log.js";
import { stored } from "./settings.js";

const KEY = "psk31.log";

/** What is kept if the log does not fit. */
const TOO_LONG = "too long";

export function remember(log: Log): void {
  const overs = log.overs.map((over): Over => ({ ...over, heard: undefined, meters: undefined, isOnAir: undefined }));
  try {
    sessionStorage.setItem(KEY, JSON.stringify(overs));
  } catch {
    stored(() => sessionStorage.setItem(KEY, TOO_LONG));
  }
}

export function recall(log: Log): void {
  const kept = stored(() => sessionStorage.getItem(KEY)) ?? "[]";
  log.hasDropped = kept === TOO_LONG;
  stored(() => (JSON.parse(kept) as Over[]).forEach((over) => log.add(over)));
}
