import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  bandwidth,
  decode,
  encode,
  init,
  modes,
  Receiver,
  scan,
  Skimmer,
  Transmitter,
  Waterfall,
} from "../dist/index.js";
import { band, command } from "./support.js";

const HOME = join(import.meta.dirname, "..");
const TEXT = "cq de n0call";

assert.throws(() => encode(TEXT), /await init\(\) first/);
await assert.rejects(init(new Uint8Array(4)));
await init();

const BAND = band(12, 8000, [
  { text: "the first to start", carrier: 700, amplitude: 0.1, at: 0.3 },
  { text: "the strongest\nof three", mode: "qpsk63", carrier: 1500, amplitude: 0.3, at: 1.5 },
  { text: "a fast and robust one", mode: "psk250r", carrier: 2600, amplitude: 0.2, at: 4 },
]);
const shorts = (floats) => Int16Array.from(floats, (sample) => sample * 32768);

function hear(listener, audio, length = 777) {
  const events = [];
  for (let start = 0; start < audio.length; start += length) {
    events.push(...listener.process(audio.subarray(start, start + length)));
  }
  return [...events, ...listener.flush()];
}

test("the packed package installs, and the README's programs print what they say and pass tsc", (context) => {
  const folder = mkdtempSync(join(tmpdir(), "psk31-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const run = (program, ...words) => execFileSync(program, words, { cwd: folder, encoding: "utf8" });
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  run("npm", "install", "--silent", "--offline", `./${run("npm", "pack", "--silent", HOME).trim()}`);
  for (const name of ["LICENSE-APACHE", "LICENSE-MIT"]) {
    assert.deepEqual(
      readFileSync(join(folder, "node_modules/psk31/dist", name)),
      readFileSync(join(HOME, "../..", name)),
    );
  }
  const programs = [...readFileSync(join(HOME, "README.md"), "utf8").matchAll(/```js\n(.*?)```/gs)];
  assert.equal(programs.length, 2);
  for (const [index, [, code]] of programs.entries()) {
    writeFileSync(join(folder, `${index}.ts`), code);
    writeFileSync(join(folder, "program.js"), code);
    assert.equal(run("node", "program.js"), code.match(/(?<=\/\/ ).*\n/g).join(""));
  }
  run(join(HOME, "node_modules/.bin/tsc"), "--strict", "--noEmit", "--module", "nodenext", "0.ts", "1.ts");
});

test("the wasm file is under 450 kB compressed", (context) => {
  const bytes = gzipSync(readFileSync(join(HOME, "dist/native_bg.wasm"))).length;
  context.diagnostic(`${bytes} bytes`);
  assert.ok(bytes < 450_000);
});

test("every mode has the samples of the command, and is copied", () => {
  assert.equal(modes().length, 53);
  for (const mode of modes()) {
    const audio = encode("Hi\nÆ", { mode, carrier: 2000 });
    const expected = command(["encode", "Hi\nÆ", "-m", mode, "-f", 2000, "--raw", "s16", "-o", "-"]);
    assert.ok(expected.equals(Buffer.from(shorts(audio).buffer)), mode);
    assert.equal(decode(audio, 8000, { mode, carrier: 2000 }), "Hi\nÆ", mode);
  }
});

for (const deep of [false, true]) {
  test(`a scan has the fields and values of the command, with deep ${deep}`, () => {
    const words = ["scan", "-", "--json", "--raw", "f32", "--rate", 8000, "--dial", 7070000];
    const lines = command(deep ? [...words, "--deep"] : words, BAND)
      .toString()
      .trim()
      .split("\n");
    const overs = scan(BAND, 8000, { deep, dial: 7070000 });
    assert.equal(new TextDecoder().decode(overs[1].raw), "the strongest\r\nof three");
    overs.forEach((over) => assert.ok(over.confidences.length === over.raw.length && delete over.raw));
    overs.forEach((over) => delete over.confidences);
    const expected = lines.map((line) => JSON.parse(line)).sort((a, b) => a.start_s - b.start_s);
    // The command has a clock for a stream.
    expected.forEach((over) => assert.ok(over.utc && delete over.utc));
    assert.deepEqual(overs, expected);
  });
}

test("the strongest station is decoded, unless another is named", () => {
  assert.equal(decode(BAND, 8000), "the strongest\nof three");
  assert.equal(decode(shorts(BAND), 8000, { carrier: 705, mode: undefined }), "the first to start");
  assert.equal(
    decode(
      Float64Array.from(BAND, (sample) => sample * 1e-9),
      8000,
      { mode: "psk250r" },
    ),
    "a fast and robust one",
  );
  assert.equal(decode(band(20, 8000, []), 8000), "");
  assert.deepEqual(scan(new Int16Array(), 8000), []);
});

test("I/Q and channels come in turn", () => {
  const iq = encode(TEXT, { iq: true, sampleRate: 48000, carrier: -9000 });
  for (const samples of [iq, shorts(iq)]) {
    assert.deepEqual(
      scan(samples, 48000, { iq: true }).map((over) => [Math.round(over.freq_hz), over.text]),
      [[-9000, TEXT]],
    );
  }
  const stereo = Float32Array.from([...encode(TEXT)].flatMap((sample) => [0, sample]));
  assert.deepEqual(
    scan(stereo, 8000, { channels: 2 }).map((over) => [over.channel, over.text]),
    [[2, TEXT]],
  );
});

test("a skimmer's events spell its overs, whatever the blocks", () => {
  const events = hear(new Skimmer(8000), BAND);
  assert.deepEqual(events, hear(new Skimmer(8000), BAND, 50_000));
  const ends = events.filter(({ type }) => type === "lost");
  assert.equal(ends.length, 3);
  for (const { station, over } of ends) {
    const own = events.filter((event) => event.station === station);
    assert.deepEqual([own[0].type, own[0].mode], ["found", over.mode]);
    assert.equal(own.map(({ text }) => text).join(""), over.text);
  }
});

test("a transmitter idles until it is finished or aborted", () => {
  const transmitter = new Transmitter();
  transmitter.write(new TextEncoder().encode(TEXT));
  const audio = transmitter.read(80_000);
  assert.equal(audio.length, 80_000);
  transmitter.abort();
  assert.ok(transmitter.read(80_000).length < 1000 && !transmitter.isActive);
  assert.equal(decode(audio, 8000), TEXT);
});

test("a tuned receiver has its controls, carrier detect, raw bytes and the reason for an end", () => {
  const receiver = new Receiver(8000, { mode: "bpsk31", carrier: 2000, raw: true });
  receiver.retune(702);
  receiver.setAfc("doppler");
  assert.equal(receiver.isBusy, false);
  const events = receiver.process(BAND.subarray(0, 24_000));
  assert.equal(receiver.isBusy, true);
  events.push(...hear(receiver, BAND.subarray(24_000)));
  const bytes = events.filter(({ type }) => type === "byte").map(({ byte }) => byte);
  assert.equal(String.fromCharCode(...bytes), "the first to start");
  assert.equal(events.find(({ type }) => type === "lost").ending, "sign_off");
  receiver.setSquelch(false);
  assert.ok(hear(receiver, band(20, 8000, [])).some(({ type }) => type === "text"));
});

test("a transmitter rubs out, tunes and identifies", () => {
  const transmitter = new Transmitter();
  transmitter.write(`${TEXT}é`);
  assert.deepEqual([transmitter.queued, transmitter.rubOut(), transmitter.queued], [14, "é", 12]);
  transmitter.finishWithMorse("N0CALL");
  const audio = transmitter.read(1e6);
  assert.deepEqual(audio, encode(TEXT, { morse: "N0CALL" }));
  assert.ok(audio.length / 8000 > transmitter.airTime(TEXT) + 4);
  transmitter.tune();
  const tone = transmitter.read(8000);
  assert.ok(tone.length === 8000 && Math.abs(tone[4001] - tone[4001 + 256]) < 1e-3);
  assert.equal(Math.round(bandwidth("bpsk31")), 60);
});

test("a waterfall shows a tone at its frequency", () => {
  const rows = new Waterfall(8000).process(
    Float32Array.from({ length: 8200 }, (_, index) => Math.sin((Math.PI * index) / 4)),
  );
  const { low_hz, bin_hz, decibels } = rows[15];
  assert.equal(low_hz + bin_hz * decibels.indexOf(Math.max(...decibels)), 1000);
});

test("bad input is named, and the module goes on working", () => {
  const freed = new Skimmer(8000);
  freed.free();
  freed.free();
  for (const [call, name, message] of [
    [() => encode(TEXT, { carrier: 14070 }), "RangeError", /the carrier must be from 24 to 3976 Hz/],
    [() => encode(TEXT, { mode: "rtty" }), "RangeError", /no mode has the name "rtty"/],
    [() => encode(TEXT, { sample_rate: 48000 }), "TypeError", /there is no option sample_rate/],
    [() => encode(TEXT, "qpsk31"), "TypeError", /the options must be an object/],
    [() => encode(73), "TypeError", /the text must be a string/],
    [() => decode(BAND), "RangeError", /sampleRate is missing/],
    [() => new Receiver({ mode: "bpsk31" }), "RangeError", /sampleRate is missing/],
    [() => new Receiver(8000).retune(900), "RangeError", /needs a mode and a carrier/],
    [() => encode(TEXT, { morse: "?" }), "RangeError", /no Morse code/],
    [() => decode(BAND, 8000.5), "RangeError", /must be a whole number/],
    [() => decode(BAND, 8000, { deep: "yes" }), "RangeError", /^deep: /],
    [() => decode([0, 1], 8000), "TypeError", /must be an Int16Array/],
    [() => scan(new Int16Array(3), 8000, { iq: true }), "RangeError", /whole frames of 2 numbers/],
    [() => new Receiver(8000, { channels: 0 }), "RangeError", /the channels must be from 1 to 32/],
    [() => new Transmitter().read(), "RangeError", /count of frames/],
    [() => freed.process(BAND), "Error", /Skimmer cannot be used after free/],
  ]) {
    assert.throws(call, { name, message });
  }
  assert.equal(decode(encode(TEXT), 8000), TEXT);
});
