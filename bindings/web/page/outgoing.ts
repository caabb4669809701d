/** An over that the sending worker makes on demand, so that one of any length starts at once. */

import type { SendOptions } from "../dist/index.js";
import type { OverNews, OverOrder } from "./messages.js";

export type Piece = Exclude<OverNews, { error: string }>;

const worker = new Worker(new URL("sender.js", import.meta.url), { type: "module" });

/** It is aborted if the worker does not start. */
const health = new AbortController();
worker.onerror = (): void => health.abort(new Error("the transmitter could not be started: reload the page"));

export class Outgoing {
  readonly #port: MessagePort;
  #airSeconds = 0;

  private constructor(port: MessagePort) {
    this.#port = port;
  }

  /** Does some work with the over of a text. It fails if a setting is out of range. */
  static async with<Result>(
    text: string,
    options: SendOptions,
    work: (over: Outgoing) => Promise<Result>,
  ): Promise<Result> {
    const { port1, port2: port } = new MessageChannel();
    const over = new Outgoing(port1);
    worker.postMessage({ text, options, port } satisfies OverOrder, [port]);
    try {
      over.#airSeconds = (await over.#next()).airSeconds;
      return await work(over);
    } finally {
      port1.postMessage(null);
      port1.close();
    }
  }

  get airSeconds(): number {
    return this.#airSeconds;
  }

  /** The next samples. There are fewer at the end, and then none. */
  read(frames: number): Promise<Piece> {
    this.#port.postMessage(frames);
    return this.#next();
  }

  #next(): Promise<Piece> {
    return new Promise((resolve, reject) => {
      const { signal } = health;
      const fail = (): void => reject(signal.reason as Error);
      signal.throwIfAborted();
      signal.addEventListener("abort", fail);
      this.#port.onmessage = ({ data }: MessageEvent<OverNews>): void => {
        signal.removeEventListener("abort", fail);
        return "error" in data ? reject(new Error(data.error)) : resolve(data);
      };
    });
  }
}
