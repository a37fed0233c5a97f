// The server's problems in a dispatcher's words. Its own are written for those who send events and edit scenarios.

import { STEPS } from "./words.js";

export const FIELD_NAMES = {
  id: "Order number", requested: "Wanted at", quantity: "Quantity", date: "Date", label: "Job", customer: "Customer", mix: "Mix", status: "Status",
  zone: "Zone", outbound: "Drive to the site", lat: "Latitude", lon: "Longitude", coordinates: "Latitude and longitude", rate: "Pour rate", spacing: "Truck spacing",
  load_size: "Load size", manufacture: "Loading time", unload: "Unloading time", unit_value: "Price", cancelled: "Cancelled",
  work: "Kind of work", free_time: "Free time on site",
};
const NAMES = {
  ...FIELD_NAMES, ...STEPS, id: "", at: "", order: "", event: "", until: "Until", time: "Time", vehicle: "Truck", vehicles: "Truck", plants: "Plant", eta: "Expected on job",
  like: "Same site as order", capacity: "Bays", defaults: "Usual", vehicle_defaults: "Usual truck", timezone: "Time zone", returned: "Brought back",
};
const TERMS = {
  max_gap: "longest wait", shelf_life: "shelf life", finish_by: "finishing time", max_late: "the time that it may be late", max_early: "the time that it may be early",
};
const PHRASES = [
  [/is not after `at`/, "has passed already"],
  [/,? or add it with an `order` event/, ", or take it as a new call"],
  [/give a new id, or ask explain about it/, "use another order number"],
  [/ask explain, or allow more time/, "press Why?"],
  [/the scenario already has an order/, "there is already an order"],
  [/send `status: ok` to take that back/, "set its load back to Good"],
  [/to correct its order, send a `ticket`/, "it has been poured, or is back"],
  [/check the sender's clock and time zone, or send `now`/, "reload this page"],
  [/ask again when `planned` is set/, "try again in a moment"],
  [/read them again, and repeat/, "reload this page, and repeat"],
  [/GET \/v1\/days lists them/, "it may have been deleted"],
  [/paste this under .*/s, "say what it means under Columns"],
  [/(is .* meant\? )?(Rename it, or |give it under `defaults`, or )?name one in the scenario, as orders.*/s, "choose its column under Columns"],
  [/(is .* meant\? )?(Rename it, or )?name one in the scenario, as vehicles.*/s, "head its column Truck or Plant"],
  [/under `orders` in the scenario, add columns.*/s, "say what it holds under Columns"],
  [/(choose|map it) under `columns`(, as .*)?/s, "choose under Columns"],
  [/, which `\w+` (gives for \S+|lists)/, ", which earlier books had"],
  [/(?<=no column for |looks like )\w+/, (field) => (Object.hasOwn(FIELD_NAMES, field) ? `“${FIELD_NAMES[field]}”` : field)],
  [/max_gap is (\d+)/, "it may wait $1 min"],
  [/\b(max_gap|shelf_life|finish_by|max_late|max_early)\b(?!:)/g, (name) => TERMS[name]],
  [/\bvehicle(s?)\b/g, "truck$1"],
  [/`/g, ""],
];

export const plainly = (text) => PHRASES.reduce((changed, [phrase, words]) => changed.replace(phrase, words), text);

/** `event board:1f, order.quantity` is `Quantity`, and `plants[North].capacity` is `Plant North: Bays`. */
function placeInWords(field) {
  if (/(^|, )row \d/.test(field)) return field;
  const steps = field.replace(/^event [^,]+(, )?/, "").match(/[^.,[]+(\[[^\]]*\])?/g) ?? [];
  const inWords = ([name, own = ""]) => `${Object.hasOwn(NAMES, name) ? NAMES[name] : name.replaceAll("_", " ")} ${own}`.trim();
  return steps.map((step) => inWords(step.trim().split(/[[\]]/))).filter(Boolean).join(": ");
}

export function problemInWords({ message, remedy, field }) {
  const text = [placeInWords(field ?? ""), plainly(message)].filter(Boolean).join(": ");
  return remedy ? `${text}; ${plainly(remedy)}` : text;
}
