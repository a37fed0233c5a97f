// What replans have changed, until the user says that they have seen it.

import { app, isShown } from "../core/app.js";
import { h } from "../core/dom.js";
import { markSeen, reasons, unseen } from "../core/seen.js";
import { openOrder } from "../drawers/order.js";

const changedOrders = () => app.board.orders.filter((order) => unseen().has(order.id) && isShown(order.plants, order.id, order.label));

function row({ id, label }) {
  return h("tr", { key: id },
    h("td.name", null, h("button.what", { onclick: () => openOrder(id) }, h("span", null, h("strong", null, id), " ", label))),
    h("td.words", null, [...unseen().get(id)].map(([number, words]) => h("div", null, `Load ${number}: ${words}`)), h("small", null, reasons.get(id))),
    h("td.n", null, h("button.small", { "data-act": id, onclick: () => markSeen([id]), "aria-label": `Seen: ${id}` }, "Seen")));
}

export function otherChanges() {
  const shown = changedOrders();
  if (!shown.length) return null;
  const all = h("button.small", { onclick: () => markSeen(shown.map(({ id }) => id)) }, "All seen");
  return h("details", { key: "changes" },
    h("summary", null, `Orders with changed loads (${shown.length})`),
    h("table", null,
      h("thead", null, h("tr", null, h("th", null, "Order"), h("th", null, "Since you last looked"), h("th.n", null, all))),
      h("tbody", null, shown.map(row))));
}
