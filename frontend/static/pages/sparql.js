/** Runs the query on the SPARQL page and shows its answer. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit } from "../lib/forms.js";

const shown = part(document, "#answer", HTMLElement);

onSubmit(part(document, "#query", HTMLFormElement), async (data, tell) => {
  shown.hidden = true;
  tell("Running…");
  const answer = await call("POST", "sparql", { body: { query: data.get("query") } });
  if ("boolean" in answer) return answer.boolean ? "Yes." : "No.";
  const rows = answer.results.bindings;
  shown.replaceChildren(tableOf(answer.head.vars, rows));
  shown.hidden = rows.length === 0;
  const count = `${rows.length.toLocaleString("en")} ${rows.length === 1 ? "row" : "rows"}`;
  return answer.truncated ? `The first ${count}; there are more.` : `${count}.`;
});

/** @param {string[]} names @param {Record<string, { value: string } | undefined>[]} rows */
function tableOf(names, rows) {
  const table = document.createElement("table");
  const head = table.createTHead().insertRow();
  for (const name of names) head.appendChild(document.createElement("th")).textContent = name;
  const body = table.createTBody();
  for (const row of rows) {
    const line = body.insertRow();
    for (const name of names) line.insertCell().textContent = row[name]?.value ?? "";
  }
  return table;
}
