// Follow the day's stream, read the day again whenever it has changed, and reconnect when cut off.

import { call, dayPath, pause } from "./api.js";
import { app, change, now } from "./app.js";

const SILENCE = 40_000; // the server says something every 15 seconds
const RETRY_AFTER = 2000;
const LEAST_PAUSE = 100;

const wholeVersion = (status) => [status.revision, status.plan_number, status.now, status.stale].join();

/** `read` fetches and shows the day. It runs one at a time, whenever `versionOf` the status changes. */
export function follow(read, versionOf = wholeVersion) {
  let source, timer, shownVersion, isReading;

  async function catchUp() {
    if (isReading) return;
    isReading = true;
    while (app.link !== "gone" && shownVersion !== versionOf(app.status)) {
      const [version, began] = [versionOf(app.status), performance.now()];
      try {
        await read();
        shownVersion = version;
        if (app.link !== "live" && source.readyState === EventSource.OPEN) change({ link: "live" });
      } catch (error) {
        if (error.status === undefined) reportError(error);
        cutOff();
        break;
      }
      // A large day takes longer to read, and is read less often.
      await pause(Math.max(LEAST_PAUSE, performance.now() - began));
    }
    isReading = false;
  }

  function hear({ data }) {
    wait(cutOff, SILENCE);
    Object.assign(app, { status: JSON.parse(data), statusAt: performance.now() });
    catchUp();
  }

  function wait(then, milliseconds) {
    clearTimeout(timer);
    timer = setTimeout(then, milliseconds);
  }

  function hangUp() {
    source?.close();
    clearTimeout(timer);
  }

  function end() {
    hangUp();
    change({ link: "gone" });
  }

  function cutOff() {
    hangUp();
    change({ link: "lost" });
    // A stream does not say why it failed. This call does, and signs in again if need be.
    wait(() => call("GET", dayPath("/status")).then(connect, (error) => (error.status === 404 ? end() : cutOff())), RETRY_AFTER);
  }

  function connect() {
    hangUp();
    shownVersion = undefined;
    source = new EventSource(dayPath("/stream"));
    for (const name of ["status", "revision", "plan"]) source.addEventListener(name, hear);
    source.addEventListener("deleted", end);
    source.addEventListener("error", cutOff);
    wait(cutOff, SILENCE);
  }

  // A browser allows only six connections to a server, so a tab that is out of sight gives up its own.
  document.addEventListener("visibilitychange", () => (document.hidden ? hangUp() : connect()));
  addEventListener("offline", cutOff);
  connect();

  let minute = now();
  setInterval(() => minute !== (minute = now()) && change(), 1000);
}

/** Follow the board, or the part of it for one `plant` or `truck`. */
export function followBoard(part = {}) {
  follow(async () => change({ board: await call("GET", dayPath(`/board?${new URLSearchParams(part)}`)) }));
}
