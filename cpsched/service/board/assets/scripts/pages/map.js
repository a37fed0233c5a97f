// Plants, sites and trucks on a map. In a frame, the board says which plant and search to follow.

import "../core/theme.js";

import { call, dayPath, meetServer, pause } from "../core/api.js";
import { app, change, isShown, now, onChange } from "../core/app.js";
import { $, h, patch } from "../core/dom.js";
import { followBoard } from "../core/feed.js";
import { ORDER_STATES, TRUCK_STATUSES, clock, counted, joined, span, truckName } from "../core/words.js";
import { around, metre, project, tileImages } from "../map/projection.js";

const READ_EVERY = 3000;
const OLD = 300; // seconds, after which a position is drawn hollow
const CROWDED = 20; // pixels between two trucks that share a label
const NAMES_IN_LABEL = 3;
const NAMED_AHEAD = 60; // minutes before its next truck that a site gets its label

const plot = $("#map");
const page = { trucks: [], tiles: null, tiles_credit: "", readAt: 0, view: null };

/** Plotly reads a few HTML tags and templates in text. */
const plain = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const ageInWords = (seconds) => (seconds < 60 ? `${Math.round(seconds)} s` : span(Math.floor(seconds / 60)));

/** A colour of the styles, in the theme that is in use. */
function colour(name, status = "") {
  const probe = document.body.appendChild(Object.assign(document.createElement("i"), { className: status }));
  probe.style.color = `var(--${name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

function things() {
  const { plants, orders, trucks } = app.board;
  const waited = app.status.clock === null ? 0 : (Date.now() - page.readAt) / 1000;
  const seen = new Map(page.trucks.map((each) => [each.truck, { place: each, age: each.age + waited }]));
  const placed = (rows) => rows.filter(({ place }) => place).map((row) => ({ ...row, ...project(row.place) }));
  const working = trucks.filter(({ id, driver, plants: own, load }) => isShown(own, id, driver, load?.order));
  const served = new Set(working.map(({ load }) => load?.order));
  const isWanted = (order) => (served.has(order.id) || (!["done", "cancelled"].includes(order.state) && isShown(order.plants, order.id, order.label)));
  return {
    plants: placed(plants.filter(({ id }) => !app.plant || id === app.plant)),
    sites: placed(orders.filter(isWanted)),
    trucks: placed(working.map((truck) => ({ ...truck, place: null, ...seen.get(truck.id) }))),
    unseen: working.filter(({ id, is_off_duty }) => !seen.has(id) && !is_off_duty).length,
  };
}

function trace(name, rows, text, hover, marker, textposition) {
  return {
    name, type: "scatter", mode: "markers+text", x: rows.map(({ x }) => x), y: rows.map(({ y }) => y), marker, textposition, cliponaxis: true,
    text: rows.map((row) => plain(text(row))), hovertext: rows.map((row) => plain(hover(row))), hoverinfo: "text",
  };
}

/** Trucks that stand together share the first one's label. */
function truckLabels(trucks, pixel) {
  const groups = [];
  for (const truck of trucks) {
    const group = groups.find(([first]) => Math.hypot(first.x - truck.x, first.y - truck.y) < CROWDED * pixel);
    group ? group.push(truck) : groups.push([truck]);
  }
  const named = ({ id, age }) => (age < 60 ? id : `${id} (${ageInWords(age)})`);
  return new Map(groups.map((group) => [group[0], group.length > NAMES_IN_LABEL ? counted(group.length, "truck") : group.map(named).join(", ")]));
}

function traces({ plants, sites, trucks }, pixel) {
  const labels = truckLabels(trucks, pixel);
  const isPouring = ({ state }) => state === "under-way";
  const aboutTruck = ({ id, driver, status, load, age }) => joined(truckName(id), driver, TRUCK_STATUSES[status], load?.order, `${ageInWords(age)} ago`);
  const aboutSite = ({ id, label, state, next_arrival }) => joined(`${id} ${label}`, ORDER_STATES[state], next_arrival !== null && `next ${clock(next_arrival)}`);
  const ofStatus = (status) => {
    const own = trucks.filter((truck) => truck.status === status);
    const marker = { size: 12, color: colour("hue", status), symbol: own.map(({ age }) => (age > OLD ? "circle-open" : "circle")), line: { width: own.map(({ age }) => (age > OLD ? 2 : 1)), color: colour("paper") } };
    return trace(status, own, (truck) => labels.get(truck) ?? "", aboutTruck, marker, "top center");
  };
  const isNamed = (site) => isPouring(site) || app.search || (site.next_arrival ?? Infinity) <= (now() ?? -Infinity) + NAMED_AHEAD;
  return [
    { ...trace("sites", sites, (site) => (isNamed(site) ? site.id : ""), aboutSite, { size: 11, symbol: sites.map((site) => (isPouring(site) ? "diamond" : "diamond-open")), color: colour("soft") }, "bottom center"), textfont: { color: colour("soft") } },
    { ...trace("plants", plants, ({ id }) => id, ({ id, is_down }) => joined(`Plant ${id}`, is_down && "down"), { size: 19, symbol: "square", color: plants.map(({ is_down }) => colour(is_down ? "bad" : "ink")) }, "bottom center"), textfont: { weight: 700 } },
    ...Object.keys(TRUCK_STATUSES).map(ofStatus),
  ];
}

/** The circle in which a truck counts as there, once it is large enough to see. */
function circles(places, pixel) {
  const line = { width: 1, dash: "dot", color: colour("soft") };
  return places.map(({ x, y, place }) => [x, y, place.radius * metre(place)]).filter(([, , radius]) => radius > 10 * pixel)
    .map(([x, y, radius]) => ({ type: "circle", layer: "between", x0: x - radius, x1: x + radius, y0: y - radius, y1: y + radius, line }));
}

function zoom(factor) {
  page.view = factor ? { ...page.shown, pixel: page.shown.pixel * factor } : null;
  change();
}

function footer(shown, note) {
  const key = ([status, words]) => shown?.trucks.some((truck) => truck.status === status) && h("span.key", { class: status }, words);
  const button = (words, label, factor) => h("button.small", { "aria-label": label, onclick: () => zoom(factor) }, words);
  patch($("footer"),
    Object.entries(TRUCK_STATUSES).map(key),
    h("span.soft", { role: "status" }, joined(note, shown?.unseen > 0 && `${counted(shown.unseen, "truck")} with no position`, page.tiles_credit)),
    page.shown && h("span.buttons", null, button("−", "Zoom out", 2), button("+", "Zoom in", 0.5), button("All", "Show all", null)));
}

function draw() {
  if (!app.board) return footer(null, app.link === "gone" ? "No day yet." : "Connecting…");
  const shown = things();
  const places = [...shown.plants, ...shown.sites];
  const [width, height] = [plot.clientWidth, plot.clientHeight];
  if (!places.length && !shown.trucks.length) return footer(shown, "Nothing to show. Give the plants and the orders a latitude and a longitude.");
  // A search is for the things that match it. Otherwise the view stays still while the trucks move.
  const matches = app.search ? [...shown.sites, ...shown.trucks] : [];
  const { x, y, pixel } = (page.shown = page.view ?? around([matches, places, shown.trucks].find(({ length }) => length), width, height));
  footer(shown, app.link === "lost" && "Connection lost: the map may be out of date.");
  if (page.isDragging || !width || !height) return;
  const axis = (centre, pixels) => ({ range: [centre - (pixel * pixels) / 2, centre + (pixel * pixels) / 2], visible: false });
  const layout = {
    width, height, margin: { l: 0, r: 0, t: 0, b: 0 }, xaxis: axis(x, width), yaxis: axis(y, height), dragmode: "pan", showlegend: false, hovermode: "closest",
    paper_bgcolor: colour("paper"), plot_bgcolor: colour("panel"), font: { family: "Inter, system-ui, sans-serif", size: 11, color: colour("ink") },
    shapes: circles(places, pixel), images: page.tiles ? tileImages(page.tiles, page.shown, width, height) : [],
  };
  const isFirst = !plot.on;
  Plotly.react(plot, traces(shown, pixel), layout, { displayModeBar: false, scrollZoom: true, doubleClick: false, showTips: false });
  if (isFirst) plot.on("plotly_relayout", keepView);
}

function keepView() {
  const [[left, right], [bottom, top]] = [plot.layout.xaxis.range, plot.layout.yaxis.range];
  page.view = { x: (left + right) / 2, y: (bottom + top) / 2, pixel: (right - left) / plot.clientWidth };
  page.isDragging = false;
  change();
}

addEventListener("message", ({ origin, data: { plant, search } }) => {
  if (origin !== location.origin || (plant === app.plant && search === app.search)) return;
  page.view = null;
  change({ plant, search });
});
addEventListener("pointerdown", ({ target }) => (page.isDragging = plot.contains(target)), true);
for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => setTimeout(() => (page.isDragging = false)), true);
addEventListener("resize", () => change());
onChange(draw);
change(await meetServer());
followBoard((board) => change({ board }));
for (;;) {
  const isRead = app.link !== "gone" && !document.hidden && (await call("GET", dayPath("/positions")).then((read) => Object.assign(page, read, { readAt: Date.now() }), () => null));
  if (isRead || app.link === "lost") change();
  await pause(READ_EVERY);
}
