/** Looking again and again, until what a page waits for has happened. */

/** @typedef {() => boolean | Promise<boolean>} Step True if another step is to follow. */
/** @typedef {(error: unknown) => void} OnError */

/**
 * Take a step now, and another after each pause. A failure ends it, unless `onError` is given:
 * then that is told, and the next pause is longer.
 * @param {Step} step @param {number} pause In milliseconds. @param {OnError} [onError]
 * @returns {Promise<void>} Settles after the last step.
 */
export async function poll(step, pause, onError) {
  for (;;) {
    const wait = await pauseAfter(step, pause, onError);
    if (wait === null) return;
    await new Promise((resolve) => setTimeout(resolve, wait));
  }
}

/**
 * A `poll` for pages on which an action changes the answer. Steps never overlap.
 * @param {Step} step @param {number} pause @param {OnError} [onError]
 * @returns {() => Promise<void>} Starts it or cuts its pause short, and settles after that step.
 */
export function poller(step, pause, onError) {
  let timer = 0;
  let latest = Promise.resolve();

  async function takeStep() {
    clearTimeout(timer);
    const wait = await pauseAfter(step, pause, onError);
    if (wait !== null) timer = setTimeout(follow, wait);
  }

  function follow() {
    latest = latest.then(takeStep, takeStep);
    return latest;
  }
  return follow;
}

/** @param {Step} step @param {number} pause @param {OnError} [onError] */
async function pauseAfter(step, pause, onError) {
  try {
    return (await step()) ? pause : null;
  } catch (error) {
    if (!onError) throw error;
    onError(error);
    return 4 * pause;
  }
}
