// What a driver reports from the cab besides the next step: a problem, and the quantity brought back.

import { app, findTruck } from "../core/app.js";
import { h } from "../core/dom.js";
import { numberField, part } from "../core/fields.js";
import { amount } from "../core/words.js";
import { openDrawer } from "./drawer.js";
import { eventButton, eventForm } from "./forms.js";
import { delay } from "./outage.js";

const DELAYS = [10, 20, 40];

export function openProblem(vehicle) {
  openDrawer("Problem", () => {
    const { status, load } = findTruck(vehicle);
    const late = (minutes) => {
      const [words, event] = delay(vehicle, minutes);
      return eventButton(`${minutes} min late`, words, [event]);
    };
    return [
      status !== "down" && part("Held up", h("div.buttons", null, DELAYS.map(late))),
      ["on-job", "pouring", "returning"].includes(status) && load && !load.status
        && part("The site will not take the load", eventButton("Load rejected", "The load is rejected", [{ kind: "ticket", ticket: load.ticket, status: "rejected" }], { class: "danger" })),
      status !== "down" && part("The truck cannot go on", eventButton("Broken down", "The truck is down", [{ kind: "down", vehicle }], { class: "danger" })),
      h("p.hint", null, "Dispatch sees this on the board. For anything else, phone."),
    ];
  });
}

export function openReturned({ ticket, order, quantity, returned: was }) {
  const make = ({ returned }) => [`Brought back ${amount(returned)}`, { kind: "ticket", ticket, returned }];
  openDrawer("Brought back", () => [
    h("p.lead", null, `Ticket ${ticket}: ${amount(quantity)} for ${order}`),
    eventForm({ button: "Save", isMain: true, make },
      numberField("returned", `Left in the drum, ${app.board.unit}`, was, { max: quantity, required: true, autofocus: true, inputmode: "decimal" })),
  ]);
}
