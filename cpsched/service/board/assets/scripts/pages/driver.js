// One driver's phone: what to do now, and the rest of the day.

import { app, findOrder, now } from "../core/app.js";
import { h } from "../core/dom.js";
import { TRUCK_STATUSES, amount, clock, joined } from "../core/words.js";
import { emptyNote, minutesInStatus } from "../panes/parts.js";
import { view } from "./viewer.js";

function loadCard(load, title) {
  const { label = "", details = {} } = findOrder(load.order) ?? {};
  const fact = (name, text) => text && h("div", null, h("dt", null, name), h("dd", null, text));
  const warning = { wasted: "Do not pour. Call dispatch.", reserved: "Not confirmed yet." }[load.state];
  return h("section.card", { key: load.ticket ?? `${load.order} ${load.number}`, "aria-label": title },
    h("h2", null, title),
    h("p.job", null, `${load.order} ${label}`),
    warning && h("p.warning", null, warning),
    h("dl", null,
      fact("Load", `${clock(load.times.start)} at ${load.plant}`),
      fact("On job", clock(load.times.deliver)),
      load.times.pour > load.times.deliver && fact("Pour", `about ${clock(load.times.pour)}`),
      fact("Back", `${clock(load.times.back)} at ${load.to}`),
      fact("Quantity", amount(load.quantity)),
      fact("Ticket", load.ticket),
      Object.entries(details).map(([name, text]) => fact(name, text))));
}

view("truck", (truck) => {
  const [next, ...later] = app.board.loads.filter((load) => load.ticket === null);
  const errands = truck.errands.filter(({ end }) => end > (now() ?? -Infinity)).map(({ start, words }) => [start, words]);
  const steps = [...later.map((load) => [load.times.start, joined(`load at ${load.plant}`, load.order, amount(load.quantity))]), ...errands];
  const [driver] = app.board.drivers;
  return [
    driver?.state === "due" && h("p.job", null, joined(driver.name, `Start at ${clock(driver.start)}`)),
    h("p.status", { class: truck.status }, h("strong", null, TRUCK_STATUSES[truck.status]), " ", joined(minutesInStatus(truck), truck.note)),
    truck.load && loadCard(truck.load, "This load"),
    next ? loadCard(next, "Next load") : emptyNote("No more loads are planned for this truck."),
    steps.length > 0 && h("section.card", { "aria-label": "Also today" }, h("h2", null, "Also today"),
      h("ul", null, steps.sort(([a], [b]) => a - b).map(([start, words]) => h("li", null, h("strong", null, clock(start)), ` ${words}`)))),
  ];
});
