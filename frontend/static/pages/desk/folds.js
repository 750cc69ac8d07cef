/** A part of the desk that a curator has opened stays open in this tab, from work to work. */

for (const fold of document.querySelectorAll("details")) {
  if (!("remembered" in fold.dataset)) continue;
  const key = `eaas.fold.${fold.id}`;
  try {
    fold.open ||= sessionStorage.getItem(key) === "true";
    fold.querySelector("summary")?.addEventListener("click", () => {
      sessionStorage.setItem(key, String(!fold.open));
    });
  } catch {
    // A browser that keeps nothing shows each page as the server sent it.
  }
}
