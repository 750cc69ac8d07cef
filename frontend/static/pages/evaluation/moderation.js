/** Accepting and dismissing visitors' reports. */

import { call } from "../../lib/api.js";
import { part } from "../../lib/dom.js";
import { onSubmit, refresh } from "../../lib/forms.js";

onSubmit(part(document, "#moderation", HTMLFormElement), async (data) => {
  const report = await call("POST", `reports/${data.get("decision")}`).finally(refresh);
  return `Report ${report.state}.`;
});
