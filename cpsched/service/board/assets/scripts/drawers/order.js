// One order: how far it has got, its loads, and every change that a customer may ask for.

import { app, findOrder, hasPlants, mayWrite } from "../core/app.js";
import { h } from "../core/dom.js";
import { markSeen, unseen } from "../core/seen.js";
import { clock, figure, joined, timing } from "../core/words.js";
import { progress, stateTag } from "../panes/parts.js";
import { openCall } from "./call.js";
import { openDrawer } from "./drawer.js";
import { explanation } from "./explanation.js";
import { Mistake, checkField, eventButton, eventForm, fieldRow, numberField, part, textField, timeField } from "./forms.js";
import { loadTable } from "./ticket.js";

const unitOf = (order) => (order.quantity === null ? "loads" : app.board.unit);
const whole = (order) => order.quantity ?? order.delivered + order.on_road + order.due;

/** The fields that give the order this quantity or, if it has none, this many loads. */
function sized(order, size, plus = false) {
  return order.quantity === null ? { loads: size, plus } : { ...order.resizing, quantity: size, plus };
}

function changeForm(order) {
  function make({ size, plus }, changed) {
    const { requested, label } = changed;
    const fields = { requested, ...("label" in changed && { label: label ?? null }), ...(("size" in changed || "plus" in changed) && sized(order, size, plus)) };
    if (!Object.keys(changed).length) throw new Mistake("Nothing has been changed");
    return [`Changed order ${order.id}`, { kind: "order", order: { id: order.id, ...fields } }];
  }
  return eventForm({ button: "Save changes", make },
    fieldRow(
      timeField("requested", "Wanted at", order.requested, { required: true }),
      numberField("size", `In all, ${unitOf(order)}`, whole(order), { required: true }),
      textField("label", "Job", { value: order.label })),
    checkField("plus", "Plus: keep a truck for one more load", order.plus));
}

/** The balance comes on top of what was ordered, or of what has been batched if that is more. */
function balanceForm({ id }) {
  function make({ more }) {
    const order = findOrder(id);
    const size = Number((Math.max(whole(order), order.delivered + order.on_road) + more).toFixed(6));
    return [`Added ${figure(more)} ${unitOf(order)} to ${id}`, { kind: "order", order: { id, ...sized(order, size) } }];
  }
  return eventForm({ class: "inline", button: "Add balance load", make }, numberField("more", `Balance, ${unitOf(findOrder(id))}`, null, { required: true, min: 0.001 }));
}

function confirmForm({ id, requested }) {
  return eventForm({ class: "inline", button: "Confirm", isMain: true, make: (_, { time }) => [`Confirmed ${id}`, { kind: "confirm", order: id, time }] },
    timeField("time", "The customer wants it at", requested, { required: true }));
}

function buttons(order) {
  const { id, status, state } = order;
  const become = (label, words, wanted) => eventButton(label, `Order ${id} ${words}`, [{ kind: "order", order: { id, status: wanted } }]);
  const isOpen = state !== "done" && status !== "cancelled";
  return mayWrite() && h("div.buttons", null,
    status === "hold" && eventButton("Release", `Order ${id} is released`, [{ kind: "confirm", order: id }]),
    status === "cancelled" && become("Reinstate", "is reinstated", "firm"),
    isOpen && status !== "hold" && become("Hold", "is on hold", "hold"),
    ["planned", "left-out"].includes(state) && status === "firm" && become("Make will-call", "is a will-call", "will-call"),
    isOpen && eventButton("Cancel order", `Order ${id} is cancelled`, [{ kind: "cancel", order: id }], { class: "danger" }),
    h("button", { key: "again", onclick: () => openCall(order) }, "New order like this"));
}

function summary(order) {
  const [opens, closes] = order.window;
  const wanted = `Wanted at ${clock(order.requested)}${opens < closes ? ` (${clock(opens)} to ${clock(closes)})` : ""}`;
  return [
    h("p.lead", null, stateTag(order), " ", joined(wanted, order.promised !== null && `promised for ${clock(order.promised)}`, order.minutes_late > 0 && timing(order.minutes_late))),
    progress(order),
    h("p", null, `${figure(order.delivered)} delivered, ${figure(order.on_road)} on the road, ${figure(order.due)}${order.plus ? "+" : ""} ${unitOf(order)} still due`),
    h("p.hint", null, joined(...Object.entries(order.details).map(([name, text]) => `${name}: ${text}`))),
  ];
}

/** Opening an order counts as seeing its changes. With `asksWhy`, its explanation is fetched at once. */
export function openOrder(id, asksWhy = false) {
  const changes = [...(unseen().get(id) ?? [])];
  const why = explanation(id, asksWhy);
  markSeen([id]);
  openDrawer(`${id} ${findOrder(id)?.label ?? ""}`.trim(), () => {
    const order = findOrder(id);
    if (!order) return h("p.lead", null, "This order is no longer in the day.");
    const isTroubled = order.state === "left-out" || (order.minutes_late > 0 && !order.delivered && !order.on_road);
    return [
      summary(order),
      buttons(order),
      order.status === "will-call" && part("Will-call", confirmForm(order)),
      (isTroubled || asksWhy) && part("Why, and what would help", why()),
      part("Changed since you last looked", changes.map(([number, words]) => h("p", null, `Load ${number}: ${words}`))),
      part("Change", changeForm(order), order.status === "firm" && balanceForm(order)),
      part("Loads", loadTable(app.board.loads.filter((load) => load.order === id), "Truck", (load) => joined(load.truck, hasPlants() && load.plant))),
    ];
  });
}
