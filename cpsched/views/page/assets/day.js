// The day's controls: details on hover, choosing an order, search, the plant filter and zoom.

function loadFacts(load) {
  const [, depart, deliver, leave, , back] = load.edges.map(clock);
  const quantity = load.quantity === null ? "" : `, quantity ${load.quantity}`;
  const bay = load.bay === null ? "" : ` in bay ${load.bay}`;
  return [
    `Load ${load.place}${quantity}, truck ${truckName(load.plant, load.truck)}`,
    `Starts ${clock(load.start)}${bay}, departs ${depart}`,
    `Delivers ${deliver}, leaves ${leave}, back ${back}`,
    ...(load.change ? [`Changed in the replan: ${load.change}`] : []),
    ...(load.serves ? [] : ["Cancelled or voided: it serves no order"]),
  ];
}

function write(box, lines) {
  box.replaceChildren(...lines.map((line) => element("p", line)));
}

function showTip(lines, { clientX, clientY }) {
  const tip = $("#tip");
  write(tip, lines);
  tip.hidden = false;
  tip.style.left = "0";
  const below = clientY + 18 + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(4, Math.min(clientX + 14, root.clientWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${below ? clientY + 18 : clientY - 12 - tip.offsetHeight}px`;
}

const hideTip = () => ($("#tip").hidden = true);

function choose(id) {
  state.chosen = id;
  $("#chosen").hidden = id === null;
  if (id !== null) {
    const loads = (loadsOf.get(id) ?? []).map(
      (load) => `Load ${load.number}: arrives ${clock(load.edges[2])} on truck ${truckName(load.plant, load.truck)}`,
    );
    write($("#chosen div"), [`Order ${orderName(id)}`, ...(orders.get(id)?.facts ?? ["No longer in the scenario"]), ...loads]);
  }
  hideTip();
  redraw();
}

const ganttListeners = {
  ...zoomOnDrag,
  plotly_unhover: hideTip,
  plotly_hover({ points: [{ customdata: [id, load] }], event }) {
    const own = load === null ? [] : loadFacts(data.loads[load]);
    showTip([`Order ${orderName(id)}`, ...own, ...(orders.get(id)?.facts ?? [])], event);
  },
  plotly_click({ points: [{ customdata: [id] }] }) {
    choose(state.chosen === id ? null : id);
  },
};

function applyFilters() {
  for (const row of $$("[data-orders]")) {
    const { plant, truck } = row.dataset;
    const matches = JSON.parse(row.dataset.orders).map(orderName).some(found) || truckFound(truck);
    row.hidden = !matches || ![plant, ""].includes(state.plant);
  }
  for (const button of $$("[data-view]")) button.setAttribute("aria-pressed", button.dataset.view === state.view);
  for (const key of $$("[data-key]")) key.hidden = key.dataset.key !== state.view;
  const filters = [state.plant && `plant ${state.plant}`, state.search && `what matches “${state.search}”`].filter(Boolean);
  $("#filters").textContent = filters.length ? `Below is only ${filters.join(", and ")}.` : "";
  $("#shortages").textContent = shortages();
  layOutGantt(ganttListeners);
  redraw();
}

/** Rows come and go above the reader, so hold on to the section being read. */
function change(settings) {
  const below = $(".toolbar").offsetHeight + 40;
  const reading = $$("section").findLast((section) => section.getBoundingClientRect().top < below);
  Object.assign(state, settings);
  applyFilters();
  if (scrollY > 0) reading?.scrollIntoView();
}

function showView(view) {
  change({ view });
  if ($("#gantt").getBoundingClientRect().top > innerHeight - 150 || $("#gantt").getBoundingClientRect().bottom < 150) {
    $("#schedule").scrollIntoView();
  }
}

function moveTime(scale, shift) {
  const [since, until] = state.range;
  const middle = (since + until) / 2 + shift * (until - since);
  zoomTo(middle - (scale * (until - since)) / 2, middle + (scale * (until - since)) / 2);
}

function printSheets() {
  document.body.classList.add("sheets-only");
  print();
}

const clicks = {
  "#zoom-in": () => moveTime(0.5, 0),
  "#zoom-out": () => moveTime(2, 0),
  "#earlier": () => moveTime(1, -0.5),
  "#later": () => moveTime(1, 0.5),
  "#whole-day": () => zoomTo(...wholeDay),
  "#let-go": () => choose(null),
  "#print-sheets": printSheets,
  "[data-view]": (button) => showView(button.dataset.view),
  "[data-order]": (button) => choose(button.dataset.order),
};
addEventListener("click", ({ target }) => {
  for (const [selector, act] of Object.entries(clicks)) if (target.closest(selector)) act(target.closest(selector));
});
addEventListener("keydown", ({ key }) => key === "Escape" && choose(null));
addEventListener("scroll", hideTip);
$("#search").addEventListener("input", ({ target }) => change({ search: target.value.trim().toLowerCase() }));
$("#plant").addEventListener("change", ({ target }) => change({ plant: target.value }));

new ResizeObserver(() => root.style.setProperty("--toolbar", `${$(".toolbar").offsetHeight}px`)).observe($(".toolbar"));

let foldedSheets = [];
addEventListener("beforeprint", () => {
  foldedSheets = $$("details:not([open])");
  for (const sheet of foldedSheets) sheet.open = true;
});
addEventListener("afterprint", () => {
  for (const sheet of foldedSheets) sheet.open = false;
  document.body.classList.remove("sheets-only");
});

const usageListeners = { ...zoomOnDrag, plotly_unhover: hideTip, plotly_hover: (hover) => showTip(usageAt(hover), hover.event) };
addChart($("#trucks-in-use"), 160, (width) => usageFigure("trucks", "Trucks", width), usageListeners);
addChart($("#bays-in-use"), 100, (width) => usageFigure("bays", "Bays", width), usageListeners);
applyFilters();
