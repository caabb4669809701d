/** Whether a recording is whole. A browser plays what there is of one, and says nothing. */

/** A writer that does not know the length puts zero, or a number from here up. */
const UNKNOWN_LENGTH = 0x7f00_0000;

/** Fewer bytes than this after the last chunk are padding or a tag, and not lost audio. */
const LONGEST_TRAILER = 512;

/** An encoder's own padding is less than this. */
const PADDING_SECONDS = 0.25;

const SHORTEST_FILE = 26;
const LONGEST_OGG_PAGE = 27 + 255 * 256;
const END_OF_STREAM = 4;

const CUT_SHORT = "the file is cut short";
const LONGER = "the file has more audio than its header says, and that part is left out";

function text(file: DataView, start: number, length: number): string {
  return new TextDecoder("latin1").decode(new Uint8Array(file.buffer).subarray(start, start + length));
}

/** WAV and AIFF are lists of chunks, each with a name and a length. */
function ofChunks(file: DataView, audioName: string, isLittleEndian: boolean): string | undefined {
  for (let place = 12; place + 8 <= file.byteLength;) {
    const length = file.getUint32(place + 4, isLittleEndian);
    const end = place + 8 + length;
    const next = end + (length % 2);
    if (text(file, place, 4) === audioName) {
      const isStale = next + LONGEST_TRAILER <= file.byteLength && !/^[\w ]{4}$/.test(text(file, next, 4));
      const isKnown = length > 0 && length < UNKNOWN_LENGTH;
      return isKnown && end > file.byteLength ? CUT_SHORT : isKnown && isStale ? LONGER : undefined;
    }
    place = next;
  }
  return undefined;
}

/** The last page must be whole, and be marked as the end of its stream. */
function ofOgg(file: DataView): string | undefined {
  const from = Math.max(0, file.byteLength - LONGEST_OGG_PAGE);
  const page = new Uint8Array(
    file.buffer,
    from + Math.max(0, text(file, from, LONGEST_OGG_PAGE).lastIndexOf("OggS\0")),
  );
  const sizes = page.subarray(27, 27 + (page[26] ?? 0));
  const isWhole = page.length >= sizes.reduce((sum, size) => sum + size, 27 + sizes.length);
  return isWhole && (page[5] ?? 0) & END_OF_STREAM ? undefined : CUT_SHORT;
}

/** FLAC's header has 20 bits of sample rate, and after 8 more, 36 bits that count the frames. */
function flacSeconds(file: DataView): number {
  const word = file.getBigUint64(18);
  return Number(BigInt.asUintN(36, word)) / Number(word >> 44n);
}

/** Reads a file's bytes, which decoding takes away. What it returns names the damage, given the seconds that were decoded. */
export function inspect(bytes: ArrayBuffer): (seconds: number) => string | undefined {
  const file = new DataView(bytes);
  let [found, saidSeconds]: [string | undefined, number] = [undefined, 0];
  switch (bytes.byteLength < SHORTEST_FILE ? "" : text(file, 0, 4)) {
    case "RIFF":
      found = ofChunks(file, "data", true);
      break;
    case "FORM":
      found = ofChunks(file, "SSND", false);
      break;
    case "OggS":
      found = ofOgg(file);
      break;
    case "fLaC":
      saidSeconds = flacSeconds(file);
  }
  return (seconds) => found ?? (seconds + PADDING_SECONDS < saidSeconds ? CUT_SHORT : undefined);
}
