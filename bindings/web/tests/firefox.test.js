/**
 * The page in Firefox, which Playwright can drive only in a build of its own. Its sound card is a PulseAudio of ours, whose
 * input is its output.
 */

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import puppeteer from "puppeteer-core";
import { folder, HOME, locate, origin, RECORDINGS, serve } from "./browser.js";

const socket = join(folder, "socket");
const env = { ...process.env, HOME: folder, XDG_RUNTIME_DIR: folder, PULSE_SERVER: `unix:${socket}` };
const modules = [
  `module-native-protocol-unix socket=${socket} auth-anonymous=1`,
  "module-null-sink sink_name=rig rate=48000 norewinds=1",
  // Firefox does not list a monitor as an input.
  "module-remap-source master=rig.monitor source_name=heard",
];
const words = ["-n", "--exit-idle-time=-1", ...modules.map((module) => `--load=${module}`)];
const pulse = spawn(locate("PULSEAUDIO", "pulseaudio"), words, { env, stdio: "ignore" });
while (spawnSync("pactl", ["set-default-source", "heard"], { env }).status !== 0) {
  assert.equal(pulse.exitCode, null);
  await setTimeout(100);
}

await serve();
const browser = await puppeteer.launch({
  browser: "firefox",
  executablePath: locate("FIREFOX", "firefox-esr"),
  env,
  defaultViewport: { width: 1280, height: 800 },
  extraPrefsFirefox: { "media.navigator.permission.disabled": true, "media.navigator.streams.fake": false },
});
after(() => browser.close().finally(() => pulse.kill()));

/** Waits for an element whose text fits a pattern, and returns it. */
function shows(page, selector, pattern) {
  const find = (selector, source) =>
    [...document.querySelectorAll(selector)].find((element) => new RegExp(source).test(element.textContent));
  return page.waitForFunction(find, { polling: 50, timeout: 60_000 }, selector, pattern.source);
}

async function open(context) {
  const [page, faults] = [await browser.newPage(), []];
  page.on("pageerror", (error) => faults.push(error.message));
  context.after(() => page.close().then(() => assert.deepEqual(faults, [])));
  await page.goto(origin);
  await shows(page, "#mode", /BPSK31/);
  return page;
}

test("Firefox copies recordings, and keeps their text and the settings over a reload", async (context) => {
  const page = await open(context);
  await page.select("#speed", "Infinity");
  for (const name of ["bpsk31.wav", "qpsk125.ogg"]) {
    await (await page.$("#file")).uploadFile(join(RECORDINGS, name));
    await shows(page, "#status", new RegExp(`${name} has ended\\.$`));
  }
  await (await shows(page, "#stations button", /four phases/)).click();
  await shows(page, "#copy", /qpsk125.ogg.*four phases/);
  await page.screenshot({ path: join(HOME, "screenshots/firefox.png") });
  await page.reload();
  await shows(page, "#stations button", /BPSK31.*N0CALL/);
  assert.equal(await page.$eval("#mode", (mode) => mode.value), "qpsk125");
});

test("Firefox hears what it sends", async (context) => {
  const page = await open(context);
  await page.click("#listen");
  await shows(page, "#input option", /./);
  await page.type("#message", "out through the card and in again. ".repeat(3));
  await page.select("#mode", "bpsk125");
  await page.click("#send");
  await shows(page, "#sent", /^sent$/);
  await shows(page, ".over:not(.ours)", /out through the card and in again/);
});
