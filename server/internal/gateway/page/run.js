// What the events of a job add up to.

/** The page shows no more rows than this. The CSV file has them all. */
export const mostRows = 200;

/** A curve is thinned to half when it passes this many steps, which no screen could tell apart. */
const mostSteps = 2000;

/** @typedef {{seconds: number, value: number}} Step */

export class Run {
  sequence = "0";
  seconds = 0;
  nodes = "0";
  count = "";
  /** @type {Step[]} */ bests = [];
  /** @type {Step[]} */ bounds = [];
  /** @type {object | undefined} the best point so far */ best;
  /** @type {object | undefined} */ result;
  /** @type {object[]} the first of the final points */ finals = [];
  finalCount = 0;
  /** @type {object[]} the latest points of a front that are not proven efficient */ unproven = [];
  /** Grows whenever the answer changes. */ revision = 0;

  /** @param {object} event */
  add({ sequence, elapsed = "0s", bound, solutions, progress, attempt, result }) {
    this.sequence = sequence;
    this.seconds = parseFloat(elapsed);
    this.revision += bound || progress ? 0 : 1;
    if (bound) {
      this.#step(this.bounds, bound.value ?? 0);
    } else if (solutions?.final) {
      const points = solutions.items ?? [];
      this.finals.push(...points.slice(0, mostRows - this.finals.length));
      this.finalCount += points.length;
    } else if (solutions?.items?.[0].objectives?.length > 1) {
      this.unproven = this.unproven.concat(solutions.items).slice(-mostRows);
    } else if (solutions) {
      solutions.items?.forEach((point) => this.#improve(point));
    } else if (progress) {
      this.nodes = progress.nodes ?? this.nodes;
      this.count = progress.count ?? "";
    } else if (attempt?.resendsFinal) {
      this.finals = [];
      this.finalCount = 0;
    } else if (result) {
      this.result = result;
      this.nodes = result.statistics?.nodes ?? this.nodes;
      this.count = result.count ?? "";
      this.#improve(result.best);
      this.#step(this.bounds, result.bound);
    }
  }

  /** @param {object | undefined} point */
  #improve(point) {
    this.best = point ?? this.best;
    if (point?.objectives?.length === 1) {
      this.#step(this.bests, point.objectives[0]);
    }
  }

  /**
   * @param {Step[]} curve
   * @param {number | string | undefined} value JSON spells an infinity as text
   */
  #step(curve, value) {
    if (!Number.isFinite(value)) {
      return;
    }
    if (curve.length > mostSteps) {
      curve.splice(0, curve.length, ...curve.filter((_, i) => i % 2 === 0));
    }
    curve.push({ seconds: this.seconds, value });
  }
}
