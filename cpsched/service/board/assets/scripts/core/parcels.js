// The clicks that wait to be sent, and those that were refused. The browser keeps them, so all its windows share them.
//
// A parcel has `words`, and either `events` or a `request`. Its name holds its day and its turn.

import { app, change } from "./app.js";
import { forget, namesUnder, recall, remember } from "./storage.js";

export const parcels = { waiting: [], refused: [] };

function under(start) {
  const named = (name) => ({ ...recall(name), name, day: name.split(":")[1], turn: Number(name.split(":")[2]) });
  return namesUnder(start).map(named).filter(({ words }) => words).sort((a, b) => a.turn - b.turn);
}

export function readParcels() {
  Object.assign(parcels, { waiting: under("outbox:"), refused: under("refused:") });
  change();
}

export function addParcel(parcel) {
  const turn = Math.max(Date.now(), ...parcels.waiting.map((each) => each.turn + 1));
  const name = `outbox:${parcel.day ?? app.day}:${turn}:${parcel.events?.[0].id ?? ""}`;
  remember(name, parcel);
  readParcels();
  return name;
}

/** One that another window has settled meanwhile stays settled. */
export function markParcel({ name }, marks) {
  if (recall(name)) remember(name, { ...recall(name), ...marks });
  readParcels();
}

export function dropParcel({ name }) {
  forget(name);
  readParcels();
}

export function refuseParcel({ name, words, events }, reason) {
  remember(name.replace("outbox:", "refused:"), { words, reason, at: events?.[0].at });
  dropParcel({ name });
}
