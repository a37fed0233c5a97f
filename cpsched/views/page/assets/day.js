// The report's controls: the views, zoom and printing.

function showView(view) {
  change({ view });
  if ($("#gantt").getBoundingClientRect().top > innerHeight - 150 || $("#gantt").getBoundingClientRect().bottom < 150) {
    $("#schedule").scrollIntoView();
  }
}

/** Print the run sheets that the filters show, or only the one given. */
function printSheets(only) {
  if (only) for (const sheet of $$("#sheets details")) sheet.hidden = sheet !== only;
  document.body.classList.add("sheets-only");
  print();
}

function printCallIn() {
  document.body.classList.add("call-in-only");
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
  "#print-sheets": () => printSheets(null),
  "#print-call-in": printCallIn,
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
  document.body.classList.remove("sheets-only", "call-in-only");
  lists.forEach(filterList);
});

addEventListener("zoomed", showWhereabouts);
showDay(embedded);
applyFilters();
