// Keeps the draft on the server. Until the server has it, it waits in this tab's storage.

import { button, notice, setup, text } from "./page.js";
import { call, windowId } from "./server.js";
import { on, replace, store } from "./store.js";

const PREFIX = "bowtie-draft:";
const KEY = `${PREFIX}${setup.who.user}:${setup.who.slot}`;
const status = document.getElementById("draft-status");
let version = setup.version;
let timer;
let sending = Promise.resolve();
let isWaiting = false;
let isHeld = true;
let isEnded = false;

function hold() {
  try {
    sessionStorage.setItem(KEY, JSON.stringify({ state: store.state, version, window: windowId }));
    isHeld = true;
  } catch {
    isHeld = false;
  }
}

function keepSoon(delay) {
  clearTimeout(timer);
  timer = setTimeout(() => (sending = sending.then(send)), delay);
}

async function send() {
  if (isEnded) return;
  const { state, isChanged } = store;
  const answer = await call("keep", { state: isChanged ? state : null, version });
  if (answer?.version === undefined) {
    status.textContent = text.notKept;
    notice("keep", answer?.refused, "error");
    return answer?.elsewhere ? offerChoice(answer.elsewhere) : keepSoon(4000);
  }
  notice("keep");
  version = answer.version;
  if (state !== store.state) return hold();
  isWaiting = false;
  sessionStorage.removeItem(KEY);
  status.textContent = isChanged ? text.kept : text.unchanged;
}

function offerChoice(otherVersion) {
  const keepThis = () => {
    notice("elsewhere");
    version = otherVersion;
    keepSoon(0);
  };
  const loadOther = () => {
    forget();
    location.reload();
  };
  const buttons = [button(text.keepThis, keepThis), button(text.loadOther, loadOther)];
  notice("elsewhere", text.elsewhere, "warning", buttons);
}

export function forget() {
  isEnded = true;
  sessionStorage.removeItem(KEY);
}

// The version to drop on saving. A write still on its way would bring the draft back.
export async function settle() {
  clearTimeout(timer);
  await (sending = sending.then(() => isWaiting && send()));
  return version;
}

export function discard() {
  notice("restored");
  replace(structuredClone(setup.start), { selection: { kind: "hazard" } });
}

export function startKeeping() {
  const held = JSON.parse(sessionStorage.getItem(KEY));
  store.state = held?.state ?? setup.draft ?? store.state;
  status.textContent = store.isChanged ? text.kept : text.unchanged;
  if (store.isChanged) {
    const buttons = [button(text.discard, discard), button(text.dismiss, () => notice("restored"))];
    notice("restored", text.restored, "info", buttons);
  }
  if (held) {
    // The reload may have cut off the answer to this tab's own last write.
    if (held.window !== setup.draftWindow) version = held.version;
    isWaiting = true;
    keepSoon(0);
  }
  on("change", () => {
    isWaiting = true;
    status.textContent = text.keeping;
    hold();
    keepSoon(600);
  });
  addEventListener("beforeunload", (event) => {
    const isSigningIn = isHeld && document.activeElement?.closest("#editor-notices");
    const isAtRisk = !isHeld || status.textContent === text.notKept;
    if (isWaiting && isAtRisk && !isEnded && !isSigningIn) event.preventDefault();
  });
  document.addEventListener("visibilitychange", () => isWaiting && keepSoon(0));
}
