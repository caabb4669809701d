/** A standard WAV file: one channel of 16 bits. */

const HEADER_BYTES = 44;

export function toWav(samples: Float32Array, sampleRate: number): Blob {
  const file = new DataView(new ArrayBuffer(HEADER_BYTES + 2 * samples.length));
  const setName = (place: number, name: string): void =>
    new Uint8Array(file.buffer).set(new TextEncoder().encode(name), place);
  setName(0, "RIFF");
  file.setUint32(4, file.byteLength - 8, true);
  setName(8, "WAVEfmt ");
  file.setUint32(16, 16, true); // The length of the format.
  file.setUint16(20, 1, true); // PCM.
  file.setUint16(22, 1, true); // Channels.
  file.setUint32(24, sampleRate, true);
  file.setUint32(28, 2 * sampleRate, true); // Bytes in a second.
  file.setUint16(32, 2, true); // Bytes in a frame.
  file.setUint16(34, 16, true); // Bits in a sample.
  setName(36, "data");
  file.setUint32(40, 2 * samples.length, true);
  samples.forEach((sample, index) => file.setInt16(HEADER_BYTES + 2 * index, 32768 * sample, true));
  return new Blob([file], { type: "audio/wav" });
}
