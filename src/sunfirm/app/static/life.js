// The plant's life: its stages, and how each component ages and is bought again.

import { app } from "./api.js";
import { el } from "./dom.js";
import { given, isGroup, setValue } from "./draft.js";
import { about, child, control, errorSlot, fieldAt, modeSwitch, region } from "./fields.js";
import { entryAt, labelAt } from "./words.js";

export const AGEING = ["ageing_per_year", "lifetime_years", "can_add", "price_change_per_year"];
// These stand in for ageing in a design for the new plant.
export const WEAR = ["degradation_per_year", "cycle_life"];
const MODES = ["For its whole life", "For the new plant"];

function ageingTable(paths) {
  const row = (path) => {
    const entry = entryAt(path);
    const name = path.length > 1 ? path[1] : entry.label;
    return el("div.grid", { role: "group", "aria-label": `Life of ${name}` }, el("h3", { style: `--colour: ${entry.colour}` }, name),
      AGEING.map((key) => (child(entry, key) ? control({ ...child(entry, key), placeholder: "whole project" }, [...path, key]) : el("div.none"))));
  };
  const heads = AGEING.map((key) => entryAt(["pv", key])).map(({ label, unit }) => el("div", {}, label, " ", el("span.unit", {}, unit)));
  return paths.length > 0 && el("div.ageing", {}, el("div.grid.heads", { "aria-hidden": "true" }, el("div"), heads), paths.map(row));
}

export function lifePart() {
  let earlier = {};
  return region("div.series", (redraw) => {
    const isForLife = given(["life"]) != null;
    const pick = () => {
      if (isForLife) earlier = given(["life"]);
      setValue(["life"], isForLife ? undefined : earlier);
      redraw();
    };
    const named = Object.keys(isGroup(given(["units"])) ? given(["units"]) : {}).map((name) => ["units", name]);
    const offered = [...app.keys.filter((entry) => entry.colour).map((entry) => [entry.name]), ...named]
      .filter((path) => given(path) != null && entryAt(path));
    // A value that the user gave stays in sight, also where it has no effect.
    const ageing = offered.filter((path) => child(entryAt(path), "can_add") && (isForLife || AGEING.some((key) => given([...path, key]) !== undefined)));
    const wear = [["finance"], ...offered].flatMap((path) => WEAR.map((key) => [...path, key]))
      .filter((path) => entryAt(path) && (!isForLife || given(path) !== undefined));
    return [
      el("div.row", about(entryAt(["life"]), ["life"]), el("h3.part", {}, "Design"), modeSwitch(["life"], "Design", MODES, MODES[isForLife ? 0 : 1], pick)),
      el("p.muted", {}, isForLife
        ? "The components age, and the goal holds in the last year of every stage. The design also chooses what to buy later."
        : "The goal holds in the first year only. As PV and batteries age, the plant will fall short of it."),
      el("div.grid", {}, fieldAt(["finance", "lifetime_years"]),
        isForLife && fieldAt(["life", "stage_ends"], { placeholder: "every fifth year" }),
        fieldAt(["goal", "confidence"], { placeholder: "no margin" })),
      errorSlot(["life"]),
      wear.length > 0 && el("div.grid", {}, wear.map((path) => fieldAt(path, { label: labelAt(path, ["finance"]) }))),
      ageingTable(ageing),
    ];
  });
}
