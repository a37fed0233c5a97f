// The report page's charts, following the plan. In a frame, the board says which to show.

import { call, dayPath, meetServer } from "../core/api.js";
import { app, change, onChange } from "../core/app.js";
import { $ } from "../core/dom.js";
import { follow } from "../core/feed.js";
import { moveTime, showCharts, showDay, state, wholeDay, zoomTo } from "/board/charts.js";

const AROUND_NOW = [-60, 180];
let chart = null;

function showView(view) {
  state.view = view;
  for (const button of document.querySelectorAll("[data-view]")) button.ariaPressed = button.dataset.view === view;
  showCharts();
}

const clicks = {
  "#zoom-in": () => moveTime(0.5, 0),
  "#zoom-out": () => moveTime(2, 0),
  "#earlier": () => moveTime(1, -0.5),
  "#later": () => moveTime(1, 0.5),
  "#around-now": () => zoomTo(...AROUND_NOW.map((minutes) => (chart.now ?? chart.span[0]) + minutes)),
  "#whole-day": () => zoomTo(...wholeDay),
  "[data-view]": (button) => showView(button.dataset.view),
};

addEventListener("click", ({ target }) => {
  for (const [selector, act] of Object.entries(clicks)) if (chart && target.closest(selector)) act(target.closest(selector));
});

addEventListener("message", ({ origin, data: { part, plant, search } }) => {
  if (origin !== location.origin || (part === document.body.dataset.part && plant === state.plant && search === state.search)) return;
  document.body.dataset.part = part;
  Object.assign(state, { plant, search });
  if (chart) showCharts();
});

onChange(() => {
  const trouble = { lost: "Connection lost: the charts may be out of date.", gone: app.day === null ? "No day yet." : "This day is not on the server." }[app.link];
  $("#trouble").textContent = trouble ?? (chart ? "" : "Waiting for a plan…");
});

change(await meetServer());
follow(async () => {
  chart = await call("GET", dayPath("/board/chart"));
  $("main").hidden = !chart;
  if (chart) showDay(chart);
  change();
}, (status) => `${status.plan_number} ${status.planned === null}`);
