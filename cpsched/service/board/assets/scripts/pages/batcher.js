// One plant's screen: what to batch and ticket, what is in the bay, and which trucks are on their way in.

import { app, findOrder, mayWrite } from "../core/app.js";
import { h } from "../core/dom.js";
import { act } from "../core/outbox.js";
import { amount, clock, joined, truckName } from "../core/words.js";
import { openBatch } from "../drawers/batch.js";
import { openTicket } from "../drawers/ticket.js";
import { ticketButton } from "../panes/batches.js";
import { actButton, batchTime, emptyNote } from "../panes/parts.js";
import { view } from "./viewer.js";

function batchRow(batch) {
  const { load, of, label, mix, note, action } = batch;
  const change = h("button", { onclick: () => openBatch(batch), "aria-label": `Change ${load.order} load ${load.number}` }, "Change");
  return h("tr", { key: action.event.ticket },
    h("td", null, batchTime(load)),
    h("td", null, h("strong", null, truckName(load.truck)), h("small", null, note)),
    h("td", null, h("strong", null, amount(load.quantity))),
    h("td", null, h("strong", null, mix)),
    h("td.words", null, `${load.order} ${label}`, h("small", null, `load ${load.number} of ${of}`)),
    mayWrite() && h("td", null, h("div.buttons", null, ticketButton(batch), change)));
}

function inTheBay({ id, load, note, action }) {
  const words = action && `${truckName(id)}: ${action.label.toLowerCase()}`;
  return [
    joined(amount(load.quantity), findOrder(load.order)?.mix, `ticket ${load.ticket}`, note),
    mayWrite() && h("div.buttons", null,
      action && actButton({ id: action.event.id, meaning: action.event, "aria-label": words, onclick: () => act(action, words) }, action.label),
      h("button", { key: "correct", onclick: () => openTicket(load), "aria-label": `Correct ticket ${load.ticket}` }, "Correct")),
  ];
}

function truckList(title, trucks, words) {
  const item = (truck) => h("li", { key: truck.id }, h("strong", null, truckName(truck.id)), " ", words(truck));
  return h("section.card", { "aria-label": title }, h("h2", null, title), trucks.length ? h("ul", null, trucks.map(item)) : emptyNote("None."));
}

view("plant", (plant) => {
  const having = (status) => app.board.trucks.filter((truck) => truck.status === status && !truck.is_off_duty);
  const here = (status) => having(status).filter((truck) => truck.place === plant.id);
  const headings = ["Start in", "Truck", "Quantity", "Mix", "Order", ...(mayWrite() ? [""] : [])].map((text) => h("th", null, text));
  return [
    h("section.card", { "aria-label": "Batch next" }, h("h2", null, "Batch next"),
      plant.batches.length ? h("table.queue", null, h("thead", null, h("tr", null, headings)), h("tbody", null, plant.batches.map(batchRow))) : emptyNote("Nothing to batch.")),
    h("div.cards", null,
      truckList("Loading", having("loading").filter(({ load }) => load?.plant === plant.id), inTheBay),
      truckList("In the yard", here("at-plant"), ({ size, note }) => joined(amount(size), note)),
      truckList("On the way in", here("returning").sort((a, b) => a.due - b.due), ({ due }) => `due ${clock(due)}`)),
  ];
});
