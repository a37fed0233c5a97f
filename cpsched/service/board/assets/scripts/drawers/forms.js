// Forms that become events. A form is made once, so no update can change what has been typed.

import { mayWrite } from "../core/app.js";
import { $, h, patch } from "../core/dom.js";
import { Mistake, read } from "../core/fields.js";
import { newId, reasonFor, send, sendAndTell } from "../core/outbox.js";
import { actButton } from "../panes/parts.js";
import { closeDrawer } from "./drawer.js";

/** `submit` takes the form's element, and may throw a Mistake or a Refusal, which is shown in it. */
export function form({ submit, button, isMain, ...props }, ...fields) {
  async function onsubmit(event) {
    event.preventDefault();
    const element = event.currentTarget;
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    patch($(".problems", element));
    try {
      await submit(element);
    } catch (error) {
      if (!(error instanceof Mistake) && !error.problems) throw error;
      patch($(".problems", element), error.problems ? reasonFor(error) : error.message);
    } finally {
      element.ariaBusy = null;
    }
  }
  return h("form", { key: button, frozen: true, onsubmit, ...props },
    fields, h("button", { type: "submit", class: isMain && "primary" }, button), h("p.problems", { role: "alert" }));
}

/** `make` takes what `read` gives, and returns the words for what is done and then its events.
An event's `seen` has the fields of its order as the user saw them. After a clash, `onClash` is given their present values. */
export function eventForm({ make, onClash, ...props }, ...fields) {
  async function submit(element) {
    const [words, ...events] = make(...read(element));
    // The events may replace the form, but its drawer stays until another is opened.
    const drawer = element.closest("dialog > .scroll");
    const refusal = await send(events.map(({ seen, ...event }) => ({ id: newId(), ...event })), words, element, events[0].seen);
    if (refusal?.body.clashes) onClash?.(refusal.body.clashes);
    if (refusal) throw refusal;
    if (drawer.isConnected) closeDrawer();
  }
  return mayWrite() && form({ ...props, submit }, ...fields);
}

/** A button in a drawer that records these events and closes it. */
export function eventButton(label, words, events, props) {
  function onclick() {
    closeDrawer();
    sendAndTell(events.map((event) => ({ ...event, id: newId() })), words);
  }
  return actButton({ key: label, meaning: events, onclick, ...props }, label);
}
