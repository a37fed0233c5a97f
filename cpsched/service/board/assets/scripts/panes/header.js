// The top bar: the day, its clock, the filters and the main buttons.

import { dayPath } from "../core/api.js";
import { app, change, choose, hasPlants, isAnotherDay, isOnClock, mayWrite, now } from "../core/app.js";
import { h } from "../core/dom.js";
import { newId, sendAndTell } from "../core/outbox.js";
import { clock, dateInWords, joined } from "../core/words.js";
import { openBook } from "../drawers/book.js";
import { openCall } from "../drawers/call.js";
import { openClock } from "../drawers/clock.js";
import { openMenu } from "../drawers/menu.js";
import { actButton } from "./parts.js";

function dayClock() {
  const time = now() === null ? "–:––" : clock(now());
  if (isOnClock() || !mayWrite()) return h("span.clock", null, time);
  return h("button.clock", { onclick: openClock, title: "This day is not today, so its clock moves with its events. Click to move it on." }, time);
}

function plantFilter() {
  const option = (value, text) => h("option", { key: value, value }, text);
  return h("select", { value: app.plant, "aria-label": "Plant", "aria-keyshortcuts": "p", onchange: ({ target }) => choose({ plant: target.value }) },
    option("", "All plants"), app.board.plants.map(({ id }) => option(id, id)));
}

function publishButton() {
  const onclick = () => sendAndTell([{ id: newId(), kind: "publish" }], "Published: the drivers have their start times");
  return actButton({ key: "publish", meaning: "publish", onclick, title: "Press once the drivers have their start times. The plan then holds still." }, "Publish");
}

export function header() {
  const { board } = app;
  const menu = h("button", { key: "menu", onclick: openMenu, "aria-keyshortcuts": "m" }, "Menu");
  if (!board) return [h("h1", null, "Dispatch board", app.server && h("small", null, dateInWords(app.server.today))), h("div.tools", null, app.server && menu)];
  return [
    dayClock(),
    h("h1", null, board.date ? dateInWords(board.date) : app.day,
      isAnotherDay() && h("a.tag.warn", { href: "/", title: "Go to today" }, "Not today"),
      h("small", null, joined(board.name, !mayWrite() && "read only"))),
    h("div.tools", null,
      h("input", {
        type: "search", placeholder: "Find an order or truck", "aria-label": "Find an order or truck", "aria-keyshortcuts": "/",
        oninput: ({ target }) => change({ search: target.value }),
      }),
      hasPlants() && plantFilter(),
      mayWrite() && h("button.primary", { key: "call", onclick: () => openCall(), "aria-keyshortcuts": "c" }, "Take a call"),
      mayWrite() && h("button", { key: "book", onclick: () => openBook(), "aria-keyshortcuts": "i" }, "Order book"),
      mayWrite() && board.planned !== null && [
        !board.is_published && publishButton(),
        h("a.button", { href: dayPath("/plan.html#sheets"), target: "_blank" }, "Run sheets"),
        h("a.button", { href: dayPath("/plan.xlsx"), download: `${app.day}.xlsx` }, "Workbook"),
      ],
      menu),
  ];
}
