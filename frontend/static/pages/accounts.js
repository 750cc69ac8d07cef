/** The forms for one's own account and, for administrators, everyone's. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit, refresh } from "../lib/forms.js";
import { _ } from "../lib/gettext.js";

/** @typedef {(form: HTMLFormElement, data: FormData) => Promise<string>} Action */

const LINK_ADVICE = "Pass this link on privately. It works once, within 24 hours.";

/** @param {HTMLFormElement} form @param {string} secret */
function reveal(form, secret) {
  part(form, ".secret", HTMLElement).hidden = false;
  const field = part(form, ".secret input", HTMLInputElement);
  field.value = secret;
  field.focus();
  field.select();
}

/** @type {Record<string, Action>} */
const ACTIONS = {
  async "#password"(form, data) {
    if (data.get("new") !== data.get("again")) throw new Error(_("The two passwords differ."));
    const body = { current: data.get("current") ?? "", new: data.get("new") };
    await call("PUT", "account/password", { body });
    form.reset();
    await redraw();
    return _("Your password is saved.");
  },

  async "#new-token"(form, data) {
    const { token } = await call("POST", "account/tokens", { body: Object.fromEntries(data) });
    form.reset();
    reveal(form, token);
    await redraw();
    return _("Copy it now: it cannot be shown again.");
  },

  async "[data-revoke]"(form) {
    if (!confirm(_("Revoke this token? Programs that use it will stop working."))) return "";
    await call("DELETE", `tokens/${form.dataset.revoke}`);
    await redraw();
    return "";
  },

  async "#invite"(form, data) {
    const { id } = await call("POST", "accounts", { body: Object.fromEntries(data) });
    form.reset();
    await redraw();
    reveal(form, (await call("POST", `accounts/${id}/link`)).url);
    return LINK_ADVICE;
  },

  async "[data-account]"(form, data) {
    const path = `accounts/${form.dataset.account}`;
    const wanted = data.get("do");
    if (wanted === "link") {
      reveal(form, (await call("POST", `${path}/link`)).url);
      return LINK_ADVICE;
    }
    if (wanted === "role") {
      const { role } = await call("PATCH", path, { body: { role: data.get("role") } });
      return `The role is now ${role}.`;
    }
    await call("PATCH", path, { body: { disabled: wanted === "disable" } });
    await redraw();
    const again = `[data-account="${form.dataset.account}"] button:last-of-type`;
    part(document, again, HTMLElement).focus();
    return "";
  },
};

const connected = new WeakSet();

function connect() {
  for (const [selector, action] of Object.entries(ACTIONS)) {
    for (const form of document.querySelectorAll(selector)) {
      if (!(form instanceof HTMLFormElement) || connected.has(form)) continue;
      connected.add(form);
      onSubmit(form, (data) => action(form, data));
    }
  }
}

async function redraw() {
  await refresh();
  connect();
}

connect();
