// Whether what is on the screen can be trusted, and what the user last did.

import { app } from "../core/app.js";
import { h } from "../core/dom.js";
import { notice } from "../core/notice.js";
import { outbox, withdraw } from "../core/outbox.js";
import { dropParcel, parcels } from "../core/parcels.js";
import { clock, counted, joined } from "../core/words.js";

const held = () => (outbox.trouble ? parcels.waiting.filter(({ isWithdrawn }) => !isWithdrawn) : []);

/** Its name for the styles, a word or two, and a warning if there is one. */
export function standing() {
  const { link, board, status } = app;
  const waiting = held().length ? ` ${counted(held().length, "report")} will be sent as soon as possible.` : "";
  if (link === "gone") return app.day === null ? ["busy", "No day yet"] : ["bad", "No such day", "This day is not on the server."];
  if (link === "lost") return ["bad", "Connection lost", `Connection lost: this screen may be out of date. Reconnecting…${waiting}`];
  if (waiting) return ["bad", "Not sent", `${outbox.trouble}.${waiting}`];
  if (link === "slow") return ["bad", "Not answering", "The server is slow to answer: this screen may be out of date."];
  if (!board) return ["busy", "Connecting…"];
  if (status.stale) return ["bad", "Plan is stale", `The plan is stale, and is being tried again: ${status.error}`];
  if (board.planned === null) return ["busy", "Making the first plan…"];
  return board.planned < board.revision ? ["busy", "Replanning…"] : ["good", "Live"];
}

/** It lies over the page, so that nothing moves when it appears. */
export function banner() {
  const [, , warning] = standing();
  return warning && h("p", null, warning);
}

/** The clicks that were refused, until each is dismissed, and those that wait. */
export function unsent() {
  const line = (parcel, title, reason, label, onclick) => h("li.alert", { key: parcel.name, class: reason && "urgent" },
    h("strong", null, title),
    h("span", null, joined(parcel.day !== app.day && parcel.day, clock(parcel.at ?? parcel.events?.[0].at), parcel.words), reason && `: ${reason}`),
    h("button.small", { "data-act": parcel.name, "aria-label": `${label}: ${parcel.words}`, onclick }, label));
  return [
    parcels.refused.map((parcel) => line(parcel, "Not recorded", parcel.reason, "Dismiss", () => dropParcel(parcel))),
    held().map((parcel) => line(parcel, "Waiting", null, "Withdraw", () => withdraw(parcel))),
  ];
}

export function statusBar() {
  const [kind, words] = standing();
  return [
    h("p.notice", { role: "status", class: notice.isBad && "bad" }, notice.words),
    notice.undo && h("button.small", { onclick: notice.undo, "aria-keyshortcuts": "z" }, "Undo"),
    h("span.standing", { class: kind }, words),
  ];
}
