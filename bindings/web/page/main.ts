/** The page: it joins the controls, the worker that listens, the log and the views. */

import { byId, download, setText } from "./dom.js";
import { FollowedView } from "./followed.js";
import { StationList } from "./list.js";
import { type Listening, Log, type Over, type Place, type Station, transcriptOf } from "./log.js";
import { recall, remember } from "./memory.js";
import type { Heard, News, Order } from "./messages.js";
import { SendingView } from "./sending.js";
import { SourceControls } from "./source-controls.js";
import { SHOWN_SECONDS, WaterfallView } from "./waterfall.js";

const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
const log = new Log();

/** The sources that have not given their last text yet, and the run of the one that is shown. */
const listenings = new Map<number, Listening>();
let shownRun = 0;
let nowSeconds = 0;
let picked: Station | undefined;
/** Our over that is on the air. */
let ours: Over | undefined;
let isDrawDue = false;

const list = new StationList(pick);
const followed = new FollowedView();
const waterfall = new WaterfallView(click);
const sources = new SourceControls({ post, begin, stop: (): void => sending.stop() });
const sending = new SendingView({
  begin(frequencyHz, voice): void {
    ours = log.send({ ...voice, frequencyHz });
    if (!picked || !log.sharesFrequency(ours, picked.latest)) {
      follow(log.stationOf(ours));
    }
  },
  sent(text): void {
    if (ours) {
      log.write(ours, text, true);
      drawSoon();
    }
  },
  setSending(isSending): void {
    ours = undefined;
    sources.setSending(isSending);
  },
});

function post(order: Order, transfer: Transferable[] = []): void {
  worker.postMessage(order, transfer);
}

/** The stations whose traces are on the waterfall. */
function inView(): Station[] {
  return log.stations.filter(
    ({ latest: { heard } }) => heard?.run === shownRun && nowSeconds - heard.lastSeconds <= SHOWN_SECONDS,
  );
}

function drawSoon(): void {
  if (!isDrawDue) {
    isDrawDue = true;
    requestAnimationFrame(() => {
      isDrawDue = false;
      waterfall.show();
      sources.showTime(nowSeconds);
      list.show(log, picked, inView());
      followed.show(log, picked);
      log.changed.clear();
      if (log.hasDropped) {
        warn("The oldest text has been dropped, since the page can hold no more. Save the rest, and then clear it.");
      }
    });
  }
}

/** It stays until the log is cleared. */
function warn(message: string): void {
  const limit = byId("limit", HTMLParagraphElement);
  setText(limit, message, true);
  limit.hidden = message === "";
}

function aimScope({ mode, frequencyHz: carrier, reverse, channel = 1 }: Place): void {
  post({ type: "follow", tuning: { mode, carrier, reverse, channel: channel - 1 } });
}

function follow(station: Station | undefined): void {
  picked = station;
  followed.clear();
  if (station) {
    aimScope(station.latest);
  }
  drawSoon();
}

function pick(station: Station): void {
  follow(station);
  sending.tune(station.latest.frequencyHz, station.latest);
  waterfall.reveal(station.latest.frequencyHz);
}

/** Of the signals under a click, one that is on the air comes first, and then the nearest. */
function click(frequencyHz: number, slackHz: number): void {
  const distance = ({ latest }: Station): number => Math.abs(latest.frequencyHz - frequencyHz);
  const [nearest] = inView()
    .filter((station) => distance(station) <= log.widthHz(station.latest) / 2 + slackHz)
    .sort((a, b) => Number(b.latest.isOnAir) - Number(a.latest.isOnAir) || distance(a) - distance(b));
  return nearest ? pick(nearest) : sending.tune(frequencyHz);
}

function begin(run: number, name?: string): void {
  listenings.set(run, { run, name });
  [shownRun, nowSeconds] = [run, 0];
  waterfall.clear();
  follow(picked);
}

function hear(listening: Listening, heard: Heard): void {
  if (listening.run === shownRun) {
    nowSeconds = heard.time_s;
    waterfall.push(heard.rows);
    followed.push(heard.followed);
  }
  for (const event of heard.band) {
    const begun = log.hear(event, listening, heard.time_s);
    // The next over may be from the other end, a little way off.
    if (begun && picked && log.sharesFrequency(begun, picked.latest)) {
      aimScope(begun);
    } else if (event.type === "full") {
      warn(`There were too many stations, so one at ${event.freq_hz.toFixed(0)} Hz was left out.`);
    }
  }
  drawSoon();
}

function take(news: News): void {
  const listening = "run" in news ? listenings.get(news.run) : undefined;
  if (news.type === "ready") {
    log.bandwidths = news.bandwidths;
    sending.setModes([...news.bandwidths.keys()]);
    recall(log);
    addEventListener("pagehide", () => remember(log));
    drawSoon();
  } else if (news.type === "unloaded") {
    sources.disable(`The modem could not be loaded (${news.message}). Reload the page.`);
  } else if (news.type === "failed") {
    sources.fail(news.message);
  } else if (news.type === "heard" && listening) {
    hear(listening, news);
  } else if (listenings.delete(news.run) && news.run === shownRun) {
    sources.end(log.overs.some((over) => over.heard?.run === shownRun));
  }
}

worker.onerror = (event): void => take({ type: "unloaded", message: event.message || "its script is missing" });
worker.onmessage = ({ data }: MessageEvent<News>): void => take(data);

byId("save-all", HTMLButtonElement).onclick = (): void => download("log.txt", new Blob([transcriptOf(log.overs)]));
byId("clear", HTMLButtonElement).onclick = (): void => {
  const latest = picked?.latest;
  log.clear(ours);
  warn("");
  follow(log.stationOf(latest));
};
onresize = drawSoon;
drawSoon();
