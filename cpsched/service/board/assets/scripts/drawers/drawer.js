// The panel that opens over the side of the board. It follows the day, but its forms stay as typed.

import { change } from "../core/app.js";
import { $, h, patch } from "../core/dom.js";

const dialog = $("#drawer");
let open = null;
let opened = 0;

/** `body` is called on every update. */
export function openDrawer(title, body) {
  open = { title, body, key: ++opened };
  if (!dialog.open) dialog.showModal();
  change();
  ($("[autofocus]", dialog) ?? dialog).focus();
}

export function closeDrawer() {
  open = null;
  dialog.close();
  change();
}

export function drawDrawer() {
  patch(dialog, open && [
    h("header", null, h("h2", { id: "drawer-title" }, open.title), h("button", { onclick: closeDrawer }, "Close")),
    h("div.scroll", { key: open.key }, open.body()),
  ]);
}

const hasTyping = () => dialog.querySelector("[data-edited]") !== null;

dialog.addEventListener("close", () => dialog.open || closeDrawer());
dialog.addEventListener("input", ({ target }) => target.form?.setAttribute("data-edited", ""));
// A click beside the panel closes it, unless that would lose something typed.
dialog.addEventListener("pointerdown", ({ target, offsetX }) => target === dialog && offsetX < 0 && !hasTyping() && closeDrawer());
