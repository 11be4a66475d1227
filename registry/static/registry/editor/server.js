// Calls to the server. One that fails says so on the page, and returns null.

import { setup, text } from "./setup.js";
import { h, notice } from "./widgets.js";

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

const random = () => crypto.getRandomValues(new Uint32Array(3)).join("");
export const windowId = random();

function csrfToken() {
  const prefix = `${setup.csrfCookie}=`;
  return document.cookie
    .split("; ")
    .find((each) => each.startsWith(prefix))
    ?.slice(prefix.length);
}

function signedOut() {
  const href = `${setup.signIn}?next=${encodeURIComponent(location.pathname + location.search)}`;
  notice("server", text.signedOut, "error", h("a.button.small", { href }, text.signIn));
  return null;
}

/**
 * @template {keyof Answers} Name
 * @param {Name} name
 * @param {object} message
 * @returns {Promise<Answers[Name] | {refused: string} | null>}
 */
export async function call(name, message) {
  const token = csrfToken();
  if (!token) return signedOut();
  try {
    const response = await fetch(setup.urls[name], {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRFToken": token },
      body: JSON.stringify({ ...setup.who, window: windowId, ...message }),
      redirect: "manual",
      signal: AbortSignal.timeout(120_000),
    });
    if (response.type === "opaqueredirect" || response.status === 403) return signedOut();
    const answer = await response.json();
    if (answer.signed_out) return signedOut();
    notice("server");
    return answer;
  } catch {
    notice("server", text.offline, "error");
    return null;
  }
}

/**
 * Resolves once the worker is done with the document, or `isWanted` no longer holds.
 * @param {Bowtie} document
 * @param {() => boolean} isWanted
 * @param {() => unknown} [onSlow]
 */
export async function solve(document, isWanted, onSlow = () => {}) {
  let answer = await call("solve", { document });
  for (let round = 1; answer && "job" in answer && answer.job && isWanted(); round++) {
    await pause(Math.min(80 * round, 1500));
    if (round === 14) onSlow();
    answer = await call("solve", { job: answer.job });
  }
  return Boolean(answer && !("refused" in answer));
}
