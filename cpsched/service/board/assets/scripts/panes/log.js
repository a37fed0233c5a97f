// Every event of the day, latest first, each with who sent it and its undo.

import { call, dayPath } from "../core/api.js";
import { app, change, isOnClock } from "../core/app.js";
import { h } from "../core/dom.js";
import { sendAndTell } from "../core/outbox.js";
import { clock, counted } from "../core/words.js";
import { actButton, emptyNote } from "./parts.js";

const PAGE = 100;
const wanted = { count: PAGE, clock: false };
let page = null;
let asked = null;
let isAsking = false;

async function refresh() {
  const query = new URLSearchParams({ ...wanted, search: app.search.slice(0, 100) });
  const question = `${app.board.revision} ${query}`;
  if (isAsking || question === asked || app.link !== "live") return;
  isAsking = true;
  try {
    page = await call("GET", dayPath(`/board/log?${query}`));
    asked = question;
    queueMicrotask(change);
  } catch {
    setTimeout(change, 2000);
  }
  isAsking = false;
}

function ask(changes) {
  Object.assign(wanted, changes);
  change();
}

function row({ id, at, words, by, is_void, undo, undo_all }) {
  const events = undo ? [undo] : undo_all;
  const [label, done] = is_void ? ["Restore", "Restored"] : ["Undo", "Undone"];
  return h("tr", { key: id, class: [is_void && "void", undo_all.length > 0 && "book"] },
    h("td.n.time", null, clock(at)),
    h("td.words", null, words),
    h("td.soft", null, by),
    h("td.n", null, events.length > 0 && actButton({
      id: events[0].id, meaning: events[0], class: "small", "aria-label": `${label}: ${words}`, onclick: () => sendAndTell(events, `${done}: ${words}`),
    }, label)));
}

export function log() {
  refresh();
  if (!page) return emptyNote("Reading the log…");
  const ticks = h("label", null, h("input", { type: "checkbox", checked: wanted.clock, onchange: ({ target }) => ask({ clock: target.checked }) }), " clock events");
  return [
    h("table.log", null,
      h("thead", null, h("tr", null, h("th.n.time", null, "Time"), h("th", null, "Event"), h("th", null, app.server.needs_token && "By"), h("th.n", null, !isOnClock() && ticks))),
      h("tbody", null, page.rows.map(row))),
    !page.rows.length && emptyNote(app.search ? "No event matches." : "Nothing has happened yet."),
    page.more > 0 && h("button.rest", { onclick: () => ask({ count: wanted.count + PAGE }) }, `Show earlier (${counted(page.more, "event")} left)`),
  ];
}
