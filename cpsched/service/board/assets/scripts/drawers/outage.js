// Marking a truck or a plant down, changing when it will be back, and marking it up again.

import { timeField } from "../core/fields.js";
import { clock } from "../core/words.js";
import { eventButton, eventForm } from "./forms.js";

/** `subject` names it as an event does. `until` is null if it is down until further notice. */
export function outageControls(name, subject, isDown, until) {
  const make = (values) => [`${name} is down until ${clock(values.until) || "further notice"}`, { kind: "down", ...subject, until: values.until }];
  return [
    isDown && eventButton("Back up", `${name} is back up`, [{ kind: "up", ...subject }], { class: "primary" }),
    eventForm({ class: "inline", button: isDown ? "Change the time" : "Mark down", make }, timeField("until", "Down until", isDown ? until : null, { placeholder: "further notice" })),
  ];
}
