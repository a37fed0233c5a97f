// Marking a truck late, or a truck or a plant down, changing when it will be back, and marking it up again.

import { findTruck } from "../core/app.js";
import { timeField } from "../core/fields.js";
import { clock, truckName } from "../core/words.js";
import { eventButton, eventForm } from "./forms.js";

/** `subject` names it as an event does. `until` is null if it is down until further notice. */
export function outageControls(name, subject, isDown, until) {
  const make = (values) => [`${name} is down until ${clock(values.until) || "further notice"}`, { kind: "down", ...subject, until: values.until }];
  return [
    isDown && eventButton("Back up", `${name} is back up`, [{ kind: "up", ...subject }], { class: "primary" }),
    eventForm({ class: "inline", button: isDown ? "Change the time" : "Mark down", make }, timeField("until", "Down until", isDown ? until : null, { placeholder: "further notice" })),
  ];
}

/** A load that is on its way arrives later, and all its times move. Any other truck is back later. */
export function delay(vehicle, minutes) {
  const { status, load } = findTruck(vehicle);
  if (!["loading", "to-job"].includes(status)) return [`${truckName(vehicle)} is ${minutes} min late`, { kind: "late", vehicle, minutes }];
  const time = load.times.deliver + minutes;
  return [`${truckName(vehicle)} is ${minutes} min late, on job at ${clock(time)}`, { kind: "eta", vehicle, time }];
}
