/** Opening a sound card or a recording. */

import { inspect } from "./damage.js";
import { messageOf, type Source } from "./messages.js";

/** Browsers filter too little when they convert to a lower rate than this, so that higher tones would fall into the band. */
const DECODED_RATE_HZ = 48_000;

export interface Opened {
  source: Source;
  name: string;
  /** What is handed to the worker and not copied. */
  transfer: Transferable[];
  /** The length of a recording, and what is wrong with it. */
  seconds?: number;
  damage?: string;
  close?: () => void;
}

/** The browser's own decoders read the file, so every format that it can play will do. */
export async function openRecording(file: File): Promise<Opened> {
  const bytes = await file.arrayBuffer();
  const damageAt = inspect(bytes);
  const audio = await new OfflineAudioContext(1, 1, DECODED_RATE_HZ).decodeAudioData(bytes).catch((error: unknown) => {
    const fault = damageAt(Infinity) ?? messageOf(error);
    throw new Error(`${file.name} is not audio that this browser can read (${fault})`, { cause: error });
  });
  const { numberOfChannels: channels, sampleRate, length, duration: seconds } = audio;
  const samples = new Float32Array(length * channels);
  for (let channel = 0; channel < channels; channel++) {
    const own = audio.getChannelData(channel);
    for (let frame = 0; frame < length; frame++) {
      samples[frame * channels + channel] = own[frame] ?? 0;
    }
  }
  const source: Source = { kind: "recording", sampleRate, channels, samples };
  return { source, name: file.name, transfer: [samples.buffer], seconds, damage: damageAt(seconds) };
}

/** What a browser does to help speech would ruin a modem's signal, so all of that is turned off. */
export async function openInput(deviceId: string, onEnd: () => void): Promise<Opened> {
  if (!navigator.mediaDevices) {
    throw new Error("a browser gives its sound card only to a page from https or from this computer");
  }
  const plain = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  const stream = await navigator.mediaDevices
    .getUserMedia({ audio: { ...plain, deviceId: deviceId ? { exact: deviceId } : undefined } })
    .catch((error: unknown) => {
      const isAbsent = ["OverconstrainedError", "NotFoundError"].includes((error as Error).name);
      const fault = isAbsent ? "it is not plugged in: plug it in, or choose another" : messageOf(error);
      throw new Error(`the sound input could not be opened (${fault})`, { cause: error });
    });
  const [context, [track]] = [new AudioContext({ latencyHint: "playback" }), stream.getAudioTracks()];
  const close = (): void => {
    track?.stop();
    void context.close();
  };
  try {
    track?.addEventListener("ended", onEnd);
    await context.audioWorklet.addModule(new URL("capture.js", import.meta.url));
    const channels = track?.getSettings().channelCount ?? 1;
    const capture = new AudioWorkletNode(context, "capture", { numberOfOutputs: 0, processorOptions: { channels } });
    const { port1, port2: port } = new MessageChannel();
    capture.port.postMessage(port1, [port1]);
    context.createMediaStreamSource(stream).connect(capture);
    const source: Source = { kind: "live", sampleRate: context.sampleRate, channels, port };
    return { source, name: track?.label || "Sound input", transfer: [port], close };
  } catch (error) {
    close();
    throw error;
  }
}

/** Their names are known only once one has been opened. */
export async function inputs(): Promise<MediaDeviceInfo[]> {
  const devices = navigator.mediaDevices ? await navigator.mediaDevices.enumerateDevices() : [];
  return devices.filter((device) => device.kind === "audioinput" && device.deviceId);
}
