// The answer of a job, or what there is of it so far.

import { element, isolated } from "./dom.js";
import { mostRows } from "./run.js";
import { constraintName, itemsLeftOut, listHeader, listRow, pointTable } from "./tables.js";
import { grouped } from "./words.js";

const mostColumns = 100;

/** @param {string} text */
const heading = (text) => element("h2", {}, text);

/** @param {...(Node | string)} parts */
const note = (...parts) => element("p", { class: "quiet" }, ...parts);

/**
 * @param {object} problem
 * @param {import("./run.js").Run} run
 * @returns {Element[]}
 */
export function drawAnswer(problem, run) {
  const { conflict, verdict } = run.result ?? {};
  if (conflict) {
    const names = (conflict.constraints ?? []).map((index) => [constraintName(problem, index)]);
    return [heading("These constraints cannot be met together"), ...drawTable([["constraint"], ...names])];
  }
  if (verdict) {
    return drawVerdict(problem, verdict);
  }
  const parts = [];
  if (run.finalCount) {
    parts.push(heading("Points"), ...drawList(problem, run.finals, run.finalCount));
  }
  if (run.unproven.length && (!run.result || run.result.limit)) {
    parts.push(heading("Points not proven efficient"), ...drawList(problem, run.unproven, run.unproven.length));
  }
  // Only the best point comes with its series, so it is worth a table even beside a list.
  if (run.best && (!run.finalCount || run.best.series)) {
    parts.push(...drawBest(problem, run));
  }
  return parts;
}

/**
 * @param {object} problem
 * @param {object[]} solutions
 * @param {number} total
 */
function drawList(problem, solutions, total) {
  const isFront = solutions[0].objectives?.length > 1;
  const ordered = isFront ? solutions.toSorted((a, b) => a.objectives[0] - b.objectives[0]) : solutions;
  return drawTable([listHeader(problem, ordered[0]), ...ordered.map((solution) => listRow(problem, solution))], total);
}

/**
 * @param {object} problem
 * @param {import("./run.js").Run} run
 */
function drawBest(problem, run) {
  const title = run.result?.status === "STATUS_OPTIMAL" ? "Answer" : run.result ? "Best point found" : "Best point so far";
  const parts = [heading(title), ...drawTable(pointTable(problem, run.best))];
  const leftOut = itemsLeftOut(problem, run.best.point);
  if (leftOut.length) {
    parts.push(note("Left out: ", isolated(leftOut.slice(0, mostRows).join(", ")), leftOut.length > mostRows ? ", …" : ""));
  }
  return parts;
}

/**
 * @param {object} problem
 * @param {object} verdict
 */
function drawVerdict(problem, { feasible, domainError, violations = [], better }) {
  const parts = [heading(feasible ? "The point is feasible" : "The point is not feasible")];
  if (domainError) {
    parts.push(note(domainError));
  }
  if (violations.length) {
    const rows = violations.map(({ constraint = 0, amount }) => [constraintName(problem, constraint), amount]);
    parts.push(...drawTable([["constraint", "missed by"], ...rows]));
  }
  if (better) {
    parts.push(heading("A better point"), ...drawTable(pointTable(problem, better)));
  }
  return parts;
}

/**
 * @param {import("./tables.js").Row[]} table
 * @param {number} total the number of rows, if the table holds only the first of them
 */
function drawTable([header, ...rows], total = rows.length) {
  const cell = (tag, text, column) => element(tag, typeof rows[0]?.[column] === "number" ? { class: "number" } : {}, isolated(String(text)));
  const line = (tag, row) => element("tr", {}, ...row.slice(0, mostColumns).map((text, column) => cell(tag, text, column)));
  const body = rows.slice(0, mostRows).map((row) => line("td", row));
  const table = element("table", {}, element("thead", {}, line("th", header)), element("tbody", {}, ...body));
  const parts = [element("div", { class: "scrolls" }, table)];
  if (total > mostRows) {
    parts.push(note(`These are the first ${mostRows} of ${grouped(total)} rows.`));
  }
  if (header.length > mostColumns) {
    parts.push(note(`These are the first ${mostColumns} of ${grouped(header.length)} columns.`));
  }
  return parts;
}
