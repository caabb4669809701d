/** An audio worklet that hands a sound card's samples to the worker, without going through the page's thread. */

declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: new (options: AudioWorkletNodeOptions) => unknown): void;

/** Sixteen of the worklet's own blocks. */
const BLOCK_FRAMES = 2048;

class Capture extends AudioWorkletProcessor {
  readonly #channels: number;
  readonly #block: Float32Array;
  #filled = 0;
  #worker?: MessagePort;

  constructor(options: AudioWorkletNodeOptions) {
    super();
    this.#channels = options.processorOptions.channels;
    this.#block = new Float32Array(BLOCK_FRAMES * this.#channels);
    this.port.onmessage = ({ data }: MessageEvent<MessagePort>): void => {
      this.#worker = data;
    };
  }

  process([input = []]: Float32Array[][]): boolean {
    for (let frame = 0; frame < (input[0]?.length ?? 0); frame++) {
      for (let channel = 0; channel < this.#channels; channel++) {
        this.#block[this.#filled++] = input[channel]?.[frame] ?? 0;
      }
      if (this.#filled === this.#block.length) {
        this.#worker?.postMessage(this.#block);
        this.#filled = 0;
      }
    }
    return true;
  }
}

registerProcessor("capture", Capture);
export {};
