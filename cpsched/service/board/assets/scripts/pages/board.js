// The dispatcher's screen.

import "../core/keys.js";
import "../core/theme.js";

import { meetServer } from "../core/api.js";
import { app, change, mayWrite, onChange } from "../core/app.js";
import { $, patch } from "../core/dom.js";
import { followBoard } from "../core/feed.js";
import { resume } from "../core/outbox.js";
import { isHeld, steadily } from "../core/steady.js";
import { withWaiting } from "../core/waiting.js";
import { dropBook } from "../drawers/book.js";
import { readDays } from "../drawers/days.js";
import { closeDrawer, drawDrawer } from "../drawers/drawer.js";
import { alerts, figures } from "../panes/alerts.js";
import { batches } from "../panes/batches.js";
import { calls } from "../panes/calls.js";
import { header } from "../panes/header.js";
import { banner, statusBar, unsent } from "../panes/status.js";
import { tabs } from "../panes/tabs.js";
import { trucks } from "../panes/trucks.js";
import { welcome } from "../panes/welcome.js";

const PANES = { "#alerts": alerts, "#calls": calls, "#figures": figures, "#batches": batches, "#trucks": trucks, "#lower": tabs };

let urgentBefore = 0;
let hadNoDay = false;

function draw() {
  const { board } = app;
  const hasNoDay = !board && (app.link === "gone" || hadNoDay);
  const isNews = hasNoDay && !hadNoDay;
  hadNoDay = hasNoDay;
  if (isNews) {
    readDays();
    return closeDrawer();
  }
  if (board && app.plant && !board.plants.some(({ id }) => id === app.plant)) app.plant = "";
  $("main").hidden = !board;
  $("#welcome").hidden = !hasNoDay;
  patch($("#welcome"), hasNoDay && welcome());
  patch($("#top"), header());
  patch($("#banner"), app.link !== "gone" && banner());
  patch($("#unsent"), unsent());
  patch($("#status"), statusBar());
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

onChange(() => {
  app.board = withWaiting(app.served);
  steadily(draw);
});
addEventListener("resize", () => change());
change();
change(await meetServer());
followBoard((served) => change({ served }));
if (mayWrite()) resume();
