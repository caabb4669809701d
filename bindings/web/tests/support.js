import { execFileSync } from "node:child_process";
import { encode } from "../dist/index.js";

/** Runs the `psk31` command, which `PSK31` names. */
export function command(words, input) {
  return execFileSync(process.env.PSK31, words.map(String), { input, stdio: "pipe", maxBuffer: 1 << 28 });
}

/** Overs in seeded noise. Each is a text, the options of `encode`, and `at`, its start in seconds. */
export function band(seconds, sampleRate, overs, noise = 0.05) {
  let seed = 7;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647 - 0.5;
  const audio = Float32Array.from({ length: seconds * sampleRate }, () => 2 * noise * (random() + random() + random()));
  for (const { text, at, ...options } of overs) {
    const start = Math.round(at * sampleRate);
    encode(text, { sampleRate, ...options }).forEach((sample, index) => (audio[start + index] += sample));
  }
  return audio;
}
