/** The controls that send an over through the sound card, or save it as a WAV file. */

import type { SendOptions } from "../dist/index.js";
import { byId, download, duration, placeAt, setText } from "./dom.js";
import { messageOf, NARROW_RATE_HZ } from "./messages.js";
import { Outgoing } from "./outgoing.js";
import { keep, restore } from "./settings.js";
import { Speaker } from "./speaker.js";
import { MOST_WAV_FRAMES, toPcm, wavOf } from "./wav.js";

/** For this long after the button has stopped an over, another click on it is taken to mean the same. */
const SECOND_CLICK_MS = 1000;

/** A file is made in pieces of a minute. */
const SAVED_FRAMES = 60 * NARROW_RATE_HZ;

export interface Voice {
  mode: string;
  reverse: boolean;
}

/** What the rest of the page is told of an over. */
export interface SendingListener {
  begin(carrierHz: number, voice: Voice): void;
  /** The next of its text has gone out. */
  sent(text: string): void;
  /** Whether Stop would now stop something. */
  setSending(isSending: boolean): void;
}

export class SendingView {
  readonly #message = byId("message", HTMLTextAreaElement);
  readonly #mode = byId("mode", HTMLSelectElement);
  readonly #carrier = byId("carrier", HTMLInputElement);
  readonly #level = byId("level", HTMLInputElement);
  readonly #reverse = byId("reverse", HTMLInputElement);
  readonly #rsid = byId("rsid", HTMLInputElement);
  readonly #send = byId("send", HTMLButtonElement);
  readonly #saveButton = byId("save", HTMLButtonElement);
  readonly #progress = byId("progress", HTMLProgressElement);
  readonly #note = byId("sent", HTMLSpanElement);
  readonly #listener: SendingListener;
  #speaker?: Speaker;
  /** Cuts short the over that is being sent or saved. */
  #working?: AbortController;
  /** A tuning that was asked for during that. */
  #nextTuning?: Parameters<SendingView["tune"]>;
  #stopClickedAt = -Infinity;
  #timings = 0;

  constructor(listener: SendingListener) {
    this.#listener = listener;
    this.#send.onclick = ({ timeStamp }): void => {
      if (this.#working) {
        this.#stopClickedAt = timeStamp;
        this.stop();
      } else if (timeStamp - this.#stopClickedAt > SECOND_CLICK_MS) {
        void this.#work((signal) => this.#transmit(signal));
      }
    };
    this.#saveButton.onclick = (): void => void this.#work((signal) => this.#save(signal));
    this.#message.onkeydown = (event): void => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !event.repeat) {
        void this.#work((signal) => this.#transmit(signal));
      }
    };
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.stop());
    byId("sending", HTMLElement).oninput = (): void => this.#showSettings();
    [this.#message, this.#carrier, this.#level, this.#reverse, this.#rsid].forEach(restore);
    this.#showSettings();
  }

  setModes(modes: string[]): void {
    this.#mode.replaceChildren(...modes.map((mode) => new Option(mode.toUpperCase(), mode)));
    restore(this.#mode);
    this.#showSettings();
  }

  /** Sets up the next over. The controls show the one that is on the air until it ends. */
  tune(carrierHz: number, like?: Voice): void {
    if (this.#working) {
      this.#nextTuning = [carrierHz, like];
      return;
    }
    this.#carrier.value = carrierHz.toFixed(0);
    if (like) {
      this.#mode.value = like.mode;
      this.#reverse.checked = like.reverse;
    }
    [this.#carrier, this.#mode, this.#reverse].forEach(keep);
    this.#showSettings();
  }

  stop(): void {
    this.#working?.abort();
  }

  #options(sampleRate: number, amplitude: number): SendOptions {
    const [mode, carrier] = [this.#mode.value || undefined, this.#carrier.valueAsNumber];
    return { sampleRate, amplitude, mode, carrier, reverse: this.#reverse.checked, rsid: this.#rsid.checked };
  }

  #showSettings(): void {
    placeAt(byId("marker", HTMLDivElement), this.#carrier.valueAsNumber);
    this.#speaker?.setLevel(this.#level.valueAsNumber);
    const [own, text] = [++this.#timings, this.#message.value];
    const show = (said: string): void =>
      own === this.#timings ? setText(byId("air-time", HTMLSpanElement), said) : undefined;
    // A bad setting is explained when the over is sent.
    Outgoing.with(text, this.#options(NARROW_RATE_HZ, 1), (over) => Promise.resolve(over.airSeconds)).then(
      (seconds) => show(text && `${duration(seconds)} on the air`),
      () => show(""),
    );
  }

  /** Does one thing at a time, and shows what that returns or throws. */
  async #work(job: (signal: AbortSignal) => Promise<string>): Promise<void> {
    if (this.#working) {
      return;
    }
    const { signal } = (this.#working = new AbortController());
    this.#showWorking(true);
    try {
      if (this.#message.value === "") {
        throw new Error("the text is empty");
      }
      const outcome = await job(signal);
      setText(this.#note, signal.aborted ? "stopped" : outcome);
    } catch (error) {
      setText(this.#note, messageOf(error), true);
    }
    this.#working = undefined;
    this.#showWorking(false);
    if (this.#nextTuning) {
      this.tune(...this.#nextTuning);
      this.#nextTuning = undefined;
    }
  }

  #save(signal: AbortSignal): Promise<string> {
    const options = this.#options(NARROW_RATE_HZ, this.#level.valueAsNumber);
    return Outgoing.with(this.#message.value, options, async (over) => {
      const [name, parts] = [`${this.#mode.value}.wav`, new Array<Blob>()];
      if (over.airSeconds * NARROW_RATE_HZ > MOST_WAV_FRAMES) {
        throw new Error("the text is too long for a WAV file: save it in parts");
      }
      setText(this.#note, "making the file");
      for (let made = 1; !signal.aborted; made++) {
        const { samples } = await over.read(SAVED_FRAMES);
        if (samples.length === 0) {
          download(name, wavOf(parts, NARROW_RATE_HZ));
          break;
        }
        parts.push(toPcm(samples));
        this.#progress.value = (made * SAVED_FRAMES) / NARROW_RATE_HZ / over.airSeconds;
      }
      return `saved as ${name}`;
    });
  }

  #transmit(signal: AbortSignal): Promise<string> {
    const [speaker, text] = [(this.#speaker ??= new Speaker()), this.#message.value];
    speaker.setLevel(this.#level.valueAsNumber);
    return Outgoing.with(text, this.#options(speaker.sampleRate, 1), async (over) => {
      const [bytes, decoder] = [new TextEncoder().encode(text.replaceAll("\n", "\r\n")), new TextDecoder()];
      let shownBytes: number | undefined;
      setText(this.#note, `on the air for ${duration(over.airSeconds)}`);
      await speaker.play(over, signal, (seconds, queued) => {
        if (shownBytes === undefined) {
          this.#listener.begin(this.#carrier.valueAsNumber, { mode: this.#mode.value, reverse: this.#reverse.checked });
        }
        const gone = bytes.subarray(shownBytes, (shownBytes = bytes.length - queued));
        this.#listener.sent(decoder.decode(gone, { stream: true }).replaceAll("\r", ""));
        this.#progress.value = seconds / over.airSeconds;
      });
      return "sent";
    });
  }

  #showWorking(isWorking: boolean): void {
    this.#send.textContent = isWorking ? "Stop" : "Send";
    this.#send.classList.toggle("on-air", isWorking);
    this.#progress.value = 0;
    for (const control of [this.#mode, this.#carrier, this.#reverse, this.#rsid, this.#saveButton]) {
      control.disabled = isWorking;
    }
    this.#listener.setSending(isWorking);
  }
}
