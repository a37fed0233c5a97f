// One plant: down or up.

import { app, pageOf } from "../core/app.js";
import { h } from "../core/dom.js";
import { clock, counted } from "../core/words.js";
import { openDrawer } from "./drawer.js";
import { outageControls } from "./outage.js";

export function openPlant(plant) {
  openDrawer(`Plant ${plant}`, () => {
    const { is_down, down_until, batches, more } = app.board.plants.find(({ id }) => id === plant);
    const lead = is_down ? `Down until ${clock(down_until) || "further notice"}.` : `Working, with ${counted(batches.length + more, "load")} still to batch.`;
    return [
      h("p.lead", null, lead),
      outageControls(`Plant ${plant}`, { plant }, is_down, down_until),
      h("p", null, h("a", { href: pageOf("/board/batcher", { plant }), target: "_blank" }, "Open the batcher's view")),
    ];
  });
}
