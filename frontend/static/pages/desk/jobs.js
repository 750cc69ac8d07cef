/** The curator's ingests, followed while any is under way. */

import { call, messageOf } from "../../lib/api.js";
import { part } from "../../lib/dom.js";
import { pageUrl, refresh } from "../../lib/forms.js";
import { poller } from "../../lib/poll.js";
import { isUnderWay } from "../../lib/upload.js";
import { button, element } from "./elements.js";

/** @typedef {import("../../lib/upload.js").Ingest} Ingest */

const POLL_MS = 700;
const section = part(document, "#ingests", HTMLElement);
const list = part(section, "ul", HTMLElement);
const summary = part(section, "[role=status]", HTMLElement);
const clear = part(section, "[name=clear]", HTMLButtonElement);

/** @type {Map<string, { job: Ingest, row: HTMLElement }>} */
let shown = new Map();
let isFirst = true;

export const followJobs = poller(update, POLL_MS, (error) => {
  summary.textContent = messageOf(error);
});

async function update() {
  /** @type {{ items: Ingest[] }} */
  const { items } = await call("GET", "ingests");
  const arrived = items.some((job) => job.artifact && !shown.get(job.id)?.job.artifact);
  show(items);
  if (arrived && !isFirst) await refresh();
  isFirst = false;
  return items.some(isUnderWay);
}

/** A row is kept while its state is, so that the keyboard's focus stays. @param {Ingest[]} jobs */
function show(jobs) {
  const before = shown;
  shown = new Map();
  for (const job of jobs) {
    const old = before.get(job.id);
    const row = old?.job.state === job.state ? old.row : rowFor(job);
    if (!old) list.append(row);
    else if (old.row !== row) old.row.replaceWith(row);
    if (job.step) showStep(row, job.step.name, job.step.fraction);
    shown.set(job.id, { job, row });
  }
  for (const [id, { row }] of before) if (!shown.has(id)) row.remove();
  const done = jobs.filter((job) => job.state === "done").length;
  const failed = jobs.filter((job) => job.problem).length;
  const text = `${done} of ${jobs.length} ingested${failed ? `, ${failed} failed` : ""}`;
  if (summary.textContent !== text) summary.textContent = text;
  section.hidden = !jobs.length;
  clear.hidden = !done;
}

/** @param {Ingest} job */
function rowFor(job) {
  const href = pageUrl(`desk/${job.artifact}`).href;
  const name = job.artifact ? element("a", { href }, job.name) : element("span", {}, job.name);
  const row = progressRow(name, job.state === "running");
  const outcome = job.already_held ? "Already held" : "Ingested";
  showStep(row, job.problem ?? (job.artifact ? outcome : "Waiting"), null);
  row.classList.toggle("failed", Boolean(job.problem));
  const actions = part(row, ".actions", HTMLElement);
  if (job.problem) actions.append(button("Try again", () => act("POST", `${job.id}/retry`)));
  actions.append(button(isUnderWay(job) ? "Cancel" : "Dismiss", () => act("DELETE", job.id)));
  row.append(...job.warnings.map((warning) => element("p", { className: "quiet" }, warning)));
  return row;
}

/** @param {HTMLElement} name @param {boolean} moving */
export function progressRow(name, moving) {
  const bar = element("progress", { hidden: !moving, ariaLabel: name.textContent });
  const step = element("div", {}, element("span", { className: "step" }), bar);
  return element("li", {}, name, step, element("div", { className: "actions" }));
}

/** @param {HTMLElement} row @param {string} words @param {number | null} fraction */
export function showStep(row, words, fraction) {
  part(row, ".step", HTMLElement).textContent = words;
  const bar = part(row, "progress", HTMLProgressElement);
  if (fraction === null) bar.removeAttribute("value");
  else bar.value = fraction;
}

/** @param {string} method @param {...string} routes */
async function act(method, ...routes) {
  try {
    for (const route of routes) await call(method, `ingests/${route}`);
    await followJobs();
  } catch (error) {
    summary.textContent = messageOf(error);
  }
}

clear.addEventListener("click", () => {
  const done = [...shown.values()].filter(({ job }) => job.state === "done");
  act("DELETE", ...done.map(({ job }) => job.id));
});
