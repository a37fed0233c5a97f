// One plant's screen: what to batch, what is in the bay, and which trucks are on their way in.

import { app, findOrder } from "../core/app.js";
import { h } from "../core/dom.js";
import { amount, clock, joined, truckName } from "../core/words.js";
import { batchTime, emptyNote } from "../panes/parts.js";
import { view } from "./viewer.js";

function batchRow({ load, of, label, mix, note, action }) {
  return h("tr", { key: action.event.ticket },
    h("td", null, batchTime(load)),
    h("td", null, h("strong", null, truckName(load.truck)), h("small", null, note)),
    h("td", null, h("strong", null, amount(load.quantity))),
    h("td", null, h("strong", null, mix)),
    h("td.words", null, `${load.order} ${label}`, h("small", null, `load ${load.number} of ${of}`)));
}

function truckList(title, trucks, words) {
  const item = (truck) => h("li", { key: truck.id }, h("strong", null, truckName(truck.id)), " ", words(truck));
  return h("section.card", { "aria-label": title }, h("h2", null, title), trucks.length ? h("ul", null, trucks.map(item)) : emptyNote("None."));
}

view("plant", (plant) => {
  const having = (status) => app.board.trucks.filter((truck) => truck.status === status && !truck.is_off_duty);
  const here = (status) => having(status).filter((truck) => truck.place === plant.id);
  const headings = ["Start in", "Truck", "Quantity", "Mix", "Order"].map((text) => h("th", null, text));
  return [
    h("section.card", { "aria-label": "Batch next" }, h("h2", null, "Batch next"),
      plant.batches.length ? h("table.queue", null, h("thead", null, h("tr", null, headings)), h("tbody", null, plant.batches.map(batchRow))) : emptyNote("Nothing to batch.")),
    h("div.cards", null,
      truckList("Loading", having("loading").filter(({ load }) => load.plant === plant.id), ({ load, note }) => joined(amount(load.quantity), findOrder(load.order)?.mix, `ticket ${load.ticket}`, note)),
      truckList("In the yard", here("at-plant"), ({ size, note }) => joined(amount(size), note)),
      truckList("On the way in", here("returning").sort((a, b) => a.due - b.due), ({ due }) => `due ${clock(due)}`)),
  ];
});
