// Keeps the list and a running job's page up to date.

import { drawConvergence } from "./convergence.js";
import { morph, notify, parse } from "./morph.js";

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

// The report is a page of its own, in a frame that is made as tall as it.
function fitReport(frame) {
  const drawing = document.getElementById("drawing");
  const fit = () => {
    const report = frame.contentDocument;
    drawing.hidden = report.URL !== "about:blank";
    if (!drawing.hidden || !report.body) return;
    report.body.style.paddingBlock = "28px";
    report.querySelector("header > h1")?.remove();
    new ResizeObserver(() => {
      frame.style.height = `${report.documentElement.offsetHeight + 1}px`;
    }).observe(report.documentElement);
  };
  frame.addEventListener("load", fit);
  fit();
}

async function update() {
  try {
    const fresh = parse(await (await fetch(location.href)).text());
    const main = fresh.getElementById("live");
    if (main) morph(live, complete(main), (control) => control.type === "search");
    notify(main ? "" : fresh.getElementById("refusal").textContent);
  } catch {
    notify("The server does not answer. This page will go on trying.");
  }
}

if (live) {
  complete(live);
  while (live.dataset.every) {
    await new Promise((wake) => setTimeout(wake, live.dataset.every));
    // A job is followed in a hidden tab too, or its curve would have a gap.
    if (!document.hidden || live.querySelector("#convergence")) await update();
  }
  const frame = live.querySelector("iframe");
  if (frame) fitReport(frame);
}
