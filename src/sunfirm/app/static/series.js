// The site's weather, and the loads, prices and limits that vary in time. Each has a picture.

import { el } from "./dom.js";
import { filled, given, isGroup, keptEmpty, keyOf, setValue } from "./draft.js";
import { child, control, controls, errorSlot, groupsField, modeSwitch, region, shortForm, textField } from "./fields.js";
import { picture } from "./picture.js";

const SCALING = ["peak_mw", "annual_mwh"];

function seriesField(entry, path) {
  const constant = entry.keys.find((inner) => inner.name.startsWith("constant_"));
  const periods = entry.keys.find((inner) => inner.kind === "groups");
  const ofFile = (inner) => inner.steers_file || SCALING.includes(inner.name);
  const common = entry.keys.filter((inner) => !ofFile(inner) && inner !== constant && inner !== periods);
  const unset = entry.required ? null : entry.default === null ? "None" : "Default";
  const earlier = {};
  const modeOf = (value) => {
    if (value == null) return unset ?? "Constant";
    if (!isGroup(value) || value[constant.name] != null) return "Constant";
    return value[periods.name] ? periods.label : "File";
  };
  let mode = modeOf(given(path));
  keptEmpty.add(keyOf(path));
  const more = path.length > 1 ? `More on the ${entry.label.toLowerCase()}` : "More";

  const firstValue = () => {
    const before = given(path);
    const level = (isGroup(before) ? before[constant.name] : before) ?? filled(path);
    const kept = Object.fromEntries(common.map(({ name }) => [name, before?.[name]]).filter(([, value]) => value != null));
    const amount = periods.keys.find((inner) => inner.required).name;
    if (mode === periods.label) return { ...kept, [periods.name]: [typeof level === "number" ? { [amount]: level } : {}] };
    if (mode === unset) return undefined;
    return mode === "Constant" && entry.takes_number ? "" : kept;
  };

  const body = () => {
    const asNumber = !isGroup(given(path)) && (entry.takes_number || entry.required || given(path) != null);
    if (mode === "Constant") {
      const shown = { ...constant, required: true };
      return asNumber ? el("div.grid", {}, textField({ ...shown, help: entry.help, cannotBeLeftOut: true }, path))
        : [shortForm([shown, ...common], path, (inner) => inner === shown), errorSlot(path)];
    }
    if (mode === unset) return errorSlot(path);
    const isFile = mode === "File";
    const rest = entry.keys.filter((inner) =>
      inner.name !== "file" && (common.includes(inner) || (isFile ? ofFile(inner) : inner.name === "timezone")));
    return [
      isFile ? control({ ...child(entry, "file"), label: entry.label }, [...path, "file"])
        : groupsField({ ...periods, label: "Period", addsBeforeLast: true }, [...path, periods.name]),
      errorSlot(path),
      picture(path, () => given([...path, isFile ? "file" : periods.name])),
      shortForm(rest, path, (inner) => isFile && inner.name === "peak_mw", more),
    ];
  };

  return region("div.wide.series", (redraw) => {
    const pick = (next) => {
      earlier[mode] = given(path);
      mode = next;
      setValue(path, earlier[mode] ?? firstValue());
      redraw();
    };
    const usual = el("span.muted", { "data-key": keyOf(path) });
    usual.refresh = () => {
      const value = filled(path) ?? entry.default;
      const origin = filled(path) === undefined ? "" : ", from the set";
      usual.textContent = mode === unset && typeof value === "number" ? `${value}${origin}` : "";
    };
    const modes = [unset, "Constant", periods.label, "File"].filter(Boolean);
    return [el("div.row", { "data-help": entry.help, "data-key": keyOf(path) },
      el("h4", {}, entry.label), modeSwitch(path, entry.label, modes, mode, pick), usual), body()];
  });
}

// The file, and under it the keys that say how it is read.
function windField(entry, path) {
  if (typeof given(path) === "string") setValue(path, { file: given(path) });
  const file = { ...child(entry, "file"), label: entry.label, help: entry.help };
  return el("div.wide", { "data-key": keyOf(path) }, control(file, [...path, "file"]), errorSlot(path),
    shortForm(entry.keys.filter(({ name }) => name !== "file"), path, () => false, "More on the wind file"));
}

export function siteField(entry, path = ["site"]) {
  const earlier = {};
  let mode = given([...path, "weather"]) === "pvgis" ? "Coordinates" : "File";
  return region("div.series", (redraw) => {
    const pick = (next) => {
      earlier[mode] = given(path);
      mode = next;
      setValue(path, earlier[mode] ?? (mode === "File" ? {} : { weather: "pvgis" }));
      redraw();
    };
    const place = mode === "File" ? [] : ["latitude", "longitude"];
    const rest = entry.keys.filter(({ name }) => name !== "weather" && !place.includes(name))
      .map((inner) => (inner.name === "wind" ? { ...inner, kind: "file_of_wind" } : inner));
    const isReady = () => (given([...path, "weather"]) || given([...path, "profiles"])) &&
      place.every((name) => given([...path, name]) !== undefined);
    return [
      el("div.row", {}, el("h4", {}, "Weather"), modeSwitch(path, "Weather", ["File", "Coordinates"], mode, pick)),
      mode === "File" ? control(child(entry, "weather"), [...path, "weather"]) : [
        el("div.grid", {}, place.map((name) => control({ ...child(entry, name), required: true }, [...path, name]))),
        el("p.muted", {}, "A typical year is downloaded from PVGIS. That needs the internet."),
      ],
      errorSlot(path),
      picture(path, isReady),
      shortForm(rest, path, () => false),
    ];
  });
}

Object.assign(controls, { series: seriesField, file_of_wind: windField });
