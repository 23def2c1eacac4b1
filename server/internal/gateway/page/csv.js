// The answer of a job as a file for a spreadsheet.

import { watchJob } from "./api.js";
import { element } from "./dom.js";
import { listHeader, listRow, pointTable } from "./tables.js";

/** Without a byte order mark, Excel takes UTF-8 for a code page. */
const byteOrderMark = "\uFEFF";

/**
 * A spreadsheet runs text that starts like a formula. One that expects other separators also starts
 * a cell after a semicolon, a tab or a line break.
 */
const formulaStart = /(^|[;\t\r\n])([\s"\p{C}]*)([=+\-@＝＋－＠])/gu;

/** @param {string | number} value */
function cell(value) {
  if (typeof value === "number") {
    return String(value);
  }
  const inert = value.replace(formulaStart, "$1$2'$3");
  return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** @param {import("./tables.js").Row[]} rows */
const csv = (rows) => rows.map((row) => `${row.map(cell).join(",")}\r\n`).join("");

/**
 * @param {object} job
 * @param {import("./run.js").Run} run
 * @param {AbortSignal} signal
 */
export async function downloadAnswer(job, run, signal) {
  const problem = job.request?.problem ?? {};
  const parts = run.finalCount ? await listParts(job.id, problem, run, signal) : [csv(pointTable(problem, run.best))];
  const href = URL.createObjectURL(new Blob([byteOrderMark, ...parts], { type: "text/csv" }));
  const name = (job.name ?? "").replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 60);
  element("a", { href, download: `${name || job.id}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000); // by when the browser has taken its copy
}

/**
 * Reads the job's events again, as far as the page has come, since the page keeps only the first points.
 * @param {string} id
 * @param {object} problem
 * @param {import("./run.js").Run} run
 * @param {AbortSignal} signal
 */
async function listParts(id, problem, run, signal) {
  const parts = [csv([listHeader(problem, run.finals[0])])];
  const last = run.sequence;
  const reading = new AbortController();
  for await (const { sequence, solutions, attempt } of watchJob(id, AbortSignal.any([signal, reading.signal]), () => {})) {
    if (attempt?.resendsFinal) {
      parts.length = 1;
    } else if (solutions?.final) {
      parts.push(new Blob([csv((solutions.items ?? []).map((solution) => listRow(problem, solution)))]));
    }
    if (sequence === last) {
      break;
    }
  }
  reading.abort();
  return parts;
}
