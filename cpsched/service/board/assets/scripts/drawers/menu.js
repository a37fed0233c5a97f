// Files to print or save, the other screens, other days, and the keys.

import { dayPath } from "../core/api.js";
import { app, change, isAdmin, mayWrite, pageOf } from "../core/app.js";
import { h } from "../core/dom.js";
import { part } from "../core/fields.js";
import { isDark, switchTheme } from "../core/theme.js";
import { signOut } from "../panes/parts.js";
import { openBook } from "./book.js";
import { dayControls, dayLinks, deletedDays, readDays } from "./days.js";
import { openDrawer } from "./drawer.js";

const KEYS = [
  ["1 to 6", "Ticket that plant's next load"], ["C", "Take a call"], ["Z", "Undo your last action"], ["/", "Find"], ["P", "Choose a plant"],
  ["A, K, B, T", "Go to the alerts, the calls, batch next, the trucks"], ["Arrows, Enter", "Move between buttons, press one"],
  ["O, G, S, N, D, X, L", "Orders, map, schedule, trucks needed, drivers, calls, log"], ["E, H", "Enlarge or hide the lower pane"], ["I", "Order book"], ["M", "This menu"], ["Esc", "Close"],
];

const links = (...pairs) => h("div.links", null, pairs.filter(Boolean).map(([words, href]) => h("a", { href, target: "_blank" }, words)));

/** The day, and its week from Monday and its month up to that day. */
function closings() {
  const both = (words, path) => links([`${words}: page`, path("html")], [`${words}: billing and payroll`, path("xlsx")]);
  const date = app.days.find(({ day }) => day === app.day)?.date;
  const from = (first) => (suffix) => `/v1/close.${suffix}?from=${first}&to=${date}`;
  const monday = () => new Date(Date.parse(date) - ((new Date(date).getUTCDay() + 6) % 7) * 86_400_000).toISOString().slice(0, 10);
  return [both("Day", (suffix) => dayPath(`/close.${suffix}`)), date && both("Week", from(monday())), date && both("Month", from(`${date.slice(0, 8)}01`))];
}

export function openMenu() {
  readDays();
  openDrawer("Menu", () => [
    app.board && mayWrite() && part("Save", links(
      ["Whole report", dayPath("/plan.html")], ["Loads as CSV", dayPath("/plan.csv")], ["Scenario", dayPath("/scenario.json")], ["Events", dayPath("/events.jsonl")])),
    app.board && mayWrite() && part("Close", closings()),
    app.board && part("Other screens", links(
      ["Batcher's view", pageOf("/board/batcher")], ["Driver's view", pageOf("/board/driver")], ["Map in its own window", pageOf("/board/map")],
      mayWrite() && ["Charts in their own window", pageOf("/board/schedule")])),
    part("Days", dayLinks(), mayWrite() && h("div.buttons", null,
      h("button", { onclick: () => openBook(null, true) }, "New day"), h("a.button", { href: "/board/settings" }, "Settings"),
      isAdmin() && h("a.button", { href: "/board/people" }, "People and devices"))),
    app.board && part("This day", dayControls()),
    deletedDays(),
    part("This browser", h("div.buttons", null,
      h("button", { onclick: () => change(switchTheme()) }, isDark() ? "Switch to light" : "Switch to dark"),
      signOut())),
    part("Keys", h("table", null, h("tbody", null, KEYS.map(([key, words]) => h("tr", null, h("td", null, h("strong", null, key)), h("td.words", null, words)))))),
  ]);
}
