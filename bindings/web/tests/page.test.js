import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import { chromium } from "playwright-core";
import { init } from "../dist/index.js";
import { toWav } from "../site/page/wav.js";
import { band, command } from "./support.js";

const HOME = join(import.meta.dirname, "..");
const HOSTILE = "<script>alert(1)</script><img src=x onerror=alert(2)>";

await init();
const folder = mkdtempSync(join(tmpdir(), "psk31-"));
const wav = async (audio, rate) => Buffer.from(await toWav(audio, rate).arrayBuffer());
const microphone = join(folder, "microphone.wav");
const ON_THE_AIR = [
  { text: HOSTILE, mode: "bpsk125", carrier: 1800, amplitude: 0.2, at: 1 },
  { text: "heard by the microphone", mode: "bpsk63", carrier: 900, amplitude: 0.1, at: 1.5 },
];
writeFileSync(microphone, await wav(band(9, 48000, ON_THE_AIR), 48000));

// The README's command, on a port that is free.
const probe = createServer().listen(0, "127.0.0.1");
await once(probe, "listening");
const { port } = probe.address();
probe.close();
const origin = `http://127.0.0.1:${port}`;
const server = spawn(join(HOME, "serve"), [port], { stdio: ["ignore", "pipe", "inherit"] });
after(() => server.kill());
for await (const line of createInterface(server.stdout)) {
  if (line.includes(origin)) {
    break;
  }
}

const places = process.env.PATH.split(delimiter).map((place) => join(place, "chromium"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? places.find(existsSync) ?? assert.fail("chromium is not on the PATH"),
  // Chromium does not start as root with its sandbox.
  chromiumSandbox: process.getuid?.() !== 0,
  args: ["--use-fake-device-for-media-stream", `--use-file-for-fake-audio-capture=${microphone}`],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Opens the page. The test fails if the page throws, opens a dialog, or asks for anything but its own files. */
async function open(context, options = {}) {
  const page = await browser.newPage({
    viewport: { width: 1280, height: 800 },
    permissions: ["microphone"],
    ...options,
  });
  const faults = [];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => {
    if (request.method() !== "GET" || !request.url().startsWith(origin) || request.url().includes("?")) {
      faults.push(request.url());
    }
  });
  context.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  // These note what the page gets from the sound card and gives to it.
  await page.addInitScript(() => {
    const { getUserMedia } = MediaDevices.prototype;
    MediaDevices.prototype.getUserMedia = async function (wanted) {
      return (window.stream = await getUserMedia.call(this, wanted));
    };
    const { connect } = AudioNode.prototype;
    AudioNode.prototype.connect = function (next) {
      next.upstream = this.upstream ?? this;
      if (next instanceof AudioDestinationNode) {
        window.played = next.upstream.buffer;
      }
      return connect.call(this, next);
    };
  });
  await page.goto(origin);
  await page.locator("#mode option").first().waitFor({ state: "attached" });
  return page;
}

const button = (page, name) => page.getByRole("button", { name, exact: true });
const row = (page, text) => page.locator("#stations button", { hasText: text }).first();
const shows = (page, selector, text) => page.locator(selector, { hasText: text }).waitFor();

/** How many pixels of a canvas are more red than blue, as a signal is and a background is not. */
const lit = (page, selector) =>
  page.locator(selector).evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, index) => index % 4 === 0 && red > data[index + 2] + 30).length;
  });

async function drop(page, name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([name, base64]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], name));
      return transfer;
    },
    [name, bytes.toString("base64")],
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
}

test("the microphone is copied with nothing done to it, and markup on the air stays text", async (context) => {
  const page = await open(context);
  await button(page, "Listen").click();
  await row(page, "heard by the microphone").waitFor();
  await row(page, HOSTILE).click();
  await shows(page, "#copy", HOSTILE);
  assert.equal(await page.locator("body script, body img").count(), 0);
  const settings = await page.evaluate(() => window.stream.getAudioTracks()[0].getSettings());
  assert.deepEqual(
    [settings.echoCancellation, settings.noiseSuppression, settings.autoGainControl],
    [false, false, false],
  );
  assert.match(page.workers()[0].url(), /worker\.js$/);
  await page.locator("#stop").click();
  await page.waitForFunction(() => !window.stream.active);
});

test("a microphone that is refused is explained", async (context) => {
  const page = await open(context, { permissions: [] });
  await button(page, "Listen").click();
  await shows(page, "#status", "the sound input could not be opened");
});

test("what is sent and what is saved decode with the command", async (context) => {
  const page = await open(context);
  await page.getByLabel("Text to send").fill("73 de N0CALL\nhasta mañana");
  await page.locator("#mode").selectOption("qpsk125");
  await page.locator("#carrier").fill("1700");
  await page.getByLabel("Reverse").check();
  await page.getByLabel("Text to send").press("Control+Enter");
  await shows(page, "#sent", /^sent$/);
  const [rate, played] = await page.evaluate(() => [window.played.sampleRate, window.played.getChannelData(0)]);
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Save WAV").click()]);
  for (const file of [await wav(played, rate), readFileSync(await download.path())]) {
    const { text, mode, reverse, freq_hz } = JSON.parse(command(["scan", "--json", "-"], file));
    assert.deepEqual([text, mode, reverse, Math.round(freq_hz)], ["73 de N0CALL\nhasta mañana", "qpsk125", true, 1700]);
  }

  assert.equal(await page.locator("#mode option").count(), 53);
  await page.getByLabel("Text to send").fill("a long over. ".repeat(100));
  await button(page, "Send").click();
  await shows(page, "#sent", "on the air");
  await page.keyboard.press("Escape");
  await shows(page, "#sent", "stopped");
  await page.locator("#carrier").fill("14070000");
  await button(page, "Send").click();
  await shows(page, "#sent", "the carrier must be from");
});

test("recordings are copied when dropped or opened, and a file that is not audio is named", async (context) => {
  const page = await open(context);
  const recordings = join(HOME, "../../psk31-cli/tests/recordings");
  await drop(page, "<b>notes.txt", Buffer.from("this is not audio"));
  await shows(page, "#status", "<b>notes.txt is not audio");
  await drop(page, "bpsk31.wav", readFileSync(join(recordings, "bpsk31.wav")));
  await page.locator("#speed").selectOption("Fastest");
  await shows(page, "#status", "bpsk31.wav has ended.");
  await row(page, /BPSK31.*N0CALL/).waitFor();
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(page, "Open a recording").click()]);
  await chooser.setFiles(join(recordings, "qpsk125.ogg"));
  await row(page, /QPSK125.*four phases/).waitFor();
  assert.equal(await page.locator("#stations li").count(), 1);
});

test("doubtful characters are dimmed, and the deep receiver makes fewer errors", async (context) => {
  const page = await open(context);
  const text = "there is a station here that is very weak and hard to copy in all of this noise. ".repeat(4);
  const file = await wav(band(80, 8000, [{ text, amplitude: 0.013, at: 1 }]), 8000);
  const words = async (name) => {
    await drop(page, name, file);
    await shows(page, "#status", name);
    await page.locator("#speed").evaluate((speed) => Object.assign(speed, { value: "Infinity" }).onchange());
    await shows(page, "#status", `${name} has ended.`);
    await row(page, "BPSK31").click();
    await shows(page, "#copy", /\w/);
    return (await page.locator("#copy").textContent()).split(" ").filter((word) => text.split(" ").includes(word))
      .length;
  };
  const plain = await words("plain.wav");
  assert.ok(
    await page
      .locator("#copy .doubtful")
      .first()
      .evaluate((run) => getComputedStyle(run).opacity < 0.6),
  );
  await page.getByRole("switch").check();
  const deep = await words("deep.wav");
  assert.ok(deep > plain + 3, `${deep} words against ${plain}`);
});

test("the simulated band is labelled, and a station is followed from the keyboard", async (context) => {
  const page = await open(context);
  for (let presses = 0; presses < 3; presses++) {
    await page.keyboard.press("Tab");
  }
  await page.keyboard.press("Enter");
  await page.locator("#speed").selectOption("5×");
  await shows(page, "#count", "14 heard");
  assert.equal(await page.locator("#labels button").count(), 14);
  await page.locator("#stations button").first().focus();
  for (const key of ["ArrowDown", "ArrowDown", "Enter"]) {
    await page.keyboard.press(key);
  }
  await shows(page, "#name", "QPSK31 at 810 Hz");
  await shows(page, "#copy", /Q3FEN[^]{160}/);
  assert.equal(await page.locator("#labels button:visible").count(), 14);
  await shows(page, "#quality", /\d+%/);
  assert.deepEqual(
    [await page.locator("#mode").inputValue(), await page.locator("#carrier").inputValue()],
    ["qpsk31", "810"],
  );
  assert.ok((await lit(page, "#scope")) > 200 && (await lit(page, "#waterfall")) > 200);
  await page.screenshot({ path: join(HOME, "screenshots/desk.png") });

  await page.setViewportSize({ width: 360, height: 740 });
  await page.locator("#labels button", { hasText: "PSK125R" }).click();
  await shows(page, "#copy", "Q2HUT");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await page.screenshot({ path: join(HOME, "screenshots/phone.png"), fullPage: true });
});
