// The admin's page: who has a token, a new one with its sign-in link and QR code, and revoking one.

import "../core/theme.js";

import { call, dayPath, meetServer, persistently } from "../core/api.js";
import { app, change, isAdmin, onChange } from "../core/app.js";
import { $, h, patch } from "../core/dom.js";
import { fieldRow, linkField, read, selectField, textField } from "../core/fields.js";
import { problemInWords } from "../core/problems.js";
import { joined } from "../core/words.js";
import { emptyNote } from "../panes/parts.js";

const ROLES = {
  driver: "Driver: one truck's loads and steps", batcher: "Batcher: one plant's loads and tickets", dispatcher: "Dispatcher: the whole board",
  viewer: "Viewer: the board, with no money or phone numbers", tracker: "Tracker: sends any truck's position", admin: "Admin: everything",
};
const OWN = { driver: ["truck", "Truck"], batcher: ["plant", "Plant"] };

const page = { tokens: [], role: "driver", made: null, problems: [], fleet: { trucks: [], plants: [] }, revoking: null };
const show = (changes) => Object.assign(page, changes) && change();

async function attempt(work) {
  try {
    await work();
    app.server = await call("GET", "/v1/server");
    show({ tokens: await call("GET", "/v1/tokens"), problems: [], revoking: null });
  } catch (error) {
    if (!error.problems) throw error;
    show({ problems: error.problems });
  }
}

function newToken() {
  const isFirst = !app.server.needs_token;
  const role = isFirst ? "admin" : page.role;
  const [own, label] = OWN[role] ?? [];
  function onsubmit(event) {
    event.preventDefault();
    const [asked] = read(event.target);
    attempt(async () => {
      page.made = await call("POST", "/v1/tokens", asked);
      for (const input of event.target.querySelectorAll("input")) input.value = "";
    });
  }
  const roles = Object.entries(ROLES).filter(([name]) => !isFirst || name === "admin");
  return h("form.card", { onsubmit },
    h("h2", null, "Add a person or a device"),
    isFirst && h("p.warning", null, "This server asks nobody to sign in yet. With the first token, everyone must. So make your own first: this browser is signed in with it."),
    fieldRow(
      { ...textField("name", "Name", { required: true, maxlength: 64 }), key: "name" },
      { ...selectField("role", "Role", roles, role, { onchange: ({ target }) => show({ role: target.value }) }), key: `role ${isFirst}` },
      own && { ...textField(own, label, { required: true, list: "known" }), key: own },
      h("button.primary", { type: "submit" }, "Add")),
    own && h("datalist", { id: "known" }, page.fleet[`${own}s`].map(({ id, driver }) => h("option", { value: id }, driver))),
    page.problems.length > 0 && h("ul.problems", { role: "alert" }, page.problems.map((problem) => h("li", null, problemInWords(problem)))));
}

function made({ name, token, link, qr, positions }) {
  const { truck, plant } = page.tokens.find((each) => each.name === name) ?? {};
  const isUnknown = (id, known) => id && known.length > 0 && !known.some((each) => each.id === id);
  const unknown = (isUnknown(truck, page.fleet.trucks) && `truck ${truck}`) || (isUnknown(plant, page.fleet.plants) && `plant ${plant}`);
  return h("section.card", { key: token, "aria-label": "New token" },
    h("h2", null, joined(name, truck, plant)),
    h("p.hint", null, "This is shown only now. Whoever has it can act under this name, until you revoke it."),
    unknown && h("p.warning", null, `Today has no ${unknown}. If that is a slip, revoke this token and add another.`),
    h("div.made", null,
      qr && h("img", { src: qr, alt: `QR code that signs ${name} in` }),
      h("div", null,
        link && linkField("Sign-in link", link),
        positions && linkField("Address for a tracking app", positions)[0],
        positions && h("p.hint", null, `In Traccar Client, that is the server URL, and the device identifier is ${truck ?? "the truck's id"}.`),
        linkField("Token", token))));
}

function row({ name, role, truck, plant, created }) {
  const revoke = () => attempt(async () => {
    await call("DELETE", `/v1/tokens/${encodeURIComponent(name)}`);
    if (page.made?.name === name) page.made = null;
  });
  return h("tr", { key: name },
    h("td.words", null, h("strong", null, name), name === app.server.name && " (you)"), h("td.words", null, joined(role, truck, plant)), h("td.soft", null, created.slice(0, 10)),
    h("td.n", null, page.revoking === name
      ? h("button.small.danger", { key: "sure", onclick: revoke }, "Yes, revoke")
      : h("button.small", { onclick: () => show({ revoking: name }), "aria-label": `Revoke ${name}` }, "Revoke…")));
}

Object.assign(app, await meetServer());
if (isAdmin()) {
  onChange(() => patch($("main"), newToken(), page.made && made(page.made),
    h("section.card.scroll", { "aria-label": "Tokens" }, h("h2", null, "Tokens"), page.tokens.length ? h("table", null, h("tbody", null, page.tokens.map(row))) : emptyNote("None yet."))));
  show({ tokens: await persistently(() => call("GET", "/v1/tokens")) });
  if (app.link !== "gone") show({ fleet: await persistently(() => call("GET", dayPath("/board"))) });
} else patch($("main"), emptyNote("Only an admin can see who has a token."));
