// Points as rows under the problem's own names, for the page and for its CSV file alike.
// The first row of a table holds the names of its columns.

/** @typedef {(string | number)[]} Row */

/**
 * @param {object} problem
 * @param {number} count
 */
export function objectiveNames(problem, count) {
  const standIn = (i) => (count === 1 ? "objective" : `objective${i}`);
  return Array.from({ length: count }, (_, i) => problem.objectives?.[i]?.name || standIn(i));
}

/**
 * @param {object} problem
 * @returns {string[] | undefined}
 */
const itemsOf = (problem) => problem.domain?.permutations?.items;

/**
 * @param {object} problem
 * @param {number[]} point
 */
const named = (problem, point) => point.map((value) => itemsOf(problem)?.[value] ?? value);

/**
 * Returns one point, with a row for each position and a column for each series. A series may be
 * shorter or longer than the point.
 * @param {object} problem
 * @param {{point: number[], series?: object[]}} solution
 * @returns {Row[]}
 */
export function pointTable(problem, { point, series = [] }) {
  const columns = [named(problem, point), ...series.map((one) => one.values ?? [])];
  const length = Math.max(...columns.map((column) => column.length));
  const header = ["position", itemsOf(problem) ? "item" : "value", ...series.map((one) => one.name)];
  const standIn = (p) => (itemsOf(problem) ? p + 1 : `x${p}`); // as the command prints them
  const row = (_, p) => [problem.variables?.[p] ?? standIn(p), ...columns.map((column) => column[p] ?? "")];
  return [header, ...Array.from({ length }, row)];
}

/**
 * Returns the names of the columns of listRow.
 * @param {object} problem
 * @param {{point: number[], objectives?: number[]}} solution any of the list
 * @returns {Row}
 */
export function listHeader(problem, { point, objectives = [] }) {
  return [...objectiveNames(problem, objectives.length), ...point.map((_, p) => problem.variables?.[p] ?? `x${p}`)];
}

/**
 * Returns one of many points as a row.
 * @param {object} problem
 * @param {{point: number[], objectives?: number[]}} solution
 * @returns {Row}
 */
export function listRow(problem, { point, objectives = [] }) {
  return [...objectives, ...named(problem, point)];
}

/**
 * @param {object} problem
 * @param {number[]} point
 */
export function itemsLeftOut(problem, point) {
  const placed = new Set(point);
  return itemsOf(problem)?.filter((_, i) => !placed.has(i)) ?? [];
}

/**
 * @param {object} problem
 * @param {number} index
 */
export function constraintName(problem, index) {
  const constraint = problem.constraints?.[index];
  return constraint?.name || constraint?.require || `constraints[${index}]`;
}
