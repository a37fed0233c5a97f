// The time axis that all the day's charts share, and the graphs of trucks and bays in use.

const DAY = 1440;
const TICK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, DAY];
const LEAST_ZOOM = 5;
const RIGHT_MARGIN = 20;
const MOST_PLANTS_NAMED = 8;
const MOST_TRUCKS_NAMED = 4;

/** The same reading as the terminal's: `8:30`, or `1:10+1d`. */
function clock(minute) {
  const [, shift] = data.clockShifts.findLast(([since]) => since <= minute) ?? data.clockShifts[0];
  const days = Math.floor((minute + shift) / DAY);
  const rest = minute + shift - days * DAY;
  const time = `${Math.floor(rest / 60)}:${String(rest % 60).padStart(2, "0")}`;
  return days ? `${time}${days > 0 ? "+" : ""}${days}d` : time;
}

function zoomTo(since, until) {
  const length = Math.min(Math.max(until - since, LEAST_ZOOM), wholeDay[1] - wholeDay[0]);
  const start = Math.max(wholeDay[0], Math.min((since + until - length) / 2, wholeDay[1] - length));
  state.range = [start, start + length];
  redraw();
  dispatchEvent(new Event("zoomed"));
}

/** Scale the stretch of time in view, and shift it by a share of its length. */
function moveTime(scale, shift) {
  const [since, until] = state.range;
  const middle = (since + until) / 2 + shift * (until - since);
  zoomTo(middle - (scale * (until - since)) / 2, middle + (scale * (until - since)) / 2);
}

const zoomOnDrag = {
  plotly_relayout(change) {
    if ("xaxis.range[0]" in change) zoomTo(change["xaxis.range[0]"], change["xaxis.range[1]"]);
  },
};

/** One margin for all charts, so that their times line up. Orders' names need more than trucks'. */
function leftMargin(width) {
  return Math.min(state.view === "orders" ? 190 : data.trucks.length ? 140 : 96, Math.round(width / 4));
}

function pixelsPerMinute(width) {
  return (width - leftMargin(width) - RIGHT_MARGIN) / (state.range[1] - state.range[0]);
}

function timeLayout(width, side) {
  const [since, until] = state.range;
  const least = (since < 0 || until >= DAY ? 75 : 52) / pixelsPerMinute(width);
  const step = TICK_STEPS.find((minutes) => minutes >= least) ?? Math.ceil(least / DAY) * DAY;
  const ticks = [];
  for (let at = Math.ceil(since / step) * step; at <= until; at += step) ticks.push(at);
  const isUnderNow = (at) => data.now !== null && Math.abs(at - data.now) * pixelsPerMinute(width) < 50;
  const layout = {
    margin: { l: leftMargin(width), r: RIGHT_MARGIN, t: side === "top" ? 22 : 8, b: side === "top" ? 4 : 22 },
    xaxis: axis({
      type: "linear", range: [since, until], side, fixedrange: false, tickangle: 0,
      tickvals: ticks, ticktext: ticks.map((at) => (isUnderNow(at) ? "" : clock(at))), tickfont: { color: colour("soft") },
    }),
    // On a touch screen a drag must scroll the page; the buttons zoom there.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    shapes: [],
    annotations: [],
  };
  if (data.now !== null && since <= data.now && data.now <= until) {
    const line = { color: colour("accent"), width: 2 };
    layout.shapes.push({ name: "now", type: "line", x0: data.now, x1: data.now, yref: "paper", y0: 0, y1: 1, line });
    layout.annotations.push({
      x: data.now, yref: "paper", y: side === "top" ? 1 : 0, yanchor: side === "top" ? "bottom" : "top",
      text: `now ${clock(data.now)}`, showarrow: false, bgcolor: colour("accent"), font: { color: colour("paper") },
    });
  }
  return layout;
}

/** A step function's level at each of these minutes, which are in order. */
function sample(levels, minutes, level = 0) {
  let next = 0;
  return minutes.map((minute) => {
    while (next < levels.length && levels[next][0] <= minute) level = levels[next++][1];
    return level;
  });
}

function usageFigure(resource, title, width) {
  const { usage } = data.plants.find((plant) => plant.id === state.plant) ?? data;
  const { used, needed, limit, lost } = usage[resource];
  const available = lost.map(([minute, down]) => [minute, limit - down]);
  const changes = [...used, ...needed, ...available].map(([minute]) => minute);
  const x = [...new Set([Math.floor(wholeDay[0]), ...changes, Math.ceil(wholeDay[1])])].sort((a, b) => a - b);
  const steps = (name, y, line) => ({ name, x, y, mode: "lines", hoverinfo: "none", line: { shape: "hv", width: 1.5, ...line } });
  const traces = [
    { ...steps("in use", sample(used, x), { color: colour("driving") }), fill: "tozeroy", fillcolor: colour("used") },
    steps("needed", sample(needed, x), { color: colour("warn"), dash: "2px,2px" }),
    steps("available", sample(available, x, limit), { color: colour("ink"), dash: "dash" }),
  ];
  const top = traces.flatMap((trace) => trace.y).reduce((a, b) => Math.max(a, b), 1);
  const yaxis = axis({ title: { text: title }, range: [0, top * 1.08], ...(top < 5 ? { dtick: 1 } : { nticks: 5 }) });
  return { traces, layout: { ...timeLayout(width, "bottom"), yaxis, hovermode: "x", hoverdistance: -1 } };
}

function isShort({ needed, limit, away }) {
  const minutes = [...needed, ...away].map(([minute]) => minute).sort((a, b) => a - b);
  const missing = sample(away, minutes);
  return sample(needed, minutes).some((level, index) => level > limit - missing[index]);
}

/** The first minute at which the most are needed, and how many that is. */
const peakOf = ({ needed }) => needed.reduce((peak, step) => (step[1] > peak[1] ? step : peak), [null, 0]);

function peaksInWords({ trucks, bays }) {
  const [[trucksAt, mostTrucks], [baysAt, mostBays]] = [peakOf(trucks), peakOf(bays)];
  const at = (minute) => (minute === null ? "" : ` (${clock(minute)})`);
  return `Serving all as requested takes ${counted(mostTrucks, "truck")}${at(trucksAt)} and ${counted(mostBays, "bay")}${at(baysAt)} at the peak`;
}

function awayInWords(plants) {
  const spells = plants.flatMap((plant) => plant.away);
  const names = spells.map((spell) => truckName(spell.plant, spell.truck));
  const trucks = new Set(names).size;
  if (trucks > MOST_TRUCKS_NAMED) return ` ${trucks} trucks are down or late.`;
  return spells.map((spell, index) => ` Truck ${names[index]} is ${spell.words}.`).join("");
}

/** A sum over plants hides one that is short while another is idle, so this names them. */
function shortages() {
  const plants = data.plants.filter((plant) => plantShown(plant.id));
  if (plants.length === 1) {
    const { trucks, bays } = plants[0].usage;
    const [missing] = sample(trucks.away, [peakOf(trucks)[0] ?? -Infinity]);
    const own = data.roams ? " of its own" : "";
    const left = missing ? `, but only ${counted(Math.max(0, trucks.limit - missing), "truck")} to hand then` : "";
    return `${peaksInWords(plants[0].usage)}; the plant has ${trucks.limit}${own} and ${bays.limit}${left}.${awayInWords(plants)}`;
  }
  // A plant that is short of its own trucks can borrow, where trucks roam.
  const lines = (data.roams ? ["bays"] : ["trucks", "bays"]).map((resource) => {
    const short = plants.filter(({ usage }) => isShort(usage[resource])).map((plant) => plant.id);
    const which = short.length > MOST_PLANTS_NAMED ? `${short.length} of ${plants.length} plants` : short.join(", ");
    return short.length ? ` Too few ${resource} to serve all as requested: ${which}.` : "";
  });
  if (data.roams && isShort(data.usage.trucks)) lines.unshift(" The whole fleet is too small for that.");
  return `${peaksInWords(data.usage)}, over all plants.${lines.join("")}${awayInWords(plants)}`;
}

/** A usage graph's levels under the pointer. A step holds until the next, so the nearest point may mislead. */
function usageAt(box, { clientX }) {
  const { left, width } = box.getBoundingClientRect();
  const pointed = state.range[0] + (clientX - left - leftMargin(width)) / pixelsPerMinute(width);
  const minute = Math.floor(Math.max(state.range[0], Math.min(pointed, state.range[1])));
  return [clock(minute), ...box.data.map(({ name, x, y }) => `${y[x.findLastIndex((at) => at <= minute)]} ${name}`)];
}
