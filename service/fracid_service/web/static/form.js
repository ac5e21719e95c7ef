// Posts the form at every change, and shows what the server makes of it.

import { isAnotherUsers, morph, notify, parse } from "./morph.js";

const PAUSE_IN_TYPING = 800;
const KEPT = "What you typed is still here.";
const form = document.querySelector("main form");
const chooser = document.getElementById("data.file");
const edited = new Set(); // The names of the fields that have changed since the last post.
let file = null; // Held, in case the server lets go of its copy.
let unsent = false;
let unsaved = false;
let queue = Promise.resolve();
let waiting = 0;
let typing;

// One post at a time, and one update waiting behind it is enough.
function enqueue(action = "", entries = null) {
  clearTimeout(typing);
  if (!action && waiting > 1) return;
  waiting += 1;
  document.body.ariaBusy = "true";
  queue = queue
    .then(() => post(action, entries))
    .catch(() => notify(`The server does not answer, or the file has changed. ${KEPT}`))
    .finally(() => (document.body.ariaBusy = String(--waiting > 0)));
}

// `entries` stand in for the form's own, but for its nonce: they make another job than before.
async function post(action, entries) {
  const body = new FormData(entries ? undefined : form);
  for (const [name, text] of entries ?? []) body.append(name, text);
  if (entries) body.set("nonce", form.elements.nonce.value);
  if (action === "sample") file = null;
  const sent = unsent && file;
  body.set("action", action);
  body.delete(chooser?.name);
  if (sent) body.set(chooser.name, sent);
  edited.clear();
  const response = await fetch(form.getAttribute("action"), { method: "POST", body });
  if (response.redirected) {
    unsaved = false;
    remember();
    return location.assign(response.url);
  }
  const page = parse(await response.text());
  const fresh = page.getElementById(form.id);
  if (!fresh) {
    const reason = page.getElementById("refusal")?.textContent ?? `Error ${response.status}.`;
    return notify(`${reason} ${response.status === 401 ? "Sign in in another tab." : ""} ${KEPT}`);
  }
  if ("lost" in fresh.dataset && file && !sent) {
    unsent = true;
    return post(action);
  }
  if (sent === file) unsent = false;
  notify();
  // A checkbox has a hidden twin of its name, which says that it is off.
  morph(form, fresh, (control) => control.type !== "hidden" && edited.has(control.name));
  if (isAnotherUsers(page)) morph(document.querySelector("header"), page.querySelector("header"));
  remember();
  if (action === "sample") chooser.focus();
  if (action === "run") show(form.querySelector("[aria-invalid], #failure"));
}

// Going back or loading again brings a blank form, which these entries then fill.
function remember() {
  const entries = [...new FormData(form)].filter(([, value]) => typeof value === "string");
  history.replaceState(entries, "");
}

function show(culprit) {
  culprit?.focus({ preventScroll: true });
  culprit?.scrollIntoView({ block: "center" });
}

function choose(chosen) {
  if (!chosen) return;
  if (chosen.size > form.dataset.mostBytes) {
    const error = document.getElementById("data.file-error");
    error.textContent = `${chosen.name}: ${form.dataset.tooLarge}`;
    error.hidden = false;
  } else {
    [file, unsent, unsaved] = [chosen, true, true];
    enqueue();
  }
  chooser.value = ""; // Or choosing the same file, once mended, would be no change.
}

form.addEventListener("input", ({ target }) => {
  edited.add(target.name);
  unsaved = true;
  clearTimeout(typing);
  if (target.matches("textarea")) typing = setTimeout(enqueue, PAUSE_IN_TYPING);
});
form.addEventListener("change", ({ target }) => {
  if (target === chooser) choose(chooser.files[0]);
  else enqueue();
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  enqueue(event.submitter?.value);
});

// A file may be dropped anywhere, since one that missed would take the page's place.
for (const type of chooser ? ["dragover", "dragleave", "drop"] : []) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") choose(event.dataTransfer.files[0]);
  });
}
addEventListener("beforeunload", (event) => {
  if (unsaved) event.preventDefault();
});
const [{ type: arrival }] = performance.getEntriesByType("navigation");
if (history.state && arrival !== "navigate") enqueue("", history.state);
