// The last thing that the board has told the user, for the status bar.

import { change } from "./app.js";

export const notice = { words: "", isBad: false, undo: null };

/** `undo` is a function that takes back what the words report. */
export function say(words, { isBad = false, undo = null } = {}) {
  Object.assign(notice, { words, isBad, undo });
  change();
}
