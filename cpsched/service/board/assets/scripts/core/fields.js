// The fields of forms, and reading what has been typed in them.

import { h } from "./dom.js";
import { clock, minuteOf, soonest } from "./words.js";

/** Something in a form that the user must put right. */
export class Mistake extends Error {}

const labelled = (label, control) => h("label.field", null, h("span", null, label), control);

export const textField = (name, label, props) => labelled(label, h("input", { name, autocomplete: "off", ...props }));
export const numberField = (name, label, value, props) => textField(name, label, { type: "number", step: "any", min: 0, value, ...props });
export const checkField = (name, label, checked) => h("label.check", null, h("input", { type: "checkbox", name, checked }), label);
export const fieldRow = (...fields) => h("div.fields", null, fields);

/** An address to copy and pass on. A click selects it. */
export function linkField(label, value) {
  const isLocal = /^\w+:\/\/(localhost|127\.|\[::1\])/.test(value);
  return [
    { ...textField("", label, { value, readonly: true, onclick: ({ target }) => target.select() }), key: value },
    isLocal && h("p.warning", null, "This address works only on this computer. Open the board by the name that phones know the server by, and make it there."),
  ];
}

/** It is a time still to come, unless an `earliest` is given. A time that is taken for the afternoon's is shown so. */
export function timeField(name, label, minute, { earliest = soonest(minute), ...props } = {}) {
  function onchange({ target }) {
    const meant = minuteOf(target.value, { earliest });
    if (meant !== minuteOf(target.value)) target.value = clock(meant);
  }
  return textField(name, label, { value: clock(minute), "data-time": label, "data-earliest": earliest, onchange, ...props });
}

/** `options` are pairs of a value and its words. */
export function selectField(name, label, options, chosen, props) {
  return labelled(label, h("select", { name, ...props }, options.map(([value, words]) => h("option", { value, selected: value === chosen }, words))));
}

function valueOf(input) {
  if (input.type === "checkbox") return input.checked;
  if (!input.value.trim()) return undefined;
  if (input.type === "number") return input.valueAsNumber;
  if (!input.dataset.time) return input.value.trim();
  const minute = minuteOf(input.value, { earliest: Number(input.dataset.earliest) });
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

export const part = (title, ...children) => children.flat().some(Boolean) && h("section", { key: title }, h("h3", null, title), children);
