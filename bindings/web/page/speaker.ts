/** Playing an over through the sound card. */

import type { Outgoing } from "./outgoing.js";

/** An over is played in pieces of this length, and this many are kept ready. */
const PIECE_SECONDS = 0.5;
const PIECES_AHEAD = 8;

/** The time from asking for an over to its first sample. */
const LEAD_SECONDS = 0.25;

/** A change of level takes about this long, so that it makes no click on the air. */
const FADE_SECONDS = 0.03;

/** By then, nothing is left of a signal that was faded out. */
const FADED_MS = 300;

/** A browser that has no sound card never starts, and does not say so. */
const START_MS = 5000;

export class Speaker {
  readonly #context = new AudioContext({ latencyHint: "playback" });
  readonly #level = new GainNode(this.#context, { gain: 0 });

  constructor() {
    this.#level.connect(this.#context.destination);
  }

  get sampleRate(): number {
    return this.#context.sampleRate;
  }

  /** The peak, as a share of full scale. */
  setLevel(level: number): void {
    this.#level.gain.setTargetAtTime(level, this.#context.currentTime, FADE_SECONDS / 3);
  }

  /**
   * Returns when the over has been played, or when `signal` is aborted, which silences it at once. `onPlayed` is told of each piece that has
   * ended: the seconds so far, and the bytes that are left.
   */
  async play(over: Outgoing, signal: AbortSignal, onPlayed: (seconds: number, queued: number) => void): Promise<void> {
    const [context, { sampleRate }] = [this.#context, this];
    const [fader, playing] = [new GainNode(context), new Array<Promise<void>>()];
    const stopped = new Promise<void>((resolve) => signal.addEventListener("abort", () => resolve()));
    const waitFor = (event?: Promise<void>): Promise<void> | undefined =>
      signal.aborted ? undefined : Promise.race([event, stopped]);
    let [isOver, frames, firstFrame] = [false, 0, 0];
    const fadeOut = (): void => void fader.gain.setTargetAtTime(0, context.currentTime, FADE_SECONDS / 3);
    // This does not wait for the worker.
    signal.addEventListener("abort", fadeOut);
    fader.connect(this.#level);
    try {
      await waitFor(this.#start());
      for (;;) {
        const { samples, queued } = await over.read(Math.round(PIECE_SECONDS * sampleRate));
        if (signal.aborted || samples.length === 0) {
          return await waitFor(playing.at(-1));
        }
        firstFrame ||= Math.ceil((context.currentTime + LEAD_SECONDS) * sampleRate);
        const ended = this.#schedule(samples, (firstFrame + frames) / sampleRate, fader);
        const seconds = (frames += samples.length) / sampleRate;
        playing.push(ended.then(() => (isOver || signal.aborted ? undefined : onPlayed(seconds, queued))));
        if (playing.length === PIECES_AHEAD) {
          await waitFor(playing.shift());
        }
      }
    } finally {
      isOver = true;
      fadeOut();
      setTimeout(() => fader.disconnect(), FADED_MS);
    }
  }

  #start(): Promise<void> {
    return new Promise((resolve, reject) => {
      setTimeout(() => reject(new Error("nothing was sent: the browser's sound output does not start")), START_MS);
      this.#context.resume().then(resolve, reject);
    });
  }

  #schedule(samples: Float32Array<ArrayBuffer>, startSeconds: number, output: AudioNode): Promise<void> {
    if (startSeconds < this.#context.currentTime) {
      throw new Error("the over was cut off, since the browser fell behind: send it again");
    }
    const buffer = new AudioBuffer({ length: samples.length, sampleRate: this.sampleRate });
    buffer.copyToChannel(samples, 0);
    const player = new AudioBufferSourceNode(this.#context, { buffer });
    player.connect(output);
    player.start(startSeconds);
    return new Promise((resolve) => (player.onended = (): void => resolve()));
  }
}
