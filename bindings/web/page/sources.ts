/** Opening a sound card or a recording. */

import { messageOf, PLAYED_RATE_HZ, type Source } from "./messages.js";

export interface Opened {
  source: Source;
  name: string;
  /** What is handed to the worker and not copied. */
  transfer: Transferable[];
  /** The length of a recording. */
  seconds?: number;
  close?: () => void;
}

/** The browser's own decoders read the file, so every format that it can play will do. */
export async function openRecording(file: File): Promise<Opened> {
  let audio: AudioBuffer;
  try {
    audio = await new OfflineAudioContext(1, 1, PLAYED_RATE_HZ).decodeAudioData(await file.arrayBuffer());
  } catch (error) {
    throw new Error(`${file.name} is not audio that this browser can read (${messageOf(error)})`, { cause: error });
  }
  const channels = audio.numberOfChannels;
  const samples = new Float32Array(audio.length * channels);
  for (let channel = 0; channel < channels; channel++) {
    audio.getChannelData(channel).forEach((sample, frame) => (samples[frame * channels + channel] = sample));
  }
  return {
    source: { kind: "recording", channels, samples },
    name: file.name,
    transfer: [samples.buffer],
    seconds: audio.duration,
  };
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
      throw new Error(`the sound input could not be opened (${messageOf(error)})`, { cause: error });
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
  return (await navigator.mediaDevices.enumerateDevices()).filter((device) => device.kind === "audioinput");
}
