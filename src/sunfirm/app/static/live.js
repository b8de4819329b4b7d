// A run while it is solved.

import { ask } from "./api.js";
import { MISSING, button, el, fill, percent, short, tile } from "./dom.js";
import { COLOURS, plot } from "./plots.js";
import { heading } from "./run_labels.js";

const POLL_MS = 250;
const BEST = { min_cost: "Best annual cost", max_npv: "Best NPV" };
const COUNTED = { sweep: "design", assessment: "operating year" };

export async function follow(run, show, onEnd) {
  const counted = COUNTED[run.task];
  const bar = counted && el("progress", { "aria-label": `Finished ${counted}s` });
  const [tiles, stage] = [el("dl.tiles.large"), el("p.muted", { id: "stage" })];
  const chart = el("div.plot.tall", { role: "img", "aria-label": "Best plan and bound over time", hidden: true });
  const stop = button("Stop", () => ask("stop", { name: run.name }), ".primary");
  const page = el("div.page", {}, heading(run), run.about?.length > 0 && el("p", {}, run.about.join(" ")),
    el("section.card", {}, tiles, bar, chart, el("div.row", {}, stop, stage)));
  show(run.title, page);
  let drawn = 0;
  while (page.isConnected) {
    const { job } = await ask("job");
    if (job?.name !== run.name) return page.isConnected && onEnd();
    const [label, unit] = job.task === "design" && BEST[job.objective] ? [BEST[job.objective], job.currency] : ["Best", ""];
    const amount = (name, value) => tile(name, value == null ? MISSING : short(value), value == null ? "" : unit);
    fill(tiles, counted ? tile("Finished", job.of ? `${job.done} of ${job.of}` : 0, `${counted}s`)
      : [amount(label, job.best), amount("Bound", job.bound), tile("Gap", percent(job.gap, 2))],
    tile("Time", job.seconds.toFixed(0), "s"));
    if (job.of) Object.assign(bar, { max: job.of, value: job.done });
    else if (bar) bar.removeAttribute("value");
    stop.textContent = counted ? `Stop after the next ${counted}` : job.best == null ? "Stop" : "Stop and keep the best plan";
    stage.textContent = job.is_stopping ? "Stopping…" : job.stage;
    if (job.history.length > 1 && job.seconds > drawn + 1) {
      drawn = job.seconds;
      const points = [...job.history, [job.seconds, job.best, job.bound]];
      const line = (name, column, color) => ({
        name, x: points.map((point) => point[0]), y: points.map((point) => point[column]),
        mode: "lines", line: { shape: "hv", color },
      });
      chart.hidden = false;
      plot(chart, [line("Best", 1, COLOURS.blue), line("Bound", 2, COLOURS.orange)],
        { showlegend: true, legend: { orientation: "h", y: 1.15 }, xaxis: { ticksuffix: " s", rangemode: "tozero" }, yaxis: {} });
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}
