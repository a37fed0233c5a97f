// Why an order is late or left out, and the remedies.

import { call, dayPath } from "../core/api.js";
import { change, findOrder } from "../core/app.js";
import { h } from "../core/dom.js";
import { reasonFor } from "../core/outbox.js";
import { clock, counted, figure, movesInWords, span } from "../core/words.js";
import { eventButton } from "./forms.js";

const SHORTAGES_SHOWN = 4;
const NOUNS = { bay: "bay", vehicle: "truck" };

function remedyInWords({ kind, amount, plant, pump, vehicles }) {
  const [number, trucks] = [Number(amount), vehicles.join(", ")];
  return {
    later: `Deliver ${span(number)} after its window`,
    earlier: `Deliver ${span(number)} before its window`,
    vehicle: `${counted(number, "more truck")} at ${plant}`,
    bay: `${counted(number, "more bay")} at ${plant}`,
    price: `Charge ${figure(number)} for it`,
    pump: `${number} more ${pump}`,
    size: `A truck of size ${figure(number)} in place of ${trucks}`,
    shift: `${span(number)} more in the shift of ${trucks}`,
    borrow: `Borrow ${trucks} for ${plant}`,
  }[kind];
}

/** Another time is a promise and a truck from elsewhere is a move. Other remedies lie outside the board. */
function remedyButton(order, { kind, time, plant, vehicles }) {
  if (kind === "borrow") {
    return eventButton("Send", `Sent ${vehicles.join(", ")} to ${plant}`, vehicles.map((vehicle) => ({ kind: "move", vehicle, plant })));
  }
  const isTime = kind === "later" || kind === "earlier";
  return isTime && eventButton(`Promise ${clock(time)}`, `Promised ${order} for ${clock(time)}`, [{ kind: "promise", order, time }]);
}

function shortageInWords({ since, until, free, resource, pump, plant, orders }) {
  const noun = pump ?? NOUNS[resource];
  const left = free ? `only ${counted(free, noun)} free` : `no ${noun} free`;
  return `${clock(since)} to ${clock(until)}: ${left}${pump ? "" : ` at ${plant}`}${orders.length ? `; taken by ${orders.slice(0, 6).join(", ")}` : ""}`;
}

function costInWords({ served, cost_on_time, cost_to_serve, displaces, proved }) {
  const [cost, doing] = served ? [cost_on_time, "Bringing it on time"] : [cost_to_serve, "Serving it"];
  if (cost === null) return proved ? `${doing} is impossible as things stand.` : `${doing} may be possible, but no way was found.`;
  const effect = cost < 0 ? `gain ${figure(-cost)}` : `cost ${figure(Number(cost))}`;
  return `${doing} as things stand would ${effect}${displaces.length ? `, and push out ${displaces.join(", ")}` : ""}.`;
}

function answerInParts(answer) {
  const remedy = (each) => h("li.option", null,
    h("div", null, h("strong", null, remedyInWords(each)), h("small", null, `Arrives ${clock(each.time)} from ${each.plant}. ${movesInWords(each.moves)}.`)),
    remedyButton(answer.order, each));
  return [
    h("p", null, `${answer.reason.charAt(0).toUpperCase()}${answer.reason.slice(1)}.`),
    answer.shortages.slice(0, SHORTAGES_SHOWN).map((each) => h("p.hint", null, shortageInWords(each))),
    h("p", null, costInWords(answer)),
    answer.remedies.length ? h("ul.options", { "aria-label": "Remedies" }, answer.remedies.map(remedy)) : h("p.hint", null, "No remedy was found."),
  ];
}

/** A function that gives the explanation as it stands: not asked for, awaited, refused or there. */
export function explanation(order, asksNow) {
  let [isAsking, answer, refusal] = [false, null, null];
  async function ask() {
    [isAsking, refusal] = [true, null];
    queueMicrotask(change);
    await call("GET", dayPath(`/orders/${encodeURIComponent(order)}/explanation`)).then((got) => (answer = got), (error) => (refusal = error));
    isAsking = false;
    change();
  }
  if (asksNow) ask();
  return () => (answer ? answerInParts(answer) : [
    h("p", null, findOrder(order).reason),
    refusal && h("p.problems", null, reasonFor(refusal)),
    isAsking ? h("p.hint", { role: "status" }, "Looking for remedies…") : h("button", { onclick: ask }, "Find remedies"),
  ]);
}
