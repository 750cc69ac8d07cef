// What scripts of the period expect of their browser. The server chooses Netscape 4 for a page
// that knows only layers, and Internet Explorer for every other page of a disc.

const browser = document.currentScript?.dataset.browser;
/** @type {Named} */
const globals = window;
/** @type {Record<string, string>} */
const VISIBILITIES = { show: "visible", hide: "hidden" };

/**
 * Pages may declare the same names for themselves, so each can be overwritten.
 * @param {object} target
 * @param {string} name
 * @param {(this: any) => unknown} get
 * @param {(this: any, value: any) => void} [set]
 */
function provide(target, name, get, set) {
  /** @this {object} @param {unknown} value */
  function replace(value) {
    Object.defineProperty(this, name, { value, writable: true, configurable: true });
  }
  Object.defineProperty(target, name, { get, set: set ?? replace, configurable: true });
}

/** @param {object} target @param {Named} values */
function provideValues(target, values) {
  for (const [name, value] of Object.entries(values)) provide(target, name, () => value);
}

/** @param {Named[]} items @param {string} key @returns {Named[] & Named} */
function namedList(items, key) {
  /** @type {Named[] & Named} */
  const list = [...items];
  const item = (/** @type {string | number} */ which) => list[which];
  Object.assign(list, { item, namedItem: item, refresh() {} });
  for (const each of items) list[each[key]] ??= each;
  return list;
}

/** @param {ParentNode} parent @param {string} selector */
function elementsIn(parent, selector) {
  return [...parent.querySelectorAll(selector)].filter((each) => each instanceof HTMLElement);
}

/** Many pages show nothing but a link to a download unless they find their plug-in. */
function announcePlugins() {
  const offered = [
    [
      "Shockwave Flash",
      "Shockwave Flash 9.0 r124",
      "application/x-shockwave-flash application/futuresplash",
    ],
    [
      "QuickTime Plug-in 6.5",
      "QuickTime Plug-in 6.5",
      "video/quicktime video/mpeg video/x-msvideo",
    ],
    [
      "LiveAudio",
      "Sound player",
      "audio/midi audio/x-midi audio/wav audio/x-wav audio/aiff audio/basic",
    ],
  ];
  const plugins = offered.map(([name, description, types]) => {
    /** @type {Named[]} */
    const its = types.split(" ").map((type) => ({ type, description, suffixes: "" }));
    const plugin = namedList(its, "type");
    for (const type of its) type.enabledPlugin = plugin;
    return Object.assign(plugin, { name, description, filename: "" });
  });
  provideValues(navigator, {
    plugins: namedList(plugins, "name"),
    mimeTypes: namedList(plugins.flat(), "type"),
  });
}

function imitateExplorer() {
  const version = "4.0 (compatible; MSIE 6.0; Windows NT 5.1)";
  provideValues(navigator, {
    appName: "Microsoft Internet Explorer",
    appVersion: version,
    userAgent: `Mozilla/${version}`,
    platform: "Win32",
  });
  // Today's document.all works, but counts as false so that such pages do not use it.
  /** @type {any} */
  const all = document.all;
  const item = (/** @type {unknown[]} */ ...which) => all.item(...which);
  const everything = new Proxy(item, {
    get(_, name) {
      if (name === "tags") return (/** @type {string} */ tag) => document.getElementsByTagName(tag);
      if (name === Symbol.toPrimitive) return () => "[object]";
      return name === "item" ? item : all[name];
    },
  });
  provideValues(document, { all: everything, frames: window, parentWindow: window });
  provide(HTMLElement.prototype, "all", function () {
    const inside = this.getElementsByTagName("*");
    return Object.assign(inside, {
      tags: (/** @type {string} */ tag) => this.getElementsByTagName(tag),
    });
  });
  provide(HTMLElement.prototype, "currentStyle", function () {
    return getComputedStyle(this);
  });
  // Transitions are left out, but the script that asks for one goes on.
  const effect = { apply() {}, Apply() {}, play() {}, Play() {}, stop() {}, Stop() {} };
  const filters = new Proxy(() => effect, {
    get: (_, name) => (name === "item" ? () => effect : name === "length" ? 0 : effect),
  });
  provideValues(HTMLElement.prototype, { filters });
  for (const side of ["Left", "Top", "Width", "Height"]) {
    const name = side.toLowerCase();
    /** @this {Named} */
    function get() {
      return Number.parseFloat(this[name]) || 0;
    }
    /** @this {Named} @param {number} value */
    function set(value) {
      this[name] = `${value}px`;
    }
    provide(CSSStyleDeclaration.prototype, `pixel${side}`, get, set);
    provide(CSSStyleDeclaration.prototype, `pos${side}`, get, set);
  }
  provideValues(EventTarget.prototype, {
    /** @param {string} name @param {EventListener} listener */
    attachEvent(name, listener) {
      (this ?? window).addEventListener(name.slice(2), listener);
    },
    /** @param {string} name @param {EventListener} listener */
    detachEvent(name, listener) {
      (this ?? window).removeEventListener(name.slice(2), listener);
    },
  });
  /** @param {string} name */
  function ActiveXObject(name) {
    if (/xmlhttp/i.test(name)) return new XMLHttpRequest();
    if (/^ShockwaveFlash/i.test(name)) return { GetVariable: () => "WIN 9,0,124,0" };
    throw new Error("Automation server can't create object");
  }
  provideValues(window, {
    ActiveXObject,
    navigate: (/** @type {string} */ address) => location.assign(address),
    showModalDialog: (/** @type {string} */ address) => window.open(address),
  });
  addEventListener("DOMContentLoaded", () => {
    for (const script of document.scripts) {
      if (!script.matches("[for][event]")) continue;
      const [, event, names = ""] = script.event.match(/^(?:on)?(\w*)(?:\((.*)\))?/i) ?? [];
      // The browser itself still runs the one for the window's load.
      if (/vbs/i.test(script.getAttribute("language") ?? "") || /^load$/i.test(event)) continue;
      const handler = new Function(names, script.text);
      if (/^fscommand$/i.test(event)) globals[`${script.htmlFor}_DoFSCommand`] ??= handler;
      else globals[script.htmlFor]?.addEventListener?.(event.toLowerCase(), handler);
    }
  });
}

function imitateNetscape() {
  provideValues(navigator, {
    appVersion: "4.7 [en] (Win98; I)",
    userAgent: "Mozilla/4.7 [en] (Win98; I)",
  });
  const layers = new WeakMap();
  /** @param {Element} element */
  const isLayer = (element) =>
    /^i?layer$/.test(element.localName) || getComputedStyle(element).position !== "static";
  /** @param {Element} element */
  const nameOf = (element) => element.id || element.getAttribute("name");
  /** @param {ParentNode} parent */
  const layersIn = (parent) =>
    namedList(elementsIn(parent, "layer, ilayer, div, span").filter(isLayer).map(layerOf), "name");

  /** @param {HTMLElement} element @returns {Named} */
  function layerOf(element) {
    if (layers.has(element)) return layers.get(element);
    const style = element.style;
    let written = "";
    /** @type {Named} */
    const own = {
      open() {},
      /** @param {string[]} text */
      write(...text) {
        written += text.join("");
      },
      close() {
        element.innerHTML = written;
        written = "";
      },
    };
    own.writeln = own.write;
    /** @typedef {(x: number, y: number) => unknown} Move */
    /** @type {Named & Record<"moveTo" | "moveBy" | "resizeTo", Move>} */
    const layer = {
      name: nameOf(element),
      id: nameOf(element),
      clip: { left: 0, top: 0, width: element.offsetWidth, height: element.offsetHeight },
      document: new Proxy(own, {
        get: (_, name) =>
          own[name] ?? (name === "layers" ? layersIn(element) : Reflect.get(document, name)),
      }),
      moveTo: (left, top) => Object.assign(layer, { left, top }),
      moveBy: (x, y) => layer.moveTo(layer.left + x, layer.top + y),
      resizeTo: (x, y) => Object.assign(style, { width: `${x}px`, height: `${y}px` }),
      captureEvents() {},
    };
    layer.moveToAbsolute = layer.moveTo;
    const computed = () => getComputedStyle(element);
    for (const [name, side] of Object.entries({
      left: "left",
      x: "left",
      pageX: "left",
      top: "top",
      y: "top",
      pageY: "top",
    })) {
      provide(
        layer,
        name,
        () => Number.parseFloat(computed().getPropertyValue(side)) || 0,
        (value) => style.setProperty(side, `${Number.parseFloat(value)}px`),
      );
    }
    provide(
      layer,
      "visibility",
      () => (computed().visibility === "hidden" ? "hide" : "show"),
      (value) => style.setProperty("visibility", VISIBILITIES[value] ?? value),
    );
    provide(
      layer,
      "zIndex",
      () => Number(computed().zIndex) || 0,
      (value) => style.setProperty("z-index", value),
    );
    provide(
      layer,
      "bgColor",
      () => computed().backgroundColor,
      (value) => style.setProperty("background-color", value),
    );
    provide(layer, "layers", () => layersIn(element));
    layers.set(element, layer);
    return layer;
  }

  provide(document, "layers", () => layersIn(document));
  const nameLayers = () => {
    for (const layer of layersIn(document)) {
      if (layer.name && !(layer.name in document)) provideValues(document, { [layer.name]: layer });
    }
  };
  new MutationObserver(nameLayers).observe(document, { childList: true, subtree: true });
}

/** A page that offers <nolayer> has another version of the same content. */
function placeLayers() {
  if (browser !== "netscape" && document.querySelector("nolayer")) return;
  for (const layer of elementsIn(document, "layer:not([style]), ilayer:not([style])")) {
    /** @param {string} name */
    const given = (name) => layer.getAttribute(name) ?? "";
    /** @param {string} name */
    const length = (name) => given(name).replace(/^-?\d+$/, "$&px");
    const placed =
      layer.localName === "layer" && /left|top|page[xy]/.test(layer.getAttributeNames().join());
    if (browser !== "netscape" && !placed) continue;
    Object.assign(layer.style, {
      position: layer.localName === "layer" ? "absolute" : "relative",
      left: length("left") || length("pagex"),
      top: length("top") || length("pagey"),
      width: length("width"),
      height: length("height"),
      zIndex: given("z-index"),
      backgroundColor: given("bgcolor").replace(/^[\da-f]{6}$/i, "#$&"),
      visibility: /^hid/i.test(given("visibility")) ? "hidden" : "",
    });
    if (given("src")) {
      const frame = Object.assign(document.createElement("iframe"), { src: given("src") });
      frame.style.cssText = "border:0;width:100%;height:100%";
      layer.prepend(frame);
    }
  }
}

announcePlugins();
if (browser === "explorer") imitateExplorer();
if (browser === "netscape") imitateNetscape();
if (browser !== "own") {
  const layerTags = document.getElementsByTagName("layer");
  const placing = new MutationObserver(
    () => browser === "netscape" && layerTags.length && placeLayers(),
  );
  placing.observe(document, { childList: true, subtree: true });
  addEventListener("DOMContentLoaded", () => {
    placing.disconnect();
    placeLayers();
  });
  // Internet Explorer gave the whole year from 2000 on.
  if (browser === "explorer") {
    /** @this {Date} */
    function getYear() {
      const year = this.getFullYear();
      return year < 2000 ? year - 1900 : year;
    }
    Object.assign(Date.prototype, { getYear });
  }
}
