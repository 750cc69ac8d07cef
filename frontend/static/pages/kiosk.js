// Brings a kiosk back to the top of its chooser when the visitor has gone.

const { home, idle } = document.body.dataset;
let timer = 0;

/** A kiosk whose server is away must not land on the browser's error page. */
async function goHome() {
  if (!home) return;
  const answer = await fetch(home, { method: "HEAD" }).catch(() => null);
  if (answer?.ok) location.replace(home);
}

function wind() {
  clearInterval(timer);
  timer = setInterval(goHome, Math.min(Number(idle) * 1000, 2 ** 31 - 1));
}

const player = document.querySelector("eaas-player");
if (home && player) {
  player.addEventListener("idle", (event) => {
    event.preventDefault();
    void goHome();
  });
} else if (home) {
  history.scrollRestoration = "manual";
  for (const input of ["pointerdown", "pointermove", "keydown", "wheel"]) {
    addEventListener(input, wind, { capture: true, passive: true });
  }
  wind();
}

// A long touch would offer to open a link or a picture in a window of its own.
addEventListener("contextmenu", (event) => event.preventDefault());
