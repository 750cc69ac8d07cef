/** Publishing, withdrawing, trying and moving the works that are ticked in the work list. */

import { call } from "../../lib/api.js";
import { part } from "../../lib/dom.js";
import { goTo, onSubmit, refresh } from "../../lib/forms.js";
import { works } from "./elements.js";

/** @typedef {{ title: string, obstacle: { reason: string } | null }} Changed */

const AT_ONCE = 200;
const MOST_NAMED = 3;
const form = part(document, "#bulk", HTMLFormElement);
const actions = part(form, ".bulk-bar .actions", HTMLElement);

/** @param {string} name */
const boxes = (name) => [...form.querySelectorAll("input")].filter((box) => box.name === name);

function showTicks() {
  const data = new FormData(form);
  const count = data.getAll("artifact").length;
  actions.hidden = !count;
  part(actions, "b", HTMLElement).textContent = data.has("everything")
    ? "Every work under this filter"
    : works(count);
}

form.addEventListener("change", ({ target }) => {
  if (!(target instanceof HTMLInputElement)) return;
  const rows = boxes("artifact");
  if (target.name === "page" || (target.name === "everything" && target.checked)) {
    for (const box of rows) box.checked = target.checked;
  }
  const whole = rows.every((box) => box.checked);
  for (const box of boxes("page")) box.checked = whole;
  for (const box of boxes("everything")) box.checked &&= whole;
  part(form, "output", HTMLElement).textContent = "";
  showTicks();
});
// The list is drawn again, without ticks, whenever a work arrives or changes.
new MutationObserver(showTicks).observe(part(form, "#work-list", HTMLElement), { childList: true });

async function everyId() {
  const query = new URLSearchParams([...new URLSearchParams(location.search)].filter(([, v]) => v));
  query.delete("after");
  query.set("limit", "500");
  /** @type {string[]} */
  const ids = [];
  for (;;) {
    /** @type {{ items: { id: string }[], next: string | null }} */
    const { items, next } = await call("GET", `work-list?${query}`);
    ids.push(...items.map((entry) => entry.id));
    if (!next) return ids;
    query.set("after", ids[ids.length - 1]);
  }
}

/** @param {Changed[]} changed */
function warning(changed) {
  const stuck = changed.filter((each) => each.obstacle);
  if (!stuck.length) return "";
  const lines = stuck.slice(0, MOST_NAMED).map((each) => `${each.title}: ${each.obstacle?.reason}`);
  if (stuck.length > MOST_NAMED) lines.push("The rest are listed under “Cannot start”.");
  return ` ${works(stuck.length)} cannot start.\n${lines.join("\n")}`;
}

onSubmit(form, async (data, tell) => {
  const [action, environment] = [data.get("action"), data.get("target")];
  if (action === "environment" && !environment) throw new Error("Choose an environment first.");
  const ids = data.has("everything") ? await everyId() : data.getAll("artifact");
  const change = action === "environment" ? { environment } : { published: action === "publish" };
  /** @type {Changed[]} */
  const changed = [];
  for (let start = 0; start < ids.length; start += AT_ONCE) {
    tell(`${start} of ${works(ids.length)} done…`);
    const artifacts = ids.slice(start, start + AT_ONCE);
    if (action === "try") await call("POST", "trials", { body: { artifacts } });
    else
      changed.push(...(await call("PATCH", "work-list", { body: { artifacts, ...change } })).items);
  }
  if (action === "try") return goTo("trials");
  await refresh();
  if (action === "withdraw") return `Withdrew ${works(changed.length)}.`;
  const warned = warning(changed);
  part(form, "output", HTMLElement).classList.toggle("failed", Boolean(warned));
  return `${action === "publish" ? "Published" : "Moved"} ${works(changed.length)}.${warned}`;
});

// Enter on a tick would press the first button, which publishes.
form.addEventListener("keydown", (event) => {
  if (
    event.key === "Enter" &&
    !(event.target instanceof HTMLButtonElement || event.target instanceof HTMLAnchorElement)
  )
    event.preventDefault();
});
