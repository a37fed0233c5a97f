// Keep updates from getting in the user's way.
//
// A pane stands still while a pointer is pressed or moving in it. A button that records something
// has `data-act`, which says what it would record; for a moment after it has moved or come to mean
// something else, it takes no click. Focus stays on the same thing, wherever that has gone.

import { change } from "./app.js";
import { say } from "./notice.js";

const AIMING = 1000;
const LONGEST_HOLD = 4000;
const REACTION = 600;

const pointer = { pane: null, isDown: false, movedAt: -Infinity };
const meanings = new WeakMap();
const redefinedAt = new WeakMap();
const timers = new WeakMap();
let heldSince = null;
let retry;

function track(event) {
  pointer.pane = event.target.closest?.(".pane") ?? null;
  pointer.isDown = event.buttons > 0;
  if (event.movementX || event.movementY) pointer.movedAt = performance.now();
}

/** The user wants to see what their own click or key has done. */
function letGo() {
  Object.assign(pointer, { isDown: false, movedAt: -Infinity });
}

addEventListener("pointermove", track, true);
addEventListener("pointerdown", track, true);
for (const name of ["pointercancel", "keydown", "click"]) addEventListener(name, letGo, true);
// A click, if there is to be one, follows the release of a finger a little later.
addEventListener("pointerup", () => Object.assign(pointer, { isDown: false, movedAt: performance.now() }), true);

/** Whether to leave the pane as it is for now. If so, it is tried again shortly. */
export function isHeld(pane) {
  if (pane !== pointer.pane) return false;
  const time = performance.now();
  const isAiming = time - pointer.movedAt < AIMING && time - (heldSince ?? time) < LONGEST_HOLD;
  heldSince = isAiming || pointer.isDown ? (heldSince ?? time) : null;
  clearTimeout(retry);
  if (heldSince !== null) retry = setTimeout(change, 250);
  return heldSince !== null;
}

const places = () => new Map([...document.querySelectorAll("[data-act]")].map((button) => [button, button.getBoundingClientRect()]));

/** Run `draw`, then guard the buttons that it disturbed and put the focus back. */
export function steadily(draw) {
  const [before, focused] = [places(), document.activeElement];
  const [name, pane] = [focused?.dataset.focus, focused?.closest(".pane, dialog")];
  draw();
  for (const [button, { x, y }] of places()) {
    const was = before.get(button);
    const isRedefined = meanings.get(button) !== button.dataset.act;
    meanings.set(button, button.dataset.act);
    if (isRedefined) redefinedAt.set(button, performance.now());
    if (isRedefined || Math.abs(was.x - x) + Math.abs(was.y - y) > 4) unsettle(button);
  }
  if (pane && document.activeElement !== focused) {
    const same = focused.isConnected ? focused : name && pane.querySelector(`[data-focus="${CSS.escape(name)}"]`);
    (same || pane).focus({ preventScroll: true });
  }
}

function unsettle(button) {
  button.dataset.unsteady = "";
  clearTimeout(timers.get(button));
  timers.set(button, setTimeout(() => delete button.dataset.unsteady, REACTION));
}

addEventListener("click", (event) => {
  const button = event.target.closest("[data-act]");
  if (!button) return;
  const isByKey = event.detail === 0;
  const isSecondClick = event.detail > 1;
  const isTooNew = isByKey ? performance.now() - redefinedAt.get(button) < REACTION : "unsteady" in button.dataset;
  if (!isSecondClick && !isTooNew) return;
  event.stopPropagation();
  event.preventDefault();
  if (!isSecondClick) say("That button had only just changed, so nothing was sent. Check it and press again.", { isBad: true });
}, true);

// A key that is held down must not run through one step after another.
addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && event.preventDefault(), true);
