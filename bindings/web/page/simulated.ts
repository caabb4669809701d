/** A band that never ends: stations that call and answer, in fading and noise. Their call signs are nobody's. */

import { Transmitter } from "../dist/index.js";
import { NARROW_RATE_HZ } from "./messages.js";

interface Plan {
  call: string;
  mode: string;
  carrier: number;
  snrDb: number;
}

const PLANS: Plan[] = [
  { call: "Q1ARC", mode: "bpsk31", carrier: 430, snrDb: 2 },
  { call: "Q7MOB", mode: "bpsk31", carrier: 615, snrDb: -8 },
  { call: "Q3FEN", mode: "qpsk31", carrier: 810, snrDb: -2 },
  { call: "Q9DUX", mode: "bpsk31", carrier: 1000, snrDb: 12 },
  { call: "Q4JAY", mode: "bpsk63", carrier: 1235, snrDb: 4 },
  { call: "Q2LOW", mode: "bpsk31", carrier: 1440, snrDb: -10 },
  { call: "Q5TEA", mode: "bpsk31", carrier: 1560, snrDb: 6 },
  { call: "Q8WIG", mode: "bpsk125", carrier: 1850, snrDb: 8 },
  { call: "Q6OAK", mode: "bpsk31", carrier: 2140, snrDb: -5 },
  { call: "Q0PIN", mode: "qpsk63", carrier: 2345, snrDb: 1 },
  { call: "Q2HUT", mode: "psk125r", carrier: 2680, snrDb: 3 },
  { call: "Q7YAK", mode: "bpsk31", carrier: 2990, snrDb: -6 },
  { call: "Q1ZIP", mode: "bpsk63", carrier: 3260, snrDb: -3 },
  { call: "Q5RYE", mode: "bpsk31", carrier: 3540, snrDb: 0 },
];

const REMARKS = [
  "Thanks for the call. Your signal is 579 with slow fading.",
  "The rig here gives 20 watts to a dipole between two apple trees.",
  "It has rained all day, so this is a good evening for radio.",
  "I am on a hill with a battery, 5 watts and a fishing pole.",
  "This is my first contact in this mode, so please forgive my typing.",
  "The band opened an hour ago and I have worked three countries.",
  "All copied. I will send a card through the bureau.",
  "My loop is in the attic, and I am amazed that you hear me.",
];

/** The noise's standard deviation, and its power in the 2500 Hz that an SNR refers to. */
const NOISE = 0.02;
const NOISE_POWER = (NOISE ** 2 * 2500) / (NARROW_RATE_HZ / 2);

/** About the mean power of a PSK signal whose peak is 1. */
const SIGNAL_POWER = 0.35;

/** How far a station's amplitude swings. */
const FADING = 0.35;

/** A linear congruential generator, so that the band is the same on every visit. */
function seeded(seed: number): () => number {
  return (): number => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return (seed + 0.5) / 2 ** 32;
  };
}

class Operator {
  readonly #plan: Plan;
  readonly #random: () => number;
  readonly #transmitter: Transmitter;
  readonly #fadingHz: number;
  #pauseSeconds: number;

  constructor(plan: Plan, random: () => number) {
    this.#plan = plan;
    this.#random = random;
    this.#transmitter = new Transmitter({
      mode: plan.mode,
      carrier: plan.carrier,
      sampleRate: NARROW_RATE_HZ,
      amplitude: 1,
    });
    this.#fadingHz = 0.03 + 0.12 * random();
    this.#pauseSeconds = 4 * random();
  }

  addTo(block: Float32Array, startSeconds: number): void {
    if (!this.#transmitter.isActive) {
      this.#pauseSeconds -= block.length / NARROW_RATE_HZ;
      if (this.#pauseSeconds <= 0) {
        this.#speak();
      }
    }
    const gain = Math.sqrt((NOISE_POWER * 10 ** (this.#plan.snrDb / 10)) / SIGNAL_POWER);
    this.#transmitter.read(block.length).forEach((sample, index) => {
      const turns = this.#fadingHz * (startSeconds + index / NARROW_RATE_HZ);
      block[index] = (block[index] ?? 0) + sample * gain * (1 + FADING * Math.sin(2 * Math.PI * turns));
    });
  }

  #speak(): void {
    const { call } = this.#plan;
    const first = Math.floor(this.#random() * REMARKS.length);
    const remarks = [0, 3, 5].map((step) => REMARKS[(first + step) % REMARKS.length]).join(" ");
    const isCalling = this.#random() < 0.3;
    this.#transmitter.write(
      isCalling ? `CQ CQ CQ de ${call} ${call} ${call} pse k` : `N0CALL de ${call}\n${remarks} BTU de ${call} kn`,
    );
    this.#transmitter.finish();
    this.#pauseSeconds = 3 + 6 * this.#random();
  }
}

export class SimulatedBand {
  readonly #random = seeded(31);
  readonly #operators = PLANS.map((plan) => new Operator(plan, this.#random));
  #frames = 0;

  read(frames: number): Float32Array {
    // Box and Muller's way to a normal distribution.
    const normal = (): number => Math.sqrt(-2 * Math.log(this.#random())) * Math.cos(2 * Math.PI * this.#random());
    const block = Float32Array.from({ length: frames }, (): number => NOISE * normal());
    for (const operator of this.#operators) {
      operator.addTo(block, this.#frames / NARROW_RATE_HZ);
    }
    this.#frames += frames;
    return block;
  }
}
