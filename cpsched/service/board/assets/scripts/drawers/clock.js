// Move on the clock of a day that is not today.

import { app, now } from "../core/app.js";
import { h } from "../core/dom.js";
import { Mistake, timeField } from "../core/fields.js";
import { clock } from "../core/words.js";
import { openDrawer } from "./drawer.js";
import { eventForm } from "./forms.js";

/** The next minute at which a load should start or a truck should report. */
function nextDue() {
  const starts = app.board.plants.flatMap((plant) => plant.batches.map(({ load }) => load.times.start));
  const later = [...starts, ...app.board.trucks.map((truck) => truck.due)].filter((minute) => minute !== null && minute > (now() ?? -Infinity));
  return later.length ? Math.min(...later) : null;
}

function tick({ at }) {
  if (at < now()) throw new Mistake(`It is already ${clock(now())}. To go back, undo the later events in the log.`);
  return [`The clock is at ${clock(at)}`, { kind: "clock", at }];
}

export function openClock() {
  openDrawer("The day's clock", () => [
    h("p.lead", null, "This day is not today, so its time is that of its latest event. The time below is when something is next due."),
    eventForm({ class: "inline", button: "Move the clock", isMain: true, make: tick },
      timeField("at", "Time", nextDue(), { required: true, autofocus: true, earliest: (now() ?? 0) - 120 })),
  ]);
}
