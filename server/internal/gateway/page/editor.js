// The box for a problem, which becomes a job.

import { createJob } from "./api.js";
import { byId, element } from "./dom.js";

const box = byId("problem");

/** The fields of a CreateJobRequest that ask for each task. */
const tasks = {
  solve: { "request.solve.explain": "true" },
  pareto: { "request.pareto.all": "false" },
  count: { "request.count.method": "METHOD_AUTO" },
  enumerate: { "request.enumerate.limit": "1000" },
};

export function setUpEditor() {
  box.oninput = () => numberLines(0);
  box.onscroll = () => (byId("line-numbers").scrollTop = box.scrollTop);
  byId("example").onchange = () => loadExample(byId("example").value).catch(showRefusal);
  byId("editor").onsubmit = (event) => {
    event.preventDefault();
    run();
  };
  numberLines(0);
}

/** @param {string} name */
async function loadExample(name) {
  if (!name) {
    return;
  }
  const response = await fetch(`examples/${name}.yaml`);
  box.value = await response.text();
  byId("task").value = name === "rack" ? "pareto" : "solve";
  byId("refusal").textContent = "";
  numberLines(0);
}

async function run() {
  const fields = { ...tasks[byId("task").value] };
  if (byId("seconds").value) {
    fields["request.options.timeLimit"] = `${byId("seconds").valueAsNumber}s`;
  }
  byId("run").disabled = true;
  byId("refusal").textContent = "";
  try {
    const job = await createJob(box.value, fields);
    location.hash = `job/${job.id}`;
  } catch (refusal) {
    showRefusal(refusal);
  } finally {
    byId("run").disabled = false;
  }
}

/**
 * Shows the reason, marks its line, and selects that line from the column of the fault.
 * @param {import("./api.js").Refusal} refusal
 */
function showRefusal({ message, line, column }) {
  byId("refusal").textContent = message;
  const lines = box.value.split("\n");
  if (!line || line > lines.length) {
    return;
  }
  numberLines(line);
  const end = lines.slice(0, line).join("\n").length;
  const rest = [...lines[line - 1]].slice(column - 1).join(""); // a column counts characters, and an offset UTF-16
  box.focus();
  box.setSelectionRange(end - rest.length, end);
  box.scrollTop = (line - 1) * parseFloat(getComputedStyle(box).lineHeight) - box.clientHeight / 2;
}

/** @param {number} marked a line, or 0 for none */
function numberLines(marked) {
  const numbers = box.value.split("\n").map((_, i) => i + 1);
  const run = (from, to) => element("span", {}, numbers.slice(from, to).join("\n"));
  const parts = marked ? [run(0, marked - 1), element("mark", {}, String(marked)), run(marked)] : [run(0)];
  byId("line-numbers").replaceChildren(...parts);
  byId("line-numbers").scrollTop = box.scrollTop;
}
