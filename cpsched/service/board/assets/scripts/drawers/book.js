// Take in an order book, for a new day or as a newer export: first what it would change, then apply it.

import { Refusal, call, dayPath } from "../core/api.js";
import { addressOf, app, change } from "../core/app.js";
import { $, h } from "../core/dom.js";
import { fieldRow, part, textField } from "../core/fields.js";
import { say } from "../core/notice.js";
import { undo } from "../core/outbox.js";
import { plainly, problemInWords } from "../core/problems.js";
import { counted, dateInWords } from "../core/words.js";
import { actButton } from "../panes/parts.js";
import { columnMatcher, setAsideButton } from "./columns.js";
import { dayOf, firstFreeDate, otherStarts } from "./days.js";
import { closeDrawer, openDrawer } from "./drawer.js";
import { previewOf } from "./preview.js";

const isScenario = (file) => /\.(ya?ml|json)$/i.test(file.name);
const isPast = () => app.board.date !== null && app.board.date < app.server.today;

/** A browser refuses to read a file that has been saved again since it was chosen. */
function contentOf(file) {
  const problems = [{ message: `${file.name} has been saved again, or moved, since you chose it`, remedy: "choose it again" }];
  return file.arrayBuffer().then((bytes) => new Blob([bytes]), () => Promise.reject(new Refusal(400, { problems })));
}

let takeFile = null;

/** A new day is offered a free date. Otherwise the book is for the day on the screen, unless that is past. */
export function openBook(dropped = null, isNewDay = !app.board) {
  const date = isNewDay ? firstFreeDate() : isPast() ? app.server.today : app.board.date;
  const book = { date, file: null, reading: {}, table: null, preview: null, refusal: null, news: null, isSure: false, isBusy: false, needsColumns: false, turn: 0 };
  const show = (changes) => Object.assign(book, changes) && change();
  const day = () => (book.date === null ? app.day : dayOf(book.date));

  async function putBook(query) {
    const { file, reading } = book;
    const asked = new URLSearchParams({ name: file.name, ...(Object.keys(reading).length && { reading: JSON.stringify(reading) }), ...query });
    return call("PUT", dayPath(`/orders?${asked}`, day()), await contentOf(file));
  }

  const putScenario = async () => call("PUT", dayPath(`?date=${book.date}`, day()), await contentOf(book.file), { "Content-Type": "application/yaml" });

  async function look(changes) {
    show({ news: null, ...changes, preview: null, refusal: null, isSure: false, isBusy: false, turn: book.turn + 1 });
    const { file, turn } = book;
    if (!file || book.date === "" || isScenario(file)) return;
    show({ isBusy: true });
    const [preview, refusal] = await putBook({ preview: true }).then((got) => [got, null], (error) => [null, error]);
    const table = (preview ?? refusal.body).table ?? null;
    if (turn === book.turn) show({ preview, refusal, table, isBusy: false, needsColumns: book.needsColumns || (refusal !== null && table !== null) });
  }

  function choose({ columns, statuses, keep }) {
    const { reading } = book;
    look({ reading: { ...reading, ...(keep && { keep }), columns: { ...reading.columns, ...columns }, statuses: { ...reading.statuses, ...statuses } } });
  }

  async function apply() {
    if (book.isBusy) return;
    const [{ file, preview }, target] = [book, day()];
    show({ isBusy: true, refusal: null });
    try {
      const done = await (preview ? putBook({ confirm: preview.confirm }) : putScenario());
      if (target !== app.day || !app.board) return location.assign(addressOf(target));
      closeDrawer();
      const words = `Applied ${file.name}: ${counted(done.changes.length, "order")} changed`;
      say(words, { undo: done.events.length ? () => undo(done.events.map(({ id }) => id), words) : null });
    } catch (refusal) {
      if (preview && refusal.status === 409) return look({ news: "The orders changed after the preview, so nothing was applied. This is a fresh one." });
      show({ refusal, isBusy: false, ...(refusal.status === 400 && { preview: null }) });
    }
  }

  function choosing() {
    const field = textField("day", "Date of the day", { type: "date", value: date, onchange: ({ target }) => look({ date: target.value }) });
    const file = h("input", { type: "file", autofocus: true, onchange: ({ target }) => target.files[0] && takeFile(target.files[0]), onclick: ({ target }) => (target.value = "") });
    return h("div", { key: "choosing", frozen: true }, date !== null && fieldRow(field), h("label.drop", null, "Choose a file, or drop it on the page", file));
  }

  const exists = () => (book.preview ? !book.preview.created : app.days.some((each) => each.day === day()));

  function lead() {
    if (book.date === "") return h("p.warning", null, "Choose a date.");
    const name = book.date === null ? app.day : `${book.date === app.server.today ? "Today, " : ""}${dateInWords(book.date)}`;
    if (!exists() && !app.server.has_scenario) return h("p.lead", null, `${name}: a new day. Choose a whole scenario, or set up the plants and trucks first.`);
    if (!exists()) return h("p.lead", null, `${name}: a new day. The order book is a CSV, Excel or OpenDocument file, as it was saved.`);
    if (isNewDay || day() !== app.day) return h("p.warning", null, `${name} exists already. A book would replace its orders, and not start a day.`);
    return h("p.lead", null, `${name}: a newer export adds, changes and cancels its orders. Orders taken by phone, and tickets, stay.`);
  }

  function decision({ created, changes, events, warnings, must_confirm }) {
    if (!created && !events.length && !changes.length) return h("p", null, "It changes nothing.");
    const sure = h("label.check", { key: book.turn },
      h("input", { type: "checkbox", onchange: ({ target }) => show({ isSure: target.checked }) }), "Yes, this is the right book for this day");
    return [
      warnings.map(({ message }) => h("p.warning", null, `${message.charAt(0).toUpperCase()}${message.slice(1)}.`)),
      must_confirm && sure,
      actButton({ key: "apply", meaning: book.turn, class: "primary", disabled: must_confirm && !book.isSure, onclick: apply }, created ? "Start the day" : "Apply"),
    ];
  }

  function outcome() {
    const { file, preview, refusal, table, news, isBusy } = book;
    if (!file) return !exists() && book.date && otherStarts(book.date);
    const problem = (each) => h("li", null, problemInWords(each), " ", setAsideButton(each, choose));
    const notes = (preview ?? refusal?.body)?.notes ?? [];
    return [
      h("p", { role: "status", "data-edited": true }, h("strong", null, file.name), isBusy ? ": reading…" : preview && `: ${counted(preview.orders, "order")}`),
      news && h("p.warning", { role: "alert" }, news),
      refusal && part("Nothing was applied", h("ul.problems", { role: "alert" }, refusal.problems.map(problem))),
      isScenario(file) && (exists()
        ? h("p.warning", null, `${file.name} is a whole scenario, which starts a day. Choose a free date.`)
        : actButton({ meaning: book.turn, class: "primary", onclick: apply }, "Start the day")),
      preview && decision(preview),
      table && columnMatcher(table, book.needsColumns, choose),
      part("Notes", notes.map((note) => h("p.note", null, plainly(note)))),
      preview && previewOf(preview.changes),
    ];
  }

  openDrawer(isNewDay ? "Start a day" : "Order book", () => [choosing(), lead(), outcome()]);
  takeFile = (file) => look({ file, table: null });
  if (dropped) takeFile(dropped);
}

/** A file dropped while the drawer is open goes to it, and keeps the date chosen there. */
export function dropBook(file) {
  if ($("#drawer[open] .drop")) takeFile(file);
  else if ($("#drawer[open] form[data-edited]")) say("Finish or close the open form first, then drop the file again.", { isBad: true });
  else openBook(file, !app.board || isScenario(file));
}
