// Keeps the list and a running job's page up to date.

import { drawConvergence } from "./convergence.js";
import { isAnotherUsers, morph, notify, parse } from "./morph.js";

const live = document.getElementById("live");
const clock = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function complete(main) {
  for (const time of main.querySelectorAll("time")) {
    time.textContent = clock.format(new Date(time.dateTime));
  }
  const figure = main.querySelector("#convergence");
  if (figure) drawConvergence(figure);
  return main;
}

const pause = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));

// The report is a page of its own. It is asked for again until it has come whole.
async function showReport(frame) {
  const drawing = document.getElementById("drawing");
  for (let wait = 1000; ; await pause(100)) {
    const report = frame.contentDocument; // A browser's own page of an error has none.
    if (report?.getElementById("end")) break;
    drawing.hidden = false;
    if (report && (report.URL === "about:blank" || report.readyState !== "complete")) continue;
    drawing.textContent = "The report was cut short. This page will go on trying.";
    frame.hidden = true;
    await pause((wait = Math.min(1.5 * wait, 30000)));
    frame.replaceWith((frame = Object.assign(frame.cloneNode(), { hidden: false })));
  }
  drawing.hidden = true;
  const report = frame.contentDocument;
  report.body.style.paddingBlock = "28px";
  report.querySelector("header > h1")?.remove();
  new ResizeObserver(() => {
    frame.style.height = `${report.documentElement.offsetHeight + 1}px`;
  }).observe(report.documentElement);
}

async function update() {
  try {
    const response = await fetch(location.href);
    const fresh = parse(await response.text());
    const main = fresh.getElementById("live");
    if (response.status === 401 || (main && isAnotherUsers(fresh))) return location.reload();
    if (main) morph(live, complete(main), (control) => control.type === "search");
    notify(main ? "" : fresh.getElementById("refusal").textContent);
  } catch {
    notify("The server does not answer. This page will go on trying.");
  }
}

if (live) {
  complete(live);
  while (live.dataset.every) {
    await pause(live.dataset.every);
    // A job is followed in a hidden tab too, or its curve would have a gap.
    if (!document.hidden || live.querySelector("#convergence")) await update();
  }
  const frame = live.querySelector("iframe");
  if (frame) await showReport(frame);
} else {
  complete(document);
}
