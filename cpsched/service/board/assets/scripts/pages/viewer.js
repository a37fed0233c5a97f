// What the read-only screens share: choosing a plant or a truck, following it, and the top bar.

import "../core/theme.js";

import { meetServer } from "../core/api.js";
import { app, change, now, onChange, query } from "../core/app.js";
import { $, h, patch } from "../core/dom.js";
import { followBoard } from "../core/feed.js";
import { clock } from "../core/words.js";
import { alertLine, emptyNote } from "../panes/parts.js";
import { banner, standing } from "../panes/status.js";

const NEW_DAY_CHECK = 5 * 60_000;

/** `kind` is `plant` or `truck`, and names the parameter that says which. `body` draws its row of the board. */
export async function view(kind, body) {
  const id = query.get(kind);
  const rows = () => app.board[`${kind}s`];
  const link = (row) => h("a.button", { href: `?${new URLSearchParams({ ...Object.fromEntries(query), [kind]: row.id })}` }, row.id);

  function content() {
    if (!app.board) return null;
    if (!id) return [h("h2", null, `Which ${kind}?`), h("div.links", null, rows().map(link))];
    if (!rows().length) return emptyNote(`This day has no ${kind} called ${id}.`);
    return [h("ul", null, app.board.alerts.filter((alert) => alert.is_urgent || kind === "truck").map((alert) => alertLine(alert))), body(rows()[0])];
  }

  onChange(() => {
    const [state, words] = standing();
    patch($("#top"), h("span.clock", null, clock(now())), h("h1", null, id ?? "Dispatch"), h("span.standing", { class: state }, state === "bad" || !app.board ? words : "Live"));
    patch($("#banner"), banner());
    patch($("main"), content());
  });
  if (id) document.title = `${id} · ${document.title}`;
  change();
  change(await meetServer());
  if (app.days.some(({ day }) => day === app.day)) followBoard(id ? { [kind]: id } : {});
  else change({ link: "gone" });

  // A screen that names no day is left on overnight, and moves on to each new one by itself.
  if (!query.has("day")) setInterval(async () => (await meetServer(null)).day !== app.day && location.reload(), NEW_DAY_CHECK);
}
