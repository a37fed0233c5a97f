// The last thing that the board has told the user, for the status bar.

import { change } from "./app.js";

const SHOWN_FOR = 60_000;

let timer;

export const notice = { words: "", isBad: false, undo: null };

/** `undo` is a function that takes back what the words report. */
export function say(words, { isBad = false, undo = null } = {}) {
  Object.assign(notice, { words, isBad, undo });
  // A complaint stays until the next action. An undo does not, or a stray key would reach far back.
  clearTimeout(timer);
  if (words && !isBad) timer = setTimeout(() => say(""), SHOWN_FOR);
  change();
}
