// A ticket's times and terms, to be corrected, and the table of loads that leads to them.

import { app, findTruck, mayWrite } from "../core/app.js";
import { h } from "../core/dom.js";
import { Mistake, fieldRow, numberField, selectField, timeField } from "../core/fields.js";
import { STEPS, clock, figure, joined } from "../core/words.js";
import { checkPast, checkTruck, forgetWarnings, truckOptions } from "./batch.js";
import { openDrawer } from "./drawer.js";
import { eventForm } from "./forms.js";

const STATUSES = [["ok", "Good"], ["rejected", "Rejected by the site"], ["void", "Void"]];

function correction(load, changed) {
  if (!Object.keys(changed).length) throw new Mistake("Nothing has been changed");
  if ("returned" in changed) changed.returned ??= 0;
  if (Object.values(changed).includes(undefined)) throw new Mistake("A report cannot be emptied here; undo it in the log");
  for (const [step, label] of Object.entries(STEPS)) checkPast(label, changed[step]);
  const { vehicle = load.truck, quantity = load.quantity } = changed;
  const isOut = findTruck(load.truck)?.load?.ticket === load.ticket;
  if ("vehicle" in changed || ("quantity" in changed && findTruck(vehicle))) checkTruck(vehicle, quantity, isOut && "vehicle" in changed && load.plant);
  return [`Corrected ticket ${load.ticket}`, { kind: "ticket", ticket: load.ticket, ...changed }];
}

/** Reported times are filled in. The others show, in grey, when they are expected. */
export function ticketForm(load) {
  const time = (step, label, shown = step) =>
    timeField(step, label, load.reported.includes(step) ? load.times[shown] : null, { placeholder: clock(load.times[shown]), earliest: load.times.start - 3 * 60 });
  const steps = Object.entries(STEPS).map(([step, label]) => time(step, label));
  const isOnItsWay = load.reported.every((step) => ["start", "depart", "eta"].includes(step));
  const trucks = [...new Map([[load.truck, load.truck], ...truckOptions(load.plant)])];
  return eventForm({ key: `${load.ticket}`, button: "Save ticket", make: (_, changed) => correction(load, changed) },
    fieldRow(steps.slice(0, 3)), fieldRow(steps.slice(3)),
    fieldRow(
      isOnItsWay && time("eta", "Expected on job", "deliver"),
      load.quantity !== null && numberField("quantity", `Quantity, ${app.board.unit}`, load.quantity),
      selectField("status", "Load", STATUSES, load.status ?? "ok")),
    fieldRow(
      selectField("vehicle", "On truck", trucks, load.truck),
      load.quantity !== null && !isOnItsWay && numberField("returned", `Brought back, ${app.board.unit}`, load.returned, { max: load.quantity })));
}

export function openTicket(load) {
  forgetWarnings();
  openDrawer(`Ticket ${load.ticket}`, () => [h("p.lead", null, joined(`Order ${load.order}`, `truck ${load.truck}`, `from ${load.plant}`)), ticketForm(load)]);
}

/** `title` and `nameOf` make the first column. Reported times are bold. */
export function loadTable(loads, title, nameOf) {
  const steps = ["start", "deliver", "pour", "leave"];
  const state = (load) => (load.ticket && mayWrite()
    ? h("button.link", { onclick: () => openTicket(load), title: "Correct this ticket" }, load.ticket)
    : (load.ticket ?? load.state));
  const row = (load) => h("tr", { key: load.ticket ?? `${load.order} ${load.number}`, class: load.state === "wasted" && "void" },
    h("td.wrapped", null, nameOf(load)),
    h("td.n", null, load.quantity === null ? "" : figure(load.quantity)),
    steps.map((step) => h("td.n", { class: load.reported.includes(step) ? "reported" : "soft" }, clock(load.times[step]))),
    h("td", null, state(load)));
  return loads.length > 0 && [
    h("table", null,
      h("thead", null, h("tr", null, h("th", null, title), h("th.n", null, app.board.unit), steps.map((step) => h("th.n", null, STEPS[step])), h("th", null, "Ticket"))),
      h("tbody", null, loads.map(row))),
    h("p.hint", null, "Bold times are reported; grey ones are expected."),
  ];
}
