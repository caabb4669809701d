/** The header: choosing what to listen to, and saying how that goes. */

import { byId, duration, setText } from "./dom.js";
import { messageOf, type Order } from "./messages.js";
import { keep, keptValue, restore } from "./settings.js";
import { inputs, type Opened, openInput, openRecording } from "./sources.js";

export interface SourceListener {
  post(order: Order, transfer?: Transferable[]): void;
  /** A source is about to be played. `name` is absent for a live one. */
  begin(run: number, name?: string): void;
  /** The user has pressed Stop. */
  stop(): void;
}

export class SourceControls {
  readonly #status = byId("status", HTMLParagraphElement);
  readonly #buttons = {
    live: byId("listen", HTMLButtonElement),
    recording: byId("open", HTMLButtonElement),
    simulated: byId("simulate", HTMLButtonElement),
  };
  readonly #stop = byId("stop", HTMLButtonElement);
  readonly #again = byId("again", HTMLButtonElement);
  readonly #input = byId("input", HTMLSelectElement);
  readonly #deep = byId("deep", HTMLInputElement);
  readonly #played = byId("played", HTMLProgressElement);
  readonly #listener: SourceListener;
  #playing?: Opened;
  /** The last source, if that was a recording. */
  #recording?: Opened;
  #isSending = false;
  #isDisabled = false;
  /** The number of the last source that was asked for. */
  #asked = 0;

  constructor(listener: SourceListener) {
    this.#listener = listener;
    const [file, speed] = [byId("file", HTMLInputElement), byId("speed", HTMLSelectElement)];
    this.#buttons.live.onclick = (): void => void this.#listen();
    this.#buttons.recording.onclick = (): void => file.click();
    this.#buttons.simulated.onclick = (): void =>
      void this.#start(Promise.resolve({ source: { kind: "simulated" }, name: "A simulated band", transfer: [] }));
    this.#again.onclick = (): void => this.#playAgain();
    this.#stop.onclick = (): void => {
      listener.stop();
      this.#halt(`${this.#playing?.name} was stopped.`, false);
    };
    this.#input.onchange = (): void => {
      keep(this.#input);
      void this.#listen();
    };
    file.onchange = (): void => {
      this.#openFile(file.files?.[0]);
      file.value = "";
    };
    const postSpeed = (speed.onchange = (): void => listener.post({ type: "speed", speed: Number(speed.value) }));
    const postDeep = (): void => listener.post({ type: "deep", deep: this.#deep.checked });
    this.#deep.onchange = (): void => {
      postDeep();
      if (!this.#playing) {
        this.#playAgain();
      }
    };
    [speed, this.#deep].forEach(restore);
    postSpeed();
    postDeep();
    this.#takeDrops();
  }

  fail(message: string): void {
    setText(this.#status, message, true);
  }

  /** Nothing can be played from now on. */
  disable(message: string): void {
    this.#isDisabled = true;
    this.#setPlaying();
    Object.values(this.#buttons).forEach((button) => (button.disabled = true));
    this.fail(message);
  }

  setSending(isSending: boolean): void {
    this.#isSending = isSending;
    this.#stop.disabled = !this.#playing && !isSending;
  }

  showTime(seconds: number): void {
    this.#played.value = seconds / (this.#playing?.seconds || Infinity);
  }

  /** The source has come to its own end. */
  end(hasSignal: boolean): void {
    if (this.#playing) {
      const { name, damage } = this.#playing;
      const outcome = `${name} has ended${hasSignal ? "" : ", and no signal was found"}.`;
      setText(this.#status, damage ? `${outcome} Warning: ${damage}.` : outcome, damage !== undefined);
      this.#setPlaying();
    }
  }

  /** The sound card is let go at once, whatever the worker is doing. That then gives up the last text. */
  #halt(message: string, isFault: boolean): void {
    if (this.#playing) {
      setText(this.#status, message, isFault);
      this.#setPlaying();
      this.#listener.post({ type: "stop" });
    }
  }

  #setPlaying(opened?: Opened): void {
    this.#playing?.close?.();
    this.#playing = opened;
    const kind = opened?.source.kind === "again" ? "recording" : opened?.source.kind;
    for (const [own, button] of Object.entries(this.#buttons)) {
      button.setAttribute("aria-pressed", String(own === kind));
    }
    this.setSending(this.#isSending);
    this.#again.hidden = !this.#recording;
    this.#played.hidden = kind !== "recording";
    byId("input-choice", HTMLLabelElement).hidden = kind !== "live";
    byId("speed-choice", HTMLLabelElement).hidden = kind !== "simulated" && !this.#recording;
  }

  /** What is playing goes on if the new source cannot be opened. */
  async #start(opening: Promise<Opened>): Promise<void> {
    const run = ++this.#asked;
    try {
      const opened = await opening;
      if (run !== this.#asked || this.#isDisabled) {
        return opened.close?.();
      }
      const { source, name, seconds, damage } = opened;
      this.#recording = seconds === undefined ? undefined : { ...opened, source: { kind: "again" }, transfer: [] };
      this.#setPlaying(opened);
      const about = [name, seconds === undefined ? "" : duration(seconds), damage];
      setText(this.#status, about.filter(Boolean).join(", "), damage !== undefined);
      this.#listener.post({ type: "start", run, source }, opened.transfer);
      this.#listener.begin(run, source.kind === "live" ? undefined : name + (this.#deep.checked ? ", deep" : ""));
    } catch (error) {
      this.fail(messageOf(error));
    }
  }

  #playAgain(): void {
    if (this.#recording) {
      void this.#start(Promise.resolve(this.#recording));
    }
  }

  /** An input that is absent stays chosen, so that another is never listened to in its place. */
  async #listen(): Promise<void> {
    const chosen = this.#input.value || (keptValue(this.#input) ?? "");
    const onEnd = (): void => this.#halt(`${this.#playing?.name} has gone: was it unplugged?`, true);
    await this.#start(openInput(chosen, onEnd));
    const options = (await inputs()).map(({ label, deviceId }) => new Option(label, deviceId));
    if (chosen && !options.some(({ value }) => value === chosen)) {
      options.push(new Option("The last one, which is not plugged in", chosen), new Option("The default", ""));
    }
    this.#input.replaceChildren(...options);
    this.#input.value = chosen || (options[0]?.value ?? "");
    byId("input-choice", HTMLLabelElement).hidden = options.length === 0;
  }

  #openFile(file?: File): void {
    if (file && !this.#isDisabled) {
      setText(this.#status, `Reading ${file.name}…`);
      void this.#start(openRecording(file));
    }
  }

  #takeDrops(): void {
    document.ondragover = (event): void => {
      if (event.dataTransfer?.types.includes("Files")) {
        event.preventDefault();
        document.body.classList.add("dropping");
      }
    };
    document.ondragleave = (): void => document.body.classList.remove("dropping");
    document.ondrop = (event): void => {
      document.body.classList.remove("dropping");
      if (event.dataTransfer?.files.length) {
        event.preventDefault();
        this.#openFile(event.dataTransfer.files[0]);
      }
    };
  }
}
