// The charts under the pointer: details on hover and choosing an order. Last comes `showDay`.

const hasStep = (kind) => data.shifts.some((shift) => shift.steps.some((step) => step.kind === kind));

/** The entries of a chart's key that show only if the day has such a thing. */
const KEYED = {
  transfer: () => hasStep("transfer"),
  break: () => hasStep("break"),
  shift: () => data.shifts.length,
  reserved: () => data.loads.some((load) => load.reserved),
  queue: () => data.loads.some((load) => load.pour > load.edges[2]),
  reported: () => data.loads.some((load) => reportedTimes(load).length),
  planned: () => data.loads.some((load) => load.planned.length),
  shut: () => data.plants.some((plant) => plant.shut.length),
  changed: () => data.changedOrders.length,
  void: () => data.loads.some((load) => !load.serves),
};

function loadFacts(load) {
  const said = (name) => (load.reported.includes(name) ? " (reported)" : name === "deliver" && load.reported.includes("eta") ? " (estimate)" : "");
  const { start, depart, deliver, pour, leave, back } = Object.fromEntries(
    Object.entries(timesOf(load)).map(([name, minute]) => [name, minute === null ? "" : clock(minute) + said(name)]),
  );
  const quantity = load.quantity === null ? "" : `, quantity ${load.quantity}`;
  const bay = load.bay === null ? "" : ` in bay ${load.bay}`;
  const size = trucks.get(truckKey(load.home, load.truck))?.size;
  const at = (plant) => (data.roams ? ` at ${plant}` : "");
  return [
    `Load ${load.place}${quantity}, truck ${truckName(load.home, load.truck)}${size ? ` of size ${size}` : ""}`,
    `Starts ${start}${at(load.plant)}${bay}, departs ${depart}`,
    `Delivers ${deliver}, ${pour && `pours ${pour}, `}leaves ${leave}, back ${back}${at(load.to)}`,
    ...(load.planned.length ? [`First planned to start ${clock(load.planned[0])} and deliver ${clock(load.planned[1])}`] : []),
    ...(load.ticket ? [`Ticket ${load.ticket}`] : []),
    ...(load.change ? [`Changed in the replan: ${load.change}`] : []),
    ...(load.reserved ? [`Do not batch yet (${load.remark})`] : []),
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
      (load) => `Load ${load.number}: arrives ${clock(load.edges[2])} on truck ${truckName(load.home, load.truck)}${data.roams ? ` from ${load.plant}` : ""}${load.reserved ? " (reserved)" : ""}`,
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
  plotly_hover: unlessTouch(({ points: [{ customdata: [id, load, lines] }], event }) => {
    const own = load === null ? lines : loadFacts(data.loads[load]);
    showTip(id === null ? own : [`Order ${orderName(id)}`, ...own, ...(orders.get(id)?.facts ?? [])], event);
  }),
  plotly_click({ points: [{ customdata: [id] }] }) {
    if (!gesture.hasChosen) choose(state.chosen === id ? null : id);
    gesture.hasChosen = true;
  },
};

addEventListener("keydown", ({ key }) => key === "Escape" && choose(null));
addEventListener("scroll", hideTip);
$("#let-go").addEventListener("click", ({ isTrusted }) => (isTrusted && gesture.isTouch && gesture.hasChosen) || choose(null));

function addUsageChart(box, height, figure) {
  const showLevels = (event) => box.data && showTip(usageAt(box, event), event);
  const hovering = { plotly_unhover: unlessTouch(hideTip), plotly_hover: unlessTouch(({ event }) => showLevels(event)) };
  addChart(box, height, figure, { ...zoomOnDrag, ...hovering });
  box.addEventListener("pointerup", (event) => gesture.isTouch && showLevels(event));
}

/** Draw the charts again after a change to `state`. */
function showCharts() {
  matches = matching(state.search);
  for (const key of $$("[data-key]")) key.hidden = key.dataset.key !== state.view;
  $("#shortages").textContent = shortages();
  layOutGantt(ganttListeners);
  redraw();
}

/** Show a day from `chart_data`. Called again with newer data, it keeps the filters, the zoom and the chosen order. */
function showDay(day) {
  setDay(day);
  indexForSearch();
  if (!charts.has($("#trucks-in-use"))) {
    addUsageChart($("#trucks-in-use"), 160, (width) => usageFigure("trucks", "Trucks", width));
    addUsageChart($("#bays-in-use"), 100, (width) => usageFigure("bays", "Bays", width));
  }
  for (const key of $$("[data-if]")) key.hidden = !KEYED[key.dataset.if]();
  choose(state.chosen);
  showCharts();
}
