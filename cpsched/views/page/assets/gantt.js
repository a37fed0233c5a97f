// The Gantt charts: of trucks and bays, of pumps, and of orders.

const ROW_HEIGHT = { trucks: 30, orders: 22 };
const LETTER_WIDTH = 6.6;
const PHASES = [["making", 12], ["driving", 8], ["unloading", 16], ["returning", 5], ["washing", 2]];
const BELOW_LABEL = 0.18; // bars sit low in a truck's row, under their order's name
const DIMMED = 0.18;

const truckTitle = (truck) => (/^\d+$/.test(truck) ? `Truck ${truck}` : truck);
const loadLit = (load) => (state.chosen === null ? loadFound(load) : load.order === state.chosen);
const truckLit = (row) => state.chosen === null && truckFound(row.home, row.truck);
const orderLit = (order) => state.chosen === null || order.id === state.chosen;

function shorten(text, pixels) {
  const letters = [...text];
  const room = Math.floor(pixels / LETTER_WIDTH);
  return letters.length <= room ? text : `${letters.slice(0, Math.max(0, room - 1)).join("")}…`;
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

/** One trace of markers, each at its span's start. */
function marks(name, spans, marker) {
  return {
    name, mode: "markers", hoverinfo: "skip", x: spans.map((span) => span.since), y: spans.map((span) => span.y),
    marker: { opacity: spans.map((span) => (span.lit ? 1 : DIMMED)), ...marker },
  };
}

/** Unseen bars that take the pointer, each with its order, its load's index and its own lines of text. */
function targets(spans, thickness) {
  const customdata = spans.map((span) => [span.order ?? null, span.load?.index ?? null, span.lines ?? []]);
  return { ...bars("targets", spans, thickness, { color: "rgba(0,0,0,0)" }), hoverinfo: "none", customdata };
}

function band(x0, x1, y0, y1, fill) {
  return { type: "rect", layer: "below", x0, x1, y0, y1, fillcolor: colour(fill), line: { width: 0 } };
}

function rowLayout(width, shut, names) {
  const layout = { ...timeLayout(width, "top"), barmode: "overlay", hovermode: "closest" };
  layout.yaxis = axis({
    type: "linear", range: [names.length - 0.5, -0.5], showgrid: false, ticklabelstandoff: 6,
    tickvals: names.map((_, row) => row),
    ticktext: names.map((name) => asText(shorten(name, layout.margin.l - 16))),
  });
  names.forEach((_, row) => row % 2 || layout.shapes.push({ ...band(...wholeDay, row - 0.5, row + 0.5, "panel"), opacity: 0.7 }));
  layout.shapes.push(...shut.map(([since, until]) => band(since, until, -0.5, names.length - 0.5, "shade")));
  return layout;
}

/** Each span's `label` over it, or its `brief` one, cut to the room before the next. Where that is tight, none. */
function spanLabels(spans, width) {
  const labels = spans.flatMap((span, index) => {
    const next = spans[index + 1]?.row === span.row ? spans[index + 1].since : Infinity;
    const x = Math.max(span.since, state.range[0]);
    const room = (Math.min(next, state.range[1]) - x) * pixelsPerMinute(width) - 4;
    const text = (span.brief.length + 4) * LETTER_WIDTH > room ? span.brief : shorten(span.label, room);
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

/** A load's order and, unless it is a round trip from home, its plants. */
function loadLabel(load) {
  if (load.plant === load.home && load.to === load.home) return orderName(load.order);
  return load.plant === load.to ? `${load.order} (at ${load.plant})` : `${load.order} (${load.plant} → ${load.to})`;
}

/** A row's loads, transfers and breaks, in order of time. */
function spansOfRow(row, index) {
  const y = index + BELOW_LABEL;
  const loads = row.loads.map((load) => ({
    row, y, load, order: load.order, lit: loadLit(load), brief: load.order, label: row.isBay ? load.order : loadLabel(load),
    since: row.isBay ? load.start : load.edges[0], until: load.edges[row.isBay ? 1 : 5],
  }));
  const steps = (row.shifts ?? []).flatMap((shift) =>
    shift.steps.map(({ kind, since, until, to, fact }) => ({
      row, y, kind, since, until, lit: truckLit(row), brief: to ? `→ ${to}` : kind, label: to ? `→ ${to}` : kind,
      lines: [`Truck ${truckName(row.home, row.truck)}`, fact, shift.fact],
    })),
  );
  return [...loads, ...steps].sort((a, b) => a.since - b.since);
}

/** A truck's name, cut short if need be to leave room for its size. */
function rowName({ name, size }, width) {
  const suffix = size ? ` (${size})` : "";
  return shorten(name, leftMargin(width) - 16 - (suffix.length + 0.5) * LETTER_WIDTH * Boolean(size)) + suffix;
}

const hatching = (shape, hue) => ({ color: colour("paper"), pattern: { shape, size: 5, solidity: 0.4, fgcolor: colour(hue), bgcolor: colour("paper") } });

function truckFigure(plant, rows, width) {
  const spans = rows.flatMap(spansOfRow);
  const batched = spans.filter((span) => span.load && !span.load.reserved);
  const onTrucks = batched.filter((span) => !span.row.isBay && span.load.serves);
  const phases = PHASES.map(([name, thickness], phase) => {
    const begins = (load) => (name === "unloading" ? (load.pour ?? load.edges[phase]) : load.edges[phase]);
    const parts = onTrucks.map((span) => ({ ...span, since: begins(span.load), until: span.load.edges[phase + 1] }));
    return bars(name, parts.filter((part) => part.since < part.until), thickness);
  });
  const queues = onTrucks.filter(({ load }) => load.pour > load.edges[2]).map((span) => ({ ...span, since: span.load.edges[2], until: span.load.pour }));
  const reports = batched.filter((span) => !span.row.isBay).flatMap((span) => reportedTimes(span.load).map((since) => ({ ...span, since })));
  const planned = onTrucks.flatMap((span) => span.load.planned.map((since) => ({ ...span, since })));
  const shifts = rows.flatMap((row, index) => (row.shifts ?? []).map((shift) => ({ ...shift, y: index + BELOW_LABEL, lit: truckLit(row) })));
  const outlined = (hue, width) => ({ color: "rgba(0,0,0,0)", line: { color: colour(hue), width } });
  const traces = [
    bars("shift", shifts, 16),
    bars("bays", batched.filter((span) => span.row.isBay), 12, { color: colour("making"), line: { color: colour("paper"), width: 1 } }),
    ...phases,
    bars("queue", queues, 8, { color: colour("washing") }),
    bars("transfer", spans.filter((span) => span.kind === "transfer"), 6),
    bars("break", spans.filter((span) => span.kind === "break"), 10, { ...outlined("ink", 1), color: colour("paper") }),
    bars("reserved", spans.filter((span) => span.load?.reserved), 12, { ...outlined("making", 1), ...hatching(".", "making") }),
    bars("void", batched.filter((span) => !span.load.serves), 12, hatching("/", "washing")),
    bars("changed", spans.filter((span) => !span.row.isBay && span.load?.change), 16, outlined("accent", 2)),
    marks("planned", planned, { size: 10, symbol: "circle-open", color: colour("ink") }),
    marks("reported", reports, { size: 6, color: colour("ink"), line: { color: colour("paper"), width: 1 } }),
    spanLabels(spans, width),
    targets(spans.map((span) => ({ ...span, y: span.y - BELOW_LABEL })), ROW_HEIGHT.trucks),
  ];
  const layout = rowLayout(width, plant.shut, rows.map((row) => rowName(row, width)));
  rows.forEach((row, y) => row.away?.forEach((spell) => markAway(layout, spell, y)));
  return { traces, layout };
}

function pumpFigure(_, rows, width) {
  const spans = rows.flatMap((row, index) =>
    row.bookings.map((booking) => ({
      ...booking, row, y: index + BELOW_LABEL, lit: orderLit(orders.get(booking.order)), brief: booking.order, label: orderName(booking.order),
      lines: [`${booking.pump} is held from ${clock(booking.since)} to ${clock(booking.until)}`],
    })),
  );
  const traces = [
    bars("pump", spans, 8, { color: colour("washing") }),
    bars("unloading", spans.map((span) => ({ ...span, since: span.first, until: span.last })), 14),
    spanLabels(spans, width),
    targets(spans.map((span) => ({ ...span, y: span.y - BELOW_LABEL })), ROW_HEIGHT.trucks),
  ];
  return { traces, layout: rowLayout(width, [], rows.map((row) => row.name)) };
}

function orderFigure(plant, rows, width) {
  const spansOf = (spans) =>
    rows.flatMap((order, y) => spans(order).map(([since, until, load]) => ({ y, since, until, load, order: order.id, lit: orderLit(order) })));
  const arrivals = spansOf((order) => (loadsOf.get(order.id) ?? []).map((load) => [load.pour ?? load.edges[2], load.edges[3], load]));
  // A truck waits while the one before it unloads, so its wait is drawn under the row.
  const queues = arrivals.map((span) => ({ ...span, y: span.y + 0.4, since: span.load.edges[2], until: span.since })).filter((span) => span.since < span.until);
  const requests = spansOf((order) => [[order.requested]]);
  const symbol = rows.map((order) => (order.served ? "diamond" : "x"));
  const color = rows.map((order) => colour(order.served ? "ink" : order.wanted ? "warn" : "washing"));
  const traces = [
    bars("window", spansOf((order) => [order.window]), 18),
    bars("gap", spansOf((order) => order.gaps), 5, { color: colour("warn") }),
    bars("unloading", arrivals.filter((span) => !span.load.reserved), 14, { line: { color: colour("paper"), width: 1 } }),
    bars("reserved", arrivals.filter((span) => span.load.reserved), 14, { ...hatching(".", "making"), line: { color: colour("making"), width: 1 } }),
    bars("queue", queues, 4, { color: colour("washing") }),
    // An unloading of no minutes has no bar, so its arrival is marked.
    marks("arrivals", arrivals.filter((span) => span.since === span.until), { symbol: "line-ns", size: 12, line: { color: colour("unloading"), width: 2 } }),
    marks("requested", requests, { symbol, color, size: 9, line: { color: colour("paper"), width: 1 } }),
    targets([...spansOf(() => [wholeDay]), ...arrivals], ROW_HEIGHT.orders),
  ];
  const names = rows.map((order) => (order.served ? "" : "✕ ") + orderName(order.id));
  return { traces, layout: rowLayout(width, plant.shut, names) };
}
