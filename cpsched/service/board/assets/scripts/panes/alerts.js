// What needs the dispatcher now, and the day in a few figures.

import { app, choose, findOrder, isAtPlant, mayWrite } from "../core/app.js";
import { h } from "../core/dom.js";
import { newId, sendAndTell } from "../core/outbox.js";
import { counted, figure } from "../core/words.js";
import { openOrder } from "../drawers/order.js";
import { openTruck } from "../drawers/truck.js";
import { actButton, alertLine, emptyNote, progress } from "./parts.js";

/** One id for each choice, for as long as the plan stands, so that a second click adds nothing. */
const ids = new Map();

function choiceButton({ label, event }) {
  const meaning = JSON.stringify([app.board.planned, event]);
  if (!ids.has(meaning)) ids.set(meaning, newId());
  const id = ids.get(meaning);
  const words = `${event.ticket ? `Ticket ${event.ticket}` : (event.order ?? event.plant)}: ${label.charAt(0).toLowerCase()}${label.slice(1)}`;
  return actButton({ id, meaning: event, key: label, class: "small", onclick: () => sendAndTell([{ ...event, id }], words) }, label);
}

const asksWhy = ({ kind, order }) => mayWrite() && (kind === "late" || findOrder(order)?.state === "left-out");

export function alerts() {
  const shown = app.board.alerts.filter((alert) => isAtPlant(alert.plants));
  const elsewhere = app.board.alerts.length - shown.length;
  const line = (alert) => alertLine(alert,
    alert.choices.map(choiceButton),
    alert.truck && h("button.small", { key: "truck", onclick: () => openTruck(alert.truck) }, "Truck"),
    alert.order && h("button.small", { key: "order", onclick: () => openOrder(alert.order, asksWhy(alert)) }, asksWhy(alert) ? "Why?" : "Order"));
  return [
    h("h2", null, "Alerts", h("span.count", { class: shown.some((alert) => alert.is_urgent) && "urgent" }, shown.length)),
    app.board.alerts.length
      ? h("ul.scroll", null, shown.map(line), elsewhere > 0 && h("li.elsewhere", null, h("button.link", { onclick: () => choose({ plant: "" }) }, `${counted(elsewhere, "alert")} at other plants`)))
      : emptyNote("Nothing needs attention."),
  ];
}

export function figures() {
  const orders = app.board.orders.filter((order) => order.state !== "hold" && isAtPlant(order.plants));
  const trucks = app.board.trucks.filter((truck) => !truck.is_off_duty && truck.status !== "down" && isAtPlant(truck.plants));
  const total = (field) => orders.reduce((sum, order) => sum + order[field], 0);
  const sums = { delivered: total("delivered"), on_road: total("on_road"), due: total("due") };
  const unit = orders.some((order) => order.quantity === null) ? "loads" : app.board.unit;
  const late = orders.filter((order) => order.minutes_late && order.state !== "done").length;
  const leftOut = orders.filter((order) => order.state === "left-out").length;
  const item = (title, number, rest, kind) => h("div", null, h("dt", null, title), h("dd", null, h("strong", { class: kind }, figure(number)), rest));
  const list = h("dl", null,
    item("Delivered", Math.round(sums.delivered), [` of ${figure(Math.round(sums.delivered + sums.on_road + sums.due))} ${unit}`, progress(sums)]),
    item("Trucks out", trucks.filter((truck) => truck.load).length, ` of ${trucks.length}`),
    item("Late", late, "", late > 0 && "warn"),
    item("Left out", leftOut, "", leftOut > 0 && "bad"));
  return [list, h("p.hint", null, app.board.proof)];
}
