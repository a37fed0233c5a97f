// Small pieces that several panes use.

import { app, mayWrite, now } from "../core/app.js";
import { h } from "../core/dom.js";
import { isSent } from "../core/outbox.js";
import { plainly } from "../core/problems.js";
import { ORDER_STATES, clock, countdown, span } from "../core/words.js";

/** A button that records something. `id` is its event's, and `meaning` is all that it would record. */
export function actButton({ id, meaning, ...props }, ...children) {
  if (!mayWrite()) return null;
  const state = { "data-act": JSON.stringify(meaning), "aria-disabled": isSent(id) && "true" };
  return h("button", { type: "button", ...props, ...state }, children);
}

export const signOut = () => app.server.needs_token && h("form", { key: "out", method: "post", action: "/signout" }, h("button", null, `Sign out ${app.server.name}`));
export const emptyNote = (words) => h("p.empty", null, words);
export const changedMark = (words) => words && h("span.changed", { title: `Changed: ${words}`, role: "img", "aria-label": `Changed: ${words}` });

/** Delivered, on the road and still due, as one bar. */
export function progress({ delivered, on_road, due }) {
  const share = (part) => ({ style: { width: `${(100 * part) / (delivered + on_road + due || 1)}%` } });
  return h("span.progress", { "aria-hidden": "true" }, h("i.delivered", share(delivered)), h("i.on-road", share(on_road)));
}

export const stateTag = ({ state }) => h("span.tag", { class: state }, ORDER_STATES[state]);
export const minutesInStatus = ({ since }) => (since === null || now() === null ? "" : span(Math.max(0, now() - since)));

export function batchTime({ times }) {
  const { words, urgency } = countdown(times.start);
  return h("span.countdown", { class: urgency }, h("strong", null, words), words !== clock(times.start) && h("small", null, clock(times.start)));
}

export function alertLine({ kind, title, is_urgent, message, order, truck }, ...buttons) {
  return h("li.alert", { key: [kind, order, truck].join(), class: is_urgent && "urgent" }, h("strong", null, title), h("span", null, plainly(message)), buttons);
}
