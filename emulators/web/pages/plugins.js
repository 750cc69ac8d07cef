// Stands in for plug-ins: Ruffle plays Flash, the server converts movies and sounds, and the rest
// is named. Elements are replaced as they appear, also those that a script writes.

/** @type {Named} */
const globals = window;
/** @type {(address: string) => string} */
const mend = globals[Symbol.for("eaas.mend")];
/** @type {HTMLElement[]} */
const embeds = [];
// By class id, media type or extension. The first that fits counts.
/** @type {[string, RegExp][]} */
const KINDS = [
  ["flash", /d27cdb6e|shockwave-flash|futuresplash|\.(swf|spl)$/],
  ["Shockwave", /166b1bca|233c1507|x-director|\.(dcr|dir|dxr)$/],
  ["Java", /8ad9c840|cafeefac|^java:|java-(applet|vm)|\.(class|jar)$/],
  ["Authorware", /15b782af|authorware|\.aam$/],
  ["VRML", /vrml|\.(wrl|wrz)$/],
  [
    "sound",
    /^audio\/(?!x-pn)|crescendo|\.(midi?|rmi|kar|wav|aif[fc]?|au|snd|mp[23]|wma|ra|m3u|mod|s3m|xm)$/,
  ],
  [
    "movie",
    /02bf25d5|22d6f312|6bf52a52|05589fa1|cfcdaa03|^video\/|x-pn-|mplayer|\.(mov|qt|avi|mp[eg4]g?|wmv|as[fx]|r[ap]?m|fl[ci])$/,
  ],
  ["document", /^(image|text)\/|\/pdf|\.(gif|jpe?g|png|svg|html?|txt|pdf)$/],
];
const SOURCES = ["qtsrc", "movie", "src", "filename", "url", "data", "dynsrc"];
const PLUGINS = "embed, object, applet, bgsound, img[dynsrc]";
const LOADING = "data-eaas-loading";
// A background, so that it moves nothing on the page. It reads on light and on dark.
const LOADING_SIGN = `<svg xmlns="http://www.w3.org/2000/svg" width="96" height="28">
  <rect width="96" height="28" rx="14" fill="#23201b" opacity=".7"/>
  <text x="48" y="18.5" text-anchor="middle" font-family="Arial" font-size="13" fill="#f6f3ec"
  >Loading…</text></svg>`;
const FLASH_METHODS =
  "SetVariable GetVariable GotoFrame Rewind Zoom TGotoFrame TGotoLabel TPlay TStopPlay TCallLabel TCallFrame TSetProperty";

// WebKit would count a recording as part of the page, and show no frames until it had all come.
const pageLoaded = new Promise((resolve) => {
  addEventListener("load", () => setTimeout(resolve));
  // A page that writes itself anew loses its listeners.
  setTimeout(resolve, 3000);
});

/** @param {string | undefined} value */
const isOn = (value, otherwise = false) =>
  value === undefined ? otherwise : !/^(false|no|off|0)$/i.test(value.trim());
/** @param {(string | undefined)[]} clues */
const kindOf = (...clues) =>
  clues
    .map((clue) => KINDS.find(([, sign]) => sign.test(clue?.toLowerCase() ?? ""))?.[0])
    .find(Boolean);

/**
 * An <object> and the <embed> inside it are one thing, and either may hold a setting.
 * @param {Element} element
 * @returns {Settings}
 */
function settingsOf(element) {
  /** @type {Settings} */
  const settings = {};
  const inner =
    element.localName === "object" ? element.querySelector("embed, object, applet") : null;
  if (inner) Object.assign(settings, settingsOf(inner));
  for (const { name, value } of element.attributes) {
    if (value || !(name in settings)) settings[name] = value;
  }
  for (const { name, value } of element.querySelectorAll("param")) {
    if (value) settings[name.toLowerCase()] = value;
  }
  if (element.localName === "img") settings.src = settings.dynsrc;
  settings.source = SOURCES.map((name) => settings[name]).find(Boolean) ?? "";
  return settings;
}

/** @param {string} source */
function addressOf(source) {
  const address = mend(source.replace(/^https:/i, "http:")).replaceAll("\\", "/");
  try {
    return new URL(address, document.baseURI);
  } catch {
    return new URL("/.eaas/outside", location.href);
  }
}

/** @param {HTMLElement} element @param {Settings} settings */
function size(element, settings) {
  for (const side of /** @type {const} */ (["width", "height"])) {
    const [, number, percent] = settings[side]?.match(/^\s*([\d.]+)\s*(%?)/) ?? [];
    if (number) element.style[side] ||= number + (percent || "px");
  }
  if (/^(left|right)$/i.test(settings.align)) element.style.float = settings.align;
  if (isOn(settings.hidden)) element.style.display = "none";
}

/** @param {string} heading @param {Settings} settings */
function notice(heading, settings) {
  const box = document.createElement("span");
  box.style.cssText = settings.style ?? "";
  size(box, settings);
  box.style.cssText += `;box-sizing:border-box;padding:0 4px;border:1px solid #b9b2a3;overflow:hidden;
    align-items:center;justify-content:center;text-align:center;background:#f6f3ec;color:#23201b;
    font:${Number.parseInt(settings.height, 10) < 48 ? "10px/1.1" : "14px/1.3"} Georgia,serif`;
  box.style.display ||= "inline-flex";
  box.setAttribute("role", "note");
  box.textContent = heading;
  box.title = heading;
  return box;
}

/** @param {string} plugin @param {Settings} settings */
function cannotPlay(plugin, settings) {
  return notice(`${plugin} cannot play here`, settings);
}

/** @param {string | URL} address @param {Settings} settings */
async function failure(address, settings) {
  const name = settings.source.split(/[/\\]/).pop();
  const answer = await fetch(address).catch(() => null);
  const plugin = answer?.status === 415 ? await answer.text() : "";
  const reason = answer?.status === 404 ? "is not on the disc" : "cannot play here";
  return notice(`${plugin || name} ${reason}`, settings);
}

/** @type {Promise<unknown> | undefined} */
let ruffle;
function loadRuffle() {
  ruffle ??= new Promise((resolve, reject) => {
    const publicPath = `${location.origin}/.eaas/ruffle/`;
    globals.RufflePlayer = { config: { publicPath, polyfills: false } };
    const script = document.createElement("script");
    Object.assign(script, { src: `${publicPath}ruffle.js`, onload: resolve, onerror: reject });
    document.documentElement.append(script);
  });
  return ruffle;
}

/** @param {Settings} settings */
function flash(settings) {
  const box = document.createElement("span");
  box.style.cssText = settings.style ?? "";
  size(box, settings);
  box.style.display ||= "inline-block";
  box.style.width ||= "550px";
  box.style.height ||= "400px";
  /** @type {RuffleElement | undefined} */
  let player;
  // Ruffle has no counterpart to most of these, but a script that calls one should go on.
  for (const name of FLASH_METHODS.split(" ")) Reflect.set(box, name, () => "");
  Object.assign(box, {
    Play: () => player?.ruffle().resume(),
    StopPlay: () => player?.ruffle().suspend(),
    IsPlaying: () => player?.ruffle().isPlaying ?? false,
    PercentLoaded: () => (player?.ruffle().readyState === 2 ? 100 : 0),
  });
  const address = addressOf(settings.source);
  const alone = "data-alone" in settings;

  /** @param {string} name @param {string} argument */
  function command(name, argument) {
    for (const id of new Set([settings.id, settings.name]))
      globals[`${id}_DoFSCommand`]?.(name, argument);
    if (alone && /^exec$/i.test(name)) location.assign(addressOf(argument.split(/\t/)[0]));
  }

  async function load() {
    box.toggleAttribute(LOADING, true);
    const [answer] = await Promise.all([fetch(address, { method: "HEAD" }), loadRuffle()]);
    if (!answer.ok) throw new Error(answer.statusText);
    // A height in percent counts for nothing inside a parent that has none.
    if (!box.offsetHeight && box.style.height.endsWith("%")) {
      box.style.height = box.style.height.replace("%", "vh");
    }
    player = /** @type {RuffleElement} */ (globals.RufflePlayer.newest().createPlayer());
    player.style.cssText = "display:block;width:100%;height:100%";
    box.append(player);
    player.ruffle().addFSCommandHandler(command);
    await player.ruffle().load({
      url: answer.url + address.hash,
      parameters: settings.flashvars,
      // Ruffle takes this for a folder. "." is that of the movie, and the default that of the page.
      base: new URL(settings.base || ".", settings.base === "." ? address : document.baseURI).href,
      backgroundColor: settings.bgcolor?.replace(/^[\da-f]{6}$/i, "#$&"),
      wmode: settings.wmode?.toLowerCase(),
      scale: settings.scale?.toLowerCase(),
      salign: settings.salign,
      quality: settings.quality?.toLowerCase().replace("auto", ""),
      letterbox: alone ? "on" : "off",
      autoplay: "on",
      unmuteOverlay: "hidden",
      splashScreen: false,
      contextMenu: "off",
      warnOnUnsupportedContent: false,
      allowScriptAccess: true,
      allowFullscreen: false,
      openUrlMode: "allow",
      upgradeToHttps: false,
      // The others need a graphics card, or several cores.
      preferredRenderer: "canvas",
      urlRewriteRules: [
        [/^(?:file:\/*(?:[a-z][:|])?|[a-z]:)[/\\]+(.*)/i, `${location.origin}/.eaas/file/$1`],
        [/^https:(.*)/i, "http:$1"],
        [/^((?:mailto|ftp):.*)/i, `${location.origin}/.eaas/outside?url=$1`],
      ],
    });
    box.removeAttribute(LOADING);
    if (alone || !document.querySelector("input, textarea")) player.focus({ preventScroll: true });
  }

  load().catch(async () => box.replaceWith(await failure(address, settings)));
  return box;
}

/**
 * A recording that is still being converted has no length, and WebKit's controls call it a live
 * broadcast. So a movie's controls wait, and the finished file takes over at the same moment.
 * @param {HTMLMediaElement} media
 */
function offerSeeking(media) {
  let awaited = "";
  media.addEventListener("loadedmetadata", async () => {
    const address = media.currentSrc;
    if (Number.isFinite(media.duration) || address === awaited) return;
    awaited = address;
    // Without its controls, a sound would lose its place on the page.
    media.controls = media.localName === "audio";
    const isWanted = () => media.isConnected && media.currentSrc === address;
    while (isWanted() && !(await isConverted(address))) {
      await new Promise((resolve) => setTimeout(resolve, 300));
    }
    media.controls = true;
    if (!isWanted()) return;
    const { currentTime, paused } = media;
    const resume = () => {
      if (currentTime) media.currentTime = currentTime;
      if (!paused) media.play();
    };
    const { autoplay } = media;
    media.addEventListener("loadeddata", resume, { once: true });
    media.addEventListener("play", () => Object.assign(media, { autoplay }), { once: true });
    media.autoplay = false;
    media.load();
  });
}

/** @param {string} address */
async function isConverted(address) {
  const answer = await fetch(address, { method: "HEAD" }).catch(() => null);
  return answer?.headers.has("Content-Length") ?? true;
}

/** @param {Settings} settings @param {"sound" | "movie"} kind @param {string} tag */
function recording(settings, kind, tag) {
  const media = document.createElement(kind === "sound" ? "audio" : "video");
  const unseen = tag === "bgsound" || Number.parseInt(settings.height, 10) < 3;
  media.style.cssText = settings.style ?? "";
  size(media, settings);
  if (unseen) media.style.display = "none";
  const controls =
    settings.controller ?? settings.showcontrols ?? settings.uimode?.replace(/none/i, "no");
  media.controls = !unseen && tag !== "img" && isOn(controls, true);
  media.setAttribute("controlslist", "nodownload nofullscreen noremoteplayback noplaybackrate");
  media.toggleAttribute("disablepictureinpicture", true);
  media.autoplay = isOn(settings.autostart ?? settings.autoplay, true);
  media.preload = media.autoplay || media.style.display !== "none" ? "auto" : "none";
  const volume = Number(settings.volume);
  if (tag !== "bgsound" && volume > 0) media.volume = Math.min(volume / 100, 1);
  if (media.controls) offerSeeking(media);

  const repeat = settings.loop ?? settings.playcount?.replace(/^0$/, "true");
  let left = Number(repeat) > 0 ? Number(repeat) : isOn(repeat) ? Number.POSITIVE_INFINITY : 1;
  const play = () => {
    // One that was still being converted when it came cannot be wound back.
    if (media.ended && !(media.seekable.length && media.seekable.end(0) > 0)) media.load();
    pageLoaded.then(() => HTMLMediaElement.prototype.play.call(media)).catch(() => {});
  };
  const stop = () => {
    media.pause();
    media.currentTime = 0;
  };
  media.addEventListener("loadeddata", () => media.removeAttribute(LOADING));
  media.addEventListener("ended", () => --left > 0 && play());
  media.addEventListener("error", async () => {
    if (media.style.display !== "none")
      media.replaceWith(await failure(media.currentSrc, settings));
  });
  if (settings.href) {
    const target = /^(myself|quicktimeplayer)$/i.test(settings.target) ? "" : settings.target;
    media.addEventListener("click", () => window.open(settings.href, target || "_self"));
  }

  /** @param {string} source */
  function setSource(source) {
    settings.source = source;
    if (!source || source === "#") {
      media.removeAttribute("src");
      media.removeAttribute(LOADING);
      return media.load();
    }
    media.toggleAttribute(LOADING, kind === "movie");
    const address = addressOf(source);
    address.pathname = `/.eaas/play${address.pathname}`;
    pageLoaded.then(() => settings.source === source && media.setAttribute("src", address.href));
  }
  // Pages play their sound effects by setting the source of a <bgsound>.
  Object.defineProperty(media, "src", { get: () => settings.source, set: setSource });
  Object.assign(media, { play, Play: play, run: play, Run: play, DoPlay: play, stop, Stop: stop });
  Object.assign(media, {
    DoStop: stop,
    Rewind: stop,
    Pause: () => media.pause(),
    SetURL: setSource,
  });
  setSource(settings.source);
  return media;
}

/** @param {Settings} settings */
function frame(settings) {
  const isPicture = /\.(gif|jpe?g|png)$/i.test(settings.source);
  const element = document.createElement(isPicture ? "img" : "iframe");
  size(element, settings);
  element.style.border = "0";
  element.src = addressOf(settings.source).href;
  return element;
}

/** @param {Element} element @param {Settings} settings */
function standIn(element, settings) {
  const tag = element.localName;
  const path = settings.source.split(/[?#]/)[0].trim();
  const byTag = { applet: "Java", bgsound: "sound", img: "movie" }[tag];
  const kind =
    settings["data-kind"] ?? byTag ?? kindOf(path, settings.classid, settings.type, settings.code);
  if (kind === "flash") return flash(settings);
  if (kind === "sound" || kind === "movie") return recording(settings, kind, tag);
  if (kind === "document") return frame(settings);
  if (kind) return cannotPlay(kind, settings);
  // The server tells by the content, since a file from a Mac may have no extension.
  if (tag === "embed" && path) return frame(settings);
  return settings.classid ? cannotPlay("ActiveX", settings) : document.createElement("span");
}

/** @param {Element} element */
function replace(element) {
  const settings = settingsOf(element);
  const replacement = standIn(element, settings);
  if (settings.id) replacement.id = settings.id;
  if (settings.class) replacement.className = settings.class;
  // Today's parser puts all that follows an unclosed <applet> inside it.
  const closed =
    element.localName !== "applet" || isComplete(element, true) || element.textContent.length < 300;
  element.replaceWith(replacement, ...(closed ? [] : element.childNodes));
  embeds.push(replacement);
  for (const name of [settings.id, settings.name].filter(Boolean)) {
    for (const owner of /** @type {Named[]} */ ([document, window, embeds])) {
      if (owner[name] === undefined || owner[name]?.isConnected === false)
        owner[name] = replacement;
    }
  }
}

/**
 * Its <param> elements may still be on their way.
 * @param {Element} element
 */
function isComplete(element, followed = false) {
  if (!followed && (document.readyState !== "loading" || !element.matches("object, applet")))
    return true;
  /** @type {Node | null} */
  let node = element;
  for (; node && node !== document.body; node = node.parentNode) {
    if (node.nextSibling) return true;
  }
  return false;
}

/** @type {string | undefined} */
let lastTune;
function replaceAll() {
  for (const element of document.querySelectorAll(PLUGINS)) {
    if (!element.isConnected || element.parentElement?.closest("object, applet")) continue;
    if (!isComplete(element)) continue;
    // Pages give the same tune twice, once for each browser.
    const tune = element.matches("bgsound, embed") && element.getAttribute("src")?.toLowerCase();
    const starts = tune && !element.id && !element.getAttribute("name") && kindOf(tune) === "sound";
    if (starts && tune === lastTune && document.readyState === "loading") element.remove();
    else replace(element);
    if (starts && isOn(element.getAttribute("autostart") ?? undefined, true)) lastTune = tune;
  }
}

// The browser loads no plug-in that is not displayed.
const sheet = new CSSStyleSheet();
sheet.replaceSync(`embed, object, applet { display: none !important }
  [${LOADING}] {
    background: url("data:image/svg+xml,${encodeURIComponent(LOADING_SIGN)}") center no-repeat;
  }`);
document.adoptedStyleSheets = [sheet];
Object.defineProperty(document, "embeds", { value: embeds, configurable: true });
new MutationObserver((changes) => {
  const added = changes.some(({ addedNodes }) =>
    [...addedNodes].some((node) => node.nodeType === 1),
  );
  if (added) replaceAll();
}).observe(document, { childList: true, subtree: true });
addEventListener("DOMContentLoaded", replaceAll);
