// The call-in list, and in the day who is at work.

import { dayPath } from "../core/api.js";
import { app, hasPlants, isShown, mayWrite } from "../core/app.js";
import { h } from "../core/dom.js";
import { act } from "../core/outbox.js";
import { clock, joined, span, truckName } from "../core/words.js";
import { openTruck } from "../drawers/truck.js";
import { actButton, emptyNote } from "./parts.js";

/** Each state's words, and its colour. */
const STATES = {
  in: ["In", "under-way"], "on-break": ["On break", "paused"], "may-go": ["Can go home", "warn"],
  due: ["Due"], "not-called": ["Not called in"], gone: ["Gone"],
};

const shownDrivers = () => app.board.drivers.filter(({ home, id, name }) => isShown([home], id, name));

/** Those who can go home, or who near a limit. */
export const driversToSee = () => shownDrivers().filter(({ state, warning }) => state === "may-go" || warning).length;

function button(action, who) {
  const words = `${who}: ${action.label.toLowerCase()}`;
  return actButton({ key: action.label, id: action.event.id, meaning: action.event, class: "small", "aria-label": words, onclick: () => act(action, words) }, action.label);
}

function row({ id, name, home, state, start, end, breaks, overtime, warning, actions }) {
  const [words, colour] = STATES[state];
  const rests = breaks.map((each) => `${each.is_reported ? "break taken" : "break"} ${clock(each.start)}`);
  return h("li.driver", { key: id, class: ["gone", "not-called"].includes(state) && "over" },
    h("strong.start", null, clock(start)),
    h("button.what", { onclick: () => openTruck(id), "data-focus": `driver ${id}` },
      h("span", null, h("strong", null, truckName(id)), " ", name),
      h("small", null, joined(hasPlants() && home, end !== null && `until ${clock(end)}`, ...rests, overtime > 0 && `${span(overtime)} overtime`))),
    h("span.standing-in", null, h("span.tag", { class: colour }, words), warning && h("small.warn", null, warning)),
    h("span.buttons", null, actions.map((action) => button(action, name ?? truckName(id)))));
}

export function drivers() {
  const shown = shownDrivers();
  const counts = Map.groupBy(shown, ({ state }) => state);
  const tally = Object.entries(STATES).map(([state, [words]]) => counts.has(state) && `${counts.get(state).length} ${words.toLowerCase()}`);
  return [
    h("div.call-in", null,
      h("span", null, joined(...tally, app.board.is_published ? "start times hold" : "not yet published")),
      mayWrite() && app.board.planned !== null && h("a", { href: dayPath("/plan.html#call-in"), target: "_blank" }, "Call-in sheet to print")),
    shown.length ? h("ul", { "aria-label": "Drivers" }, shown.map(row)) : emptyNote("No driver is shown."),
  ];
}
