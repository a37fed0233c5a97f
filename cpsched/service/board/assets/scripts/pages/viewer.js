// What the read-only screens share: choosing a plant or a truck, following it, and the top bar.

import "../core/theme.js";

import { meetServer } from "../core/api.js";
import { app, change, isAnotherDay, now, onChange, query } from "../core/app.js";
import { $, h, patch } from "../core/dom.js";
import { followBoard } from "../core/feed.js";
import { clock, dateInWords } from "../core/words.js";
import { alertLine, emptyNote } from "../panes/parts.js";
import { banner, standing } from "../panes/status.js";

/** `kind` is `plant` or `truck`, and names the parameter that says which. `body` draws its row of the board. */
export async function view(kind, body) {
  const id = query.get(kind);
  const rows = () => app.board[`${kind}s`];
  const link = (row) => h("a.button", { href: `?${new URLSearchParams({ ...Object.fromEntries(query), [kind]: row.id })}` }, row.id);

  function content() {
    if (!id) return [h("h2", null, `Which ${kind}?`), h("div.links", null, rows().map(link))];
    if (!rows().length) return emptyNote(`This day has no ${kind} called ${id}.`);
    return [h("ul", null, app.board.alerts.filter((alert) => alert.is_urgent || kind === "truck").map((alert) => alertLine(alert))), body(rows()[0])];
  }

  onChange(() => {
    const hasDay = app.board !== null;
    const date = hasDay ? app.board.date : app.server?.today;
    const [state, words] = hasDay && isAnotherDay() ? ["bad", "Not today"] : standing();
    patch($("#top"),
      h("span.clock", null, hasDay && clock(now())),
      h("h1", null, id ?? "Dispatch", h("small", null, date ? dateInWords(date) : app.day)),
      h("span.standing", { class: state }, state === "bad" || !hasDay ? words : "Live"));
    patch($("#banner"), banner());
    patch($("main"), hasDay ? content() : app.server && app.day === null && emptyNote("No day yet for today. This screen will show it as soon as the orders are in."));
  });
  if (id) document.title = `${id} · ${document.title}`;
  change();
  change(await meetServer());
  followBoard((board) => change({ board }), id ? { [kind]: id } : {});
}
