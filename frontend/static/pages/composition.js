/** The desk's panel for a work's media: adding, replacing, ordering, merging and splitting. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit, pageUrl } from "../lib/forms.js";
import { poll } from "../lib/poll.js";
import { chosenIn, isUnderWay, upload } from "../lib/upload.js";
import { element } from "./desk/elements.js";

/** @param {string} id */
const form = (id) => part(document, `#media-${id}`, HTMLFormElement);

const id = part(document, "[data-artifact]", HTMLElement).dataset.artifact;
const panel = part(document, "#media", HTMLElement);
const names = [...panel.querySelectorAll("li b")].map((name) => name.textContent);
const route = `artifacts/${id}`;
const seen = { based_on: panel.dataset.fingerprint ?? "" };
const NOTES = `eaas-media-notes-${id}`;

/** @typedef {{ notes: string[], made?: { id: string, title: string } }} Outcome */

/** Most of the page depends on the media, so all of it is loaded again. @param {Outcome} outcome */
function reload(outcome) {
  sessionStorage.setItem(NOTES, JSON.stringify(outcome));
  location.reload();
  return "";
}

/** @param {Outcome} outcome */
function show({ notes, made }) {
  const place = part(panel, "#media-notes", HTMLElement);
  place.append(...notes.map((note) => element("p", { className: "notice" }, note)));
  if (made) {
    const link = element("a", { href: pageUrl(`desk/${made.id}`).href }, made.title);
    place.append(element("p", { className: "notice" }, "The new work is ", link, "."));
  }
  panel.closest("details")?.setAttribute("open", "");
  place.focus();
  panel.scrollIntoView();
}

/** @param {string} words @returns {Promise<{ id: string, title: string }[]>} */
async function otherWorks(words) {
  const { items } = await call("GET", `work-list?limit=20&q=${encodeURIComponent(words)}`);
  return items.filter((/** @type {{ id: string }} */ work) => work.id !== id);
}

onSubmit(form("order"), async (data) => {
  const place = Number(data.get("up") ?? data.get("remove"));
  if (data.has("up")) {
    const order = [...names.keys()].toSpliced(place - 1, 2, place, place - 1);
    const { notes } = await call("POST", `${route}/media/order`, { body: { ...seen, order } });
    return reload({ notes: ["The order is changed.", ...notes] });
  }
  if (!confirm(`Remove “${names[place]}” and delete its files? This cannot be undone.`)) return "";
  const { notes } = await call("DELETE", `${route}/media/${place}?${new URLSearchParams(seen)}`);
  return reload({ notes: ["The medium is removed.", ...notes] });
});

onSubmit(form("adding"), async (data, tell) => {
  const replaces = data.get("replaces") ? Number(data.get("replaces")) : null;
  const keep_old = data.has("keep_old");
  const deletes = replaces !== null && !keep_old;
  if (deletes && !confirm(`Replace “${names[replaces]}” and delete its files?`)) return "";
  const body = { ...seen, replaces, keep_old, upload: await upload(chosenIn(data), tell) };
  let job = await call("POST", `${route}/media`, { body });
  await poll(async () => {
    tell(`${job.step?.name ?? "Examining"}…`);
    job = await call("GET", `${route}/media/job`);
    return isUnderWay(job);
  }, 300);
  if (job.state !== "done") throw new Error(job.problem ?? "It was cancelled.");
  return reload({ notes: ["The medium has arrived.", ...job.notes] });
});

if (panel.querySelector("#media-names")) {
  onSubmit(form("names"), async (data) => {
    const body = { ...seen, encoding: data.get("encoding") || null };
    const { notes } = await call("PUT", `${route}/media/${data.get("medium")}/names`, { body });
    return reload({ notes });
  });
}

const other = part(form("merging"), "input", HTMLInputElement);
other.addEventListener("input", async () => {
  const typed = other.value;
  const works = await otherWorks(typed).catch(() => []);
  if (typed !== other.value) return;
  const options = works.map((work) => element("option", { value: work.id, label: work.title }));
  part(panel, "datalist", HTMLElement).replaceChildren(...options);
});

onSubmit(form("merging"), async () => {
  const [work, ...more] = await otherWorks(other.value);
  if (!work) throw new Error("No other work fits that.");
  if (more.length) throw new Error("Several works fit that. Choose one from the list.");
  if (!confirm(`Make “${work.title}” part of this work? This cannot be undone.`)) return "";
  const { notes } = await call("POST", `${route}/merge`, { body: { ...seen, artifact: work.id } });
  return reload({ notes: [`“${work.title}” is now part of this work.`, ...notes] });
});

if (names.length > 1) {
  onSubmit(form("splitting"), async (data) => {
    const media = data.getAll("medium").map(Number);
    if (!media.length) throw new Error("Tick the media of the new work.");
    const body = { ...seen, media, title: data.get("name") };
    const { notes, new: made } = await call("POST", `${route}/split`, { body });
    return reload({ notes, made: { id: made.id, title: made.title } });
  });
}

onSubmit(form("identifiers"), async (data) => {
  const body = { other_archival_ids: String(data.get("values")).split("\n") };
  await call("PUT", `${route}/other-archival-ids`, { body });
  return "Identifiers saved.";
});

const waiting = sessionStorage.getItem(NOTES);
sessionStorage.removeItem(NOTES);
if (waiting) show(JSON.parse(waiting));
