// What has changed in the plan since this user last saw it. The comparison is with what was seen,
// not with the plan before, so nothing is missed across a lost connection or a reload.

import { app, change, now } from "./app.js";
import { forget, namesUnder, recall, remember } from "./storage.js";
import { clock } from "./words.js";

const WORTH_MARKING = 5; // minutes by which an arrival has moved
const TRUCK_MATTERS_WITHIN = 60; // minutes before a load starts
const DAYS_KEPT = 7;

/** Each order's loads as last seen: number to [arrival, truck, plant, quantity]. */
let seen = null;
let comparedWith = null;
let changes = new Map();
/** Why each order's loads last changed, for as long as the page is open. */
export const reasons = new Map();

const storageName = () => `seen:${app.status.created}:${app.day}`;
const isComing = (load) => load.ticket === null;
const loadsByOrder = () => Map.groupBy(app.board.loads.filter((load) => load.state !== "wasted"), (load) => load.order);
const outline = (loads = []) => Object.fromEntries(loads.filter(isComing).map((load) => [load.number, [load.times.deliver, load.truck, load.plant, load.quantity]]));

function difference([arrival, truck, plant, quantity], load) {
  return [
    Math.abs(load.times.deliver - arrival) >= WORTH_MARKING && `arrives ${clock(load.times.deliver)}, was ${clock(arrival)}`,
    load.truck !== truck && load.times.start <= (now() ?? 0) + TRUCK_MATTERS_WITHIN && `on ${load.truck}, was ${truck}`,
    load.plant !== plant && `from ${load.plant}, was ${plant}`,
    load.quantity !== quantity && `quantity ${load.quantity ?? "open"}, was ${quantity ?? "open"}`,
  ].filter(Boolean).join("; ");
}

function compare(before, loads) {
  const found = new Map();
  for (const load of loads.filter(isComing)) {
    const was = before[load.number];
    const words = was ? difference(was, load) : `added, arrives ${clock(load.times.deliver)} on ${load.truck}`;
    if (words) found.set(load.number, words);
  }
  const numbers = new Set(loads.map((load) => String(load.number)));
  for (const [number, [arrival]] of Object.entries(before)) {
    if (!numbers.has(number)) found.set(Number(number), `dropped, was to arrive ${clock(arrival)}`);
  }
  return found;
}

/** For each order with unseen changes, the words for each of its changed loads, by number. */
export function unseen() {
  const { board } = app;
  if (board === comparedWith || board.planned === null) return changes;
  const pours = loadsByOrder();
  seen ??= new Map(recall(storageName()) ?? board.orders.map(({ id }) => [id, outline(pours.get(id))]));
  if (comparedWith === null) keep();
  comparedWith = board;
  for (const { id, because } of board.orders) if (because) reasons.set(id, because);
  const compared = board.orders.map(({ id }) => [id, compare(seen.get(id) ?? {}, pours.get(id) ?? [])]);
  changes = new Map(compared.filter(([, found]) => found.size));
  return changes;
}

export function markSeen(orders) {
  if (!seen) return;
  const pours = loadsByOrder();
  for (const id of orders) seen.set(id, outline(pours.get(id)));
  comparedWith = null;
  change();
}

function keep() {
  remember(storageName(), [...seen]);
  namesUnder("seen:").filter((name) => name !== storageName()).slice(0, -DAYS_KEPT).forEach(forget);
}
