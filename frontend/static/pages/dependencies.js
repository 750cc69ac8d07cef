/** The graph's forms. Each names its API route, and sends its fields as they are. */

import { call } from "../lib/api.js";
import { goTo, onSubmit, refresh } from "../lib/forms.js";
import { chosenIn, upload } from "../lib/upload.js";

for (const form of document.querySelectorAll("form[data-method]")) {
  if (!(form instanceof HTMLFormElement)) continue;
  onSubmit(form, async (data) => {
    const { method = "", route = "", then, question } = form.dataset;
    if (question && !confirm(question)) return "";
    if (method === "DELETE") {
      await call(method, String(data.get("route") ?? route));
    } else {
      const body = Object.fromEntries(data);
      await call(method, route, { body });
    }
    if (then) return goTo(then.replace("{id}", encodeURIComponent(String(data.get("id")))));
    await refresh();
    if (method === "POST") form.reset();
    return method === "DELETE" ? "Removed." : "Saved.";
  });
}

const importing = document.querySelector("#import");
if (importing instanceof HTMLFormElement) {
  onSubmit(importing, async (data, tell) => {
    const body = { upload: await upload(chosenIn(data), tell) };
    const { modules, dependencies, profiles } = await call("POST", "graph/import", { body });
    await refresh();
    return `Imported. Modules: ${modules}; dependencies: ${dependencies}; profiles: ${profiles}.`;
  });
}
