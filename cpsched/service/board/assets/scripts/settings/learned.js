// What the server has learned from its finished days, and the switch for it.

import { change } from "../core/app.js";
import { h } from "../core/dom.js";
import { counted } from "../core/words.js";

function trials({ trials, held_out }) {
  const row = ({ step, stated, learned, is_used }) =>
    h("tr", null, [step, stated.toFixed(1), learned.toFixed(1), is_used ? "learned" : "stated"].map((cell) => h("td", null, cell)));
  return trials.length > 0 && [
    h("p", null, `Error in minutes on ${counted(held_out, "day")} held out, the latest:`),
    h("table", null, h("thead", null, h("tr", null, ["Step", "Stated", "Learned", "Better"].map((name) => h("th", null, name)))), h("tbody", null, trials.map(row))),
  ];
}

function found(answer) {
  if (answer === undefined) return h("p", null, "Reading the finished days…");
  if (answer.problems) return h("p.warning", null, `What has been learned cannot be read: ${answer.message}`);
  const { learning } = answer;
  if (!learning?.days) return h("p", null, "No day with tickets has finished yet.");
  const aside = Object.entries(learning.set_aside).map(([why, count]) => `${why}, ${count}`);
  return [
    h("p", null, `From ${counted(learning.tickets, "ticket")} on ${counted(learning.days, "day")}:`),
    h("ul.findings", null, learning.findings.map((line) => h("li", null, line))),
    trials(learning),
    aside.length > 0 && h("p.hint", null, `Set aside: ${aside.join("; ")}.`),
  ];
}

/** `answer` is that of `/v1/learned` or its refusal, once either has come. */
export function learned({ top }, answer) {
  function onchange({ target }) {
    top.learned = target.checked ? undefined : "none";
    change();
  }
  const control = typeof top.learned === "object"
    ? h("p.warning", null, "The scenario has learned figures of its own. New days take those, and not these.")
    : h("label.check", null, h("input", { type: "checkbox", checked: top.learned !== "none", onchange }), "Plan new days with what has been learned");
  return h("section.card", { key: "learned", "aria-label": "Learned from past days" },
    h("h2", null, "Learned from past days"),
    h("p.hint", null, "How long crews, drives and plants have really taken. A day keeps the figures that it was made with."),
    control, found(answer));
}
