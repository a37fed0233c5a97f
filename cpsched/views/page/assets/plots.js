// What every page's charts share: the theme, and drawing a chart only when it can be seen.

const $ = (selector) => document.querySelector(selector);
const $$ = (selector) => [...document.querySelectorAll(selector)];
const root = document.documentElement;
const PAPER_WIDTH = 700;

const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
const colour = (name) => getComputedStyle(root).getPropertyValue(`--${name}`).trim();

/** Plotly reads tags in labels, so users' text goes through this first. */
const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function element(tag, text = "") {
  return Object.assign(document.createElement(tag), { textContent: text });
}

/** After Back or a reload, the browser fills in the controls again but sends no event from them. */
function whenControlsAreRestored(follow) {
  addEventListener("pageshow", () => setTimeout(follow));
}

function axis(settings) {
  return { gridcolor: colour("rule"), zeroline: false, fixedrange: true, ...settings };
}

/** Each chart's box, with the function from its width to its traces and layout. */
const charts = new Map();

function draw(box) {
  const chart = charts.get(box);
  if (!chart?.stale) return;
  const width = root.classList.contains("printing") ? PAPER_WIDTH : box.clientWidth;
  const { traces, layout } = chart.figure(width);
  const theme = {
    width,
    height: chart.height,
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    font: { family: "system-ui, sans-serif", size: 12, color: colour("ink") },
    hoverlabel: { bgcolor: colour("panel"), font: { color: colour("ink") }, namelength: -1 },
    showlegend: false,
  };
  Plotly.react(box, traces, { ...theme, ...layout }, { displayModeBar: false, showTips: false, doubleClick: false });
  chart.stale = false;
  box.dataset.drawn = "";
  for (const [event, listener] of Object.entries(chart.listeners)) box.on(event, listener);
  chart.listeners = {};
}

const watcher = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
  { rootMargin: "200px" },
);

/** Keep room for a chart now, and draw it when it scrolls near. A box that has one keeps its listeners. */
function addChart(box, height, figure, listeners = {}) {
  box.style.height = `${height}px`;
  box.classList.add("chart");
  charts.set(box, { height, figure, listeners: charts.get(box)?.listeners ?? listeners, stale: true });
  watcher.observe(box);
}

function removeChart(box) {
  watcher.unobserve(box);
  charts.delete(box);
  Plotly.purge(box);
}

/** Watching a box afresh reports whether it is in sight, so only those are drawn again now. */
function redraw() {
  for (const [box, chart] of charts) {
    chart.stale = true;
    delete box.dataset.drawn;
    watcher.unobserve(box);
    watcher.observe(box);
  }
}

let shownWidth = root.clientWidth;
new ResizeObserver(() => {
  if (root.clientWidth !== shownWidth && !root.classList.contains("printing")) {
    shownWidth = root.clientWidth;
    redraw();
  }
}).observe(root);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);

addEventListener("beforeprint", () => {
  root.classList.add("printing");
  redraw();
  for (const box of charts.keys()) if (!box.closest(".sheets-only")) draw(box);
});
addEventListener("afterprint", () => {
  root.classList.remove("printing");
  redraw();
});
