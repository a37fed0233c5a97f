// Whether what is on the screen can be trusted, and what the user last did.

import { app } from "../core/app.js";
import { h } from "../core/dom.js";
import { notice } from "../core/notice.js";
import { outbox } from "../core/outbox.js";
import { counted } from "../core/words.js";

/** Its name for the styles, a word or two, and a warning if there is one. */
export function standing() {
  const { link, board, status } = app;
  const waiting = outbox.trouble ? ` ${counted(outbox.length, "report")} will be sent as soon as possible.` : "";
  if (link === "gone") return ["bad", "No such day", "This day is not on the server."];
  if (link === "lost") return ["bad", "Connection lost", `Connection lost: this screen may be out of date. Reconnecting…${waiting}`];
  if (waiting) return ["bad", "Not sent", `${outbox.trouble}.${waiting}`];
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

export function statusBar() {
  const [kind, words] = standing();
  return [
    h("p.notice", { role: "status", class: notice.isBad && "bad" }, notice.words),
    notice.undo && h("button.small", { onclick: notice.undo, "aria-keyshortcuts": "z" }, "Undo"),
    h("span.standing", { class: kind }, words),
  ];
}
