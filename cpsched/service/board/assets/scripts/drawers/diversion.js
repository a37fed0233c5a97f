// Send a load that is on board to another order.

import { app, findOrder } from "../core/app.js";
import { Mistake, selectField } from "../core/fields.js";
import { amount, clock, joined } from "../core/words.js";
import { eventForm } from "./forms.js";

const isSameMix = (first, second) => Boolean(first?.mix) && first.mix.toLowerCase() === second.mix.toLowerCase();

/** What speaks against it. */
function doubtsAbout(load, own, taker) {
  return [
    load.status === "rejected" && `${load.order} has rejected this load`,
    !isSameMix(own, taker) && `the load is ${own?.mix || "of no known mix"}, and ${taker.id} wants ${taker.mix || "no known mix"}`,
    load.quantity > taker.due && `${taker.id} needs only ${amount(taker.due)}`,
  ].filter(Boolean);
}

/** Orders for the same mix come first. A doubt stops the first try only. */
export function diversionForm(load, warned) {
  const own = findOrder(load.order);
  const hasConcrete = load.status === "rejected" ? !load.reported.includes("back") : load.status === null && !load.reported.includes("leave");
  const takers = app.board.orders.filter((order) => order !== own && order.status === "firm" && order.due > 0)
    .sort((a, b) => isSameMix(own, b) - isSameMix(own, a) || a.requested - b.requested);
  function make({ order }) {
    const doubts = doubtsAbout(load, own, findOrder(order));
    if (doubts.length && !warned.has(order)) {
      warned.add(order);
      throw new Mistake(`Check first: ${doubts.join("; ")}. To send it all the same, press again.`);
    }
    return [`Ticket ${load.ticket} goes to ${order}`, { kind: "divert", ticket: load.ticket, order }];
  }
  const options = takers.map(({ id, label, mix, due, requested }) => [id, joined(`${id} ${label}`.trim(), mix, `${amount(due)} at ${clock(requested)}`)]);
  return hasConcrete && takers.length > 0 && eventForm({ class: "inline", button: "Divert", make },
    selectField("order", "Send this load to", [["", ""], ...options], "", { required: true }));
}
