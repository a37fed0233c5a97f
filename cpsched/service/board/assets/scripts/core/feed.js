// Follow the server's stream: read the day again whenever it has changed, and move on to each new day.

import { call, dayPath, pause } from "./api.js";
import { app, change, isPinned, now, timers, unpin } from "./app.js";
import { CHANNEL, openStream } from "./stream.js";

const LEAST_PAUSE = 100;
const SLOW_READ = 4000;
const WORKER_SILENCE = 10_000;

/** A driver or a batcher reads when their own part has changed, and once a minute. */
const wholeVersion = (status) => [status.part ?? [status.revision, status.planned, status.plan_number, status.ticks], status.now, status.stale].join();

/** Without shared workers a window has a stream of its own, which it gives up while it is out of sight. */
function listen(hear) {
  if (!globalThis.SharedWorker) {
    let hangUp = openStream(hear);
    return document.addEventListener("visibilitychange", () => {
      hangUp();
      if (!document.hidden) hangUp = openStream(hear);
    });
  }
  let worker, timer;
  function join() {
    worker = new SharedWorker("/board/scripts/core/stream-worker.js", { type: "module" });
    worker.port.onmessage = relay;
  }
  function relay({ data }) {
    clearTimeout(timer);
    timer = setTimeout(rejoin, WORKER_SILENCE);
    hear(data);
  }
  // The worker speaks even when the server does not, so its silence means that it has been ended.
  function rejoin() {
    relay({ data: null });
    join();
  }
  new BroadcastChannel(CHANNEL).onmessage = relay;
  timer = setTimeout(rejoin, WORKER_SILENCE);
  join();
}

/** A function that does the work, unless it is doing it already. A call that fails means that the server is out of reach. */
function oneAtATime(work, onFailure) {
  let isBusy = false;
  return async () => {
    if (isBusy) return;
    isBusy = true;
    try {
      await work();
    } catch (error) {
      if (error.status === undefined) reportError(error);
      onFailure();
    }
    isBusy = false;
  };
}

const hasUnfinishedWork = () => document.querySelector("dialog[open] [data-edited]") !== null;

/** `read` fetches and shows the day. It runs one at a time, whenever `versionOf` the status changes. */
export function follow(read, versionOf = wholeVersion) {
  let shownVersion;
  let isHeard = false;

  function cutOff() {
    [shownVersion, isHeard] = [undefined, false];
    change({ link: "lost" });
  }

  const catchUp = oneAtATime(async () => {
    while (isHeard && app.link !== "gone" && shownVersion !== versionOf(app.status)) {
      const [version, began] = [versionOf(app.status), performance.now()];
      const slow = setTimeout(() => app.link === "live" && change({ link: "slow" }), SLOW_READ);
      await read().finally(() => clearTimeout(slow));
      if (!isHeard) return;
      shownVersion = version;
      if (app.link !== "live" && app.link !== "gone") change({ link: "live" });
      // A large day takes longer to read, and is read less often.
      await pause(Math.max(LEAST_PAUSE, performance.now() - began));
    }
  }, cutOff);

  function show(status) {
    if (app.status && app.status.created !== status.created) return location.reload();
    Object.assign(app, { status, statusAt: timers() });
    if (app.link === "gone") change({ link: "connecting" });
    catchUp();
  }

  // The stream tells only of the days in use. Asking for one puts it in use.
  const lookForDay = oneAtATime(async () => {
    const days = await call("GET", "/v1/days");
    if (days.some(({ day }) => day === app.day)) return show(await call("GET", dayPath("/status")));
    shownVersion = undefined;
    change({ days, link: "gone", board: null, served: null });
  }, cutOff);

  // This call also finds out that the user has been signed out, which a stream does not say.
  const checkDay = oneAtATime(async () => {
    const server = await call("GET", "/v1/server");
    if (!isPinned() && server.current !== app.day && !hasUnfinishedWork()) location.reload();
  }, () => {});

  listen((overview) => {
    if (!overview) {
      cutOff();
      return checkDay();
    }
    const { today, current, days } = overview;
    const unknown = days.filter(({ day }) => !app.days.some((known) => known.day === day));
    isHeard = true;
    if (isPinned() && current === app.day) unpin();
    if (today !== app.server.today || current !== app.server.current || unknown.length) {
      change({ server: { ...app.server, today, current }, days: [...app.days, ...unknown] });
    }
    if (!isPinned() && current !== app.day) checkDay();
    const status = days.find(({ day }) => day === app.day);
    if (status) show(status);
    else if (app.link !== "gone") lookForDay();
  });
  addEventListener("offline", cutOff);

  let minute = now();
  setInterval(() => minute !== (minute = now()) && change(), 1000);
}

/** Follow the board, or the part of it for one `plant` or `truck`. */
export function followBoard(show, part = {}) {
  follow(async () => show(await call("GET", dayPath(`/board?${new URLSearchParams(part)}`))));
}
