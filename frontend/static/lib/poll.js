/** Looking again and again, until what a page waits for has happened. */

/**
 * Run `step` now, and again after each pause for as long as it answers true. Steps never overlap.
 * A failure ends it, unless `onError` is given: then it is told, and the next pause is longer.
 * @param {() => boolean | Promise<boolean>} step
 * @param {number} pause In milliseconds.
 * @param {(error: unknown) => void} [onError]
 * @returns {Promise<void>} Settles after the last step.
 */
export function poll(step, pause, onError) {
  return poller(step, pause, onError)();
}

/**
 * A `poll` for pages on which an action changes the answer. Calling the result starts it, or, if
 * it is under way, has it take another step at once.
 * @param {() => boolean | Promise<boolean>} step
 * @param {number} pause
 * @param {(error: unknown) => void} [onError]
 * @returns {() => Promise<void>}
 */
export function poller(step, pause, onError) {
  /** @type {Promise<void> | null} */
  let running = null;
  let asked = false;
  let wake = () => {};

  async function nextPause() {
    try {
      return (await step()) ? pause : null;
    } catch (error) {
      if (!onError) throw error;
      onError(error);
      return 4 * pause;
    }
  }

  async function run() {
    try {
      while (asked) {
        asked = false;
        const wait = await nextPause();
        if (wait === null || asked) continue;
        await new Promise((resolve) => {
          wake = () => resolve(null);
          setTimeout(resolve, wait);
        });
        asked = true;
      }
    } finally {
      running = null;
    }
  }

  return () => {
    asked = true;
    wake();
    running ??= run();
    return running;
  };
}
