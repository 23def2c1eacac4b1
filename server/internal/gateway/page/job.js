// One job, drawn as its events arrive.

import { drawAnswer } from "./answer.js";
import { cancelJob, deleteJob, getJob, watchJob } from "./api.js";
import { drawChart } from "./chart.js";
import { downloadAnswer } from "./csv.js";
import { byId, element, isolated } from "./dom.js";
import { forgetJob, refreshJobs } from "./jobs.js";
import { Run } from "./run.js";
import { objectiveNames } from "./tables.js";
import { describeJob, duration, grouped, rounded } from "./words.js";

/** Events may come by the thousand each second. */
const redrawMilliseconds = 100;

let drawnRevision = 0;

/** @param {string} text */
const showFault = (text) => (byId("job-fault").textContent = text);

/**
 * Shows the job until the signal says that the user has moved on.
 * @param {string} id
 * @param {AbortSignal} signal
 */
export async function showJob(id, signal) {
  clear();
  const run = new Run();
  let painter;
  try {
    const job = await getJob(id, signal);
    document.title = `${job.name || job.id} · permopt`;
    byId("job-name").replaceChildren(isolated(job.name || job.id));
    setUpButtons(job, run, signal);
    let stale = true;
    painter = setInterval(() => {
      if (stale && !signal.aborted) {
        stale = false;
        draw(job, run);
      }
    }, redrawMilliseconds);
    for await (const event of watchJob(id, signal, showFault)) {
      if (Number(event.sequence) > Number(job.lastSequence ?? 0)) {
        job.state = "JOB_STATE_RUNNING"; // until there is a result, which then says more
      }
      run.add(event);
      stale = true;
    }
    draw(job, run);
    refreshJobs();
  } catch (failure) {
    if (!signal.aborted) {
      showFault(failure.message);
    }
  } finally {
    clearInterval(painter);
  }
}

function clear() {
  drawnRevision = 0;
  for (const id of ["job-name", "job-fault", "status", "status-reason", "facts", "chart", "answer"]) {
    byId(id).replaceChildren();
  }
  for (const id of ["cancel", "download", "delete"]) {
    byId(id).hidden = true;
  }
}

/**
 * @param {object} job
 * @param {Run} run
 * @param {AbortSignal} signal
 */
function setUpButtons(job, run, signal) {
  const actions = {
    cancel: () => cancelJob(job.id),
    download: () => downloadAnswer(job, run, signal),
    delete: async () => {
      if (confirm("Delete this job and its answer?")) {
        await deleteJob(job.id);
        forgetJob(job.id);
        location.hash = "";
      }
    },
  };
  for (const [id, action] of Object.entries(actions)) {
    const button = byId(id);
    button.onclick = async () => {
      button.disabled = true;
      await action().catch((failure) => signal.aborted || showFault(failure.message));
      button.disabled = false;
    };
  }
}

/**
 * @param {object} job
 * @param {Run} run
 */
function draw(job, run) {
  const problem = job.request?.problem ?? {}; // the server leaves out a very large one
  const result = run.result ?? job.result; // a finished job says so while its events are still replayed
  const { word, tone, reason } = describeJob({ ...job, result });
  byId("status").className = tone;
  // A screen reader would read out the same words again at each event.
  if (byId("status").textContent !== word) {
    byId("status").textContent = word;
    byId("status-reason").textContent = reason;
  }
  byId("cancel").hidden = Boolean(result);
  byId("delete").hidden = !result;
  byId("download").hidden = !run.best && !run.finalCount;

  const entries = facts(problem, run).map(([name, value]) => element("div", {}, element("dt", {}, isolated(name)), element("dd", {}, value)));
  byId("facts").replaceChildren(...entries);
  byId("chart").replaceChildren(...drawChart(run, byId("job").clientWidth));
  // A new table would lose the reader's selection, and its scrolling.
  if (drawnRevision !== run.revision) {
    drawnRevision = run.revision;
    byId("answer").replaceChildren(...drawAnswer(problem, run));
  }
}

/**
 * @param {object} problem
 * @param {Run} run
 * @returns {[string, string][]}
 */
function facts(problem, run) {
  const values = run.best?.objectives ?? [];
  const list = objectiveNames(problem, values.length).map((name, i) => [name, String(values[i])]);
  const bound = run.bounds.at(-1)?.value;
  if (bound !== undefined) {
    list.push(["bound", String(bound)]);
  }
  if (bound !== undefined && values.length === 1) {
    const gap = Math.abs(values[0] - bound);
    const share = gap && values[0] ? ` (${rounded((100 * gap) / Math.abs(values[0]), 3)}%)` : "";
    list.push(["gap", rounded(gap, 6) + share]);
  }
  if (run.count) {
    list.push([run.result && !run.result.limit && !run.result.error ? "points" : "points so far", grouped(run.count)]);
  }
  list.push(["time", duration(run.seconds)], ["nodes", grouped(run.nodes)]);
  return list;
}
