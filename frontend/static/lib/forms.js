/** Forms that save through the API, so that the page and the work running in it stay. */

import { messageOf } from "./api.js";
import { part } from "./dom.js";

/**
 * @param {HTMLFormElement} form It has an `output` for the result.
 * @param {(data: FormData, tell: (progress: string) => void) => Promise<string>} save Gives the
 *   message to show.
 */
export function onSubmit(form, save) {
  const output = part(form, "output", HTMLOutputElement);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    output.classList.remove("failed");
    output.textContent = "";
    try {
      output.textContent = await save(new FormData(form, event.submitter), (progress) => {
        output.textContent = progress;
      });
    } catch (error) {
      output.classList.add("failed");
      output.textContent = messageOf(error);
    } finally {
      form.ariaBusy = "false";
    }
  });
}

/**
 * Replace the parts marked `data-fresh` with what the server renders now.
 * @param {string} [selector] Only these of them.
 */
export async function refresh(selector = "[data-fresh]") {
  const html = await (await fetch(location.href)).text();
  const page = new DOMParser().parseFromString(html, "text/html");
  for (const element of document.querySelectorAll(selector)) {
    const fresh = page.getElementById(element.id);
    // What is being typed into a form stays, unless the form itself is now another.
    const { holdsEdits } = /** @type {HTMLElement} */ (element).dataset;
    if (holdsEdits !== undefined && fresh?.innerHTML === element.innerHTML) continue;
    if (!fresh) continue;
    const opened = [...element.querySelectorAll("details[open]")].map(titleOf);
    for (const fold of fresh.querySelectorAll("details")) {
      fold.open ||= opened.includes(titleOf(fold));
    }
    element.replaceChildren(...fresh.childNodes);
  }
}

/** @param {Element} fold */
function titleOf(fold) {
  return fold.querySelector("summary")?.textContent;
}

/** @param {FormData} data */
export function filledIn(data) {
  return Object.fromEntries([...data].filter(([, value]) => value !== ""));
}

/** @param {string} page Relative to the site's root. */
export function pageUrl(page) {
  return new URL(`../../${page}`, import.meta.url);
}

/** @param {string} page Relative to the site's root. @returns {string} No message. */
export function goTo(page) {
  location.assign(pageUrl(page));
  return "";
}
