/** The page loses no text, and shows no signal that is not there. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { encode } from "../dist/index.js";
import { init } from "../site/dist/index.js";
import { Log, textOf } from "../site/page/log.js";
import { Rig } from "../site/page/rig.js";
import { button, contact, launchChromium, open, play, RECORDINGS, saved, serve, shows, wav } from "./browser.js";
import { band } from "./support.js";

// The page has a copy of the package of its own.
await init();
await serve();
const browser = await launchChromium();

const count = (length) => Array.from({ length }, (_, index) => `word${index}`).join(" ");

for (const apartHz of [5, 12, 18]) {
  test(`a contact is shown over by over when its ends are ${apartHz} Hz apart`, async (context) => {
    const page = await open(browser, context, { permissions: ["clipboard-read", "clipboard-write"] });
    const texts = ["cq de Q1AAA k", "Q1AAA de Q2BBB k", "Q2BBB ur 599 k", "thanks and 73"];
    const overs = texts.map((text, turn) => ({ text, carrier: 1000 + (turn % 2) * apartHz, at: 1 + 9 * turn }));
    const others = [{ text: "next door", carrier: 1070, at: 4 }];
    const audio = band(
      38,
      8000,
      [...overs, ...others].map((over) => ({ ...over, amplitude: 0.2 })),
    );
    await play(page, "qso.wav", await wav(audio, 8000));
    for (const end of ["ur 599", "and 73"]) {
      const shown = await contact(page, end);
      assert.deepEqual(
        shown.map(([, text]) => text),
        texts,
      );
      assert.match(shown[1][0], new RegExp(`^0:(09|10) .qso.wav. · ${1000 + apartHz} Hz · BPSK31 · \\d+ dB$`));
    }
    await button(page, "Copy").click();
    await button(page, "Copied").waitFor();
    const copied = await page.evaluate(() => navigator.clipboard.readText());
    assert.deepEqual(
      copied.split("\n").filter((line) => /^\w/.test(line)),
      texts,
    );
    assert.equal((await saved(page, "Save")).toString(), copied);
    assert.match((await saved(page, "Save all")).toString(), /cq de[^]*next door[^]*and 73/);
  });
}

test("an over names its channel, and a tone above the band is not folded into it", async (context) => {
  const page = await open(browser, context);
  const overs = [
    { text: "on the right", at: 1 },
    { text: "far too high", carrier: 5500, at: 1 },
  ];
  const right = band(
    8,
    48000,
    overs.map((over) => ({ ...over, amplitude: 0.3 })),
    0.002,
  );
  const file = await wav(
    Float32Array.from({ length: 2 * right.length }, (_, at) => (at % 2) * right[at >> 1]),
    48000,
  );
  // Two channels, and so twice the bytes in a second and in a frame.
  [22, 32].forEach((place) => file.writeUInt16LE(2 * file.readUInt16LE(place), place));
  file.writeUInt32LE(4 * 48000, 28);
  await play(page, "stereo.wav", file);
  assert.match((await contact(page, "on the right"))[0][0], /channel 2$/);
  assert.equal(await page.locator("#stations li").count(), 1);
});

test("a long over is kept from its first character", async (context) => {
  const page = await open(browser, context);
  const text = count(2800);
  await play(page, "long.wav", await wav(encode(text, { mode: "bpsk1000", carrier: 1500 }), 8000));
  assert.ok(text.length > 24_000 && (await contact(page, "BPSK1000"))[0][1] === text);
});

test("at its limit the log drops the oldest text, and knows that it has", () => {
  const log = new Log();
  const place = { mode: "bpsk31", reverse: false, frequencyHz: 1000 };
  const [first, second] = [log.send(place), log.send({ ...place, frequencyHz: 2000 })];
  log.write(first, "the oldest", true);
  for (let written = 0; written < 1999; written++) {
    log.write(second, "x".repeat(1000), true);
  }
  assert.deepEqual([log.hasDropped, log.stations.length], [false, 2]);
  log.write(second, "y".repeat(1000), true);
  assert.deepEqual([log.hasDropped, log.stations.length, textOf(second).length], [true, 1, 2_000_000]);
});

test("switching Deep at any moment loses and repeats nothing", () => {
  const overs = [
    { text: count(14), carrier: 600, at: 1 },
    { text: count(22), mode: "qpsk63", carrier: 1100, at: 3 },
    { text: count(24), mode: "psk125r", carrier: 1700, at: 2 },
    { text: count(60), mode: "bpsk250", carrier: 2500, at: 6 },
    { text: "a short one", mode: "bpsk63", carrier: 3200, at: 4 },
    { text: "and its answer", mode: "bpsk63", carrier: 3204, at: 9 },
  ];
  const audio = band(
    32,
    8000,
    overs.map((over) => ({ ...over, amplitude: 0.12 })),
  );
  for (const switches of [[1.2], [4.6, 20], [7.9, 8.3, 9.4], [11, 17.5, 24.2], [2.5, 13.1]]) {
    const [rig, log] = [new Rig(8000, 1, false), new Log()];
    const hear = ({ band, time_s }) => band.forEach((event) => log.hear(event, { run: 1, name: "" }, time_s));
    for (let start = 0; start < audio.length; start += 800) {
      const turn = switches.indexOf(start / 8000);
      if (turn >= 0) {
        hear(rig.setDeep(turn % 2 === 0));
      }
      hear(rig.process(audio.subarray(start, start + 800)));
    }
    hear(rig.close());
    assert.deepEqual(log.overs.map(textOf).sort(), overs.map(({ text }) => text).sort(), `at ${switches}`);
    assert.ok(log.overs.every((over) => !over.isOnAir));
  }
});

test("a recording that is cut short says so, and a whole one does not", async (context) => {
  const page = await open(browser, context);
  for (const name of ["bpsk31.wav", "qpsk125.ogg", "qpsk63-reverse.flac"]) {
    const file = readFileSync(join(RECORDINGS, name));
    await play(page, name, file);
    assert.doesNotMatch(await page.textContent("#status"), /Warning/);
    await page
      .locator("#file")
      .setInputFiles({ name: "cut", mimeType: "", buffer: file.subarray(0, 0.8 * file.length) });
    await shows(page, "#status.error", /^cut (has ended|is not).*cut short/);
  }
});

test("a click on the waterfall takes all of a wide station, and none that has left it", async (context) => {
  const page = await open(browser, context);
  const overs = [
    { text: "long gone", carrier: 700, at: 1 },
    { text: count(30), mode: "bpsk500", carrier: 2000, at: 25 },
  ];
  await play(page, "a.wav", await wav(band(32, 8000, overs), 8000));
  const { width } = await page.locator("#waterfall").boundingBox();
  const click = (hz) => page.locator("#waterfall").click({ position: { x: (width * hz) / 4000, y: 20 } });
  await click(715);
  assert.ok(Math.abs((await page.inputValue("#carrier")) - 715) < 5);
  await click(2220);
  await shows(page, "#name", "BPSK500 at 2000 Hz");
});
