// What the steps ask before they start. `facts` describe the plant, and `start` begins a run on it.

import { Problem, upload } from "./api.js";
import { choiceInput, labelled, numberIn, openDialog, textInput } from "./dialog.js";
import { asNumber, el, fill } from "./dom.js";
import { dropZone } from "./fields.js";
import { entryAt, manualLink } from "./words.js";

const STRATEGIES = {
  rolling: "Rolling: plans ahead on a forecast", firm: "Firm: a quick rule", "pv-first": "PV first: a quick rule",
  optimal: "Optimal: foresees the whole year",
};
// Examples to start from, where the scenario has no terms of its own. Each is shown before it is used.
const TERMS = {
  target_equity_irr: 0.12, inflation: 0.025, tariff_escalation: 0, "tax.rate": 0.25,
  "loan.share": 0.7, "loan.dscr": 1.3, "loan.interest_rate": 0.07, "loan.years": 18,
};
const STAGE_YEARS = 5;
const USUAL_SAMPLE = 10; // operating years in each year of the life

const manual = (page) => manualLink(`${page}.md`, "More in the manual");

export function lifeDialog({ finance, stage_ends: ends }, start) {
  const years = finance.lifetime_years;
  const usual = Array.from({ length: Math.ceil(years / STAGE_YEARS) }, (_, index) => Math.min(years, STAGE_YEARS * (index + 1)));
  const input = textInput((ends.length ? ends : usual).join(", "), { required: true });
  openDialog("Design for the whole life", [
    el("p", {}, `PV and batteries age. This design chooses the first plant and what to buy later, so that the goal holds for ${years} years. `, manual("life")),
    labelled("Stages end after these years", input),
    el("p.muted", {}, `More can be bought between the stages. The last stage ends after ${years} years. Fewer stages are solved sooner.`),
  ], "Start the design", () => start("life", { stage_ends: input.value.split(/[\s,;]+/).filter(Boolean).map(asNumber) }));
}

export function assessmentDialog(facts, start) {
  const { finance, stage_ends: ends } = facts;
  let files = [];
  const [chosen, count] = [el("span"), el("p.muted", { role: "status" })];
  const strategy = choiceInput(STRATEGIES, facts.strategy ?? "rolling");
  const years = choiceInput({ ends: `The stages' last years: ${ends.join(", ")}`, all: `All ${finance.lifetime_years} years` });
  const [draws, dscr] = [textInput("", { inputmode: "numeric", oninput: () => (draws.isTyped = true) }), textInput(finance.loan?.dscr ?? 1.2, { inputmode: "decimal" })];
  const describe = () => {
    const own = facts.weather_years;
    if (!draws.isTyped) draws.value = Math.ceil(USUAL_SAMPLE / (files.length || own));
    fill(chosen, files.length ? el("b", {}, files.map((name) => name.split("/").at(-1)).join(", "))
      : [`Weather: the plant's own ${own > 1 ? `${own} years` : "year"}. For a P90, drop ten real years or more here, or `, el("u", {}, "choose them")]);
    const total = (years.value === "all" ? finance.lifetime_years : ends.length || 1) * (files.length || own) * Math.max(1, draws.value);
    count.textContent = total ? `This runs ${total} operating years${files.length ? ", if each file holds one year" : ""}, and some more to find the causes.` : "";
  };
  describe();
  let uploading = null;
  const zone = dropZone("assessed-weather", chosen, true, async (dropped) => {
    uploading = Promise.all(dropped.map(upload));
    files = (await uploading).sort();
    describe();
  });
  openDialog("Assess the plant", [
    el("p", {}, "The plant is run through many operating years, with outages and errors of the data. The report gives the chance that it keeps its contract. ", manual("assessment")),
    zone,
    el("div.asked-grid.two", { oninput: describe }, labelled("Strategy", strategy), ends.length > 0 && labelled("Years of the life", years),
      labelled("Draws of outages and errors, for each year", draws), finance.loan && labelled("DSCR to keep at P90", dscr)),
    !ends.length && el("p.notice", {}, "This plant was not designed for its life, so it is assessed as new."), count,
  ], "Start the assessment", async () => {
    await uploading;
    if (!Number.isInteger(numberIn(draws)) || numberIn(draws) < 0) throw new Problem("Draws: write a whole number. With 0, nothing is drawn.");
    await start("assess", {
      files, strategy: strategy.value, draws: numberIn(draws), in_every_year: years.value === "all", dscr: finance.loan ? numberIn(dscr) : null,
    });
  });
}

export function financingDialog({ finance, has_demand: seeksTariff, has_demand_price: hasPrice }, start) {
  const own = (key) => key.split(".").reduce((group, name) => group?.[name], finance);
  const examples = {
    ...TERMS, "loan.years": Math.min(TERMS["loan.years"], finance.lifetime_years),
    tariff_escalation: finance.inflation ?? (seeksTariff ? TERMS.tariff_escalation : TERMS.inflation),
  };
  const keys = Object.keys(TERMS).filter((key) => key !== (finance.loan?.dscr ? "loan.share" : "loan.dscr") && (seeksTariff || key !== "target_equity_irr"));
  const terms = keys.map((key) => {
    const factor = /years|dscr/.test(key) ? 1 : 100;
    const input = textInput(Number((factor * (own(key) ?? examples[key])).toPrecision(10)), { inputmode: "decimal" });
    const { label, unit } = entryAt(["finance", ...key.split(".")]);
    const field = labelled(key.startsWith("loan.") ? `Loan: ${label[0].toLowerCase()}${label.slice(1)}` : label, input,
      factor === 1 ? unit : unit.replace("fraction", "%").replace("0 to 1", "%"));
    return { key, field, value: () => Number((numberIn(input) / factor).toPrecision(12)) };
  });
  openDialog(seeksTariff ? "Find the tariff to bid" : "Design with a loan", [
    el("p", {}, seeksTariff ? "The plant is designed anew, for the least first-year tariff that earns the equity its return. "
      : "The plant is designed anew, with a loan and a cash flow in nominal money. ", manual("financing")),
    el("div.asked-grid.two", {}, terms.map(({ field }) => field)),
    keys.some((key) => own(key) == null) && el("p.notice", {}, "Where the scenario has no value, the one above is only an example. Put in your own terms."),
    seeksTariff && hasPrice && el("p.muted", {}, "The tariff takes the place of the scenario's demand price."),
    finance.debt && el("p.muted", {}, "This loan takes the place of the scenario's debt in real money."),
  ], "Start the design", () => start("financing", { terms: Object.fromEntries(terms.map(({ key, value }) => [key, value()])) }));
}

export function strategyDialog(facts, start) {
  const strategy = choiceInput({ ...STRATEGIES, all: "All of them, side by side" }, "firm");
  openDialog("Run the plant by a strategy", [
    el("p", {}, "A design foresees the whole year. This shows what the same plant gives when it is run as a real one is. ", manual("dispatch")),
    labelled("Strategy", strategy),
    facts.weakest_year && el("p.muted", {}, `The plant is run as it stands in year ${facts.weakest_year}, at the end of its weakest stage.`),
  ], "Run the plant", () => start("dispatch", { strategy: strategy.value }));
}
