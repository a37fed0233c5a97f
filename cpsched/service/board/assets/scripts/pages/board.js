// The dispatcher's screen.

import "../core/keys.js";
import "../core/theme.js";

import { meetServer } from "../core/api.js";
import { app, change, mayWrite, onChange } from "../core/app.js";
import { $, h, patch } from "../core/dom.js";
import { followBoard } from "../core/feed.js";
import { resume } from "../core/outbox.js";
import { isHeld, steadily } from "../core/steady.js";
import { dropBook, openBook } from "../drawers/book.js";
import { drawDrawer } from "../drawers/drawer.js";
import { alerts, figures } from "../panes/alerts.js";
import { batches } from "../panes/batches.js";
import { header } from "../panes/header.js";
import { banner, statusBar } from "../panes/status.js";
import { tabs } from "../panes/tabs.js";
import { trucks } from "../panes/trucks.js";

const PANES = { "#alerts": alerts, "#figures": figures, "#batches": batches, "#trucks": trucks, "#lower": tabs };

function welcome() {
  const title = app.day === null ? "No day has been started" : `There is no day called ${app.day}`;
  if (!mayWrite()) return [h("h2", null, title), h("p", null, "A dispatcher has to start one.")];
  const file = app.server.has_scenario ? "the order book" : "a scenario file";
  return [h("h2", null, title), h("p", null, `Drop ${file} anywhere on this page to begin.`), h("button.primary", { onclick: () => openBook(null, true) }, "Start a day")];
}

let urgentBefore = 0;

function draw() {
  const { board } = app;
  const hasNoDay = app.link === "gone" && !board;
  if (board && app.plant && !board.plants.some(({ id }) => id === app.plant)) app.plant = "";
  $("main").hidden = !board;
  $("#welcome").hidden = !hasNoDay;
  patch($("#welcome"), hasNoDay && welcome());
  patch($("#top"), header());
  patch($("#banner"), !hasNoDay && banner());
  patch($("#status"), !hasNoDay && statusBar());
  drawDrawer();
  if (!board) return;
  for (const [selector, pane] of Object.entries(PANES)) if (!isHeld($(selector))) patch($(selector), pane());
  const urgent = board.alerts.filter((alert) => alert.is_urgent).length;
  if (urgent > urgentBefore) $("#alerts ul")?.scrollTo(0, 0);
  urgentBefore = urgent;
  document.title = `${urgent ? `(${urgent}) ` : ""}${board.name ?? app.day} · Dispatch`;
  Object.assign(document.body.dataset, { revision: board.revision, planned: board.planned });
}

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  if (mayWrite()) dropBook(event.dataTransfer.files[0]);
});

onChange(() => steadily(draw));
addEventListener("resize", () => change());
change();
const { day, ...met } = await meetServer();
Object.assign(app, met);
if (met.days.some((each) => each.day === day)) {
  change({ day });
  followBoard();
  if (mayWrite()) resume();
} else change({ link: "gone" });
