// Why an order is late or left out, and the remedies.

import { call, dayPath } from "../core/api.js";
import { change, findOrder } from "../core/app.js";
import { h } from "../core/dom.js";
import { reasonFor } from "../core/outbox.js";
import { plainly } from "../core/problems.js";
import { clock, counted, figure, movesInWords, span } from "../core/words.js";
import { eventButton } from "./forms.js";

const SHORTAGES_SHOWN = 4;
const NOUNS = { bay: "bay", vehicle: "truck" };

/** A remedy that no button can carry out. Those that one can come as steps, which have been tried. */
function remedyInWords({ kind, amount, plant, pump, vehicles, cost }) {
  const [number, trucks] = [Number(amount), vehicles.join(", ")];
  const price = Number(cost) ? `, at a cost of ${figure(Number(cost))}` : "";
  return {
    vehicle: `${counted(number, "more truck")} at ${plant}`,
    bay: `${counted(number, "more bay")} at ${plant}`,
    price: `Charge ${figure(number)} for it`,
    pump: `${number} more ${pump}`,
    size: `A truck of size ${figure(number)} in place of ${trucks}`,
    shift: `${span(number)} more in the shift of ${trucks}`,
    "call-in": `Call the driver of ${trucks} in ${span(number)} sooner than their notice${price}`,
    overtime: `${span(number)} of overtime past the hours of ${trucks}${price}`,
    borrow: `Let ${trucks} work from ${plant} as well as from home`,
    later: `Deliver ${span(number)} after its window`,
    earlier: `Deliver ${span(number)} before its window`,
  }[kind];
}

function option(title, { time, plant, moves, drops = [] }, button) {
  return h("li.option", null,
    h("div", null,
      h("strong", null, title),
      h("small", null, `Arrives ${clock(time)} from ${plant}.`, (moves.length > 0 || !drops.length) && ` ${movesInWords(moves)}.`),
      drops.length > 0 && h("small.bad", null, `${drops.join(", ")} would go short.`)),
    button);
}

function options({ order, steps, remedies, pays_at }) {
  const isStep = ({ kind }) => steps.some((step) => step.kind === kind);
  const hasPrice = remedies.some(({ kind }) => kind === "price");
  return [
    ...steps.map((step) => option(step.title, step, eventButton(step.label, `${order}: ${step.title.charAt(0).toLowerCase()}${step.title.slice(1)}`, step.events))),
    ...remedies.filter((remedy) => !isStep(remedy)).map((remedy) => option(remedyInWords(remedy), remedy)),
    ...(pays_at === null || hasPrice ? [] : [h("li.option", null, h("strong", null, `It would pay at a price of ${figure(Number(pays_at))}`))]),
  ];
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
  const [reason, found] = [plainly(answer.reason), options(answer)];
  const hasWay = (answer.served ? answer.cost_on_time : answer.cost_to_serve) !== null;
  const none = answer.undecided.length ? "The search for remedies ran out of time. Open this again to retry." : "No remedy was found.";
  return [
    h("p", null, `${reason.charAt(0).toUpperCase()}${reason.slice(1)}.`),
    answer.shortages.slice(0, SHORTAGES_SHOWN).map((each) => h("p.hint", null, shortageInWords(each))),
    h("p", null, costInWords(answer)),
    found.length ? h("ul.options", { "aria-label": "Remedies" }, found) : !hasWay && h("p.hint", null, none),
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
    h("p", null, plainly(findOrder(order).reason ?? "")),
    refusal && h("p.problems", null, reasonFor(refusal)),
    isAsking ? h("p.hint", { role: "status" }, "Looking for remedies…") : h("button", { onclick: ask }, "Find remedies"),
  ]);
}
