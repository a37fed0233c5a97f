// The trucks, in a column for each status.

import { app, hasPlants, isShown } from "../core/app.js";
import { h } from "../core/dom.js";
import { act } from "../core/outbox.js";
import { TRUCK_STATUSES, clock, joined, truckName } from "../core/words.js";
import { openTruck } from "../drawers/truck.js";
import { actButton, minutesInStatus } from "./parts.js";

const LAST = Number.MAX_SAFE_INTEGER;

/** Where it is going, or what it waits for. */
function outlook({ status, load, next_load, place, note, due, isWaiting }) {
  if (isWaiting) return joined("not sent", load?.order);
  const plant = hasPlants() && place;
  if (status === "at-plant") return joined(plant, note || (next_load ? clock(next_load.times.start) : "free"));
  if (status === "down") return note || (due === null ? "till further notice" : `until ${clock(due)}`);
  if (status === "on-break") return `until ${clock(due)}`;
  return joined(status === "returning" ? plant || load?.order : load.order, note || (due !== null && clock(due)));
}

function stepButton({ id, status, action }) {
  const isStep = action.stamps.length > 0 && !action.event.status && status !== "down";
  const words = `${truckName(id)}: ${action.label.toLowerCase()}`;
  return actButton({
    id: action.event.id, meaning: action.event, class: isStep ? "step" : "step worded", "aria-label": words, title: words,
    "data-focus": `step ${id}`, onclick: () => act(action, words),
  }, !isStep && action.label);
}

function card(truck) {
  const classes = [truck.isWaiting && "waiting", truck.is_overdue && "overdue", truck.is_off_duty && "off-duty", truck.load?.state === "wasted" && "wasted"];
  return h("li.truck", { key: truck.id, class: classes },
    h("button.what", { onclick: () => openTruck(truck.id), "data-focus": `truck ${truck.id}`, title: joined(truck.id, truck.driver, outlook(truck), truck.is_overdue && "overdue") },
      h("span", null, h("strong", null, truckName(truck.id)), h("span.minutes", null, minutesInStatus(truck).replace(" min", "m").replace(" h ", "h"))),
      h("small", null, outlook(truck))),
    truck.action && stepButton(truck));
}

/** Trucks at a plant are in the order in which they will load; the others, as they are due to move on. */
function turn(truck) {
  if (truck.load?.state === "wasted") return -LAST;
  return truck.status === "at-plant" ? (truck.next_load?.times.start ?? LAST - !truck.is_off_duty) : (truck.due ?? LAST);
}

export function trucks() {
  const labels = new Map(app.board.orders.map((order) => [order.id, order.label]));
  const shown = app.board.trucks.filter(({ id, driver, plants, load, tags }) => isShown(plants, id, driver, load?.order, labels.get(load?.order), ...tags));
  const columns = Map.groupBy(shown.sort((a, b) => turn(a) - turn(b)), (truck) => truck.status);
  return Object.entries(TRUCK_STATUSES).map(([status, title]) =>
    h("section.column", { key: status, class: status, "aria-label": title },
      h("h2", null, title, h("span.count", null, columns.get(status)?.length ?? 0)),
      h("ul.scroll", null, columns.get(status)?.map(card))));
}
