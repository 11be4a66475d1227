// Keeps the draft on the server. Until the server has it, it waits in this tab's storage.

import { one } from "../js/dom.js";
import { call, windowId } from "./server.js";
import { setup, text } from "./setup.js";
import { on, replace, store } from "./store.js";
import { button, notice } from "./widgets.js";

const PREFIX = "bowtie-draft:";
const KEY = `${PREFIX}${setup.who.user}:${setup.who.slot}`;
const status = one("#draft-status", HTMLElement);
let version = setup.version;
let timer = 0;
let sending = Promise.resolve();
let hasUnsent = false;
let isStoredInTab = true;
let isStopped = false;

function storeInTab() {
  try {
    sessionStorage.setItem(KEY, JSON.stringify({ state: store.state, version, window: windowId }));
    isStoredInTab = true;
  } catch {
    isStoredInTab = false;
  }
}

/** @param {number} delay */
function sendAfter(delay) {
  clearTimeout(timer);
  timer = setTimeout(() => (sending = sending.then(send)), delay);
}

async function send() {
  if (isStopped) return;
  const { state, isChanged } = store;
  const answer = await call("keep", { state: isChanged ? state : null, version });
  if (!answer || !("version" in answer)) {
    status.textContent = text.notKept;
    notice("keep", answer && "refused" in answer && answer.refused, "error");
    return answer && "elsewhere" in answer ? offerChoice(answer.elsewhere) : sendAfter(4000);
  }
  notice("keep");
  version = answer.version;
  if (state !== store.state) return storeInTab();
  hasUnsent = false;
  sessionStorage.removeItem(KEY);
  status.textContent = isChanged ? text.kept : text.unchanged;
}

/** @param {number} otherVersion */
function offerChoice(otherVersion) {
  const keepThis = () => {
    notice("elsewhere");
    version = otherVersion;
    sendAfter(0);
  };
  const loadOther = () => {
    stopAutosave();
    location.reload();
  };
  const buttons = [button(text.keepThis, keepThis), button(text.loadOther, loadOther)];
  notice("elsewhere", text.elsewhere, "warning", buttons);
}

export function stopAutosave() {
  isStopped = true;
  sessionStorage.removeItem(KEY);
}

// Call before saving: a late write would bring the draft back. Returns the version to drop.
export async function flushDraft() {
  clearTimeout(timer);
  sending = sending.then(() => (hasUnsent ? send() : undefined));
  await sending;
  return version;
}

export function discard() {
  notice("restored");
  replace(structuredClone(setup.start), { selection: { kind: "hazard" } });
}

export function startAutosave() {
  /** @type {{state: Draft, version: number, window: string} | null} */
  const stored = JSON.parse(sessionStorage.getItem(KEY) ?? "null");
  store.state = stored?.state ?? setup.draft ?? store.state;
  status.textContent = store.isChanged ? text.kept : text.unchanged;
  if (store.isChanged) {
    const buttons = [button(text.discard, discard), button(text.dismiss, () => notice("restored"))];
    notice("restored", text.restored, "info", buttons);
  }
  if (stored) {
    // The reload may have cut off the answer to this tab's own last write.
    if (stored.window !== setup.draftWindow) version = stored.version;
    hasUnsent = true;
    sendAfter(0);
  }
  on("change", () => {
    hasUnsent = true;
    status.textContent = text.keeping;
    storeInTab();
    sendAfter(600);
  });
  addEventListener("beforeunload", (event) => {
    const isSigningIn = isStoredInTab && document.activeElement?.closest("#editor-notices");
    const isAtRisk = !isStoredInTab || status.textContent === text.notKept;
    if (hasUnsent && isAtRisk && !isStopped && !isSigningIn) event.preventDefault();
  });
  document.addEventListener("visibilitychange", () => hasUnsent && sendAfter(0));
}
