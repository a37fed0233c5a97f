// Take an order by phone: a short form, the times that can be promised, and accepting one.

import { call, dayPath, persistently } from "../core/api.js";
import { app, change, findOrder, hasPlants, now } from "../core/app.js";
import { h } from "../core/dom.js";
import { Mistake, checkField, fieldRow, numberField, read, textField, timeField } from "../core/fields.js";
import { say } from "../core/notice.js";
import { reasonFor, undo } from "../core/outbox.js";
import { plainly } from "../core/problems.js";
import { clock, counted, joined, movesInWords, timing } from "../core/words.js";
import { actButton } from "../panes/parts.js";
import { closeDrawer, openDrawer } from "./drawer.js";
import { form } from "./forms.js";
import { siteFields, siteOf } from "./site.js";

const DURATIONS = { manufacture: "Loading, min", unload: "Unloading, min" };
const CONTACTS = { Address: /address/i, Phone: /phone|tel|mobile|cell/i };

/** The heading under which the order book gives an address or a phone number. */
function headingOf(contact) {
  return app.board.orders.flatMap(({ details }) => Object.keys(details)).find((heading) => CONTACTS[contact].test(heading)) ?? contact;
}

/** How fast the crew places, and how far apart it wants the trucks. */
export function paceFields(order) {
  return fieldRow(
    order?.quantity !== null && numberField("rate", `Pour rate, ${app.board.unit}/h`, order?.rate, { min: 0.1, placeholder: order ? "none" : "usual" }),
    numberField("spacing", "Truck spacing, min", order?.spacing, { step: 1, placeholder: "by the rate" }));
}

function fields(like) {
  const { orders, needed, unit } = app.board;
  return [
    fieldRow(
      numberField("quantity", `Quantity, ${unit}`, null, { required: true, autofocus: true }),
      timeField("requested", "Wanted at", null, { placeholder: now() === null ? "7:30" : "now", required: now() === null })),
    fieldRow(textField("customer", "Customer", { placeholder: like && "the same" }), textField("label", "Job", { value: like?.label }), textField("mix", "Mix", { value: like?.mix, list: "mixes" })),
    fieldRow(Object.keys(CONTACTS).map((name) => textField(name, name, { value: like?.details[headingOf(name)], type: name === "Phone" && "tel" }))),
    siteFields(),
    fieldRow(textField("like", "Or same site as order", { value: like?.id, list: "orders" }), textField("id", "Order number", { placeholder: "automatic" })),
    paceFields(like),
    fieldRow(Object.entries(DURATIONS).map(([name, label]) => needed.includes(name) && numberField(name, label, null, { step: 1 }))),
    h("div.fields", null, checkField("plus", "Plus one more load"), checkField("willCall", "Will-call")),
    h("datalist", { id: "orders" }, orders.map(({ id, label }) => h("option", { value: id }, label))),
    h("datalist", { id: "mixes" }, [...new Set(orders.map(({ mix }) => mix))].filter(Boolean).sort().map((value) => h("option", { value }))),
  ];
}

/** An order at a new site does not take the address of the one that it is like. The mix has a field of its own. */
function detailsOf(values, isNewSite) {
  const details = { ...findOrder(values.like)?.details };
  const address = headingOf("Address");
  if (isNewSite && values.Address && values.Address === details[address]) throw new Mistake(`The site is new, but the address is still that of ${values.like}; change it or empty it`);
  if (isNewSite) delete details[address];
  for (const name of Object.keys(CONTACTS)) if (values[name]) details[headingOf(name)] = values[name];
  return Object.fromEntries(Object.entries(details).filter(([heading]) => !(values.mix && /^(mix|product)$/i.test(heading))));
}

/** For an order that is wanted now, the server counts from when a load that is batched at once would arrive. */
function request(values) {
  const { id, label, customer, quantity, mix, like, plus, willCall, manufacture, unload, rate, spacing } = values;
  const requested = values.requested === undefined || values.requested === now() ? "now" : values.requested;
  const site = siteOf(values);
  const details = detailsOf(values, Boolean(site?.zone ?? site?.lat));
  if (!site && !like && app.board.needed.includes("outbound")) throw new Mistake("Say where the site is, or name an order at the same site");
  const terms = { ...(plus && { plus }), ...(willCall && { status: "will-call" }), ...(mix && { mix }), ...((like || Object.keys(details).length) && { details }) };
  return { like, order: { id, label, customer, quantity, requested, manufacture, unload, rate, spacing, ...site, ...terms } };
}

/** Accepting an offer made the two events that led up to `revision`: the order and its promise. */
async function unbook(order, revision, words) {
  const events = await persistently(() => call("GET", dayPath(`/events?after=${revision - 2}`)));
  const own = events.slice(0, 2).filter((event) => (event.order?.id ?? event.order) === order);
  if (own.length) undo(own.map(({ id }) => id), words);
}

export function openCall(like) {
  const desk = { quote: null, warning: null, edits: 0, isAccepting: false };
  const show = (changes) => Object.assign(desk, changes) && change();

  async function submit(element) {
    const [body, edits] = [request(read(element)[0]), desk.edits];
    show({ quote: null, warning: null });
    const quote = await call("POST", dayPath("/quotes"), body);
    if (edits === desk.edits) show({ quote });
  }

  async function accept(offer) {
    if (desk.isAccepting) return;
    desk.isAccepting = true;
    try {
      const { order, time, revision, day } = await call("POST", dayPath(`/quotes/${encodeURIComponent(offer.id)}/accept`));
      closeDrawer();
      const words = `Booked order ${order} for ${clock(time)}`;
      if (offer.day) say(`${words}, on day ${day}`);
      else say(words, { undo: () => unbook(order, revision, words) });
    } catch (error) {
      const fresh = error.body?.quote;
      if (fresh) show({ quote: fresh, warning: `${clock(offer.time)} has just gone. These times can still be promised.` });
      else show({ warning: error.isPassing ? "No answer from the server. Press Accept again: it cannot book the order twice." : reasonFor({ problems: error.problems }) });
    }
    desk.isAccepting = false;
  }

  const offerRow = (offer, index) => h("li.option", { key: offer.id },
    h("div", null,
      h("strong", null, clock(offer.time)), " ", joined(timing(offer.minutes_late), hasPlants() && `from ${offer.plant}`),
      h("small", null, joined(counted(offer.arrivals.length, "load"), offer.arrivals.length > 1 && `last at ${clock(offer.arrivals.at(-1))}`, movesInWords(offer.moves)))),
    actButton({ meaning: offer.id, class: index === 0 && "primary", "aria-label": `Accept ${clock(offer.time)}`, onclick: () => accept(offer) }, "Accept"));

  function offers({ offers: inWindow, alternatives, reason }) {
    const all = [...inWindow, ...alternatives];
    return [
      reason && h("p", null, `As the plan stands, ${plainly(reason)}.`),
      all.length ? h("ul.options", { "aria-label": "Offers" }, all.map(offerRow)) : h("p.warning", null, "No time can be promised for this order."),
    ];
  }

  // Offers are for the order as it was asked, so an edit takes them away.
  function oninput() {
    desk.edits += 1;
    if (desk.quote || desk.warning) show({ quote: null, warning: null });
  }

  const asking = form({ button: "Find times", isMain: true, submit, oninput }, fields(like));
  openDrawer("Take a call", () => [asking, h("div", { "aria-live": "polite" }, desk.warning && h("p.warning", null, desk.warning), desk.quote && offers(desk.quote))]);
}
