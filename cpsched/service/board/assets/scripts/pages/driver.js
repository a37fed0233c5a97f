// One driver's phone: one large button for the next step, and the rest of the day.

import { app, findOrder, mayWrite, now } from "../core/app.js";
import { h } from "../core/dom.js";
import { act, newId } from "../core/outbox.js";
import { TRUCK_STATUSES, amount, clock, joined } from "../core/words.js";
import { openProblem, openReturned } from "../drawers/cab.js";
import { actButton, emptyNote, minutesInStatus } from "../panes/parts.js";
import { view } from "./viewer.js";

const ADDRESS = /addr|street|direcci|adres|anschrift|indirizzo|endere/i;
const PHONE = /phone|\btel|mobile|\bcell/i;

/** The way to the site in the phone's maps app: to its coordinates, or else to its address. */
function directions(place, address) {
  const to = encodeURIComponent(place ? `${place.lat},${place.lon}` : address);
  const isApple = /iPhone|iPad|Macintosh/.test(navigator.userAgent);
  const href = isApple ? `https://maps.apple.com/?daddr=${to}` : `https://www.google.com/maps/dir/?api=1&destination=${to}`;
  return h("a", { href, target: "_blank", rel: "noreferrer" }, address ?? "Open in maps");
}

function loadCard(load, title) {
  const { label = "", details = {}, place } = findOrder(load.order) ?? {};
  const fact = (name, text) => text && h("div", null, h("dt", null, name), h("dd", null, text));
  const address = Object.keys(details).find((name) => ADDRESS.test(name) && !/mail/i.test(name));
  const others = Object.entries(details).filter(([name]) => name !== address);
  const warning = { wasted: "Do not pour. Call dispatch.", reserved: "Not confirmed yet." }[load.state];
  return h("section.card", { key: load.ticket ?? `${load.order} ${load.number}`, "aria-label": title },
    h("h2", null, title),
    h("p.job", null, `${load.order} ${label}`),
    warning && h("p.warning", null, warning),
    h("dl", null,
      (address || place) && fact(address ?? "Site", directions(place, details[address])),
      fact("Load", `${clock(load.times.start)} at ${load.plant}`),
      fact("On job", clock(load.times.deliver)),
      load.times.pour > load.times.deliver && fact("Pour", `about ${clock(load.times.pour)}`),
      fact("Back", `${clock(load.times.back)} at ${load.to}`),
      fact("Quantity", amount(load.quantity)),
      fact("Ticket", load.ticket),
      others.map(([name, text]) => fact(name, PHONE.test(name) ? h("a", { href: `tel:${text.replace(/[^\d+]/g, "")}` }, text) : text))));
}

/** The server's id for an event that is not of a ticket changes with every truck's news, so such a click has its own. */
function button(action, classes) {
  const { id, ...meaning } = action.event;
  const press = () => act(meaning.ticket ? action : { ...action, event: { ...meaning, id: newId() } }, action.label);
  return actButton({ key: classes ?? action.label, id, meaning: [meaning, action.stamps], class: classes, "aria-label": action.label, onclick: press }, action.label);
}

const isResting = (truck, driver) => driver?.state === "on-break" && truck.status !== "down";

function buttons(truck, driver) {
  const actions = (driver?.actions ?? []).filter(({ event }) => event.kind !== "clock-out" || (driver.state !== "due" && !truck.load));
  const clockIn = actions.find(({ event }) => event.kind === "clock-in");
  const next = isResting(truck, driver) ? clockIn : (truck.action ?? clockIn);
  const last = app.board.loads.findLast(({ ticket, quantity, reported }) => ticket && quantity !== null && ["deliver", "pour", "leave", "back"].some((step) => reported.includes(step)));
  return [
    next && button(next, "next-step primary"),
    h("div.buttons", null,
      actions.filter((action) => action !== next).map((action) => button(action)),
      h("button", { key: "problem", onclick: () => openProblem(truck.id) }, "Problem"),
      last && h("button", { key: "returned", onclick: () => openReturned(last) }, joined("Brought back", last.returned && amount(last.returned)))),
  ];
}

view("truck", (truck) => {
  const [next, ...later] = app.board.loads.filter((load) => load.ticket === null);
  const errands = truck.errands.filter(({ end }) => end > (now() ?? -Infinity)).map(({ start, words }) => [start, words]);
  const steps = [...later.map((load) => [load.times.start, joined(`load at ${load.plant}`, load.order, amount(load.quantity))]), ...errands];
  const [driver] = app.board.drivers;
  const status = isResting(truck, driver) ? "on-break" : truck.status;
  return [
    driver?.state === "due" && h("p.job", { key: "start" }, joined(driver.name, `Start at ${clock(driver.start)}`)),
    h("p.status", { class: status }, h("strong", null, TRUCK_STATUSES[status]), " ", joined(status === truck.status && minutesInStatus(truck), truck.note)),
    mayWrite() && buttons(truck, driver),
    truck.load && loadCard(truck.load, "This load"),
    next ? loadCard(next, "Next load") : emptyNote("No more loads are planned for this truck."),
    steps.length > 0 && h("section.card", { "aria-label": "Also today" }, h("h2", null, "Also today"),
      h("ul", null, steps.sort(([a], [b]) => a - b).map(([start, words]) => h("li", null, h("strong", null, clock(start)), ` ${words}`)))),
  ];
});
