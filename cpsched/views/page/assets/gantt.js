// The two Gantt views. Each plant's rows are cut into charts that fit a sheet of paper.

const ROW_HEIGHT = { trucks: 30, orders: 22 };
const CHART_HEIGHT = 750;
const LETTER_WIDTH = 6.6;
const PHASES = [["making", 12], ["driving", 8], ["unloading", 16], ["returning", 5], ["washing", 2]];
const BELOW_LABEL = 0.18; // bars sit low in a truck's row, under their order's name
const DIMMED = 0.18;

const orders = new Map(data.orders.map((order) => [order.id, order]));
const loadsOf = groupBy(data.loads.filter((load) => load.serves), (load) => load.order);
const loadsAt = groupBy(data.loads, (load) => load.plant);

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(keyOf(item))) groups.set(keyOf(item), []);
    groups.get(keyOf(item)).push(item);
  }
  return groups;
}

const orderName = (id) => `${id} ${orders.get(id)?.label ?? ""}`.trim();
const truckName = (plant, truck) => (data.plants.length > 1 ? `${plant}/${truck}` : truck);
const truckTitle = (truck) => (/^\d+$/.test(truck) ? `Truck ${truck}` : truck);
const loadLit = (load) => (state.chosen === null ? loadFound(load) : load.order === state.chosen);
const orderLit = (order) => state.chosen === null || order.id === state.chosen;

function shorten(text, pixels) {
  const letters = [...text];
  const room = Math.floor(pixels / LETTER_WIDTH);
  return letters.length <= room ? text : `${letters.slice(0, Math.max(0, room - 1)).join("")}…`;
}

/** A plant's bays and then its trucks. Idle ones are counted in the heading, not drawn. */
function truckRows(plant) {
  const loads = loadsAt.get(plant.id) ?? [];
  const away = groupBy(plant.away, (spell) => spell.truck);
  const byBay = groupBy(loads.filter((load) => load.bay !== null), (load) => load.bay);
  const byTruck = groupBy(loads, (load) => load.truck);
  const bays = [...byBay].sort(([a], [b]) => a - b).map(([bay, loads]) => ({ name: `Bay ${bay}`, isBay: true, loads }));
  const trucks = [...new Set([...plant.trucks, ...byTruck.keys()])]
    .filter((truck) => byTruck.has(truck) || away.has(truck))
    .map((truck) => ({ name: truckTitle(truck), truck, loads: byTruck.get(truck) ?? [], away: away.get(truck) }));
  return {
    rows: [...bays, ...trucks].filter((row) => row.loads.some(loadFound) || truckFound(plant.id, row.truck)),
    summary: `${byTruck.size} of ${counted(plant.trucks.length, "truck")} and ${bays.length} of ${counted(plant.bays, "bay")} used`,
  };
}

function orderRows(plant) {
  const own = data.orders.filter((order) => order.plant === plant.id);
  return {
    rows: own.filter(orderRowFound).sort((a, b) => a.requested - b.requested),
    summary: `${own.filter((order) => order.served).length} of ${counted(own.length, "order")} served`,
  };
}

/** One trace from spans of {y, since, until, lit}, `thickness` pixels high. */
function bars(name, spans, thickness, marker = {}) {
  return {
    type: "bar", orientation: "h", name, hoverinfo: "skip", width: thickness / ROW_HEIGHT[state.view],
    y: spans.map((span) => span.y),
    base: spans.map((span) => span.since),
    x: spans.map((span) => span.until - span.since),
    marker: { color: colour(name), line: { width: 0 }, opacity: spans.map((span) => (span.lit ? 1 : DIMMED)), ...marker },
  };
}

/** Unseen bars that take the pointer, each with its order and its load's index, if it has one. */
function targets(spans, thickness) {
  const customdata = spans.map((span) => [span.order, span.load ? data.loads.indexOf(span.load) : null]);
  return { ...bars("targets", spans, thickness, { color: "rgba(0,0,0,0)" }), hoverinfo: "none", customdata };
}

function band(x0, x1, y0, y1, fill) {
  return { type: "rect", layer: "below", x0, x1, y0, y1, fillcolor: colour(fill), line: { width: 0 } };
}

function rowLayout(width, plant, names) {
  const layout = { ...timeLayout(width, "top"), barmode: "overlay", hovermode: "closest" };
  layout.yaxis = axis({
    type: "linear", range: [names.length - 0.5, -0.5], showgrid: false, ticklabelstandoff: 6,
    tickvals: names.map((_, row) => row),
    ticktext: names.map((name) => asText(shorten(name, layout.margin.l - 16))),
  });
  names.forEach((_, row) => row % 2 || layout.shapes.push({ ...band(...wholeDay, row - 0.5, row + 0.5, "panel"), opacity: 0.7 }));
  layout.shapes.push(...plant.shut.map(([since, until]) => band(since, until, -0.5, names.length - 0.5, "shade")));
  return layout;
}

/** The order's name over each load, cut to the room before the next. Where that is tight, none. */
function loadLabels(spans, width) {
  const labels = spans.flatMap((span, index) => {
    const next = spans[index + 1]?.row === span.row ? spans[index + 1].since : Infinity;
    const x = Math.max(span.since, state.range[0]);
    const room = (Math.min(next, state.range[1]) - x) * pixelsPerMinute(width) - 4;
    const full = span.row.isBay ? span.order : orderName(span.order);
    const text = (span.order.length + 4) * LETTER_WIDTH > room ? span.order : shorten(full, room);
    const fits = span.until > x && (text.length * LETTER_WIDTH <= room || room > 8 * LETTER_WIDTH);
    return fits ? [{ x, y: span.y - 0.44, text: asText(shorten(text, room)), lit: span.lit }] : [];
  });
  return {
    name: "labels", mode: "text", textposition: "middle right", hoverinfo: "skip",
    x: labels.map((label) => label.x), y: labels.map((label) => label.y), text: labels.map((label) => label.text),
    textfont: { size: 11, color: labels.map((label) => colour(label.lit ? "ink" : "washing")) },
  };
}

function markAway(layout, { kind, since, until }, y) {
  const [from, to] = [Math.max(since, state.range[0]), Math.min(until ?? Infinity, state.range[1])];
  if (from >= to) return;
  layout.shapes.push({ ...band(from, to, y - 0.5, y + 0.5, "warn"), name: kind, opacity: 0.2 });
  layout.annotations.push({ x: (from + to) / 2, y, text: kind, showarrow: false, font: { size: 11 } });
}

function truckFigure(plant, rows, width) {
  const spans = rows.flatMap((row, index) =>
    row.loads.map((load) => ({
      row, load, order: load.order, y: index + BELOW_LABEL, lit: loadLit(load),
      since: row.isBay ? load.start : load.edges[0], until: load.edges[row.isBay ? 1 : 5],
    })),
  );
  const inBays = spans.filter((span) => span.row.isBay);
  const onTrucks = spans.filter((span) => !span.row.isBay && span.load.serves);
  const phases = PHASES.map(([name, thickness], phase) => {
    const parts = onTrucks.map((span) => ({ ...span, since: span.load.edges[phase], until: span.load.edges[phase + 1] }));
    return bars(name, parts.filter((part) => part.since < part.until), thickness);
  });
  const hatched = { color: colour("paper"), pattern: { shape: "/", size: 5, solidity: 0.4, fgcolor: colour("washing") } };
  const outlined = { color: "rgba(0,0,0,0)", line: { color: colour("accent"), width: 2 } };
  const traces = [
    bars("bays", inBays, 12, { color: colour("making"), line: { color: colour("paper"), width: 1 } }),
    ...phases,
    bars("void", spans.filter((span) => !span.load.serves), 12, hatched),
    bars("changed", onTrucks.filter((span) => span.load.change), 16, outlined),
    loadLabels(spans, width),
    targets(spans.map((span) => ({ ...span, y: span.y - BELOW_LABEL })), ROW_HEIGHT.trucks),
  ];
  const layout = rowLayout(width, plant, rows.map((row) => row.name));
  rows.forEach((row, y) => row.away?.forEach((spell) => markAway(layout, spell, y)));
  return { traces, layout };
}

function orderFigure(plant, rows, width) {
  const spansOf = (spans) =>
    rows.flatMap((order, y) => spans(order).map(([since, until, load]) => ({ y, since, until, load, order: order.id, lit: orderLit(order) })));
  const arrivals = spansOf((order) => (loadsOf.get(order.id) ?? []).map((load) => [load.edges[2], load.edges[3], load]));
  const requests = spansOf((order) => [[order.requested]]);
  const marks = (name, spans, marker) => ({
    name, mode: "markers", hoverinfo: "skip", x: spans.map((span) => span.since), y: spans.map((span) => span.y),
    marker: { opacity: spans.map((span) => (span.lit ? 1 : DIMMED)), ...marker },
  });
  const symbol = rows.map((order) => (order.served ? "diamond" : "x"));
  const color = rows.map((order) => colour(order.served ? "ink" : "warn"));
  const traces = [
    bars("window", spansOf((order) => [order.window]), 18),
    bars("gap", spansOf((order) => order.gaps), 5, { color: colour("warn") }),
    bars("unloading", arrivals, 14, { line: { color: colour("paper"), width: 1 } }),
    // An unloading of no minutes has no bar, so its arrival is marked.
    marks("arrivals", arrivals.filter((span) => span.since === span.until), { symbol: "line-ns", size: 12, line: { color: colour("unloading"), width: 2 } }),
    marks("requested", requests, { symbol, color, size: 9, line: { color: colour("paper"), width: 1 } }),
    targets([...spansOf(() => [wholeDay]), ...arrivals], ROW_HEIGHT.orders),
  ];
  const names = rows.map((order) => (order.served ? "" : "✕ ") + orderName(order.id));
  return { traces, layout: rowLayout(width, plant, names) };
}

function layOutGantt(listeners) {
  $$("#gantt .chart").forEach(removeChart);
  $("#gantt").replaceChildren();
  const [rowsOf, figure] = state.view === "trucks" ? [truckRows, truckFigure] : [orderRows, orderFigure];
  for (const plant of data.plants.filter((plant) => plantShown(plant.id))) {
    const { rows, summary } = rowsOf(plant);
    const parts = Math.ceil((rows.length * ROW_HEIGHT[state.view]) / CHART_HEIGHT);
    if (!parts && state.search) continue;
    const heading = element("h3", plant.id === "plant" ? "" : `${plant.id} `);
    heading.append(element("small", summary));
    $("#gantt").append(heading);
    for (let part = 0; part < parts; part++) {
      const own = rows.slice(Math.ceil((part * rows.length) / parts), Math.ceil(((part + 1) * rows.length) / parts));
      const box = $("#gantt").appendChild(element("div"));
      box.className = "whole";
      box.dataset.of = plant.id;
      addChart(box, own.length * ROW_HEIGHT[state.view] + 26, (width) => figure(plant, own, width), listeners);
    }
  }
  if (!$("#gantt").children.length) $("#gantt").append(element("p")); // showWhereabouts fills it
}
