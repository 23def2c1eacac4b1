// How states, statuses and numbers are put to people.

const limits = {
  LIMIT_TIME: "Stopped at the time limit.",
  LIMIT_NODES: "Stopped at the node limit.",
  LIMIT_SOLUTIONS: "Stopped at the limit on points.",
  LIMIT_GAP: "Stopped within the gap asked for.",
  LIMIT_TARGET: "Stopped at the target.",
  LIMIT_MEMORY: "Stopped at the memory limit.",
};

/**
 * Returns a job's standing in a word, the class that colours it, and what it means.
 * @param {{state: string, task: string, result?: object}} job
 * @returns {{word: string, tone: string, reason: string}}
 */
export function describeJob({ state, task, result }) {
  if (!result) {
    const waits = state === "JOB_STATE_QUEUED";
    return { word: waits ? "Queued" : "Running", tone: "quiet", reason: waits ? "Waiting for a worker." : "" };
  }
  if (result.error) {
    return { word: "Failed", tone: "bad", reason: result.error };
  }
  const known = describeResult(task, result);
  if (result.limit === "LIMIT_CANCELLED") {
    return { ...known, word: "Cancelled" };
  }
  return { ...known, reason: `${known.reason} ${limits[result.limit] ?? ""}`.trim() };
}

/**
 * @param {string} task
 * @param {object} result
 */
function describeResult(task, { status, exact, count, best }) {
  if (status === "STATUS_OPTIMAL" && best && !best.objectives) {
    return { word: "Feasible", tone: "good", reason: "Every constraint is met." };
  }
  if (status === "STATUS_OPTIMAL") {
    return { word: "Optimal", tone: "good", reason: exact ? "Proven in exact arithmetic." : "Proven, up to rounding error." };
  }
  if (status === "STATUS_COMPLETE") {
    return { word: "Complete", tone: "good", reason: "" };
  }
  if (status === "STATUS_INFEASIBLE") {
    return { word: "Infeasible", tone: "bad", reason: "No point meets every constraint." };
  }
  if (task !== "solve" || count) {
    return { word: "Incomplete", tone: "open", reason: count ? "There may be more points." : "" };
  }
  if (status === "STATUS_FEASIBLE") {
    return { word: "Feasible", tone: "open", reason: "The best point found is not proven optimal." };
  }
  return { word: "Unknown", tone: "open", reason: "No feasible point was found, but there may be one." };
}

/**
 * @param {number} x
 * @param {number} digits
 */
export const rounded = (x, digits) => String(Number(x.toPrecision(digits)));

/** @param {string} count in decimal, of any size */
export const grouped = (count) => BigInt(count).toLocaleString("en");

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 1) {
    return `${rounded(seconds * 1000, 2)} ms`;
  }
  if (seconds < 60) {
    return `${rounded(seconds, 3)} s`;
  }
  return seconds < 3600 ? `${rounded(seconds / 60, 3)} min` : `${rounded(seconds / 3600, 3)} h`;
}
