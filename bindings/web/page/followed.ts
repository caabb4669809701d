/** The station that is followed: its text, its meters, and a phase scope. */

import type { ModemEvent, SymbolEvent } from "../dist/index.js";
import { byId, setText, showCharacters } from "./dom.js";
import { type Log, modeLabel, type Station } from "./stations.js";

/** Points that the scope keeps. */
const POINTS = 64;

/** Where a clean point is, as a share of the scope's radius. */
const CLEAN_RADIUS = 0.66;

/** The text follows its end unless the reader has scrolled back by more than this. */
const AT_END_PIXELS = 30;

export class FollowedView {
  readonly #name = byId("name", HTMLSpanElement);
  readonly #copy = byId("copy", HTMLDivElement);
  readonly #scope = byId("scope", HTMLCanvasElement).getContext("2d") as CanvasRenderingContext2D;
  #points: SymbolEvent[] = [];
  #shown?: Station;

  clear(): void {
    this.#points = [];
  }

  push(events: ModemEvent[]): void {
    this.#points = [...this.#points, ...events.filter((event) => event.type === "symbol")].slice(-POINTS);
  }

  show({ followed: station, changed }: Log): void {
    setText(
      this.#name,
      station ? `${modeLabel(station)} at ${station.frequencyHz.toFixed(0)} Hz` : "nobody: pick a station",
    );
    const meter = (id: string, value: number | undefined, digits: number, unit: string): void =>
      setText(byId(id, HTMLElement), value === undefined ? "–" : value.toFixed(digits) + unit);
    meter("frequency", station?.frequencyHz, 1, " Hz");
    meter("snr", station?.snrDb, 1, " dB");
    meter("quality", station?.meters?.quality, 0, "%");
    meter("imd", station?.meters?.imd_db, 0, " dB");
    if (station !== this.#shown || (station && changed.has(station))) {
      const copy = this.#copy;
      const isAtEnd = station !== this.#shown || copy.scrollHeight - copy.scrollTop - copy.clientHeight < AT_END_PIXELS;
      showCharacters(copy, station?.characters ?? []);
      copy.scrollTop = isAtEnd ? copy.scrollHeight : copy.scrollTop;
      this.#shown = station;
    }
    this.#draw();
  }

  /** No shift is up and a reversal is down, as on most programs' scopes. */
  #draw(): void {
    const scope = this.#scope;
    const radius = scope.canvas.width / 2;
    const circle = (x: number, y: number, size: number): void => {
      scope.beginPath();
      scope.arc(x, y, size, 0, 2 * Math.PI);
    };
    scope.reset();
    scope.translate(radius, radius);
    circle(0, 0, radius);
    scope.clip();
    scope.fillStyle = "#0b0f14";
    scope.fill();
    scope.fillStyle = scope.strokeStyle = "#33445a";
    scope.fillRect(-radius, -0.5, 2 * radius, 1);
    scope.fillRect(-0.5, -radius, 1, 2 * radius);
    circle(0, 0, CLEAN_RADIUS * radius);
    scope.stroke();
    scope.fillStyle = "#ffc857";
    this.#points.forEach(({ i, q }, index) => {
      scope.globalAlpha = (index + 1) / this.#points.length;
      circle(-q * CLEAN_RADIUS * radius, -i * CLEAN_RADIUS * radius, 3.5);
      scope.fill();
    });
  }
}
