// What an order book would change, order by order.

import { h } from "../core/dom.js";
import { part } from "../core/fields.js";
import { clock, counted, joined } from "../core/words.js";

const ROWS_SHOWN = 200;
const KINDS = { cancelled: "Cancelled", changed: "Changed", added: "New" };
const TIMES = ["requested", "earliest", "latest", "release", "finish_by", "booked"];
const MAIN_FIELDS = ["label", "requested", "quantity"];

function valueInWords(name, value) {
  if (value === null || value === undefined) return "none";
  if (TIMES.includes(name) && Number.isInteger(value)) return clock(value);
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (Array.isArray(value)) return value.map((each) => valueInWords("", each)).join(", ");
  return typeof value === "object" ? Object.entries(value).map(([key, each]) => `${key} ${valueInWords(key, each)}`).join(", ") : String(value);
}

function fieldsInWords({ kind, fields }) {
  if (kind === "cancelled") return "cancelled in the book, or no longer in it";
  if (kind === "added") return joined(...MAIN_FIELDS.map((name) => fields[name]?.now !== undefined && fields[name].now !== null && valueInWords(name, fields[name].now)));
  return joined(...Object.entries(fields).flatMap(([name, { was, now }]) => differences(name, was, now)));
}

/** Of an order's details, only those that differ are named. */
function differences(name, was, now) {
  if (name === "details") return Object.keys({ ...was, ...now }).flatMap((key) => (was?.[key] === now?.[key] ? [] : [`${key} ${was?.[key] || "none"} → ${now?.[key] || "none"}`]));
  return [`${name.replaceAll("_", " ")} ${valueInWords(name, was)} → ${valueInWords(name, now)}`];
}

/** Cancellations come first, as they are the costliest to miss. */
export function previewOf(changes) {
  const byKind = Map.groupBy(changes, ({ kind }) => kind);
  return Object.entries(KINDS).map(([kind, title]) => {
    const own = byKind.get(kind) ?? [];
    const row = (each) => h("tr", null, h("td.id", null, h("strong", null, each.order)), h("td.words", null, fieldsInWords(each)));
    return own.length > 0 && part(`${title}: ${counted(own.length, "order")}`,
      h("table", null, h("tbody", null, own.slice(0, ROWS_SHOWN).map(row))),
      own.length > ROWS_SHOWN && h("p.hint", null, `and ${own.length - ROWS_SHOWN} more`));
  });
}
