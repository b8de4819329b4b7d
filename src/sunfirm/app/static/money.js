// The parts of the form on the currency, the cost of capital and the financing.

import { el, fill } from "./dom.js";
import { currency, draft, given, isGroup, setValue } from "./draft.js";
import { errorSlot, fieldAt, shortForm, textField } from "./fields.js";
import { entryAt, labelAt } from "./words.js";

const RATES = ["finance", "exchange_rates"];
const FINANCING = ["inflation", "tariff_escalation", "target_equity_irr"];
const MORE_FINANCING = ["om_escalation", "fuel_escalation", "grant", "salvage_share", "construction"];
const MAIN_OF_GROUP = { loan: ["share", "dscr", "interest_rate", "years"], tax: ["rate", "depreciation", "depreciation_years", "credit_share"] };

function ownPrices(value, path = []) {
  const isMoney = (entry) => [entry, ...(entry?.keys ?? []).filter(({ name }) => name === "constant_per_mwh")].some((each) => each?.unit?.includes("¤"));
  if (path[1] === RATES[1] || !value) return [];
  if (isMoney(entryAt(path))) return [labelAt(path.filter((part) => typeof part === "string"))];
  return typeof value === "object" ? Object.entries(value).flatMap(([name, inner]) => ownPrices(inner, [...path, Array.isArray(value) ? Number(name) : name])) : [];
}

// The currency, and beside it a rate for each currency in which the set has its prices.
function currencyFields() {
  const [rates, notice] = [el("div.rates", { "data-key": RATES.join(".") }), el("p.notice.wide")];
  const [field, first] = [fieldAt(["finance", "currency"]), currency()];
  const rateField = (code) => textField({ ...entryAt(RATES), kind: "number", label: "Exchange rate", unit: `¤ for 1 ${code}`, default: null, placeholder: "required",
    help: "The prices of the assumption set are multiplied by this rate. Your own prices stay as you wrote them." }, [...RATES, code]);
  let drawnFor = null;
  rates.refresh = () => {
    const foreign = Object.values(draft.sources).filter((source) => source.currency && source.rate !== 1).map((source) => source.currency);
    const codes = [...new Set([...foreign, ...Object.keys(isGroup(given(RATES)) ? given(RATES) : {})])];
    if (drawnFor !== String(codes)) fill(rates, codes.map(rateField));
    drawnFor = String(codes);
    const own = first && currency() && currency().toUpperCase() !== first.toUpperCase() ? [...new Set(ownPrices(draft.content))] : [];
    notice.hidden = !own.length;
    notice.textContent = `Your own prices are not converted from ${first}. Check that these are in ${currency()}: ${own.join("; ")}.`;
  };
  // A rate holds for one currency only.
  field.addEventListener("input", () => {
    if (given(RATES) !== undefined) setValue(RATES, undefined);
    drawnFor = null;
  });
  rates.refresh();
  return [field, rates, el("div.wide.error", { id: `error:${RATES.join(".")}` }), notice];
}

export function costsPart(placedElsewhere) {
  const placed = ["currency", RATES[1], "discount_rate", ...FINANCING, ...MORE_FINANCING, ...Object.keys(MAIN_OF_GROUP), ...placedElsewhere];
  return [
    el("div.grid", {}, fieldAt(["assumptions"]), fieldAt(["finance", "discount_rate"]), currencyFields()),
    shortForm(entryAt(["finance"]).keys.filter(({ name }) => !placed.includes(name)), ["finance"], () => false, "Markups, and debt in real money"),
    fieldAt(["land"]),
  ];
}

export function financingPart() {
  const entries = [...FINANCING, ...MORE_FINANCING].map((name) => entryAt(["finance", name]));
  const placeholder = { tariff_escalation: "as inflation" };
  return [
    el("p.muted", {}, "Give an inflation or a loan to get the lender's case: a cash flow in nominal money, with the DSCR and the equity's IRR. ",
      "A target IRR needs the objective “Least tariff”."),
    shortForm(entries.map((entry) => ({ ...entry, placeholder: placeholder[entry.name] })), ["finance"], ({ name }) => FINANCING.includes(name), "More on financing"),
    errorSlot(["finance"]),
    Object.entries(MAIN_OF_GROUP).map(([name, main]) => {
      const path = ["finance", name];
      const { label, keys } = entryAt(path);
      return el("div.component", { role: "group", "aria-label": label }, el("h3.part", {}, label),
        shortForm(keys, path, (entry) => main.includes(entry.name), `More on the ${label.toLowerCase()}`), errorSlot(path));
    }),
  ];
}
