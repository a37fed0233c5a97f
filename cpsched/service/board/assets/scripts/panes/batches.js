// What each plant should batch next.

import { app, choose, findOrder, isShown, mayWrite } from "../core/app.js";
import { $, h } from "../core/dom.js";
import { act } from "../core/outbox.js";
import { unseen } from "../core/seen.js";
import { amount, clock, countdown, joined, truckName } from "../core/words.js";
import { openBatch } from "../drawers/batch.js";
import { openPlant } from "../drawers/plant.js";
import { actButton, batchTime, changedMark, emptyNote } from "./parts.js";

const MOST_ROWS = 8;
const CARD_WIDTH = 340;
const ROW_HEIGHT = 51;
/** With more plants than this, the most urgent comes first and no plant has a key. */
const FEW_PLANTS = 6;

/** It opens the form instead if something speaks against the load. `key` is its shortcut. */
export function ticketButton(batch, key) {
  const { load, action, hindrance } = batch;
  const what = `${load.order} load ${load.number} on ${load.truck}`;
  const ticket = () => (hindrance ? openBatch(batch) : act(action, `Ticketed ${what}`, load.times.start));
  const isDue = ["late", "due", "soon"].includes(countdown(load.times.start).urgency);
  return actButton({
    id: action.event.id, meaning: [action.event, hindrance, key], class: ["ticket", isDue && !hindrance && "primary"], onclick: ticket,
    "aria-label": `Ticket ${what}`, "aria-keyshortcuts": key, title: hindrance, "data-focus": `ticket ${action.event.ticket}`,
  }, hindrance ? "Ticket…" : "Ticket", key && h("kbd", null, key));
}

function batchRow(batch, key) {
  const { load, action } = batch;
  return h("li.batch", { key: action.event.ticket },
    batchTime(load),
    h("button.what", { onclick: () => openBatch(batch), disabled: !mayWrite(), title: "Change the truck or the quantity", "data-focus": `change ${action.event.ticket}` },
      h("span", null, h("strong", null, truckName(load.truck)), " ", h("b", null, joined(amount(load.quantity), batch.mix)), batch.note && h("em", null, batch.note)),
      h("small", null, changedMark(unseen().get(load.order)?.get(load.number)),
        joined(`${load.order} ${batch.label}`.trim(), `${load.number} of ${batch.of}`, findOrder(load.order).pace))),
    ticketButton(batch, key));
}

function plantCard(plant, rows, key) {
  const more = plant.batches.length + plant.more - rows;
  const down = plant.is_down && (plant.down_until === null ? "down" : `down until ${clock(plant.down_until)}`);
  return h("section.plant", { key: plant.id, "aria-label": `Plant ${plant.id}` },
    h("h3", null,
      h("button.link", { onclick: () => openPlant(plant.id), title: "Mark it down or up, or open its batcher's view" }, plant.id),
      down && h("span.tag.bad", null, down),
      more > 0 && (app.plant ? h("small", null, `${more} more`) : h("button.link.more", { onclick: () => choose({ plant: plant.id }), title: "Show only this plant" }, `${more} more`))),
    plant.batches.length
      ? h("ul", null, plant.batches.slice(0, rows).map((batch, index) => batchRow(batch, index === 0 && key)))
      : emptyNote(app.board.planned === null ? "Waiting for the first plan…" : "Nothing to batch."));
}

/** As many loads for each plant as leave every plant's first in sight. */
function rowsThatFit(plants) {
  const { clientWidth, clientHeight } = $("#batches");
  const heading = matchMedia("(pointer: coarse)").matches ? 39 : 27;
  const cardsDown = Math.ceil(plants / Math.max(1, Math.floor(clientWidth / CARD_WIDTH)));
  return Math.min(MOST_ROWS, Math.max(1, Math.floor(((clientHeight - 35) / cardsDown - heading) / ROW_HEIGHT)));
}

export function batches() {
  const matching = (plant) => plant.batches.filter(({ load, label, mix }) => isShown([], load.order, load.truck, label, mix));
  let plants = app.board.plants.filter((plant) => !app.plant || plant.id === app.plant);
  if (app.search) plants = plants.map((plant) => ({ ...plant, batches: matching(plant), more: 0 })).filter((plant) => plant.batches.length);
  const isFew = plants.length <= FEW_PLANTS;
  const firstStart = (plant) => plant.batches[0]?.load.times.start ?? Number.MAX_SAFE_INTEGER;
  if (!isFew) plants.sort((a, b) => firstStart(a) - firstStart(b));
  const rows = rowsThatFit(plants.length);
  return [
    h("h2", null, "Batch next", mayWrite() && h("small", null, "Click a load to change its truck or quantity")),
    h("div.scroll.plants", null, plants.length ? plants.map((plant, index) => plantCard(plant, rows, isFew && String(index + 1))) : emptyNote("None of the next loads matches.")),
  ];
}
