/** When to play each piece of sound: as soon as the link's recent delays allow. In seconds. */

/** A gap in the sound that is no longer than this is concealed. */
export const LONGEST_CONCEALED = 0.06;
const FIRST_MARGIN = 0.015;
const MARGIN = 0.003;
const MOST_MARGIN = 0.25;
const MOST_EARLY = 0.035;
const TOLERANCE = 0.002;
// A smaller change is made by stretching the sound.
const [JUMP_BACK, JUMP_AHEAD] = [0.005, 0.012];
const SKEWS_KEPT = 20;
const LONGEST_LATE = 0.02;
const [PERIOD, RECENT, REMEMBERED] = [0.5, 10, 60];
// Long enough for a lasting delay to count as usual.
const SETTLING = 4 * PERIOD;

/** The least and the most delay in each half second. */
class Delays {
  /** @type {{ began: number, least: number, most: number }[]} */
  #periods = [];

  /** @param {number} now @param {number} delay */
  add(now, delay) {
    const last = this.#periods.at(-1);
    if (last && now - last.began < PERIOD) {
      [last.least, last.most] = [Math.min(last.least, delay), Math.max(last.most, delay)];
    } else {
      this.#periods = [...this.#since(now - REMEMBERED), { began: now, least: delay, most: delay }];
    }
  }

  get least() {
    return this.#periods.at(-2)?.least ?? Infinity;
  }

  /** The most that was reached in so many periods. @param {number} times @param {number} since */
  reached(times, since) {
    const peaks = this.#since(since).map(({ most }) => most);
    return peaks.sort((a, b) => b - a)[times - 1] ?? -Infinity;
  }

  /** @param {number} time */
  #since(time) {
    return this.#periods.filter(({ began }) => began > time);
  }
}

export class JitterBuffer {
  /** The loudspeaker's clock less the stream's. */
  offset = 0;
  /** Where the last sound ends, on the stream's clock. */
  endsAt = -Infinity;
  #sounds = new Delays();
  #pictures = new Delays();
  #lateSince = Infinity;
  #raisedAt = -Infinity;
  /** The latest readings of the loudspeaker's clock less the page's. @type {number[]} */
  #skews = [];

  /** A busy loudspeaker loses time, so delays are remembered by the page's clock. */
  get #skew() {
    return Math.max(...this.#skews);
  }

  /** @param {number} now @param {number} lag How much later its sound is heard. */
  allowForPicture(now, lag) {
    this.#pictures.add(now, this.offset - lag - this.#skew);
  }

  /**
   * Sets the offset for a piece that has arrived.
   * @param {number} now @param {number} at @param {number} seconds
   * @returns {number} 1 where the piece should be made a little longer, -1 where shorter, or 0.
   */
  place(now, at, seconds) {
    const [delay, begins] = [now - at, at - this.endsAt > LONGEST_CONCEALED];
    this.endsAt = at + seconds;
    this.#skews = [...this.#skews.slice(1 - SKEWS_KEPT), now - performance.now() / 1000];
    this.#sounds.add(now, delay - this.#skew);
    const wanted = this.#wanted(now);
    if (begins) {
      this.offset = wanted === null ? delay + FIRST_MARGIN : Math.max(wanted, delay + MARGIN);
    }
    // What a short stall held up is passed over, so that all that follows is on time.
    this.#lateSince = delay > this.offset ? Math.min(this.#lateSince, now) : Infinity;
    if (now - this.#lateSince > LONGEST_LATE || delay - this.offset > LONGEST_CONCEALED) {
      [this.offset, this.#raisedAt] = [delay + MARGIN, now];
    }
    const lack = (wanted ?? this.offset) - this.offset;
    if (Math.abs(lack) < TOLERANCE || (lack < 0 && now - this.#raisedAt < SETTLING)) return 0;
    if (lack < JUMP_BACK && -lack < JUMP_AHEAD) return Math.sign(lack);
    this.offset += Math.min(lack, JUMP_BACK);
    return 0;
  }

  /** Null until there is enough to judge by. @param {number} now */
  #wanted(now) {
    const usual = this.#sounds.reached(3, now - RECENT);
    if (usual === -Infinity) return null;
    const needed = Math.max(
      usual + MARGIN,
      this.#sounds.reached(2, now - REMEMBERED) + FIRST_MARGIN - LONGEST_CONCEALED,
      this.#pictures.reached(3, now - RECENT) - MOST_EARLY,
    );
    return Math.min(needed, this.#sounds.least + MOST_MARGIN) + this.#skew;
  }
}
