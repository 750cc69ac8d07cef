// Addresses that a script makes up, or that the browser would hand to another program.

/** @param {string | URL} address */
function mend(address) {
  const text = String(address).trim();
  const moved = text.match(
    /^(?:file:[/\\]*(?:localhost[/\\])?(?:[a-z][:|])?|[a-z][:|](?=[/\\]))[/\\]*(.*)/i,
  );
  if (moved) return `/.eaas/file/${moved[1].replaceAll("\\", "/")}`;
  if (/^(?!(?:http|javascript|about|data|blob):)[a-z][a-z\d+.-]+:/i.test(text)) {
    return `/.eaas/outside?url=${encodeURIComponent(text)}`;
  }
  return text;
}

/** @param {EventTarget | null} element @param {string} name */
function mendAttribute(element, name) {
  if (!(element instanceof Element)) return;
  const address = element.getAttribute(name);
  if (address && mend(address) !== address) element.setAttribute(name, mend(address));
}

addEventListener(
  "click",
  ({ target }) => target instanceof Element && mendAttribute(target.closest("a, area"), "href"),
  true,
);
addEventListener("submit", (event) => mendAttribute(event.target, "action"), true);

const open = window.open;
window.open = (address, ...rest) => open.call(window, mend(address ?? ""), ...rest);
Reflect.set(window, Symbol.for("eaas.mend"), mend);
