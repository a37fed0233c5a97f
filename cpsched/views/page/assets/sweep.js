// A sweep's four charts, with a line for each capacity, told apart by shape as well as by colour.

const HUES = ["driving", "making", "unloading", "accent", "returning", "washing"];
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down"];
const PATTERNS = ["", "/", ".", "x", "-"];

const shown = () => embedded.curves[$("#day")?.selectedIndex ?? 0];
const sizesOf = (field) => [...new Set(embedded.curves[0].points.map((point) => point[field]))];

// With one fleet and several capacities, it is the bays that run along the axis.
const alongBays = sizesOf("vehicles").length === 1 && sizesOf("capacity").length > 1;
const [along, across] = alongBays ? ["capacity", "vehicles"] : ["vehicles", "capacity"];

function eachSeries(tracesOf) {
  return sizesOf(across).flatMap((size, index) => {
    const points = shown().points.filter((point) => point[across] === size);
    const name = counted(size, alongBays ? "truck" : "bay");
    const common = { name, legendgroup: name, x: points.map((point) => point[along]) };
    const hue = colour(HUES[index % HUES.length]);
    return tracesOf(points, hue, index).map((trace) => ({ ...common, ...trace }));
  });
}

function line(points, hue, index, field) {
  const fill = points.map((point) => (point.status === "feasible" ? colour("paper") : hue));
  const marker = { size: 8, symbol: SYMBOLS[index % SYMBOLS.length], color: fill, line: { color: hue, width: 1.5 } };
  return { mode: "lines+markers", y: points.map((point) => point[field]), line: { color: hue }, marker };
}

function figure(traces, yaxis, more = {}) {
  const sizes = sizesOf(along);
  const edge = Math.max(0.6, (0.6 * (sizes.at(-1) - sizes[0])) / Math.max(1, sizes.length - 1));
  const xaxis = axis({
    title: { text: alongBays ? "Bays" : "Trucks" }, range: [sizes[0] - edge, sizes.at(-1) + edge],
    ...(sizes.length <= 20 ? { tickvals: sizes } : { tickformat: "d" }),
  });
  const layout = {
    xaxis, yaxis: axis({ automargin: true, tickformat: ",", ...yaxis }), hovermode: "x unified", dragmode: false,
    margin: { l: 64, r: 10, t: 30, b: 42 }, showlegend: true, legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
  };
  return { traces, layout: { ...layout, ...more } };
}

function valueFigure() {
  const traces = eachSeries((points, hue, index) => [
    line(points, hue, index, "value"),
    { name: "bound", showlegend: false, mode: "lines", y: points.map((point) => point.bound), line: { color: hue, dash: "dot", width: 1.5 } },
  ]);
  return figure(traces, {});
}

function extraFigure() {
  const traces = eachSeries((points, hue, index) => {
    const reach = (end) => points.map((point) => (point.extra_least === point.extra_most ? null : Math.abs(point[end] - point.extra)));
    const pattern = { shape: PATTERNS[index % PATTERNS.length], fillmode: "overlay", size: 6 };
    const whiskers = { array: reach("extra_most"), arrayminus: reach("extra_least"), symmetric: false, color: colour("ink"), thickness: 1.5, width: 0 };
    return [{ type: "bar", y: points.map((point) => point.extra), marker: { color: hue, pattern }, error_y: whiskers }];
  });
  const { cost } = shown();
  if (cost !== null) {
    const x = sizesOf(along);
    traces.push({ name: "cost of a truck", mode: "lines", x, y: x.map(() => cost), line: { color: colour("warn"), dash: "dash" } });
  }
  return figure(traces, { rangemode: "tozero" });
}

function servedFigure() {
  const x = sizesOf(along);
  const { orders } = shown().points[0];
  const ordered = { name: "ordered", mode: "lines", x, y: x.map(() => orders), line: { color: colour("ink"), dash: "dash", width: 1 } };
  return figure([...eachSeries((...series) => [line(...series, "count")]), ordered], orders < 12 ? { dtick: 1 } : {});
}

function onTimeFigure() {
  return figure(eachSeries((...series) => [line(...series, "on_time_share")]), { tickformat: ".0%", range: [-0.04, 1.05] });
}

$("#extra").parentElement.hidden = sizesOf("vehicles").length === 1;
addChart($("#value"), 300, valueFigure);
if (sizesOf("vehicles").length > 1) addChart($("#extra"), 300, extraFigure);
addChart($("#served"), 240, servedFigure);
addChart($("#on-time"), 240, onTimeFigure);

function showDay() {
  $$(".sizes").forEach((table, index) => (table.hidden = index !== $("#day").selectedIndex));
  redraw();
}

if ($("#day")) {
  $("#day").addEventListener("change", showDay);
  whenControlsAreRestored(showDay);
}
