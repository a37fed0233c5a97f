// The lower pane: orders, the map, the charts, the drivers, the calls or the log.

import { app, change, choose, isOffice, pageOf } from "../core/app.js";
import { $, h } from "../core/dom.js";
import { allCalls, callsToMake } from "./calls.js";
import { drivers, driversToSee } from "./drivers.js";
import { log } from "./log.js";
import { orders } from "./orders.js";

/** Both charts are one frame, which is loaded only when it is first wanted. */
function charts() {
  tellFrame();
  return h("iframe", { src: pageOf("/board/schedule"), title: "Charts of the plan", onload: tellFrame });
}

function map() {
  tellFrame();
  return h("iframe", { src: pageOf("/board/map"), title: "Map", onload: tellFrame });
}

function tellFrame() {
  $("#lower iframe")?.contentWindow?.postMessage({ part: app.tab, plant: app.plant, search: app.search }, location.origin);
}

const TABS = {
  orders: { title: "Orders", key: "o", body: orders },
  map: { title: "Map", key: "g", body: map },
  schedule: { title: "Schedule", key: "s", body: charts, isPrivate: true },
  usage: { title: "Trucks needed", key: "n", body: charts, isPrivate: true },
  drivers: { title: "Drivers", key: "d", body: drivers, count: driversToSee },
  changes: { title: "Calls", key: "x", body: allCalls, count: () => callsToMake().length, isPrivate: true },
  log: { title: "Log", key: "l", body: log, isPrivate: true },
};

const height = () => document.body.dataset.lower;

/** `tall` gives it the trucks' room, `short` gives them its own, and nothing shares the room. */
function resize(wanted) {
  document.body.dataset.lower = wanted;
  change();
}

function sizeButton(wanted, words, key) {
  const isSo = height() === wanted;
  return h("button.link.resize", { onclick: () => resize(isSo ? "" : wanted), "aria-keyshortcuts": key }, isSo ? "Restore" : words);
}

function showTab(tab) {
  choose({ tab });
  if (height() === "short") resize("");
}

export function tabs() {
  const offered = Object.entries(TABS).filter(([, { isPrivate }]) => !isPrivate || isOffice());
  const chosen = offered.some(([name]) => name === app.tab) ? app.tab : "orders";
  const { body } = TABS[chosen];
  const tab = ([name, { title, key, count }]) =>
    h("button", { role: "tab", "aria-selected": String(name === chosen), "aria-keyshortcuts": key, onclick: () => showTab(name) },
      title, count && h("span.count", { class: count() > 0 && "unseen" }, count()));
  return [
    h("div.tabs", null,
      h("div", { role: "tablist" }, offered.map(tab)),
      sizeButton("short", "Hide", "h"), sizeButton("tall", "Enlarge", "e")),
    h("div.scroll", { key: body.name, role: "tabpanel", "aria-label": TABS[chosen].title }, body()),
  ];
}
