// The plants, trucks and usual times from which new days are made.

import "../core/theme.js";

import { Refusal, call, dayPath, meetServer, persistently } from "../core/api.js";
import { app, change, isAdmin, mayWrite, onChange } from "../core/app.js";
import { $, h, patch } from "../core/dom.js";
import { plainly, problemInWords } from "../core/problems.js";
import { counted, dateInWords } from "../core/words.js";
import { draftOf, scenarioOf, trucksOf } from "../settings/draft.js";
import { learned } from "../settings/learned.js";
import * as sections from "../settings/sections.js";

const page = { setup: null, draft: null, saved: "", problems: [], news: [], isBusy: false };
const show = (changes) => Object.assign(page, changes) && change();
const isEdited = () => page.draft !== null && JSON.stringify(scenarioOf(page.draft)) !== page.saved;
const mayEdit = () => isAdmin() && !page.setup.file;

/** `work` gives the lines that say what it has done. */
async function attempt(work) {
  if (page.isBusy) return;
  show({ isBusy: true, problems: [], news: [] });
  try {
    show({ news: await work() });
  } catch (error) {
    if (!error.problems) throw error;
    show({ problems: error.problems });
  } finally {
    show({ isBusy: false });
  }
}

async function save() {
  const scenario = scenarioOf(page.draft);
  if (!page.draft.trucks.length) throw new Refusal(422, { detail: "There are no trucks; add one, or choose a roster" });
  const isFirst = page.setup.scenario === null;
  const setup = await call("PUT", "/v1/setup", scenario, { "If-Match": `"${page.setup.revision}"` });
  show({ setup, saved: JSON.stringify(scenario) });
  if (isFirst) location.assign("/");
  return ["Saved. New days will have these settings."];
}

async function takeRoster(file) {
  const { draft } = page;
  const query = new URLSearchParams([["name", file.name], ...draft.plants.map(({ fields }) => ["plant", fields.id ?? ""])]);
  const { trucks, notes } = await call("POST", `/v1/setup/roster?${query}`, file);
  draft.trucks = draft.plants.flatMap((plant) => trucksOf(plant, trucks[plant.fields.id]));
  return [`Took ${counted(draft.trucks.length, "row")} from ${file.name}. Check them, and save.`, ...notes.map(plainly)];
}

/** Days that exist keep their own fleet until they are given this one. */
function daysToCorrect() {
  const open = app.days.filter(({ day, date }) => day === app.server.current || date >= app.server.today);
  const give = ({ day, date }) => async () => {
    await call("PUT", dayPath("/fleet", day));
    return [`${dateInWords(date)} has these plants and trucks, and is being planned again.`];
  };
  return isAdmin() && page.setup.scenario && open.map((each) =>
    h("button", { type: "button", key: each.day, disabled: isEdited(), title: isEdited() && "Save first", onclick: () => attempt(give(each)) },
      `Use this fleet on ${dateInWords(each.date)}`));
}

function settingsForm() {
  const { setup, draft, problems, news, isBusy } = page;
  function onsubmit(event) {
    event.preventDefault();
    attempt(save);
  }
  return h("form", { onsubmit, "aria-busy": isBusy && "true" },
    setup.file && h("p.warning", null, `These come from ${setup.file}, which the server was started with. Change them in that file.`),
    !setup.file && !isAdmin() && h("p.warning", null, "Only an admin can change these."),
    h("fieldset", { disabled: !mayEdit() },
      sections.placeAndUnits(draft), sections.plants(draft), sections.trucks(draft, (file) => attempt(() => takeRoster(file))),
      sections.usualTimes(draft), sections.zones(draft), sections.orderBooks(draft), mayWrite() && learned(draft, page.learned)),
    h("footer", null,
      h("div.scroll", null,
        problems.length > 0 && h("ul.problems", { role: "alert" }, problems.map((problem) => h("li", null, problemInWords(problem)))),
        h("div", { role: "status" }, news.map((line) => h("p", null, line)))),
      h("div.buttons", null,
        mayEdit() && h("button.primary", { type: "submit" }, "Save"),
        setup.scenario && h("a.button", { href: "/v1/setup.yaml", download: "plants.yaml" }, "Download as YAML"),
        daysToCorrect())));
}

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  const [file] = event.dataTransfer.files;
  if (file && page.setup && mayEdit()) attempt(() => takeRoster(file));
});
addEventListener("beforeunload", (event) => isEdited() && event.preventDefault());

const [met, setup] = await Promise.all([meetServer(), persistently(() => call("GET", "/v1/setup")).catch((refusal) => ({ refusal }))]);
Object.assign(app, met);
if (setup.refusal) patch($("main"), h("ul.problems", { role: "alert" }, setup.refusal.problems.map((problem) => h("li", null, problemInWords(problem)))));
else {
  const draft = draftOf(setup.scenario);
  onChange(() => patch($("main"), settingsForm()));
  show({ setup, draft, saved: JSON.stringify(scenarioOf(draft)) });
  if (mayWrite()) show({ learned: await persistently(() => call("GET", "/v1/learned")).catch((refusal) => refusal) });
}
