// The days on the server: finding a free date, starting one with no book, and deleting and restoring them.

import { call, dayPath } from "../core/api.js";
import { addressOf, app, change, isAdmin, mayWrite } from "../core/app.js";
import { h } from "../core/dom.js";
import { part } from "../core/fields.js";
import { say } from "../core/notice.js";
import { counted, dateInWords, joined } from "../core/words.js";
import { closeDrawer, openDrawer } from "./drawer.js";
import { form } from "./forms.js";

const DELETED_SHOWN = 10;
const known = { deleted: [], setup: null };

/** The name of the day of that date, or the name that it would get. */
export function dayOf(date) {
  const names = app.days.filter((each) => each.date === date).map(({ day }) => day);
  return [app.day, app.server.current, date].find((name) => names.includes(name)) ?? names[0] ?? date;
}

export function firstFreeDate() {
  const isTaken = (date) => app.days.some((each) => each.date === date || each.day === date);
  let date = !app.board && /^\d{4}-\d\d-\d\d$/.test(app.day) && Date.parse(app.day) ? app.day : app.server.today;
  while (isTaken(date)) date = new Date(Date.parse(date) + 86_400_000).toISOString().slice(0, 10);
  return date;
}

/** What fails to come stays as it was last known. */
export async function readDays() {
  const ask = (path, use) => call("GET", path).then(use, () => {});
  await Promise.all([
    ask("/v1/days", (days) => (app.days = days)),
    isAdmin() && ask("/v1/deleted-days", (deleted) => (known.deleted = deleted)),
    mayWrite() && ask("/v1/setup", (setup) => (known.setup = setup)),
  ]);
  change();
}

/** A button that asks the server for something, and shows its refusal. */
const request = (button, submit, props) => form({ button, submit, ...props });

/** Ways to start the day of that date without an order book. The scenario file's orders keep their own date. */
export function otherStarts(date) {
  const start = (day, how) => async () => location.assign(addressOf((await call("PUT", dayPath(`?${how}=true`, day))).day));
  const { file, orders } = known.setup ?? {};
  const theirs = orders && (orders.date ?? date);
  return mayWrite() && app.server.has_scenario && h("div.buttons", { key: date },
    orders && !app.days.some(({ day }) => day === dayOf(theirs))
      && request(`Start ${theirs === date ? "" : `${theirs} `}with the ${counted(orders.count, "order")} in ${file}`, start(theirs, "own")),
    request("Start with no orders", start(date, "blank")));
}

export function dayLinks() {
  const link = ({ day, name, date }) => h("a", { href: addressOf(day), "aria-current": day === app.day && "page" },
    joined(date ? dateInWords(date) : day, date && date !== day && day, name, day === app.server.current && "now"));
  const latestFirst = app.days.toSorted((a, b) => (b.date ?? "").localeCompare(a.date ?? "") || b.created.localeCompare(a.created));
  return latestFirst.length > 0 && h("div.links.stacked", null, latestFirst.map(link));
}

export function deletedDays() {
  const row = ({ id, day, name, revision }) => h("li.option", { key: id },
    h("div", null, h("strong", null, day), h("small", null, joined(name, counted(revision, "event")))),
    request("Bring back", async () => location.assign(addressOf((await call("POST", `/v1/deleted-days/${id}/restore`)).day))));
  return isAdmin() && part("Deleted days", known.deleted.length > 0 && h("ul", null, known.deleted.slice(0, DELETED_SHOWN).map(row)));
}

function openDeleting() {
  // A screen that follows today may hear that the day is gone before the request is answered.
  const { day } = app;
  async function submit() {
    await call("DELETE", dayPath("", day));
    location.assign(addressOf(day));
  }
  openDrawer(`Delete ${app.day}`, () => [
    h("p.lead", null, `Its ${counted(app.board.orders.length, "order")} and ${counted(app.board.revision, "event")} leave every screen. The menu can bring it back for 30 days.`),
    request("Delete the day", submit, { isMain: true }),
  ]);
}

export function dayControls() {
  async function takeFleet() {
    await call("PUT", dayPath("/fleet"));
    closeDrawer();
    say("The day has the plants and trucks of the settings, and is being planned again");
  }
  return isAdmin() && h("div.buttons", null,
    app.server.has_scenario && request("Take the fleet from the settings", takeFleet),
    h("button.danger", { onclick: openDeleting }, "Delete this day…"));
}
