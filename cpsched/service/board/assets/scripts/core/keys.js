// Shortcuts. An element names its own in `aria-keyshortcuts`, and the key presses or focuses it.

import { $ } from "./dom.js";

const ARROWS = { ArrowUp: [0, -1], ArrowDown: [0, 1], ArrowLeft: [-1, 0], ArrowRight: [1, 0] };

/** The pane's nearest button in that direction, preferring those in line. */
function neighbour(from, [dx, dy]) {
  const centre = (element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return [x + width / 2, y + height / 2];
  };
  const [x0, y0] = centre(from);
  const ranked = [...from.closest(".pane").querySelectorAll("button")].flatMap((button) => {
    const [x, y] = centre(button);
    const [along, across] = [(x - x0) * dx + (y - y0) * dy, Math.abs((x - x0) * dy + (y - y0) * dx)];
    return along > 4 ? [{ button, distance: along + 3 * across }] : [];
  });
  return ranked.sort((a, b) => a.distance - b.distance)[0]?.button;
}

addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || $("dialog[open]")) return;
  if (target.matches("input, select")) return key === "Escape" && target.blur();
  if (key in ARROWS && target.matches(".pane button")) {
    event.preventDefault();
    return neighbour(target, ARROWS[key])?.focus();
  }
  const named = !event.repeat && $(`[aria-keyshortcuts="${CSS.escape(key.toLowerCase())}"]`);
  if (!named) return;
  event.preventDefault();
  if (named.matches("button")) named.click();
  else (named.querySelector("li button, td button") ?? named).focus();
});
