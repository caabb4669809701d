/** The page: it joins the controls, the worker and the views. */

import { byId, setText } from "./dom.js";
import { FollowedView } from "./followed.js";
import { StationList } from "./list.js";
import { type Heard, messageOf, type News, type Order } from "./messages.js";
import { SendingView } from "./sending.js";
import { inputs, type Opened, openInput, openRecording } from "./sources.js";
import { Log, type Station } from "./stations.js";
import { WaterfallView } from "./waterfall.js";

/** A click on the waterfall picks a station that is this near. */
const CLICK_REACH_HZ = 40;

const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
const status = byId("status", HTMLParagraphElement);
const buttons = {
  live: byId("listen", HTMLButtonElement),
  recording: byId("open", HTMLButtonElement),
  simulated: byId("simulate", HTMLButtonElement),
};
const stopButton = byId("stop", HTMLButtonElement);
const fileChoice = byId("file", HTMLInputElement);
const inputChoice = byId("input", HTMLSelectElement);
const speedChoice = byId("speed", HTMLSelectElement);
const deepSwitch = byId("deep", HTMLInputElement);

const sending = new SendingView(post);
const list = new StationList(pick);
const followed = new FollowedView();
const waterfall = new WaterfallView((frequencyHz) => {
  const distance = (station: Station): number => Math.abs(station.frequencyHz - frequencyHz);
  const [nearest] = log.stations
    .filter((station) => distance(station) < CLICK_REACH_HZ)
    .sort((a, b) => distance(a) - distance(b));
  return nearest ? pick(nearest) : sending.tune(frequencyHz);
});

let log = new Log();
let playing: Opened | undefined;
/** The number of the source that is shown, and of the last that was asked for. */
let run = 0;
let asked = 0;
let nowSeconds = 0;
let isDrawDue = false;

function post(order: Order, transfer: Transferable[] = []): void {
  worker.postMessage(order, transfer);
}

function fail(message: string): void {
  setText(status, message, true);
}

function drawSoon(): void {
  if (!isDrawDue) {
    isDrawDue = true;
    requestAnimationFrame(() => {
      isDrawDue = false;
      waterfall.show();
      list.show(log, nowSeconds);
      followed.show(log);
      log.changed.clear();
    });
  }
}

function follow({ mode, frequencyHz: carrier, reverse, channel }: Station): void {
  post({ type: "follow", tuning: { mode, carrier, reverse, channel } });
}

function pick(station: Station): void {
  log.followed = station;
  followed.clear();
  follow(station);
  sending.tune(station.frequencyHz, station);
  drawSoon();
}

function hear(heard: Heard): void {
  nowSeconds = heard.time_s;
  waterfall.push(heard.rows);
  followed.push(heard.followed);
  for (const event of heard.band) {
    const wasOnAir = log.followed?.isOnAir;
    log.push(event, nowSeconds);
    // The next over may be from the other end, a little way off.
    if (log.followed?.isOnAir && !wasOnAir) {
      follow(log.followed);
    }
  }
  drawSoon();
}

function setPlaying(opened?: Opened): void {
  playing?.close?.();
  playing = opened;
  const kind = opened?.source.kind;
  Object.entries(buttons).forEach(([own, button]) => button.setAttribute("aria-pressed", String(own === kind)));
  stopButton.disabled = !opened;
  byId("input-choice", HTMLLabelElement).hidden = kind !== "live";
  byId("speed-choice", HTMLLabelElement).hidden = kind === undefined || kind === "live";
}

/** The sound card is let go at once, whatever the worker is doing. That then gives up the last text. */
function stop(): void {
  setText(status, `${playing?.name} has ended.`);
  setPlaying();
  post({ type: "stop" });
}

/** What is playing goes on if the new source cannot be opened. */
async function start(opening: Promise<Opened>): Promise<void> {
  const own = ++asked;
  try {
    const opened = await opening;
    if (own !== asked) {
      return opened.close?.();
    }
    run = own;
    log = new Log();
    waterfall.clear();
    followed.clear();
    setPlaying(opened);
    setText(status, opened.name + (opened.seconds === undefined ? "" : `, ${opened.seconds.toFixed(0)} s`));
    post({ type: "start", run, source: opened.source }, opened.transfer);
    drawSoon();
  } catch (error) {
    fail(messageOf(error));
  }
}

async function listen(): Promise<void> {
  const chosen = inputChoice.value;
  await start(openInput(chosen, stop));
  const devices = playing?.source.kind === "live" ? await inputs() : [];
  inputChoice.replaceChildren(
    ...devices.map(({ label, deviceId }) => new Option(label, deviceId, false, deviceId === chosen)),
  );
}

function openFile(file?: File): void {
  if (file) {
    setText(status, `Reading ${file.name}…`);
    void start(openRecording(file));
  }
}

worker.onerror = (event): void =>
  fail(`the modem could not be started: ${event.message ?? "its script was not loaded"}`);
worker.onmessage = ({ data: news }: MessageEvent<News>): void => {
  if (news.type === "ready") {
    sending.setModes(news.modes);
  } else if (news.type === "failed") {
    fail(news.message);
  } else if (news.run === run && news.type === "heard") {
    hear(news);
  } else if (news.run === run && playing) {
    setText(status, `${playing.name} has ended${log.stations.length === 0 ? ", and no signal was found" : ""}.`);
    setPlaying();
  }
};

buttons.live.onclick = inputChoice.onchange = (): void => void listen();
buttons.recording.onclick = (): void => fileChoice.click();
buttons.simulated.onclick = (): void =>
  void start(Promise.resolve({ source: { kind: "simulated" }, name: "A simulated band", transfer: [] }));
stopButton.onclick = stop;
fileChoice.onchange = (): void => {
  openFile(fileChoice.files?.[0]);
  fileChoice.value = "";
};

const postSpeed = (speedChoice.onchange = (): void => post({ type: "speed", speed: Number(speedChoice.value) }));
const postDeep = (deepSwitch.onchange = (): void => post({ type: "deep", deep: deepSwitch.checked }));
// A browser may have restored the controls from the last visit.
postSpeed();
postDeep();

document.ondragover = (event): void => {
  if (event.dataTransfer?.types.includes("Files")) {
    event.preventDefault();
    document.body.classList.add("dropping");
  }
};
document.ondragleave = (): void => document.body.classList.remove("dropping");
document.ondrop = (event): void => {
  document.body.classList.remove("dropping");
  if (event.dataTransfer?.files.length) {
    event.preventDefault();
    openFile(event.dataTransfer.files[0]);
  }
};
onresize = drawSoon;
drawSoon();
