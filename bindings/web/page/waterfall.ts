/** The waterfall: frequency across, time down, and power as colour. */

import type { Spectrum } from "../dist/index.js";
import { byId, placeAt, span } from "./dom.js";
import { TOP_HZ } from "./messages.js";

export const SHOWN_SECONDS = 15;
const ROWS = 16 * SHOWN_SECONDS;
const COLUMNS = 1365;
const TICK_HZ = 500;

/** How far a click may miss a signal. */
const POINTER_PIXELS = 4;
const FINGER_PIXELS = 14;

/** The colours cover so many decibels, from a little under the noise. */
const RANGE_DB = 42;
const UNDER_NOISE_DB = 4;

/** The share of the bins that is taken to be under the noise. A radio's filter leaves many of them empty. */
const NOISE_SHARE = 0.55;

/** How much of the way to each row's noise the colours move. */
const SETTLING = 0.05;

const COLOURS = ["#030610", "#0d2254", "#14609c", "#2fb8a8", "#e8e06a", "#ffffff"];

function palette(): Uint32Array {
  const context = new OffscreenCanvas(256, 1).getContext("2d") as OffscreenCanvasRenderingContext2D;
  const gradient = context.createLinearGradient(0, 0, 256, 0);
  COLOURS.forEach((colour, index) => gradient.addColorStop(index / (COLOURS.length - 1), colour));
  context.fillStyle = gradient;
  context.fillRect(0, 0, 256, 1);
  return new Uint32Array(context.getImageData(0, 0, 256, 1).data.buffer);
}

export class WaterfallView {
  readonly #canvas = byId("waterfall", HTMLCanvasElement);
  readonly #context = this.#canvas.getContext("2d") as CanvasRenderingContext2D;
  readonly #palette = palette();
  #waiting: Spectrum[] = [];
  #noiseDb?: number;

  /** `onClick` is also told how far off the aim may be. */
  constructor(onClick: (frequencyHz: number, slackHz: number) => void) {
    Object.assign(this.#canvas, { width: COLUMNS, height: ROWS });
    this.#canvas.onclick = ({ offsetX }): void => {
      const pixelHz = TOP_HZ / this.#canvas.clientWidth;
      onClick(offsetX * pixelHz, (matchMedia("(pointer: coarse)").matches ? FINGER_PIXELS : POINTER_PIXELS) * pixelHz);
    };
    for (let frequencyHz = 0; frequencyHz < TOP_HZ; frequencyHz += TICK_HZ) {
      placeAt(
        byId("scale", HTMLDivElement).appendChild(span(frequencyHz === 0 ? "0 Hz" : String(frequencyHz))),
        frequencyHz,
      );
    }
  }

  /** On a narrow screen the band scrolls. This brings a frequency into view, and the top of the band with it. */
  reveal(frequencyHz: number): void {
    const band = byId("band", HTMLElement);
    band.scrollLeft = (band.scrollWidth * frequencyHz) / TOP_HZ - band.clientWidth / 2;
    if (band.scrollWidth > band.clientWidth) {
      band.scrollIntoView();
    }
  }

  clear(): void {
    this.#waiting = [];
    this.#noiseDb = undefined;
    this.#context.clearRect(0, 0, COLUMNS, ROWS);
  }

  /** A hidden page is not drawn, so only what would still be in view is kept. */
  push(rows: Spectrum[]): void {
    this.#waiting.push(...rows);
    this.#waiting.splice(0, this.#waiting.length - ROWS);
  }

  show(): void {
    const rows = this.#waiting.splice(0);
    if (rows.length > 0) {
      const image = new ImageData(COLUMNS, rows.length);
      const pixels = new Uint32Array(image.data.buffer);
      rows.forEach((row, index) => this.#paint(row, pixels.subarray(COLUMNS * (rows.length - 1 - index))));
      this.#context.drawImage(this.#canvas, 0, rows.length);
      this.#context.putImageData(image, 0, 0);
    }
  }

  #paint({ low_hz, bin_hz, decibels }: Spectrum, pixels: Uint32Array): void {
    const noiseDb = decibels.toSorted()[Math.floor(NOISE_SHARE * decibels.length)] ?? 0;
    // A jump, such as from silence, is followed at once.
    const oldDb =
      this.#noiseDb !== undefined && Math.abs(this.#noiseDb - noiseDb) < RANGE_DB / 3 ? this.#noiseDb : noiseDb;
    this.#noiseDb = oldDb + SETTLING * (noiseDb - oldDb);
    // A recording that has no noise is scaled by its peak.
    const floorDb = Math.max(this.#noiseDb - UNDER_NOISE_DB, Math.max(...decibels) - 1.5 * RANGE_DB);
    for (let column = 0; column < COLUMNS; column++) {
      const level = decibels[Math.round((((column + 0.5) * TOP_HZ) / COLUMNS - low_hz) / bin_hz)] ?? floorDb;
      pixels[column] = this.#palette[Math.round(255 * Math.min(1, Math.max(0, (level - floorDb) / RANGE_DB)))] ?? 0;
    }
  }
}
