// What the batcher's and the driver's screens share: choosing a plant or a truck, following it, the top bar and the queue of clicks.

import "../core/theme.js";

import { meetServer } from "../core/api.js";
import { app, change, isAnotherDay, mayWrite, now, onChange, query } from "../core/app.js";
import { $, h, patch } from "../core/dom.js";
import { followBoard } from "../core/feed.js";
import { resume } from "../core/outbox.js";
import { steadily } from "../core/steady.js";
import { withWaiting } from "../core/waiting.js";
import { clock, dateInWords } from "../core/words.js";
import { drawDrawer } from "../drawers/drawer.js";
import { alertLine, emptyNote, signOut } from "../panes/parts.js";
import { banner, standing, statusBar, unsent } from "../panes/status.js";

/** `kind` is `plant` or `truck`. The token says which, or else the parameter of that name. `body` draws its row of the board. */
export async function view(kind, body) {
  let id = query.get(kind);
  const rows = () => app.board[`${kind}s`];
  const link = (row) => h("a.button", { href: `?${new URLSearchParams({ ...Object.fromEntries(query), [kind]: row.id })}` }, row.id);

  function content() {
    if (!id) return [h("h2", null, `Which ${kind}?`), h("div.links", null, rows().map(link))];
    if (!rows().length) return emptyNote(`This day has no ${kind} called ${id}.`);
    return [h("ul", null, app.board.alerts.filter((alert) => alert.is_urgent || kind === "truck").map((alert) => alertLine(alert))), body(rows()[0])];
  }

  function draw() {
    const hasDay = app.board !== null;
    const date = hasDay ? app.board.date : app.server?.today;
    const [state, words] = hasDay && isAnotherDay() ? ["bad", "Not today"] : standing();
    patch($("#top"),
      h("span.clock", null, hasDay && clock(now())),
      h("h1", null, id ?? "Dispatch", h("small", null, date ? dateInWords(date) : app.day)),
      h("span.standing", { class: state === "busy" && hasDay ? "good" : state }, state === "bad" || !hasDay ? words : "Live"));
    patch($("#banner"), banner());
    patch($("#unsent"), unsent());
    patch($("#status"), statusBar());
    const noDay = app.server && app.day === null && emptyNote("No day yet for today. This screen will show it as soon as the orders are in.");
    patch($("main"), hasDay ? content() : noDay, app.server?.[kind] && signOut());
    if (hasDay) drawDrawer();
  }

  onChange(() => {
    app.board = withWaiting(app.served);
    steadily(draw);
  });
  change();
  const met = await meetServer();
  id = met.server[kind] ?? id;
  if (id) document.title = `${id} · ${document.title}`;
  change(met);
  followBoard((served) => change({ served }), id ? { [kind]: id } : {});
  if (mayWrite()) resume();
}
