/** What the tests of the page share: its server, a browser, and ways to use it. */

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { chromium } from "playwright-core";
import { init } from "../dist/index.js";
import { toPcm, wavOf } from "../site/page/wav.js";

export const HOME = join(import.meta.dirname, "..");
export const RECORDINGS = join(HOME, "../../psk31-cli/tests/recordings");

await init();
export const folder = mkdtempSync(join(tmpdir(), "psk31-"));
process.on("exit", () => rmSync(folder, { recursive: true, maxRetries: 5 }));

export const wav = async (audio, rate) => Buffer.from(await wavOf([toPcm(audio)], rate).arrayBuffer());

const probe = createServer().listen(0, "127.0.0.1");
await once(probe, "listening");
const { port } = probe.address();
probe.close();
export const origin = `http://127.0.0.1:${port}`;

/** Runs a server, which is given a port that is free as its last word. */
export async function serve(program = "node_modules/.bin/sirv", words = ["site", "-D", "-H", "127.0.0.1", "-p"]) {
  const server = spawn(join(HOME, program), [...words, port], { cwd: HOME, stdio: ["ignore", "pipe", "inherit"] });
  after(() => server.kill());
  const lines = createInterface(server.stdout);
  await new Promise((resolve) => lines.on("line", (line) => line.includes(origin) && resolve()));
}

/** A program that the environment's `variable` names, or else that is on the `PATH`. */
export function locate(variable, name) {
  const places = process.env.PATH.split(delimiter).map((place) => join(place, name));
  return process.env[variable] ?? places.find(existsSync) ?? assert.fail(`${name} is not on the PATH`);
}

export async function launchChromium(...args) {
  const browser = await chromium.launch({
    executablePath: locate("CHROMIUM", "chromium"),
    // Chromium does not start as root with its sandbox.
    chromiumSandbox: process.getuid?.() !== 0,
    args: ["--use-fake-device-for-media-stream", ...args],
  });
  after(() => browser.close());
  return browser;
}

/** Opens the page. The test fails if the page throws, opens a dialog, or asks for anything but its own files. */
export async function open(browser, context, options = {}) {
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
    if (!isSecureContext) {
      return;
    }
    const { getUserMedia } = MediaDevices.prototype;
    MediaDevices.prototype.getUserMedia = async function (wanted) {
      return (window.stream = await getUserMedia.call(this, wanted));
    };
    const { start } = AudioBufferSourceNode.prototype;
    window.played = [];
    AudioBufferSourceNode.prototype.start = function (seconds) {
      window.played.push({ seconds, buffer: this.buffer });
      return start.call(this, seconds);
    };
  });
  await page.goto(origin);
  await isReady(page);
  return page;
}

export const isReady = (page) => page.locator("#mode option").first().waitFor({ state: "attached" });
export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const row = (page, text) => page.locator("#stations button", { hasText: text }).first();
export const shows = (page, selector, text) => page.locator(selector, { hasText: text }).waitFor();

export async function drop(page, name, bytes) {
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

/** Plays a recording to its end, as fast as can be. */
export async function play(page, name, bytes) {
  await drop(page, name, bytes);
  await page.locator("#speed").selectOption("Fastest");
  await shows(page, "#status", `${name} has ended`);
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve))));
}

/** The heading and the text of each over on the frequency of the station whose line has this text. */
export async function contact(page, text) {
  await row(page, text).click();
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve))));
  return page
    .locator(".over")
    .evaluateAll((overs) => overs.map((over) => [...over.children].map((own) => own.textContent)));
}

/** The file that a button saves. */
export async function saved(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return readFileSync(await download.path());
}
