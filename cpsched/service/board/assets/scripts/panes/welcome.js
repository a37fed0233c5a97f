// What the board shows when it has no day: the way to set up, to start one, or to open another.

import { app, isAdmin, mayWrite } from "../core/app.js";
import { h } from "../core/dom.js";
import { part } from "../core/fields.js";
import { dateInWords } from "../core/words.js";
import { openBook } from "../drawers/book.js";
import { dayLinks, deletedDays, firstFreeDate, otherStarts } from "../drawers/days.js";

function waysToStart() {
  if (!mayWrite()) return h("p", null, "A dispatcher has to start one. This screen will show it by itself.");
  if (!app.server.has_scenario) {
    return [
      h("p", null, "First say which plants and trucks you have."),
      isAdmin() ? h("a.button.primary", { href: "/board/settings" }, "Set up plants and trucks") : h("p", null, "An admin has to set them up."),
      h("button.link", { onclick: () => openBook(null, true) }, "or start a day from a scenario file"),
    ];
  }
  return [
    h("p", null, "Drop the order book anywhere on this page to begin."),
    h("button.primary", { onclick: () => openBook(null, true) }, "Start a day"),
    otherStarts(firstFreeDate()),
  ];
}

export function welcome() {
  const title = app.day === null ? `No day yet for today, ${dateInWords(app.server.today)}` : `There is no day called ${app.day}`;
  return [h("h2", null, title), waysToStart(), deletedDays(), part("Other days", dayLinks())];
}
