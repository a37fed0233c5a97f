// The orders, with how far each has got.

import { app, change, hasPlants, isShown, mayWrite } from "../core/app.js";
import { h } from "../core/dom.js";
import { unseen } from "../core/seen.js";
import { clock, counted, figure, span } from "../core/words.js";
import { openOrder } from "../drawers/order.js";
import { changedMark, emptyNote, progress, stateTag } from "./parts.js";

const PAGE = 100;
let rowsShown = PAGE;

function showMore() {
  rowsShown += PAGE;
  change();
}

function trouble(order) {
  const why = (kind, words) => (mayWrite() ? h("button.link", { class: kind, onclick: () => openOrder(order.id, true) }, words) : h("span", { class: kind }, words));
  if (order.state === "left-out") return mayWrite() && why("bad", "Why?");
  if (order.paused_until !== null) return h("span.warn", null, `until ${clock(order.paused_until)}`);
  if (order.pace) return h("span.warn", null, order.pace);
  if (!order.minutes_late || order.state === "cancelled") return null;
  const words = `${span(order.minutes_late)} late`;
  return order.delivered || order.on_road ? h("span.soft", null, words) : why("warn", words);
}

function row(order, hasMixes) {
  const changes = unseen().get(order.id);
  const number = (value) => h("td.n", { class: !value && "soft" }, value ? figure(value) : "–");
  return h("tr", { key: order.id, class: ["done", "cancelled"].includes(order.state) && "over" },
    h("td.name", null, h("button.what", { onclick: () => openOrder(order.id), "data-focus": `order ${order.id}` },
      h("span", null, changedMark(changes && [...changes.values()].join("; ")), h("strong", null, order.id), " ", order.label))),
    hasMixes && h("td.wide", null, order.mix),
    hasPlants() && h("td.wide", null, order.state === "left-out" || order.state === "cancelled" ? "" : order.plants.join(", ")),
    h("td.n", { title: order.promised !== null && "Promised" }, clock(order.promised ?? order.requested)),
    h("td.bar", null, progress(order)),
    number(order.delivered), number(order.on_road),
    h("td.n", { class: !order.due && !order.plus && "soft" }, order.due ? figure(order.due) : order.plus ? "0" : "–", order.plus && "+"),
    h("td.n", null, h("strong", null, clock(order.next_arrival))),
    h("td.state", null, stateTag(order), " ", trouble(order)));
}

export function orders() {
  const shown = app.board.orders.filter((order) => isShown(order.plants, order.id, order.label, ...Object.values(order.details)));
  if (!app.board.orders.length) return emptyNote(mayWrite() ? "No orders yet. Drop the order book anywhere on this page, or take a call." : "No orders yet.");
  if (!shown.length) return emptyNote("No order matches.");
  const hasMixes = app.board.orders.some((order) => order.mix);
  const heading = (text, kind) => h("th", { class: kind, scope: "col" }, text);
  return [
    h("table.orders", null,
      h("thead", null, h("tr", null,
        heading("Order"), hasMixes && heading("Mix", "wide"), hasPlants() && heading("Plant", "wide"), heading("Wanted", "n"), heading("Progress", "bar"),
        heading("Delivered", "n"), heading("On road", "n"), heading("Due", "n"), heading("Next", "n"), heading("Status", "state"))),
      h("tbody", null, shown.slice(0, rowsShown).map((order) => row(order, hasMixes)))),
    shown.length > rowsShown && h("button.rest", { onclick: showMore }, `Show more (${counted(shown.length - rowsShown, "order")} left)`),
  ];
}
