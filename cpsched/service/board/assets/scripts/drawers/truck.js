// One truck: its ticket, its day, and what can happen to it.

import { app, findTruck, hasPlants, pageOf } from "../core/app.js";
import { h } from "../core/dom.js";
import { numberField, part, selectField } from "../core/fields.js";
import { TRUCK_STATUSES, amount, clock, joined, truckName } from "../core/words.js";
import { forgetWarnings } from "./batch.js";
import { diversionForm } from "./diversion.js";
import { openDrawer } from "./drawer.js";
import { eventForm } from "./forms.js";
import { delay, outageControls } from "./outage.js";
import { loadTable, ticketForm } from "./ticket.js";

function controls({ id: vehicle, status, due, place, home }) {
  const name = truckName(vehicle);
  const plants = app.board.plants.map(({ id }) => [id, id]);
  return [
    outageControls(name, { vehicle }, status === "down", due),
    status !== "down" && eventForm({ class: "inline", button: "Mark late", make: ({ minutes }) => delay(vehicle, minutes) },
      numberField("minutes", "Late by, min", null, { step: 1, min: 1, required: true })),
    hasPlants() && eventForm({ class: "inline", button: "Send", make: ({ plant }) => [`${name} is sent to ${plant}`, { kind: "move", vehicle, plant }] },
      selectField("plant", "When next free, work from", plants, plants.find(([id]) => id !== place && id !== home)?.[0])),
  ];
}

export function openTruck(id) {
  // The ticket stays the one that the user opened, whatever the truck does meanwhile.
  const { load } = findTruck(id) ?? {};
  const warnedOrders = new Set();
  forgetWarnings();
  openDrawer(truckName(id), () => {
    const truck = findTruck(id);
    if (!truck) return h("p.lead", null, "This truck is not in the fleet.");
    const since = truck.since === null ? "" : ` since ${clock(truck.since)}`;
    return [
      h("p.lead", null, joined(TRUCK_STATUSES[truck.status] + since, truck.note, truck.driver, hasPlants() && `home ${truck.home}`, amount(truck.size), ...truck.tags)),
      load && part(`Ticket ${load.ticket}, for ${load.order}`, ticketForm(load), truck.status !== "down" && diversionForm(load, warnedOrders)),
      part("Down, late or needed elsewhere", controls(truck)),
      part("Its day",
        loadTable(app.board.loads.filter((each) => each.truck === id), "Order", (each) => joined(each.order, hasPlants() && each.plant)),
        truck.errands.map(({ start, words }) => h("p.hint", null, `${clock(start)}: ${words}`))),
      h("p", null, h("a", { href: pageOf("/board/driver", { truck: id }), target: "_blank" }, "Open the driver's view")),
    ];
  });
}
