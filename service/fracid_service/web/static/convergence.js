// The best loss against evaluations. A server holds only a job's latest progress, so the curve
// is of what this tab has seen.

const SIZE = 1000;
const MOST_POINTS = 2000;
const DIGITS = 4;

export function drawConvergence(figure) {
  const points = remember(figure.dataset);
  if (!points.length) return;
  const losses = points.map(([, loss]) => loss);
  const [low, high] = [Math.min(...losses), Math.max(...losses)];
  const [first, last] = [points[0][0], points.at(-1)[0]];
  const scale = low > 0 && high > 10 * low ? Math.log : (loss) => loss;
  const place = (value, from, to) => SIZE * (to > from ? (value - from) / (to - from) : 0);
  const placed = points.map(([count, loss]) => [
    place(count, first, last),
    SIZE - place(scale(loss), scale(low), scale(high)),
  ]);
  const steps = placed.map(([x, y]) => `H${x}V${y}`).join("");
  figure.querySelector(".curve").setAttribute("d", `M${placed[0]}${steps}`);
  figure.querySelector(".last").setAttribute("d", `M${placed.at(-1)}h0`);
  const ticks = {
    low: low.toPrecision(DIGITS),
    high: high > low ? high.toPrecision(DIGITS) : "",
    first: first.toLocaleString("en"),
    last: last > first ? last.toLocaleString("en") : "",
  };
  for (const tick of figure.querySelectorAll("[data-tick]")) {
    tick.textContent = ticks[tick.dataset.tick];
  }
}

function remember({ job, evaluations, loss }) {
  const seen = JSON.parse(sessionStorage.getItem("convergence"));
  // A job that resumes from a checkpoint counts some evaluations again.
  let points = seen?.job === job ? seen.points.filter(([count]) => count < +evaluations) : [];
  if (points.length >= MOST_POINTS) points = points.filter((_, at) => at % 2 === 0);
  // Rounded as the ticks are, or a change in the last bit would be drawn as a cliff.
  if (Number.isFinite(+loss)) points.push([+evaluations, +(+loss).toPrecision(DIGITS)]);
  sessionStorage.setItem("convergence", JSON.stringify({ job, points }));
  return points;
}
