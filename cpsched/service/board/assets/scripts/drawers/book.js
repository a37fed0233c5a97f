// Take in an order book, for a new day or as a newer export: first what it would change, then apply it.

import { call, dayPath } from "../core/api.js";
import { app, change } from "../core/app.js";
import { h } from "../core/dom.js";
import { say } from "../core/notice.js";
import { undo } from "../core/outbox.js";
import { counted, problemInWords } from "../core/words.js";
import { actButton } from "../panes/parts.js";
import { closeDrawer, openDrawer } from "./drawer.js";
import { fieldRow, part, textField } from "./forms.js";
import { previewOf } from "./preview.js";

const isScenario = (file) => /\.(ya?ml|json)$/i.test(file.name);
const goTo = (day) => location.assign(`/?${new URLSearchParams({ day })}`);

/** With `isNewDay` the file starts the day of a date that the user chooses. */
export function openBook(dropped = null, isNewDay = !app.board) {
  const book = { day: isNewDay ? app.server.today : app.day, file: null, preview: null, refusal: null, isBusy: false, turn: 0 };
  const show = (changes) => Object.assign(book, changes) && change();
  const putBook = (query, headers) => call("PUT", dayPath(`/orders?${new URLSearchParams({ name: book.file.name, ...query })}`, book.day), book.file, headers);

  async function look(changes) {
    show({ ...changes, preview: null, refusal: null, turn: book.turn + 1 });
    const { file, day, turn } = book;
    if (!file || !day || isScenario(file)) return;
    show({ isBusy: true });
    const outcome = await putBook({ preview: true }).then((preview) => ({ preview }), (refusal) => ({ refusal }));
    if (turn === book.turn) show({ ...outcome, isBusy: false });
  }

  async function apply() {
    if (book.isBusy) return;
    show({ isBusy: true, refusal: null });
    try {
      const done = await (isScenario(book.file) ? call("PUT", dayPath(`?date=${book.day}`, book.day), book.file, { "Content-Type": "application/yaml" }) : putBook({}));
      if (book.day !== app.day || !app.board) return goTo(book.day);
      closeDrawer();
      const words = `Applied ${book.file.name}: ${counted(done.changes.length, "order")} changed`;
      say(words, { undo: done.events.length ? () => undo(done.events.map(({ id }) => id), words) : null });
    } catch (refusal) {
      show({ refusal });
    }
    show({ isBusy: false });
  }

  function choosing() {
    const date = textField("day", "Date of the day", { type: "date", value: book.day, onchange: ({ target }) => look({ day: target.value }) });
    const file = h("input", { type: "file", autofocus: true, onchange: ({ target }) => target.files[0] && look({ file: target.files[0] }), onclick: ({ target }) => (target.value = "") });
    return h("div", { key: "choosing", frozen: true }, isNewDay && fieldRow(date), h("label.drop", null, "Choose a file, or drop it on the page", file));
  }

  function lead() {
    if (!isNewDay) return "A newer export adds, changes and cancels orders. Orders taken by phone, and tickets, stay.";
    if (app.server.has_scenario) return "The order book is a CSV, Excel or OpenDocument file, as it was saved. A whole scenario in YAML will do too.";
    return "This server was started without a scenario, so it knows no plants or trucks. Choose a whole scenario, in YAML or JSON.";
  }

  function outcome() {
    const { file, preview, refusal, isBusy } = book;
    const button = (label) => actButton({ meaning: book.turn, class: "primary", onclick: apply }, label);
    if (!file) return null;
    if (isScenario(file) && !isNewDay) return h("p.warning", null, `${file.name} is a whole scenario. To start a day from it, choose New day in the menu.`);
    const notes = (preview ?? refusal?.body)?.notes ?? [];
    return [
      h("p", { role: "status" }, h("strong", null, file.name), isBusy ? ": reading…" : preview && `: ${counted(preview.orders, "order")}`),
      refusal && part("Nothing was applied", h("ul.problems", { role: "alert" }, refusal.problems.map((problem) => h("li", null, problemInWords(problem))))),
      isScenario(file) && button("Start the day"),
      preview && (preview.created || preview.changes.length ? button(preview.created ? "Start the day" : "Apply") : h("p", null, "It changes nothing.")),
      part("Notes", notes.map((note) => h("p.note", null, note))),
      preview && previewOf(preview.changes),
    ];
  }

  openDrawer(isNewDay ? "Start a day" : "Order book", () => [h("p.lead", null, lead()), choosing(), outcome()]);
  takeFile = (file) => look({ file });
  if (dropped) takeFile(dropped);
}

let takeFile = null;

/** A file dropped while the drawer is open goes to it, and keeps the date chosen there. */
export function dropBook(file) {
  if (document.querySelector("#drawer[open] .drop")) takeFile(file);
  else if (document.querySelector("#drawer[open] form[data-edited]")) say("Finish or close the open form first, then drop the file again.", { isBad: true });
  else openBook(file, !app.board || isScenario(file));
}
