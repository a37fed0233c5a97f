// The day's controls: details on hover, choosing an order, zoom and printing.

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

// After a tap the browser imitates a mouse, so a chart hears of one tap twice, and the imitated
// click may land on the panel that the tap has just opened. Pointer events come only once.
const gesture = { isTouch: false, hasChosen: false };
addEventListener("pointermove", ({ pointerType }) => (gesture.isTouch = pointerType === "touch"), true);
addEventListener("pointerdown", ({ pointerType }) => {
  Object.assign(gesture, { isTouch: pointerType === "touch", hasChosen: false });
  if (gesture.isTouch) hideTip();
}, true);
addEventListener("keydown", () => (gesture.hasChosen = false), true);

const unlessTouch = (listener) => (event) => gesture.isTouch || listener(event);

const ganttListeners = {
  ...zoomOnDrag,
  plotly_unhover: hideTip,
  plotly_hover: unlessTouch(({ points: [{ customdata: [id, load] }], event }) => {
    const own = load === null ? [] : loadFacts(data.loads[load]);
    showTip([`Order ${orderName(id)}`, ...own, ...(orders.get(id)?.facts ?? [])], event);
  }),
  plotly_click({ points: [{ customdata: [id] }] }) {
    if (!gesture.hasChosen) choose(state.chosen === id ? null : id);
    gesture.hasChosen = true;
  },
};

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

/** Print the run sheets that the filters show, or only the one given. */
function printSheets(only) {
  if (only) for (const sheet of $$("#sheets details")) sheet.hidden = sheet !== only;
  document.body.classList.add("sheets-only");
  print();
}

function showAllPlants() {
  $("#plant").value = "";
  followControls();
}

const clicks = {
  "#zoom-in": () => moveTime(0.5, 0),
  "#zoom-out": () => moveTime(2, 0),
  "#earlier": () => moveTime(1, -0.5),
  "#later": () => moveTime(1, 0.5),
  "#whole-day, [data-remedy=whole-day]": () => zoomTo(...wholeDay),
  "#let-go": () => choose(null),
  "#print-sheets": () => printSheets(null),
  ".print-sheet": (button) => printSheets(button.closest("details")),
  "[data-remedy=by-orders]": () => showView("orders"),
  "[data-remedy=by-trucks]": () => showView("trucks"),
  "[data-remedy=all-plants]": showAllPlants,
  "[data-remedy=schedule]": () => $("#schedule").scrollIntoView(),
  "[data-view]": (button) => showView(button.dataset.view),
  "[data-order]": (button) => choose(button.dataset.order),
};
addEventListener("click", ({ target, isTrusted }) => {
  if (isTrusted && gesture.isTouch && gesture.hasChosen) return;
  for (const [selector, act] of Object.entries(clicks)) if (target.closest(selector)) act(target.closest(selector));
});
addEventListener("keydown", ({ key }) => key === "Escape" && choose(null));
addEventListener("scroll", hideTip);
$("#search").addEventListener("input", followControls);
$("#plant").addEventListener("change", followControls);
whenControlsAreRestored(followControls);

new ResizeObserver(measureToolbar).observe($(".toolbar"));

let foldedSheets = [];
addEventListener("beforeprint", () => {
  foldedSheets = $$("details:not([open])");
  for (const sheet of foldedSheets) sheet.open = true;
});
addEventListener("afterprint", () => {
  for (const sheet of foldedSheets) sheet.open = false;
  document.body.classList.remove("sheets-only");
  lists.forEach(filterList);
});

function addUsageChart(box, height, figure) {
  const showLevels = (event) => box.data && showTip(usageAt(box, event), event);
  const hovering = { plotly_unhover: unlessTouch(hideTip), plotly_hover: unlessTouch(({ event }) => showLevels(event)) };
  addChart(box, height, figure, { ...zoomOnDrag, ...hovering });
  box.addEventListener("pointerup", (event) => gesture.isTouch && showLevels(event));
}

addUsageChart($("#trucks-in-use"), 160, (width) => usageFigure("trucks", "Trucks", width));
addUsageChart($("#bays-in-use"), 100, (width) => usageFigure("bays", "Bays", width));
applyFilters();
