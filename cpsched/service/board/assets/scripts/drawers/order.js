// One order: how far it has got, its loads, and every change that a customer may ask for.

import { call, dayPath } from "../core/api.js";
import { app, change, findOrder, hasPlants, mayWrite } from "../core/app.js";
import { h } from "../core/dom.js";
import { Mistake, checkField, fieldRow, linkField, numberField, part, textField, timeField } from "../core/fields.js";
import { markSeen, reasons, unseen } from "../core/seen.js";
import { clock, figure, joined, timing } from "../core/words.js";
import { progress, stateTag } from "../panes/parts.js";
import { openCall, paceFields } from "./call.js";
import { openDrawer } from "./drawer.js";
import { explanation } from "./explanation.js";
import { eventButton, eventForm, form } from "./forms.js";
import { loadTable } from "./ticket.js";

const unitOf = (order) => (order.quantity === null ? "loads" : app.board.unit);
const whole = (order) => order.quantity ?? order.delivered + order.on_road + order.due;

const sizeField = (order) => (order.quantity === null ? "loads" : "quantity");

/** The fields that give the order this quantity or, if it has none, this many loads. A new size ends `plus` unless it is restated. */
const sized = (order, size, plus = false) => ({ ...order.resizing, [sizeField(order)]: size, plus });

/** What the form can change, by the names that events use. */
const termsOf = (order) => ({ requested: order.requested, [sizeField(order)]: whole(order), label: order.label, rate: order.rate, spacing: order.spacing });

/** Only the fields that the user has changed are sent, each with the value that they saw. */
function changeForm(order, seen) {
  const { id } = order;
  const size = sizeField(order);
  function make(_, changed) {
    if (!Object.keys(changed).length) throw new Mistake("Nothing has been changed");
    const fields = Object.fromEntries(Object.entries(changed).map(([name, value]) => [name, value ?? null]));
    if (size in changed) Object.assign(fields, sized(findOrder(id), changed[size], changed.plus ?? findOrder(id).plus));
    const was = Object.fromEntries(Object.entries(seen).filter(([name]) => name in changed));
    return [`Changed order ${id}`, { kind: "order", order: { id, ...fields }, seen: { id, ...was } }];
  }
  return eventForm({ button: "Save changes", make, onClash: (present) => Object.assign(seen, present) },
    fieldRow(
      timeField("requested", "Wanted at", order.requested, { required: true }),
      numberField(size, `In all, ${unitOf(order)}`, whole(order), { required: true }),
      textField("label", "Job", { value: order.label })),
    paceFields(order),
    checkField("plus", "Plus: keep a truck for one more load", order.plus));
}

/** The form keeps what it was opened with, so this says what is different by now. */
function newsSince(opened, order) {
  const nouns = { requested: "wanted at", quantity: "in all", loads: "in all", label: "job", rate: "pour rate", spacing: "spacing", plus: "plus" };
  const shown = (name, value) => (name === "requested" ? clock(value) : name === "plus" ? (value ? "yes" : "no") : value || "none");
  const [was, now] = [opened, order].map((each) => ({ ...termsOf(each), plus: each.plus }));
  const news = Object.keys(now).filter((name) => was[name] !== now[name]).map((name) => `${nouns[name]} ${shown(name, was[name])} → ${shown(name, now[name])}`);
  return news.length > 0 && h("p.warning", { role: "status" }, `Changed since you opened this: ${news.join(", ")}. Only what you change is saved.`);
}

/** The balance comes on top of what was ordered, or of what has been batched if that is more. */
function balanceForm({ id }) {
  function make({ more }) {
    const order = findOrder(id);
    const size = Number((Math.max(whole(order), order.delivered + order.on_road) + more).toFixed(6));
    return [`Added ${figure(more)} ${unitOf(order)} to ${id}`, { kind: "order", order: { id, ...sized(order, size) }, seen: { id, [sizeField(order)]: whole(order) } }];
  }
  return eventForm({ class: "inline", button: "Add balance load", make }, numberField("more", `Balance, ${unitOf(findOrder(id))}`, null, { required: true, min: 0.001 }));
}

function confirmForm({ id, requested }) {
  return eventForm({ class: "inline", button: "Confirm", isMain: true, make: (_, { time }) => [`Confirmed ${id}`, { kind: "confirm", order: id, time }] },
    timeField("time", "The customer wants it at", requested, { required: true }));
}

function radiusForm({ id, place }) {
  const make = ({ radius }) => [`A truck within ${radius} m of ${id} is on job`, { kind: "order", order: { id, radius } }];
  return eventForm({ class: "inline", button: "Set radius", make }, numberField("radius", "On job within, m", place.radius, { required: true, min: 1 }));
}

/** Gives the part of the drawer that makes the link, and then shows it. */
function customerLink(id) {
  let url = null;
  async function submit() {
    ({ url } = await call("POST", dayPath(`/orders/${encodeURIComponent(id)}/link`)));
    change();
  }
  return () => [
    url ? linkField("Link for the customer", url) : form({ button: "Make a link", submit }),
    h("p.hint", null, "It shows this order's progress and next arrival, with no sign-in, until the day is over."),
  ];
}

const hasStarted = ({ delivered, on_road }) => delivered + on_road > 0;

function pauseForm({ id, paused_until }) {
  const make = ({ until }) => [`Order ${id} is paused until ${clock(until) || "further notice"}`, { kind: "pause", order: id, until }];
  return eventForm({ class: "inline", button: "Pause", make }, timeField("until", "Batch no more until", paused_until, { placeholder: "further notice" }));
}

function buttons(order) {
  const { id, status, state } = order;
  const become = (label, words, wanted) => eventButton(label, `Order ${id} ${words}`, [{ kind: "order", order: { id, status: wanted } }]);
  const released = `Order ${id} is released${order.released_as === "will-call" ? ", and is a will-call that is still to be confirmed" : ""}`;
  const finishing = { title: "The pour needs no more. A load that has not begun to pour is not wanted." };
  const isOpen = state !== "done" && status !== "cancelled";
  return mayWrite() && h("div.buttons", null,
    state === "hold" && eventButton("Release", released, [{ kind: "resume", order: id }]),
    state === "paused" && eventButton("Resume", `Order ${id} is resumed`, [{ kind: "resume", order: id }], { class: "primary" }),
    status === "cancelled" && become("Reinstate", "is reinstated", "firm"),
    isOpen && !hasStarted(order) && state !== "hold" && become("Hold", "is on hold", "hold"),
    isOpen && hasStarted(order) && eventButton("Finish", `Order ${id} is finished`, [{ kind: "finish", order: id }], finishing),
    ["planned", "left-out"].includes(state) && status === "firm" && become("Make will-call", "is a will-call", "will-call"),
    isOpen && eventButton("Cancel order", `Order ${id} is cancelled`, [{ kind: "cancel", order: id }], { class: "danger" }),
    h("button", { key: "again", onclick: () => openCall(order) }, "New order like this"));
}

function summary(order) {
  const [opens, closes] = order.window;
  const wanted = `Wanted at ${clock(order.requested)}${opens < closes ? ` (${clock(opens)} to ${clock(closes)})` : ""}`;
  return [
    h("p.lead", null, stateTag(order), " ",
      joined(order.paused_until !== null && `until ${clock(order.paused_until)}`, wanted, order.promised !== null && `promised for ${clock(order.promised)}`, order.minutes_late > 0 && timing(order.minutes_late))),
    progress(order),
    h("p", null, `${figure(order.delivered)} delivered, ${figure(order.on_road)} on the road, ${figure(order.due)}${order.plus ? "+" : ""} ${unitOf(order)} still due`),
    order.state === "hold" && order.released_as === "will-call" && h("p", null, "Once released it is a will-call again, and is not batched until it is confirmed."),
    order.pace && h("p.warning", null, `The crew is ${order.pace}.`),
    h("p.hint", null, joined(...Object.entries(order.details).map(([name, text]) => `${name}: ${text}`))),
  ];
}

/** Opening an order counts as seeing its changes. With `asksWhy`, its explanation is fetched at once. */
export function openOrder(id, asksWhy = false) {
  const changes = [...(unseen().get(id) ?? [])];
  const why = explanation(id, asksWhy);
  const link = customerLink(id);
  const opened = findOrder(id);
  const seen = opened && termsOf(opened);
  markSeen([id]);
  openDrawer(`${id} ${findOrder(id)?.label ?? ""}`.trim(), () => {
    const order = findOrder(id);
    if (!order || !opened) return h("p.lead", null, "This order is no longer in the day.");
    const isTroubled = order.state === "left-out" || (order.minutes_late > 0 && !hasStarted(order));
    return [
      summary(order),
      buttons(order),
      order.status !== "cancelled" && ["under-way", "paused"].includes(order.state) && pauseForm(order),
      order.status === "will-call" && part("Will-call", confirmForm(order)),
      mayWrite() && (isTroubled || asksWhy) && part("Why, and what would help", why()),
      part("Changed since you last looked", changes.map(([number, words]) => h("p", null, `Load ${number}: ${words}`)), changes.length > 0 && h("p.hint", null, reasons.get(id))),
      part("Change", newsSince(opened, order), changeForm(order, seen), order.status === "firm" && balanceForm(order)),
      mayWrite() && part("The customer's link", link()),
      order.place && part("Arrival by position", radiusForm(order)),
      part("Loads", loadTable(app.board.loads.filter((load) => load.order === id), "Truck", (load) => joined(load.truck, hasPlants() && load.plant))),
    ];
  });
}
