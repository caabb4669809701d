import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { button, contact, drop, folder, HOME, isReady, launchChromium, open, origin, play } from "./browser.js";
import { RECORDINGS, row, saved, serve, shows, wav } from "./browser.js";
import { band, command } from "./support.js";

const HOSTILE = "<script>alert(1)</script><img src=x onerror=alert(2)>";

const microphone = join(folder, "microphone.wav");
const ON_THE_AIR = [
  { text: HOSTILE, mode: "bpsk125", carrier: 1800, amplitude: 0.2, at: 1 },
  { text: "heard by the microphone", mode: "bpsk63", carrier: 900, amplitude: 0.1, at: 1.5 },
];
writeFileSync(microphone, await wav(band(9, 48000, ON_THE_AIR), 48000));

// The README's command.
await serve("serve", []);
const browser = await launchChromium(`--use-file-for-fake-audio-capture=${microphone}`);

/** How many pixels of a canvas are more red than blue, as a signal is and a background is not. */
const lit = (page, selector) =>
  page.locator(selector).evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, index) => index % 4 === 0 && red > data[index + 2] + 30).length;
  });

test("the microphone is copied with nothing done to it, and markup on the air stays text", async (context) => {
  const page = await open(browser, context);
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
  assert.ok(page.workers().some((worker) => worker.url().endsWith("/worker.js")));
  await page.locator("#stop").click();
  await page.waitForFunction(() => !window.stream.active);
});

test("an input that is unplugged says so, and its text stays", async (context) => {
  const page = await open(browser, context);
  await button(page, "Listen").click();
  await row(page, "heard by the microphone").waitFor();
  await page.locator("#input").selectOption({ index: 1 });
  await shows(page, "#status", "Input 1");
  await page.evaluate(() => {
    window.stream.getTracks()[0].dispatchEvent(new Event("ended"));
    MediaDevices.prototype.getUserMedia = () => Promise.reject(new OverconstrainedError("deviceId"));
  });
  await shows(page, "#status.error", "unplugged");
  await button(page, "Listen").click();
  await shows(page, "#status.error", "it is not plugged in");
  await page.locator("#input").waitFor();
  assert.match((await contact(page, "heard by the microphone")).join(), /heard by the microphone/);
});

test("a microphone that is refused is explained", async (context) => {
  const page = await open(browser, context, { permissions: [] });
  await button(page, "Listen").click();
  await shows(page, "#status", "the sound input could not be opened");
});

test("what is sent and what is saved decode with the command", async (context) => {
  const page = await open(browser, context);
  await page.getByLabel("Text to send").fill("73 de N0CALL\nhasta mañana");
  await page.locator("#mode").selectOption("qpsk125");
  await page.locator("#carrier").fill("1700");
  await page.getByLabel("Reverse").check();
  await page.getByLabel("Text to send").press("Control+Enter");
  await shows(page, "#sent", /^sent$/);
  // The pieces are put where the sound card was told to play them.
  const [rate, played] = await page.evaluate(() => {
    const { sampleRate } = window.played[0].buffer;
    const placeOf = ({ seconds }) => Math.round((seconds - window.played[0].seconds) * sampleRate);
    const audio = new Float32Array(placeOf(window.played.at(-1)) + sampleRate);
    window.played.forEach((piece) => audio.set(piece.buffer.getChannelData(0), placeOf(piece)));
    return [sampleRate, audio.map((sample) => sample / 2)];
  });
  for (const file of [await wav(played, rate), await saved(page, "Save WAV")]) {
    const { text, mode, reverse, freq_hz } = JSON.parse(command(["scan", "--json", "-"], file));
    assert.deepEqual([text, mode, reverse, Math.round(freq_hz)], ["73 de N0CALL\nhasta mañana", "qpsk125", true, 1700]);
  }

  assert.equal(await page.locator("#mode option").count(), 53);
  const [[heading, text]] = await contact(page, "you");
  assert.match(heading, /UTC · 1700 Hz · QPSK125 rev · sent$/);
  assert.equal(text, "73 de N0CALL\nhasta mañana");
});

test("a long text is sent whole, and a signal outside the band is refused", async (context) => {
  const page = await open(browser, context);
  const text = "a long over. ".repeat(250);
  await page.getByLabel("Text to send").fill(text);
  await shows(page, "#air-time", /^1\d min/);
  await page.locator("#mode").selectOption("bpsk1000");
  assert.equal(JSON.parse(command(["scan", "--json", "-"], await saved(page, "Save WAV"))).text, text);
  for (const carrier of ["3900", "14000"]) {
    await page.locator("#carrier").fill(carrier);
    await page.locator("#sent").evaluate((note) => (note.textContent = ""));
    await button(page, "Send").click();
    await shows(page, "#sent.error", "the carrier must be from 750 to 3250 Hz");
  }
  assert.equal(await page.evaluate(() => window.played.length), 0);
});

test("every Stop stops an over at once, and the controls show what is on the air", async (context) => {
  const page = await open(browser, context);
  await play(page, "a.wav", await wav(band(6, 8000, [{ text: "somebody else", carrier: 2200, at: 0.2 }]), 8000));
  await page.getByLabel("Text to send").fill("days of text. ".repeat(50_000));
  const stops = [
    () => page.keyboard.press("Escape"),
    () => page.locator("#stop").click(),
    () => page.dblclick("#send"),
  ];
  for (const stop of stops) {
    await page.locator("#carrier").fill("1000");
    await button(page, "Send").click();
    await shows(page, "#sent", "on the air");
    await row(page, "somebody else").click();
    assert.ok((await page.isDisabled("#mode")) && (await page.isDisabled("#carrier")));
    assert.equal(await page.inputValue("#carrier"), "1000");
    await stop();
    await shows(page, "#sent", "stopped");
    const count = await page.evaluate(() => window.played.length);
    await page.waitForTimeout(600);
    assert.deepEqual([await page.textContent("#send"), await page.inputValue("#carrier")], ["Send", "2200"]);
    assert.equal(await page.evaluate(() => window.played.length), count);
  }
});

test("a modem that does not load says so, and Send does not stick", async (context) => {
  const own = await browser.newContext();
  context.after(() => own.close());
  await own.route("**/*.wasm", (route) => route.fulfill({ status: 404 }));
  const page = await own.newPage();
  await page.goto(origin);
  await shows(page, "#status.error", "could not be loaded");
  assert.ok(await button(page, "Listen").isDisabled());
  await page.getByLabel("Text to send").fill("anyone?");
  await button(page, "Send").click();
  await page.locator("#sent.error").waitFor();
  assert.equal(await page.textContent("#send"), "Send");
});

test("the settings and the text are kept over a reload and Back, until the text is cleared", async (context) => {
  const page = await open(browser, context);
  await page.getByRole("switch").check();
  await play(
    page,
    "a.wav",
    await wav(band(6, 8000, [{ text: "keep me", mode: "qpsk63", carrier: 1500, at: 1 }]), 8000),
  );
  const before = await contact(page, "keep me");
  await page.getByLabel("RSID").check();
  await page.getByLabel("Text to send").fill("half typed");
  for (const leave of [() => page.reload(), () => page.goto("about:blank").then(() => page.goBack())]) {
    await leave();
    await isReady(page);
    const values = await Promise.all(["#mode", "#carrier", "#speed", "#message"].map((id) => page.inputValue(id)));
    assert.deepEqual(values, ["qpsk63", "1500", "Infinity", "half typed"]);
    assert.ok((await page.isChecked("#deep")) && (await page.isChecked("#rsid")));
    assert.deepEqual(await contact(page, "keep me"), before);
  }
  await button(page, "Clear").click();
  await page.locator("#stations li").waitFor({ state: "detached" });
});

test("recordings are copied when dropped or opened, and a file that is not audio is named", async (context) => {
  const page = await open(browser, context);
  await drop(page, "<b>notes.txt", Buffer.from("this is not audio"));
  await shows(page, "#status", "<b>notes.txt is not audio");
  await drop(page, "bpsk31.wav", readFileSync(join(RECORDINGS, "bpsk31.wav")));
  await page.locator("#speed").selectOption("Fastest");
  await shows(page, "#status", "bpsk31.wav has ended.");
  await row(page, /BPSK31.*N0CALL/).waitFor();
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(page, "Open a recording").click()]);
  await chooser.setFiles(join(RECORDINGS, "qpsk125.ogg"));
  await row(page, /QPSK125.*four phases/).waitFor();
  assert.equal(await page.locator("#stations li").count(), 2);
});

test("doubtful characters are dimmed, and Deep plays a recording again with fewer errors", async (context) => {
  const page = await open(browser, context);
  const text = "there is a station here that is very weak and hard to copy in all of this noise. ".repeat(4);
  await play(page, "weak.wav", await wav(band(80, 8000, [{ text, amplitude: 0.013, at: 1 }]), 8000));
  await page.getByRole("switch").check();
  await page.locator("#played").waitFor();
  await shows(page, "#status", "weak.wav has ended");
  const overs = await contact(page, "BPSK31");
  const words = (isDeep) =>
    overs
      .filter(([heading]) => heading.includes("weak.wav, deep") === isDeep)
      .flatMap(([, copy]) => copy.split(" "))
      .filter((word) => text.split(" ").includes(word)).length;
  assert.ok(words(true) > words(false) + 3 && words(false) > 10, `${words(true)} words against ${words(false)}`);
  const doubtful = page.locator("#copy .doubtful").first();
  assert.ok(await doubtful.evaluate((run) => getComputedStyle(run).opacity < 0.6));
});

test("the simulated band is labelled, and a station is followed from the keyboard", async (context) => {
  const page = await open(browser, context);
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
  await row(page, "PSK125R").click();
  await shows(page, "#copy", "Q2HUT");
  for (const selector of ["#labels [aria-pressed=true]", "#copy"]) {
    const { x, y, width, height } = await page.locator(selector).boundingBox();
    assert.ok(x >= 0 && x + width <= 360 && y >= 0 && y + height <= 740, selector);
  }
  for (const target of await page.locator("button:visible, select:visible, label:visible").all()) {
    const { width, height } = await target.boundingBox();
    assert.ok(Math.min(width, height) >= 44, await target.textContent());
  }
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await page.screenshot({ path: join(HOME, "screenshots/phone.png"), fullPage: true });
});
