// Matching an export's columns to the fields of an order, beside a few of its cells.

import { h } from "../core/dom.js";
import { FIELD_NAMES } from "../core/problems.js";

const STATUSES = [["", "Choose…"], ["firm", "Firm"], ["will-call", "Will-call"], ["hold", "On hold"], ["cancelled", "Cancelled"]];

function choice(label, options, value, choose) {
  return h("select", { value, "aria-label": label, onchange: ({ target }) => choose(target.value) }, options.map(([each, words]) => h("option", { key: each, value: each }, words)));
}

/** A button for a problem with a column that the server will not pass over until it is told to. */
export function setAsideButton({ remedy }, choose) {
  const [, field] = remedy?.match(/columns: \{([\w.]+): none\} to set it aside/) ?? [];
  return field && h("button.small", { onclick: () => choose({ columns: { [field]: "none" } }) }, "Leave it unused");
}

/** `table` is what the server made of the file. `choose` is given the `columns`, `keep` or `statuses` that change. */
export function columnMatcher({ columns, fields, missing, plants, keep, statuses }, isOpen, choose) {
  const drives = plants.length > 1 ? plants.map((plant) => [`outbound.${plant}`, `Drive from ${plant}`]) : [];
  const known = new Map([["", "Not used"], ...Object.entries(FIELD_NAMES), ...drives]);
  const options = [...known, ...Object.keys(fields).filter((field) => !known.has(field)).map((field) => [field, field.replace(/[._]/g, " ")])];
  const without = (header) => keep.filter((each) => each !== header);

  function row({ header, cells }) {
    const field = Object.keys(fields).find((each) => fields[each] === header) ?? "";
    const match = (chosen) => choose({ columns: { ...(field && { [field]: "none" }), ...(chosen && { [chosen]: header }) } });
    const onchange = ({ target }) => choose({ keep: target.checked ? [...keep, header] : without(header) });
    return h("tr", { key: header },
      h("td.words", null, h("strong", null, header), h("small", null, cells.join(", "))),
      h("td", null, choice(`Column ${header}`, options, field, match)),
      h("td.n", null, h("input", { type: "checkbox", checked: keep.includes(header), "aria-label": `Show ${header} to drivers`, onchange })));
  }

  const gone = (header, changes) => h("p", null, `This file has no column ${header}. `, h("button.small", { onclick: () => choose(changes) }, "Do without it"));
  const meaning = ([word, status]) => h("tr", { key: word },
    h("td.words", null, `The status “${word}”`),
    h("td", { colspan: 2 }, choice(`Status ${word}`, STATUSES, status ?? "", (chosen) => chosen && choose({ statuses: { [word]: chosen } }))));
  return h("details.columns", { key: "columns", open: isOpen },
    h("summary", null, "Columns"),
    h("table", null,
      h("thead", null, h("tr", null, h("th", null, "In the file"), h("th", null, "Holds"), h("th.n", null, "For drivers"))),
      h("tbody", null, columns.map(row), Object.entries(statuses).map(meaning))),
    Object.entries(missing).map(([field, header]) => gone(header, { columns: { [field]: "none" } })),
    keep.filter((kept) => !columns.some(({ header }) => header.toLowerCase() === kept.toLowerCase())).map((header) => gone(header, { keep: without(header) })),
    h("p.hint", null, "What you choose here is kept for later books."));
}
