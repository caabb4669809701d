/** The worker that makes what is sent, a piece at a time. It is not the one that listens, which may be busy for long. */

import { init, Transmitter } from "../dist/index.js";
import { messageOf, NARROW_RATE_HZ, type OverNews, type OverOrder } from "./messages.js";

async function serve({ text, options, port }: OverOrder): Promise<void> {
  await init();
  // A sound card could play a signal that no radio passes. At this rate, one that leaves the band is refused.
  new Transmitter({ ...options, sampleRate: NARROW_RATE_HZ }).free();
  const transmitter = new Transmitter(options);
  const airSeconds = transmitter.airTime(text);
  transmitter.write(text);
  transmitter.finish();
  const answer = (frames: number): void => {
    const samples = transmitter.read(frames);
    port.postMessage({ samples, queued: transmitter.queued, airSeconds } satisfies OverNews, [samples.buffer]);
  };
  port.onmessage = ({ data: frames }: MessageEvent<number | null>): void => {
    if (frames === null) {
      transmitter.free();
      port.close();
    } else {
      answer(frames);
    }
  };
  answer(0);
}

onmessage = ({ data: order }: MessageEvent<OverOrder>): void =>
  void serve(order).catch((error: unknown) => order.port.postMessage({ error: messageOf(error) } satisfies OverNews));
