// How a run is described, wherever it is shown.

import { el, percent } from "./dom.js";

const STEPS = { life: "Design for the life", financing: "Design with financing", weather: "Test on other weather" };

export function taskOf(run) {
  if (STEPS[run.step]) return STEPS[run.step];
  if (run.task === "sweep") return run.is_tornado ? "Tornado chart" : run.step ? "Curve" : "Sweep";
  if (run.task === "assessment") return "Assessment";
  if (run.task === "dispatch") return `Dispatch${run.method ? `: ${run.method}` : ""}`;
  return run.method && run.method !== "full-year" ? `Method: ${run.method}` : "Design";
}

export const numberOf = (run) => run.name.match(/^\d+(?=-)/)?.[0] ?? run.name;
export const isStudy = (run) => ["sweep", "assessment"].includes(run.task);

export function dateOf(run) {
  const date = new Date(1000 * run.time);
  return el("time", { datetime: date.toISOString() }, date.toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" }));
}

export function verdict(run) {
  const badge = (kind, text) => el(`span.badge${kind}`, {}, text);
  if (run.state === "running") return badge(".running", "Running");
  if (run.state === "failed") return run.was_stopped ? badge(".unproven", "Stopped") : badge(".failed", "No result");
  const gap = run.gap == null ? "" : `, gap ${percent(run.gap, 2)}`;
  if (run.misses_goal) return badge(".unproven", "Misses the goal");
  if (run.status === "optimal") return badge(".proven", `Proven${gap}`);
  if (run.was_stopped) return badge(".unproven", `Stopped${gap}`);
  return run.status ? badge(".unproven", `Not proven${gap}`) : badge("", "Finished");
}

export const heading = (run) => el("div.heading", {}, el("h1", {}, run.title), verdict(run),
  el("span.muted", { title: `In the folder ${run.name}` }, `${numberOf(run)} ${taskOf(run)} · `, dateOf(run)));
