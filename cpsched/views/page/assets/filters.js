// Keeping the lists, the charts and the toolbar in step with the search and the plant filter.

const REMEDIES = {
  "whole-day": "Show the whole day",
  "by-orders": "Show by order",
  "by-trucks": "Show by truck",
  "all-plants": "Show all plants",
  schedule: "Go to it",
};

/** Each list's rows, with the plants, orders and trucks that each row is about. */
const lists = $$("section:has([data-about])").map((section) => ({
  section,
  link: $(`nav [href="#${section.id}"] span`),
  rows: [...section.querySelectorAll("[data-about]")].map((node) => ({ node, ...JSON.parse(node.dataset.about) })),
}));

function remedyButton(remedy) {
  const button = element("button", REMEDIES[remedy]);
  button.dataset.remedy = remedy;
  return button;
}

function writeHint(box, { text, remedy }) {
  box.replaceChildren(`${text} `, ...(remedy ? [remedyButton(remedy)] : []));
}

/** A list with no rows left gives way to a line that says where they are. */
function filterList({ section, link, rows }) {
  const found = rows.filter((row) => row.orders.some(orderFound) || row.trucks.some((truck) => truckFound(...truck)));
  const shown = new Set(found.filter((row) => !state.plant || row.plants.includes(state.plant)));
  for (const row of rows) row.node.hidden = !shown.has(row);
  if (link) link.textContent = shown.size < rows.length ? `${shown.size} of ${rows.length}` : rows.length;
  section.querySelector(":scope > .scroll, #print-sheets").hidden = !shown.size;
  const hint = section.querySelector(".none");
  hint.hidden = shown.size > 0;
  const where = `${found.length === 1 ? "1 is" : `${found.length} are`} ${atPlants(found.flatMap((row) => row.plants))}`;
  if (found.length) writeHint(hint, { text: `None at plant ${state.plant}; ${where}.`, remedy: "all-plants" });
  else writeHint(hint, { text: `None matches “${state.search}”.` });
}

let scheduleInSight = true;

/** The line under the controls: what the search found, or why none of it is in view. */
function showWhereabouts() {
  const why = whyNothingShows();
  $("#found").hidden = !why && !state.search;
  const text = `Found ${listed(matches.titles, "orders and trucks")}.`;
  const found = scheduleInSight ? { text } : { text: `${text} The schedule is off screen.`, remedy: "schedule" };
  writeHint($("#found"), why ?? found);
  if ($("#gantt > p")) writeHint($("#gantt > p"), why ?? { text: "" });
}

new IntersectionObserver((entries) => {
  scheduleInSight = entries.at(-1).isIntersecting;
  showWhereabouts();
}).observe($("#gantt"));

function applyFilters() {
  showCharts();
  lists.forEach(filterList);
  for (const button of $$("[data-view]")) button.setAttribute("aria-pressed", button.dataset.view === state.view);
  const filters = [state.plant && `plant ${state.plant}`, state.search && `what matches “${state.search}”`].filter(Boolean);
  $("#filters").textContent = filters.length ? `Below is only ${filters.join(", and ")}.` : "";
  showWhereabouts();
}

/** Rows come and go above the reader, so hold on to the section being read. */
function change(settings) {
  const below = $(".toolbar").offsetHeight + 40;
  const reading = $$("section").findLast((section) => section.getBoundingClientRect().top < below);
  Object.assign(state, settings);
  applyFilters();
  measureToolbar();
  if (scrollY > 0) reading?.scrollIntoView();
}

function measureToolbar() {
  root.style.setProperty("--toolbar", `${$(".toolbar").offsetHeight}px`);
}

/** Filter by what the controls say. A new search lets go of the order that was chosen. */
function followControls() {
  const [search, plant] = [$("#search").value.trim(), $("#plant").value];
  if (search !== state.search) choose(null);
  if (search !== state.search || plant !== state.plant) change({ search, plant });
}
