/** A standard WAV file: one channel of 16 bits. */

const HEADER_BYTES = 44;

/** Its lengths are 32 bits, and some readers take them as signed. */
export const MOST_WAV_FRAMES = 0x7fff_0000 / 2;

export function toPcm(samples: Float32Array): Blob {
  const pcm = new DataView(new ArrayBuffer(2 * samples.length));
  samples.forEach((sample, index) => pcm.setInt16(2 * index, 32768 * sample, true));
  return new Blob([pcm]);
}

/** The parts are from `toPcm`. */
export function wavOf(parts: Blob[], sampleRate: number): Blob {
  const [header, data] = [new DataView(new ArrayBuffer(HEADER_BYTES)), new Blob(parts)];
  const setName = (place: number, name: string): void =>
    new Uint8Array(header.buffer).set(new TextEncoder().encode(name), place);
  setName(0, "RIFF");
  header.setUint32(4, HEADER_BYTES + data.size - 8, true);
  setName(8, "WAVEfmt ");
  header.setUint32(16, 16, true); // The length of the format.
  header.setUint16(20, 1, true); // PCM.
  header.setUint16(22, 1, true); // Channels.
  header.setUint32(24, sampleRate, true);
  header.setUint32(28, 2 * sampleRate, true); // Bytes in a second.
  header.setUint16(32, 2, true); // Bytes in a frame.
  header.setUint16(34, 16, true); // Bits in a sample.
  setName(36, "data");
  header.setUint32(40, data.size, true);
  return new Blob([header, data], { type: "audio/wav" });
}
