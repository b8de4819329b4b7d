// Chooses the page by the address, so that a reload comes back to the same place.

import { Problem, app, ask, runLink } from "./api.js";
import { fill, say } from "./dom.js";
import { adopt, draft } from "./draft.js";
import { scenarioPage } from "./form.js";
import { runPage } from "./run.js";
import { runsPage } from "./runs.js";
import { startPage } from "./start.js";
import { plain } from "./words.js";

const PAGES = new Map(Object.entries({ start: startPage, scenario: scenarioPage, run: runPage, runs: runsPage }));
const WATCH_MS = 1500;
const main = document.querySelector("main");
let visits = 0;

async function route() {
  const visit = (visits += 1);
  const [name, ...parts] = location.hash.slice(1).split("/").map(decodeURIComponent);
  if (!PAGES.has(name)) return location.replace(draft.content ? "#scenario" : "#start");
  say("");
  for (const link of document.querySelectorAll("nav a")) {
    link.hidden = link.hash === "#scenario" && !draft.content;
    link.setAttribute("aria-current", link.hash === `#${name === "run" ? "runs" : name}` ? "page" : "false");
  }
  const show = (title, ...content) => {
    if (visit !== visits) return;
    document.title = `${title} · Sunfirm`;
    fill(main, content).focus({ preventScroll: true });
    scrollTo(0, 0);
  };
  watchJob(visit, name);
  await PAGES.get(name)(show, ...parts);
}

// On the other pages, the header leads back to a run in progress.
async function watchJob(visit, page) {
  const link = document.getElementById("running");
  link.hidden = true;
  while (visit === visits && page !== "run") {
    const { job } = await ask("job");
    if (visit !== visits) return;
    if (!job) {
      link.textContent = "The run has ended";
      return page === "runs" && !link.hidden && route();
    }
    Object.assign(link, { hidden: false, href: runLink(job.name), textContent: `Running, ${job.seconds.toFixed(0)} s` });
    await new Promise((resolve) => setTimeout(resolve, WATCH_MS));
  }
}

addEventListener("unhandledrejection", (event) => {
  say(plain(event.reason.message, []));
  if (event.reason instanceof Problem) event.preventDefault();
});
// A file that misses its place must not replace the page.
for (const kind of ["dragover", "drop"]) addEventListener(kind, (event) => event.preventDefault());

async function begin() {
  const { draft: saved, ...facts } = await ask("start");
  Object.assign(app, facts);
  if (saved) adopt(saved);
  addEventListener("hashchange", route);
  await route();
}

begin();
