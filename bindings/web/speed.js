/** Times a skimmer on 20 stations in two minutes at 48 kHz. It fails if that is under 50 times real time. */

import { readFileSync } from "node:fs";
import { init, Skimmer } from "./dist/index.js";
import { band } from "./tests/support.js";

const [SECONDS, RATE_HZ, STATIONS, BLOCK, LIMIT] = [120, 48_000, 20, 4096, 50];
const MODES = ["bpsk31", "bpsk31", "qpsk31", "bpsk63"];

await init();
const english = readFileSync(new URL("../../benches/text/english.txt", import.meta.url), "utf8");
const overs = Array.from({ length: STATIONS }, (_, index) => {
  const mode = MODES[index % MODES.length];
  const text = english.slice(61 * index).slice(0, mode === "bpsk63" ? 900 : 450);
  return { text, mode, carrier: 400 + 140 * index, amplitude: 0.012 + 0.001 * index, at: index / 4 };
});
const audio = band(SECONDS, RATE_HZ, overs);

let best = 0;
for (let round = 0; round < 10; round++) {
  const [skimmer, start] = [new Skimmer(RATE_HZ), performance.now()];
  let found = 0;
  for (let place = 0; place < audio.length; place += BLOCK) {
    found += skimmer.process(audio.subarray(place, place + BLOCK)).filter(({ type }) => type === "found").length;
  }
  best = Math.max(best, (1000 * SECONDS) / (performance.now() - start));
  if (found !== STATIONS) {
    throw new Error(`${found} stations were found`);
  }
}
console.log(`${STATIONS} stations: ${best.toFixed(0)} times real time`);
process.exitCode = best < LIMIT ? 1 : 0;
