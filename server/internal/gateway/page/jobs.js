// The list of the caller's jobs, newest first.

import { Code, listJobs, pause } from "./api.js";
import { byId, element, isolated } from "./dom.js";
import { describeJob } from "./words.js";

const refreshMilliseconds = 2000;
const jobsAtOnce = 50;

/**
 * The server lists the oldest jobs first, in pages. Finished jobs never change, so only the last
 * page, and those with unfinished jobs, are fetched again.
 * @type {{token: string, jobs: object[]}[]}
 */
const pages = [{ token: "", jobs: [] }];
let shown = jobsAtOnce;
let drawn = "";
let wake = () => {};

/** Keeps the list current. It returns only when the server asks for a token. */
export async function followJobs() {
  addEventListener("hashchange", refreshJobs);
  byId("older-jobs").onclick = () => {
    shown += jobsAtOnce;
    draw();
  };
  for (;;) {
    const woken = new Promise((resume) => (wake = resume));
    try {
      await fetchChanges();
      draw();
    } catch (failure) {
      if (failure.code === Code.unauthenticated) {
        return;
      }
      const keepsNone = failure.code === Code.unimplemented;
      byId("jobs-note").textContent = keepsNone ? "This server keeps no jobs, and the page needs them." : failure.message;
    }
    await Promise.race([woken, pause(refreshMilliseconds)]);
    await new Promise(requestAnimationFrame); // which waits while the tab is hidden
  }
}

/** Refreshes the list without waiting for its turn. */
export function refreshJobs() {
  wake();
}

/** @param {string} id of a job that was deleted */
export function forgetJob(id) {
  for (const page of pages) {
    page.jobs = page.jobs.filter((job) => job.id !== id);
  }
}

async function fetchChanges() {
  for (const page of pages) {
    const isLast = page === pages.at(-1);
    if (isLast || page.jobs.some((job) => !job.result)) {
      const { jobs = [], nextPageToken } = await listJobs(page.token);
      page.jobs = jobs;
      if (isLast && nextPageToken) {
        pages.push({ token: nextPageToken, jobs: [] });
      }
    }
  }
}

function draw() {
  // After a deletion a page reaches into the next, so a job may be on two.
  const jobs = [...new Map(pages.flatMap((page) => page.jobs).map((job) => [job.id, job])).values()];
  const newest = jobs.slice(-shown).reverse();
  byId("jobs-note").textContent = jobs.length ? "" : "None yet.";
  byId("older-jobs").hidden = jobs.length <= shown;
  // To replace the links with the same ones would take the keyboard's focus away.
  const content = location.hash + newest.map((job) => job.id + job.state);
  if (content !== drawn) {
    drawn = content;
    byId("jobs").replaceChildren(...newest.map(entry));
  }
}

/** @param {object} job */
function entry(job) {
  const href = `#job/${job.id}`;
  const { word, tone } = describeJob(job);
  const created = new Date(job.createTime).toLocaleString([], { month: "short", day: "numeric", hour: "numeric", minute: "2-digit" });
  const summary = element("small", { class: "quiet" }, element("span", { class: tone }, word), ` · ${created}`);
  const attributes = href === location.hash ? { href, "aria-current": "page" } : { href };
  return element("li", {}, element("a", attributes, isolated(job.name || job.id), summary));
}
