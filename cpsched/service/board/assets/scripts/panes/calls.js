// Whom to phone, and why. A call stays until someone ticks it.

import { app, findOrder, findTruck, isAtPlant, isOffice, isShown } from "../core/app.js";
import { h } from "../core/dom.js";
import { tickCall } from "../core/outbox.js";
import { clock, truckName } from "../core/words.js";
import { openOrder } from "../drawers/order.js";
import { openTruck } from "../drawers/truck.js";
import { otherChanges } from "./changes.js";
import { actButton, emptyNote } from "./parts.js";

export const callsToMake = () => app.board.calls.filter((call) => !call.is_ticked && !call.is_past && isAtPlant(call.plants));

function newsOf({ order, was, now, is_past, is_ticked }) {
  if (is_past && !is_ticked) return "Overtaken by events";
  const instead = was === null ? "" : `, not ${clock(was)}`;
  if (!order) return now === null ? `Not needed at ${clock(was)}` : `Start at ${clock(now)}${instead}`;
  return now === null ? `No truck is coming${was === null ? "" : ` at ${clock(was)}`}` : `Truck at ${clock(now)}${instead}`;
}

function callLine(call) {
  const { id, order, truck, name, phone, because, is_ticked, is_past } = call;
  const who = order ? `${order} ${name}`.trim() : `${truckName(truck)}'s driver ${name}`.trim();
  const open = () => (order ? findOrder(order) && openOrder(order) : findTruck(truck) && openTruck(truck));
  const tick = () => tickCall(id, !is_ticked, is_ticked ? `${who} is still to be called` : `Called ${who}`);
  return h("li.call", { key: `${order} ${truck} ${is_ticked && id}`, class: [(is_ticked || is_past) && "made", order && call.now === null && "urgent"] },
    h("div", null,
      h("button.link", { onclick: open }, who), " ", h("strong", null, newsOf(call)), " ",
      phone && h("a", { href: `tel:${phone.replace(/[^\d+]/g, "")}` }, phone), " ", h("span.soft", null, `(${because})`)),
    actButton({ meaning: [id, is_ticked], class: "small", "aria-label": `${is_ticked ? "Not called" : "Called"}: ${who}`, onclick: tick }, is_ticked ? "Not called" : "Called ✓"));
}

export function calls() {
  const shown = callsToMake();
  return [
    h("h2", null, "Calls", h("span.count", { class: shown.length > 0 && "unseen" }, shown.length)),
    shown.length ? h("ul.scroll", null, shown.map(callLine)) : emptyNote(isOffice() ? "Nobody needs a call." : "Only dispatchers see the calls."),
  ];
}

/** Also the calls that have been made, and the changes that need none. */
export function allCalls() {
  const shown = app.board.calls.filter(({ plants, order, truck, name }) => isShown(plants, order, truck, name));
  const [waiting, made] = [false, true].map((isTicked) => shown.filter((call) => call.is_ticked === isTicked).map(callLine));
  return [
    waiting.length ? h("ul", { "aria-label": "Calls to make" }, waiting) : emptyNote("Nobody needs a call."),
    made.length > 0 && h("details", { key: "made" }, h("summary", null, `Calls made (${made.length})`), h("ul", null, made)),
    otherChanges(),
  ];
}
