// The panel beside a report: how far the job has come for this plant, and what can be asked next.

import { ask, runLink, upload } from "./api.js";
import { button, el, number, withCurrency } from "./dom.js";
import { draft } from "./draft.js";
import { dropZone } from "./fields.js";
import { dateOf, numberOf, taskOf } from "./run_labels.js";
import { assessmentDialog, financingDialog, lifeDialog, strategyDialog } from "./step_dialogs.js";
import { varyDialog } from "./vary.js";

const stateOf = (run) => ({ running: "running", failed: run.was_stopped ? "stopped" : "no result" })[run.state];
const topicOf = (run) => run.about?.[0]?.match(/^(?:Weather|Varied): (.*)\.$/)?.[1];

export function stepsPanel(plant, facts, runs, shown) {
  const start = async (task, request) => {
    location.hash = runLink((await ask(task, { name: plant.name, options: draft.options, ...request })).name);
  };
  const link = (run) => el("a.made", { href: runLink(run.name), "aria-current": run === shown && "page" },
    `${numberOf(run)} ${run.label ?? taskOf(run)}`, el("small", {}, stateOf(run) ?? topicOf(run) ?? dateOf(run)));
  const made = (step) => runs.filter((run) => run.source === plant.name && run.step === step).reverse();
  const step = (title, isDone, text, ...content) => el(isDone ? "li.done" : "li", {},
    el("h3", {}, title, isDone && el("span.unseen", {}, ", done")), el("p.muted", {}, text), content);

  const { finance, stage_ends: ends } = facts;
  const isDone = {
    life: ends.length > 0, assessment: made("assessment").some((run) => run.state === "done"),
    financing: Boolean(finance.loan) || finance.target_equity_irr !== null,
  };
  const next = Object.keys(isDone).find((name) => !isDone[name]);
  const action = (name, label, dialog) => [made(name).map(link), button(label, () => dialog(facts, start), name === next ? ".primary" : "")];
  const tariff = plant.tariff_per_mwh != null && `The tariff to bid is ${number(plant.tariff_per_mwh)} ${withCurrency("¤/MWh", plant.currency)}.`;
  const canBorrow = facts.has_demand || facts.has_revenue;
  const earlier = runs.find((run) => run.name === plant.source);
  const testOn = async (files) => start("weather", { files: (await Promise.all(files.map(upload))).sort() });

  return el("aside.steps", { "aria-label": "Next steps" },
    el("h2", {}, "The job"),
    el("ol", {},
      step("Design", true, earlier ? ["Made from ", el("a", { href: runLink(earlier.name) }, `${numberOf(earlier)} ${earlier.label ?? taskOf(earlier)}`), "."] : "The sizes are chosen.", link(plant)),
      step("Life", isDone.life, isDone.life ? `Designed for ${finance.lifetime_years} years, in ${ends.length > 1 ? `${ends.length} stages` : "one stage"}.`
        : "So far the plant is new, and does not age.", action("life", isDone.life ? "Change the stages" : "Design for the life", lifeDialog)),
      step("Assessment", isDone.assessment, "The chance that it keeps its contract.", action("assessment", "Assess the plant", assessmentDialog)),
      step("Financing", isDone.financing, tariff || (canBorrow ? "The loan, the DSCR and the equity's return." : "A loan needs a revenue, and this plant has none."),
        canBorrow && action("financing", isDone.financing ? "Change the financing" : facts.has_demand ? "Find the tariff to bid" : "Add a loan", financingDialog))),
    el("h2", {}, "What if"),
    el("section", {}, el("h3", {}, "Other numbers"), made("vary").map(link),
      el("div.row", {}, button("Curve", () => varyDialog(facts, true, start)), button("Tornado chart", () => varyDialog(facts, false, start)))),
    el("section", {}, el("h3", {}, "Other weather"), made("weather").map(link),
      dropZone("other-weather", el("span", {}, "Drop weather files to test this plant, or ", el("u", {}, "choose them")), true, testOn)),
    el("section", {}, el("h3", {}, "Other operation"), made("strategy").map(link), button("Run by a strategy", () => strategyDialog(facts, start))));
}
