// The page shows the list of jobs, and beside it the editor or, at #job/ID, one job.

import { token } from "./api.js";
import { byId } from "./dom.js";
import { setUpEditor } from "./editor.js";
import { showJob } from "./job.js";
import { followJobs } from "./jobs.js";

let view = new AbortController();

function showView() {
  view.abort();
  view = new AbortController();
  const id = location.hash.match(/^#job\/(.+)/)?.[1];
  byId("editor").hidden = Boolean(id);
  byId("job").hidden = !id;
  document.title = "permopt";
  if (id) {
    showJob(id, view.signal);
  }
}

function askForToken() {
  byId("workspace").hidden = true;
  byId("sign-in").hidden = false;
  byId("token-fault").textContent = token.get() ? "The server does not know that token." : "";
  byId("token").focus();
}

/** @param {string} text */
function startOverWith(text) {
  token.set(text);
  location.reload();
}

byId("sign-in").onsubmit = (event) => {
  event.preventDefault();
  startOverWith(byId("token").value.trim());
};
byId("forget-token").onclick = () => startOverWith("");
byId("forget-token").hidden = !token.get();

setUpEditor();
addEventListener("hashchange", showView);
showView();
followJobs().then(askForToken);
