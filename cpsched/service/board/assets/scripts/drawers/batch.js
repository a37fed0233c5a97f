// Ticket a load with another truck, quantity, time or number, or fix its truck for later.

import { app, findTruck, isOffice, now } from "../core/app.js";
import { h } from "../core/dom.js";
import { Mistake, fieldRow, numberField, part, selectField, textField, timeField } from "../core/fields.js";
import { TRUCK_STATUSES, amount, clock, joined } from "../core/words.js";
import { openDrawer } from "./drawer.js";
import { eventForm } from "./forms.js";

const FREE = ["at-plant", "on-break", "returning"];

/** Each truck's id and words. Those that could load at the plant soonest come first. */
export function truckOptions(plant) {
  const rank = (truck) => (truck.place === plant ? 0 : 10) + (FREE.includes(truck.status) ? FREE.indexOf(truck.status) : 5);
  const words = (truck) => joined(truck.id, amount(truck.size), TRUCK_STATUSES[truck.status].toLowerCase(), truck.place !== plant && truck.place, ...truck.tags);
  return app.board.trucks.toSorted((a, b) => rank(a) - rank(b)).map((truck) => [truck.id, words(truck)]);
}

/** The trucks that the user has been warned about, and may now go ahead with. */
const warned = new Set();

export const forgetWarnings = () => warned.clear();

/** What speaks against loading the truck at that plant now. */
function doubtAbout({ id, status, load, place }, plant) {
  if (load && !FREE.includes(status)) return `${id} is still shown as “${TRUCK_STATUSES[status]}”, and its ticket ${load.ticket} will count as over`;
  if (status === "down") return `${id} is still shown as down, and will count as back up`;
  return place !== plant && `${id} is ${status === "returning" ? "heading for" : "at"} ${place}, not ${plant}`;
}

/** A doubt stops the first try only. Without a `plant`, only the size is checked. */
export function checkTruck(id, quantity, plant) {
  const truck = findTruck(id);
  if (!truck) throw new Mistake(`${id} is not in the fleet; choose another truck`);
  const { size } = truck;
  if (size !== null && quantity > size) throw new Mistake(`${id} carries at most ${amount(size)}; lower the quantity or choose a larger truck`);
  const doubt = plant && doubtAbout(truck, plant);
  if (!doubt || warned.has(id)) return;
  warned.add(id);
  throw new Mistake(`${doubt}. If it really has this load, press again.`);
}

export function checkPast(label, minute) {
  if (now() !== null && minute > now()) throw new Mistake(`${label}: ${clock(minute)} is still to come; it is now ${clock(now())}`);
}

const ticketsOf = (order) => app.board.loads.filter((load) => load.order === order && load.ticket !== null).length;

/** `ticketsBefore` is how many tickets the order had when the form was opened. */
function ticketEvent({ load, action }, ticketsBefore, { vehicle, quantity, start = now() ?? load.times.start, ticket = action.event.ticket }) {
  checkPast("Loading began", start);
  if (ticketsOf(load.order) > ticketsBefore) throw new Mistake(`A load of ${load.order} has been ticketed meanwhile. Close this, and look at what is next.`);
  if (app.board.loads.some((each) => each.ticket === ticket)) throw new Mistake(`Ticket ${ticket} has been made already`);
  checkTruck(vehicle, quantity, load.plant);
  const own = ticket !== action.event.ticket && { id: `board:${ticket}:at-${app.board.revision}` };
  return { ...action.event, ...own, at: now() ?? start, ticket, vehicle, quantity, start };
}

export function openBatch(batch) {
  const { load, action } = batch;
  const trucks = (props) => selectField("vehicle", "Truck", truckOptions(load.plant), load.truck, props);
  const ticketsBefore = ticketsOf(load.order);
  forgetWarnings();
  openDrawer(`Ticket ${load.order}, load ${load.number} of ${batch.of}`, () => [
    h("p.lead", null, joined(batch.label, batch.mix, `from ${load.plant} at ${clock(load.times.start)}`, `on job ${clock(load.times.deliver)}`)),
    batch.hindrance && h("p.warning", null, `${batch.hindrance}. Check the truck, and ticket it only if it is being loaded.`),
    eventForm({
      button: "Ticket", isMain: true,
      make: (values) => [`Ticketed ${load.order} load ${load.number} on ${values.vehicle}`, ticketEvent(batch, ticketsBefore, values)],
    },
    fieldRow(trucks({ autofocus: true })),
    fieldRow(
      load.quantity !== null && numberField("quantity", `Quantity, ${app.board.unit}`, load.quantity, { required: true }),
      timeField("start", "Loading began", null, { placeholder: "now", earliest: (now() ?? load.times.start) - 6 * 60 }),
      textField("ticket", "Ticket number", { placeholder: action.event.ticket }))),
    isOffice() && part("Or assign this order's next load, without ticketing it", eventForm({
      button: "Assign",
      make: ({ vehicle, time }) => [`Assigned the next load of ${load.order} to ${vehicle}`, { kind: "assign", order: load.order, vehicle, time }],
    }, fieldRow(trucks(), timeField("time", "Start", null, { placeholder: "any" })))),
  ]);
}
