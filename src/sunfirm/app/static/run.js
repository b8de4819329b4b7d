// One run: live while it is solved, then its report and what can follow from it.

import { Problem, ask } from "./api.js";
import { reasons } from "./dialog.js";
import { button, el, say } from "./dom.js";
import { follow } from "./live.js";
import { manageButtons } from "./managing.js";
import { heading, isStudy } from "./run_labels.js";
import { runsPage } from "./runs.js";
import { edit } from "./start.js";
import { stepsPanel } from "./steps.js";

// The report is a site of its own, so it can only be asked to print itself.
async function printReport() {
  const frame = document.querySelector("iframe");
  await frame.loaded;
  if (frame.canPrint) frame.contentWindow.postMessage("print", "*");
  else say("An earlier version of Sunfirm wrote this report. Download it, and print it from your browser.");
}

// A design is its own plant. Whatever else was made from a design leads on from that design.
async function panelFor(run, runs) {
  const isPlant = (each) => each.state === "done" && !isStudy(each);
  const source = runs.find((other) => other.name === run.source && isPlant(other));
  const plant = isPlant(run) && (run.task === "design" || !source) ? run : source;
  try {
    return plant && stepsPanel(plant, await ask("plant", { name: plant.name }), runs, run);
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    return el("aside.steps", { "aria-label": "Next steps" }, el("p.notice.bad", {}, `No step can follow from this run. ${problem.message}`));
  }
}

export async function runPage(show, name) {
  const { runs } = await ask("runs");
  const run = runs.find((other) => other.name === name);
  const redraw = () => runPage(show, name);
  if (!run) return show("Runs", el("div.page", {}, el("h1", {}, "No such run"), el("p.notice", {}, `There is no run called ${name}.`)));
  if (run.state === "running") return follow(run, show, redraw);
  const address = (what) => `/${what}?run=${encodeURIComponent(name)}`;
  const download = (label, href) => el("a.button", { href, download: true }, `↓ ${label}`);
  const leave = () => {
    history.replaceState(null, "", "#runs");
    return runsPage(show);
  };
  const manage = manageButtons(run, runs, redraw, leave);
  const about = run.about?.length > 0 && el("p.about", {}, run.about.join(" "));
  const side = await panelFor(run, runs);

  if (run.state === "failed") {
    const canGoOn = run.asked && run.source && (run.was_stopped || !run.has_ended);
    const goOn = () => ask("resume", { name }).then(redraw);
    return show(run.title, el("div.result", {}, el("div.tools", {}, heading(run), el("div.row", {}, manage), about),
      el("div.beside", {}, side, el("div.page", {}, el("section.card", {},
        run.was_stopped ? el("p", {}, Object.values(run.errors).join(" ")) : reasons(run.errors),
        el("div.row", {}, canGoOn && button("Go on with it", goOn, ".primary"),
          button("Edit the scenario", () => edit("run", name, run.task === "design" ? run.errors : null), canGoOn ? "" : ".primary"),
          download("Scenario", address("scenario"))))))));
  }
  const frame = el("iframe", { title: "Report", src: address("report") });
  frame.loaded = Promise.all([
    new Promise((resolve) => frame.addEventListener("load", resolve)),
    fetch(address("report"), { method: "HEAD" }).then(({ headers }) => (frame.canPrint = headers.has("X-Sunfirm-Prints"))),
  ]);
  const hasScenario = run.step || !isStudy(run);
  show(run.title, el("div.result", {},
    el("div.tools", {}, heading(run),
      el("div.row", {}, manage, hasScenario && button("Edit", () => edit("run", name)),
        button("PDF", printReport, "", { title: "Print the report, or save it as a PDF" }),
        isStudy(run) ? download("Table", address("table")) : download("Workbook", address("workbook")),
        download("Report", `${address("report")}&download`), hasScenario && download("Scenario", address("scenario"))),
      about),
    el("div.beside", {}, side, frame)));
}

// Printing the app's page would cut the report off at the edge of its frame.
addEventListener("keydown", (event) => {
  if (event.key !== "p" || !(event.ctrlKey || event.metaKey) || !document.querySelector("iframe")) return;
  event.preventDefault();
  printReport();
});
