/** The forms of the run and of the reference, beside the running work. */

import { call, messageOf } from "../../lib/api.js";
import { part } from "../../lib/dom.js";
import { onSubmit, refresh } from "../../lib/forms.js";
import { Draft } from "./draft.js";
import { currentPlayer, failuresIn } from "./findings.js";
import { ReferenceForm } from "./reference.js";

const artifact = part(document, "[data-artifact]", HTMLElement).dataset.artifact ?? "";
const section = part(document, "#evaluating", HTMLElement);
const runForm = part(section, "#evaluation", HTMLFormElement);
const referenceForm = part(section, "#reference", HTMLFormElement);
const draftKey = `${section.dataset.curator}.${artifact}`;
const run = new Draft(runForm, `run.${draftKey}`);
const reference = new ReferenceForm(referenceForm, artifact, `reference.${draftKey}`);

/** Saves wait for each other, so that "save and next" never repeats one that is under way. */
let saving = Promise.resolve();

/** @param {() => Promise<void>} save */
function inTurn(save) {
  saving = saving.then(save, save);
  return saving;
}

function runIsFilledIn() {
  const data = new FormData(runForm);
  return data.has("failure") || String(data.get("notes")).trim() !== "";
}

async function saveRun() {
  const session = currentPlayer()?.ticket?.id;
  if (!session) throw new Error("Play the work first: a run is saved with its conditions.");
  const data = new FormData(runForm);
  const body = { session, failures: failuresIn(data), notes: data.get("notes") };
  await call("POST", `artifacts/${artifact}/evaluations`, { body });
  runForm.reset();
  run.settle();
}

/** @param {unknown} [resolve] */
async function saveReference(resolve) {
  const { essential } = await reference.save(resolve);
  const list = part(runForm, ".aspects", HTMLElement);
  const rows = [...list.children];
  const matters = (/** @type {Element} */ row) =>
    essential.includes(row.getAttribute("data-aspect") ?? "");
  for (const row of rows) part(row, ".essential", HTMLElement).hidden = !matters(row);
  list.prepend(...rows.filter(matters));
}

/** @param {HTMLFormElement} form @param {string} message */
function tell(form, message, failed = false) {
  const output = part(form, "output", HTMLOutputElement);
  output.textContent = message;
  output.classList.toggle("failed", failed);
  form.closest("details")?.setAttribute("open", "");
}

/** @param {HTMLFormElement} form @returns {(error: unknown) => never} */
function showIn(form) {
  return (error) => {
    tell(form, messageOf(error), true);
    throw error;
  };
}

onSubmit(runForm, async () => {
  await inTurn(saveRun);
  await refresh();
  return "Evaluation saved.";
});

onSubmit(referenceForm, async (data) => {
  await inTurn(() => saveReference(data.get("resolve")));
  await refresh();
  return data.get("resolve") === "theirs" ? "This is the saved reference." : "Reference saved.";
});

document.addEventListener("beforenext", (event) => {
  if (!(event instanceof CustomEvent)) return;
  event.detail.waitFor(
    inTurn(async () => {
      if (reference.draft.changed) await saveReference().catch(showIn(referenceForm));
      if (runIsFilledIn()) await saveRun().catch(showIn(runForm));
    }),
  );
});

if (run.changed) tell(runForm, "Your draft, not yet saved.");
if (reference.draft.changed) tell(referenceForm, "Your draft, not yet saved.");
