// The board as it will be once the waiting reports are recorded, so that the next click can follow from them.

import { app, isOffice } from "./app.js";
import { outbox } from "./outbox.js";
import { parcels } from "./parcels.js";
import { STEPS, TRUCK_STATUSES } from "./words.js";

const STEP_NAMES = Object.keys(STEPS);
const STATUS_AFTER = { start: "loading", depart: "to-job", deliver: "on-job", pour: "pouring", leave: "returning", back: "at-plant" };
const DRIVER_AFTER = {
  "clock-in": ["in", { Break: "break", "Clock out": "clock-out" }], break: ["on-break", { "Back to work": "clock-in" }], "clock-out": ["gone", { "Clock in": "clock-in" }],
};
const ORDER_FIELDS = ["label", "requested", "quantity", "plus", "rate", "spacing"];

/** A new ticket takes its order's next load out of the queue. */
function takeLoad(board, { order: id, ticket, quantity }) {
  const own = board.plants.flatMap((plant) => plant.batches).filter(({ load }) => load.order === id);
  const batch = own.find(({ action }) => action.event.ticket === ticket) ?? own[0];
  if (!batch) return null;
  for (const plant of board.plants) plant.batches = plant.batches.filter((each) => each !== batch);
  const order = board.orders.find((each) => each.id === id);
  Object.assign(order, { on_road: order.on_road + (quantity ?? 1), due: Math.max(0, order.due - (quantity ?? 1)) });
  const load = board.loads.find((each) => each.order === id && each.ticket === null && each.number === batch.load.number);
  return load && Object.assign(load, { ticket, state: "on-road" });
}

/** Move the load's truck to the column of its last report, with a button for the next. */
function placeTruck(board, load, event, isWaiting) {
  const step = STEP_NAMES.findLast((name) => load.reported.includes(name)) ?? "start";
  const next = event.status && step === "start" ? undefined : STEP_NAMES[STEP_NAMES.indexOf(step) + 1];
  const free = { status: "at-plant", load: null, action: null, due: null, note: "", is_overdue: false, isWaiting };
  for (const truck of board.trucks) if (truck.load?.ticket === load.ticket) Object.assign(truck, free, { since: load.times[step] });
  const truck = board.trucks.find(({ id }) => id === load.truck);
  if (!truck || !next || (truck.load && truck.load.times.start > load.times.start)) return;
  const action = { label: STEPS[next], event: { id: `${event.id}+`, kind: "ticket", ticket: load.ticket }, stamps: [next] };
  Object.assign(truck, free, { status: STATUS_AFTER[step], since: load.times[step], load, action });
  for (const batch of board.plants.flatMap((plant) => plant.batches)) {
    if (batch.load.truck === truck.id && step !== "leave") batch.hindrance = `${truck.id} is shown as “${TRUCK_STATUSES[truck.status]}”`;
  }
}

function report(board, event, isWaiting) {
  const load = board.loads.find(({ ticket }) => ticket === event.ticket) ?? takeLoad(board, event);
  if (!load) return;
  Object.assign(load, { truck: event.vehicle ?? load.truck, quantity: event.quantity ?? load.quantity, returned: event.returned ?? load.returned });
  for (const step of STEP_NAMES.filter((name) => name in event)) {
    load.times[step] = event[step];
    load.reported.push(step);
  }
  if (event.status || event.vehicle || STEP_NAMES.some((name) => name in event)) placeTruck(board, load, event, isWaiting);
}

function clockDriver(board, { id, kind, vehicle }) {
  const [state, buttons] = DRIVER_AFTER[kind];
  const actions = Object.entries(buttons).map(([label, next]) => ({ label, event: { id: `${id}:${next}`, kind: next, vehicle }, stamps: [] }));
  Object.assign(board.drivers.find((driver) => driver.id === vehicle) ?? {}, { state, actions });
}

function markTruck(board, { id, kind, vehicle, at, until = null }, isWaiting) {
  const truck = board.trucks.find((each) => each.id === vehicle);
  if (!truck) return;
  const action = { label: "Back up", event: { id: `${id}:up`, kind: "up", vehicle }, stamps: [] };
  if (kind === "down") Object.assign(truck, { status: "down", since: at, due: until, action, isWaiting });
  else if (truck.load) placeTruck(board, truck.load, { id }, isWaiting);
  else Object.assign(truck, { status: "at-plant", since: at, due: null, action: null, isWaiting });
}

function amend(board, fields) {
  const order = board.orders.find(({ id }) => id === fields.id);
  if (!order) return;
  if (fields.quantity) order.due = Math.max(0, fields.quantity - order.delivered - order.on_road);
  for (const name of ORDER_FIELDS) if (name in fields) order[name] = fields[name] ?? (name === "label" ? "" : null);
}

export function withWaiting(served) {
  if (!served) return null;
  outbox.recorded = outbox.recorded.filter(({ day, revision }) => day === app.day && revision > served.revision);
  const waiting = outbox.trouble ? parcels.waiting.filter(({ day, isWithdrawn }) => day === app.day && !isWithdrawn) : [];
  // While the office's stream is live, the server's own word on what is recorded comes at once.
  const unseen = [...(isOffice() && app.link === "live" && !waiting.length ? [] : outbox.recorded), ...waiting];
  if (!unseen.length) return served;
  const board = structuredClone(served);
  for (const { events = [], request, call, revision } of unseen) {
    for (const event of events) {
      if (event.kind === "ticket") report(board, event, revision === undefined);
      if (event.kind === "order") amend(board, event.order);
      if (event.kind in DRIVER_AFTER) clockDriver(board, event);
      if (event.kind === "down" || event.kind === "up") markTruck(board, event, revision === undefined);
    }
    for (const row of board.calls) if (row.id === call) row.is_ticked = request.method === "PUT";
  }
  return board;
}
