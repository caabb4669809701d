/** The worker that listens. All of that work is done here, off the page's thread. */

import { bandwidth, init, modes } from "../dist/index.js";
import { type Heard, messageOf, NARROW_RATE_HZ, type News, type Order, type Source } from "./messages.js";
import { Rig } from "./rig.js";
import { SimulatedBand } from "./simulated.js";

/** A recording is played in blocks of a waterfall's row. */
const BLOCK_SECONDS = 1 / 16;

/** The longest that it plays without looking for orders. It is also the most that it makes up for a delay. */
const TURN_MS = 100;

interface Session {
  run: number;
  rig: Rig;
  port?: MessagePort;
  timer?: number;
}

let session: Session | undefined;
let recording: Extract<Source, { kind: "recording" }> | undefined;
let speed = 1;
let deep = false;

function tell(news: News): void {
  postMessage(news);
}

function report(heard: Heard): void {
  if (session) {
    tell({ type: "heard", run: session.run, ...heard });
  }
}

/** Does some work, and tells the page if it fails. */
function guard(work: () => void): void {
  try {
    work();
  } catch (error) {
    tell({ type: "failed", message: messageOf(error) });
  }
}

function stop(): void {
  if (session) {
    clearTimeout(session.timer);
    session.port?.close();
    report(session.rig.close());
    tell({ type: "ended", run: session.run });
    session = undefined;
  }
}

/** Plays blocks as they fall due, until `next` gives an empty one. */
function play(own: Session, next: () => Float32Array, pace: () => number): void {
  let due = performance.now();
  const turn = (): void => {
    const start = performance.now();
    due = Math.max(due, start - TURN_MS);
    while (due <= performance.now() && performance.now() < start + TURN_MS) {
      const block = next();
      if (block.length === 0) {
        return stop();
      }
      report(own.rig.process(block));
      due += (1000 * BLOCK_SECONDS) / pace();
    }
    own.timer = setTimeout(guard, due - performance.now(), turn);
  };
  turn();
}

function start(run: number, source: Source): void {
  stop();
  if (source.kind === "live") {
    const rig = new Rig(source.sampleRate, source.channels, deep);
    session = { run, rig, port: source.port };
    source.port.onmessage = ({ data }: MessageEvent<Float32Array>): void => guard(() => report(rig.process(data)));
  } else if (source.kind === "simulated") {
    // It has no end, so its fastest is no faster than can be watched.
    const [band, fastest] = [new SimulatedBand(), 20];
    session = { run, rig: new Rig(NARROW_RATE_HZ, 1, deep) };
    play(
      session,
      () => band.read(BLOCK_SECONDS * NARROW_RATE_HZ),
      () => Math.min(speed, fastest),
    );
  } else if ((recording = source.kind === "recording" ? source : recording)) {
    const { samples, sampleRate, channels } = recording;
    let place = 0;
    const next = (): Float32Array => samples.subarray(place, (place += BLOCK_SECONDS * sampleRate * channels));
    session = { run, rig: new Rig(sampleRate, channels, deep) };
    play(session, next, () => speed);
  }
}

function obey(order: Order): void {
  switch (order.type) {
    case "start":
      return start(order.run, order.source);
    case "stop":
      return stop();
    case "speed":
      speed = order.speed;
      return;
    case "deep":
      deep = order.deep;
      return session && report(session.rig.setDeep(deep));
    case "follow":
      return session && report(session.rig.follow(order.tuning));
  }
}

// Orders that come while the module loads wait for it, and keep their order.
const isLoaded = init().then(
  () => {
    tell({ type: "ready", bandwidths: new Map(modes().map((mode) => [mode, bandwidth(mode)])) });
    return true;
  },
  (error: unknown) => {
    tell({ type: "unloaded", message: messageOf(error) });
    return false;
  },
);
onmessage = ({ data }: MessageEvent<Order>): void => void isLoaded.then((is) => is && guard(() => obey(data)));
