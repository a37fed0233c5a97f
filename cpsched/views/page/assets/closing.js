// A chart for each pour: the quantity poured against the ordered pace, and each truck's wait.

const TICK_STEPS = [10, 15, 30, 60, 120, 240, 480, 1440];
const { unit, pours } = embedded;

function clock(minute) {
  const time = ((minute % 1440) + 1440) % 1440;
  return `${Math.floor(time / 60)}:${String(time % 60).padStart(2, "0")}`;
}

function curve(points, name, line) {
  const text = points.map(([minute, quantity]) => `${clock(minute)}: ${quantity} ${asText(unit)} ${name}`);
  return { mode: "lines", x: points.map(([x]) => x), y: points.map(([, y]) => y), text, hoverinfo: "text", line };
}

const wait = ({ truck, from, to, at }) => ({
  mode: "lines", x: [from, to], y: [at, at], hoverinfo: "text", line: { color: colour("warn"), width: 5 },
  text: `Truck ${asText(truck)} waited ${to - from} min`,
});

function figure({ poured, ordered, waits }, width) {
  const traces = [
    curve(ordered, "ordered", { color: colour("ink"), width: 1.5, dash: "dash" }),
    curve(poured, "poured", { color: colour("unloading"), width: 2.5 }),
    ...waits.map(wait),
  ];
  const times = traces.flatMap(({ x }) => x);
  const [first, last] = [Math.min(...times) - 5, Math.max(...times) + 5];
  const step = TICK_STEPS.find((each) => (last - first) / each <= width / 60) ?? 1440;
  const tickvals = [];
  for (let tick = Math.ceil(first / step) * step; tick <= last; tick += step) tickvals.push(tick);
  const xaxis = axis({ range: [first, last], tickvals, ticktext: tickvals.map(clock) });
  return { traces, layout: { xaxis, yaxis: axis({}), hovermode: "closest", dragmode: false, margin: { l: 36, r: 14, t: 6, b: 24 } } };
}

for (const box of $$("[data-pour]")) addChart(box, 190, (width) => figure(pours[box.dataset.pour], width));
