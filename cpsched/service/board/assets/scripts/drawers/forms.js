// Forms that become events. A form is made once, so no update can change what has been typed.

import { mayWrite } from "../core/app.js";
import { $, h, patch } from "../core/dom.js";
import { newId, reasonFor, send, sendAndTell } from "../core/outbox.js";
import { clock, minuteOf } from "../core/words.js";
import { actButton } from "../panes/parts.js";
import { closeDrawer } from "./drawer.js";

/** Something in a form that the user must put right. */
export class Mistake extends Error {}

const labelled = (label, control) => h("label.field", null, h("span", null, label), control);

export const textField = (name, label, props) => labelled(label, h("input", { name, autocomplete: "off", ...props }));
export const timeField = (name, label, minute, props) => textField(name, label, { value: clock(minute), "data-time": label, ...props });
export const numberField = (name, label, value, props) => textField(name, label, { type: "number", step: "any", min: 0, value, ...props });
export const checkField = (name, label, checked) => h("label.check", null, h("input", { type: "checkbox", name, checked }), label);
export const fieldRow = (...fields) => h("div.fields", null, fields);

/** `options` are pairs of a value and its words. */
export function selectField(name, label, options, chosen, props) {
  return labelled(label, h("select", { name, ...props }, options.map(([value, words]) => h("option", { value, selected: value === chosen }, words))));
}

function valueOf(input) {
  if (input.type === "checkbox") return input.checked;
  if (!input.value.trim()) return undefined;
  if (input.type === "number") return input.valueAsNumber;
  if (!input.dataset.time) return input.value.trim();
  const minute = minuteOf(input.value);
  if (minute === null) throw new Mistake(`${input.dataset.time}: “${input.value}” is not a time; write it as 7:30 or 14:05`);
  return minute;
}

function isChanged(input) {
  if (input.type === "checkbox") return input.checked !== input.defaultChecked;
  return input.options ? !input.selectedOptions[0]?.defaultSelected : input.value !== input.defaultValue;
}

/** The values by name, and those of them that the user has changed. An empty field is undefined. */
export function read(form) {
  const inputs = [...form.elements].filter((input) => input.name);
  const values = (some) => Object.fromEntries(some.map((input) => [input.name, valueOf(input)]));
  return [values(inputs), values(inputs.filter(isChanged))];
}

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

/** `make` takes what `read` gives, and returns the words for what is done and then its events. */
export function eventForm({ make, ...props }, ...fields) {
  async function submit(element) {
    const [words, ...events] = make(...read(element));
    const refusal = await send(events.map((event) => ({ id: newId(), ...event })), words);
    if (refusal) throw refusal;
    closeDrawer();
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

export const part = (title, ...children) => children.flat().some(Boolean) && h("section", { key: title }, h("h3", null, title), children);
