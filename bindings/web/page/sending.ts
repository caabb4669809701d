/** Sending through the sound card, and saving a WAV. */

import { byId, placeAt, setText } from "./dom.js";
import { type Encoded, messageOf, type Order, PLAYED_RATE_HZ } from "./messages.js";
import { toWav } from "./wav.js";

/** An over that is cut short fades out over about this long, so that it makes no click on the air. */
const FADE_SECONDS = 0.03;

type Post = (order: Order, transfer: Transferable[]) => void;

export class SendingView {
  readonly #message = byId("message", HTMLTextAreaElement);
  readonly #mode = byId("mode", HTMLSelectElement);
  readonly #carrier = byId("carrier", HTMLInputElement);
  readonly #reverse = byId("reverse", HTMLInputElement);
  readonly #send = byId("send", HTMLButtonElement);
  readonly #note = byId("sent", HTMLSpanElement);
  readonly #post: Post;
  #context?: AudioContext;
  /** Cuts short the over that is being made or sent. */
  #onAir?: AbortController;

  constructor(post: Post) {
    this.#post = post;
    this.#send.onclick = (): void => (this.#onAir ? this.#onAir.abort() : this.#try(this.#transmit()));
    byId("save", HTMLButtonElement).onclick = (): void => this.#try(this.#save());
    this.#carrier.oninput = (): void => this.#mark();
    this.#message.onkeydown = (event): void => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !this.#onAir) {
        this.#try(this.#transmit());
      }
    };
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.#onAir?.abort());
    this.#mark();
  }

  setModes(modes: string[]): void {
    this.#mode.replaceChildren(...modes.map((mode) => new Option(mode.toUpperCase(), mode)));
  }

  /** Sets up the next over. */
  tune(carrierHz: number, like?: { mode: string; reverse: boolean }): void {
    this.#carrier.value = carrierHz.toFixed(0);
    if (like) {
      this.#mode.value = like.mode;
      this.#reverse.checked = like.reverse;
    }
    this.#mark();
  }

  #mark(): void {
    placeAt(byId("marker", HTMLDivElement), this.#carrier.valueAsNumber);
  }

  #try(work: Promise<void>): void {
    work.catch((error: unknown) => setText(this.#note, messageOf(error), true));
  }

  async #encode(sampleRate: number): Promise<Float32Array<ArrayBuffer>> {
    const options = {
      sampleRate,
      mode: this.#mode.value || undefined,
      carrier: this.#carrier.valueAsNumber,
      reverse: this.#reverse.checked,
      rsid: byId("rsid", HTMLInputElement).checked,
      amplitude: byId("level", HTMLInputElement).valueAsNumber,
    };
    const { port1, port2: reply } = new MessageChannel();
    this.#post({ type: "encode", text: this.#message.value, options, reply }, [reply]);
    const { data } = await new Promise<MessageEvent<Encoded>>((resolve) => (port1.onmessage = resolve));
    port1.close();
    if ("error" in data) {
      throw new Error(data.error);
    }
    return data.samples;
  }

  async #save(): Promise<void> {
    const url = URL.createObjectURL(toWav(await this.#encode(PLAYED_RATE_HZ), PLAYED_RATE_HZ));
    const download = `${this.#mode.value}.wav`;
    Object.assign(document.createElement("a"), { href: url, download }).click();
    setTimeout(() => URL.revokeObjectURL(url), 60_000);
    setText(this.#note, `saved as ${download}`);
  }

  async #transmit(): Promise<void> {
    const context = (this.#context ??= new AudioContext({ latencyHint: "playback" }));
    const { signal } = (this.#onAir = new AbortController());
    this.#showOnAir(true);
    try {
      const [samples] = await Promise.all([this.#encode(context.sampleRate), context.resume()]);
      if (!signal.aborted) {
        await this.#play(context, samples, signal);
      }
      setText(this.#note, signal.aborted ? "stopped" : "sent");
    } finally {
      this.#onAir = undefined;
      this.#showOnAir(false);
    }
  }

  async #play(context: AudioContext, samples: Float32Array<ArrayBuffer>, signal: AbortSignal): Promise<void> {
    const buffer = new AudioBuffer({ length: samples.length, sampleRate: context.sampleRate });
    buffer.copyToChannel(samples, 0);
    const [player, fader] = [new AudioBufferSourceNode(context, { buffer }), new GainNode(context)];
    player.connect(fader).connect(context.destination);
    signal.onabort = (): void => {
      fader.gain.setTargetAtTime(0, context.currentTime, FADE_SECONDS / 3);
      player.stop(context.currentTime + 3 * FADE_SECONDS);
    };
    const [progress, start] = [byId("progress", HTMLProgressElement), context.currentTime];
    const timer = setInterval(() => (progress.value = (context.currentTime - start) / buffer.duration), 100);
    setText(this.#note, `on the air for ${Math.ceil(buffer.duration)} s`);
    player.start();
    await new Promise((resolve) => (player.onended = resolve));
    clearInterval(timer);
    progress.value = 0;
    fader.disconnect();
  }

  #showOnAir(isOnAir: boolean): void {
    this.#send.textContent = isOnAir ? "Stop" : "Send";
    this.#send.classList.toggle("on-air", isOnAir);
  }
}
