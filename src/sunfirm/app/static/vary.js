// Choosing what to vary: one number for a curve, or several for a tornado chart.

import { Problem } from "./api.js";
import { choiceInput, labelled, numberIn, openDialog, textInput } from "./dialog.js";
import { button, el, fill, number, withCurrency } from "./dom.js";

const MOST_POINTS = 200;
const USUAL = /^(goal\.(heat_)?coverage|finance\.(discount_rate|target_equity_irr|loan\.interest_rate))$|\.(capex|fuel)_per_|price\.(constant|tariff$)|\.(demand_)?price$/;
const MOST_AT_FIRST = 4;

const nameOf = (each) => `${each.section} · ${each.label}`;
const tidy = (value) => Number(value.toPrecision(10));
const usualOf = (numbers) => numbers.filter((each) => each.scales && USUAL.test(each.key));

function numberChoice(numbers, chosen, currency) {
  const option = (each) => el("option", { value: each.key }, nameOf(each), each.unit && ` (${withCurrency(each.unit, currency)})`);
  const groups = { "Most often varied": usualOf(numbers) };
  for (const each of numbers) (groups[each.section] ??= []).push(each);
  const select = el("select", {}, Object.entries(groups).map(([label, some]) =>
    el("optgroup", { label }, some.map(option))));
  select.value = chosen.key;
  return select;
}

// A share is varied by its values, since 20 % more than 0.9 is no share.
function firstRange({ key, value, scales }) {
  if (/coverage$|confidence$/.test(key) && value) return ["values", Math.max(0.1, tidy(value - 0.2)), Math.min(1, tidy(value + 0.1)), 0.1];
  return scales ? ["change", -20, 20, 10] : ["values", "", "", ""];
}

function variedRow(numbers, chosen, currency, isCurve, onRemove) {
  const select = numberChoice(numbers, chosen, currency);
  const how = choiceInput({ change: "By per cent", values: "As values" });
  const inputs = (isCurve ? ["From", "To", "Step"] : ["Low", "High"]).map((label) => [label, textInput("", { inputmode: "decimal" })]);
  const fields = inputs.map(([label, input]) => labelled(label, input));
  const now = el("p.muted");
  const current = () => numbers.find((each) => each.key === select.value);
  const show = (range) => {
    const { value, scales, unit } = current();
    how.value = range[0];
    how.options[0].disabled = !scales;
    how.options[1].disabled = scales && value === null;
    inputs.forEach(([, input], index) => (input.value = range[index + 1]));
    const ownUnit = unit === "0 to 1" ? "" : withCurrency(unit, currency);
    for (const field of fields) field.querySelector(".unit").textContent = how.value === "change" ? "(%)" : ownUnit && `(${ownUnit})`;
    now.textContent = value === null ? "" : `In this run: ${number(value, 7)} ${ownUnit}`;
  };
  select.onchange = () => show(firstRange(current()));
  how.onchange = () => show(how.value === "change" ? ["change", -20, 20, 10]
    : ["values", ...[0.8, 1.2, 0.1].map((factor) => (current().value ? tidy(factor * current().value) : ""))]);
  const row = el("div.varied", { role: "group", "aria-label": "Varied number" },
    el("div.which", {}, labelled("Number", select), onRemove && button("Remove", () => onRemove(row), ".quiet")),
    el("div.asked-grid", {}, labelled("Vary it", how), fields), now);
  row.values = () => {
    const name = nameOf(current());
    const [first, last, step] = inputs.map(([label, input]) => numberIn(input, `${name}, "${label}"`));
    const count = isCurve ? Math.floor((last - first) / step + 1e-9) + 1 : 2;
    if (!(count >= 2 && count <= MOST_POINTS)) throw new Problem(`The steps must lead from "From" to "To" in 2 to ${MOST_POINTS} points.`);
    const values = isCurve ? Array.from({ length: count }, (_, index) => Number((first + index * step).toFixed(10))) : [first, last];
    return [select.value, how.value === "change" ? values.map((change) => `${change < 0 ? "" : "+"}${change}%`) : values];
  };
  show(firstRange(chosen));
  return row;
}

export function varyDialog(facts, isCurve, start) {
  const { numbers, finance } = facts;
  const usual = usualOf(numbers);
  const [rows, count] = [el("div.rows"), el("p.muted", { role: "status" })];
  const varied = () => {
    const pairs = [...rows.children].map((row) => row.values());
    if (new Set(pairs.map(([key]) => key)).size < pairs.length) throw new Problem("One number is chosen twice. Remove one of its rows.");
    return Object.fromEntries(pairs);
  };
  const recount = () => {
    try {
      count.textContent = `This takes ${Object.values(varied()).flat().length + !isCurve} designs.`;
    } catch {
      fill(count);
    }
  };
  const add = (each) => {
    rows.append(variedRow(numbers, each ?? numbers[0], finance.currency, isCurve, !isCurve && ((row) => {
      row.remove();
      recount();
    })));
    recount();
  };
  const unused = () => usual.find((each) => ![...rows.children].some((row) => row.querySelector("select").value === each.key));
  const prices = usual.filter((each) => /\.capex_per_/.test(each.key)).slice(0, MOST_AT_FIRST);
  for (const each of isCurve || !prices.length ? [usual[0]] : prices) add(each);
  for (const kind of ["input", "change"]) rows.addEventListener(kind, recount);
  openDialog(isCurve ? "A curve over one number" : "A tornado chart", [
    el("p", {}, isCurve ? "The plant is designed anew at each value. The report draws the cost and the sizes against it."
      : "Each number is lowered and raised alone, and the plant is designed anew. The chart ranks the numbers by their effect."),
    rows, !isCurve && el("div", {}, button("+ Another number", () => add(unused()), ".quiet.add")), count,
  ], isCurve ? "Draw the curve" : "Draw the chart", () => start("vary", { values: varied(), one_at_a_time: !isCurve }));
}
