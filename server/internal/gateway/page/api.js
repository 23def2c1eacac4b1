// The calls to the server. Its JSON leaves out whatever is zero, false or empty.

const retryMilliseconds = 1000;

/** The gRPC codes that the page tells apart. */
export const Code = { unimplemented: 12, unavailable: 14, unauthenticated: 16 };

/** A google.rpc.Status. For a problem file it has the place of the fault, else line 0. */
export class Refusal extends Error {
  /** @param {{code: number, message: string, details?: object[]}} status */
  constructor({ code, message, details = [] }) {
    super(message);
    const place = details.find((detail) => detail.reason === "BAD_FILE")?.metadata;
    this.code = code;
    this.line = Number(place?.line ?? 0);
    this.column = Number(place?.column ?? 0);
  }
}

/** The caller's token, which lasts as long as the tab. */
export const token = {
  get: () => sessionStorage.getItem("token") ?? "",
  set: (/** @type {string} */ text) => sessionStorage.setItem("token", text),
};

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

/**
 * @param {string} path
 * @param {RequestInit} options
 */
async function send(path, options = {}) {
  const headers = new Headers(options.headers);
  if (token.get()) {
    headers.set("Authorization", `Bearer ${token.get()}`);
  }
  const response = await fetch(`v1/${path}`, { ...options, headers }).catch(unreachable);
  if (response.ok) {
    return response;
  }
  // What is not JSON comes from a proxy, whose server is likely to be down.
  const status = await response.json().catch(() => ({ code: Code.unavailable, message: `HTTP status ${response.status}` }));
  throw new Refusal(status);
}

/** @param {Error} cause */
function unreachable(cause) {
  throw cause.name === "AbortError" ? cause : new Refusal({ code: Code.unavailable, message: "The server does not answer." });
}

/**
 * @param {string} path
 * @param {RequestInit} [options]
 */
async function call(path, options) {
  const response = await send(path, options);
  return response.json().catch(unreachable);
}

/** @param {string} id */
const jobPath = (id) => `jobs/${encodeURIComponent(id)}`;

/** @param {string} pageToken */
export const listJobs = (pageToken) => call(`jobs?${new URLSearchParams({ pageSize: "200", pageToken })}`);

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
export const getJob = (id, signal) => call(`${jobPath(id)}?withRequest=true`, { signal });

/** @param {string} id */
export const cancelJob = (id) => call(`${jobPath(id)}/cancel`, { method: "POST" });

/** @param {string} id */
export const deleteJob = (id) => call(jobPath(id), { method: "DELETE" });

/**
 * @param {string} text a problem file
 * @param {Record<string, string>} fields the rest of the CreateJobRequest
 */
export function createJob(text, fields) {
  const isJSON = /^\s*\{\s*("|$)/.test(text); // YAML may open with a brace too, but seldom quotes a key
  const headers = { "Content-Type": isJSON ? "application/json" : "application/yaml" };
  return call(`jobs/file?${new URLSearchParams(fields)}`, { method: "POST", headers, body: text });
}

/**
 * Yields each event of a job once, up to its result. After a break it goes on where it was.
 * @param {string} id
 * @param {AbortSignal} signal
 * @param {(outage: string) => void} report is told of a break, and with "" of its end
 */
export async function* watchJob(id, signal, report) {
  let after = "0";
  for (;;) {
    try {
      const response = await send(`${jobPath(id)}/events?afterSequence=${after}`, { signal });
      report("");
      for await (const line of lines(response)) {
        const { result: event, error } = JSON.parse(line);
        if (error) {
          throw new Refusal(error);
        }
        after = event.sequence;
        yield event;
        if (event.result) {
          return;
        }
      }
    } catch (failure) {
      if (failure.code !== Code.unavailable) {
        throw failure;
      }
      report(`${failure.message} Trying again…`);
    }
    await pause(retryMilliseconds);
  }
}

/** @param {Response} response */
async function* lines(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (;;) {
    const { value, done } = await reader.read().catch(unreachable);
    if (done) {
      return;
    }
    const pieces = value.split("\n");
    pieces[0] = unfinished + pieces[0];
    unfinished = pieces.pop();
    yield* pieces;
  }
}
