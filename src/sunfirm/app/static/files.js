// The fields that take files.

import { upload } from "./api.js";
import { asText, button, el } from "./dom.js";
import { given, keyOf, setValue } from "./draft.js";
import { about, controls, dropZone, errorSlot, reshape } from "./fields.js";
import { entryAt } from "./words.js";

// A scenario from elsewhere names its files, and the user then drops these same files.
const withoutFolders = (value) => String([value].flat().map((name) => asText(name).split(/[\\/]/).at(-1)));

function fileField(entry, path) {
  const key = keyOf(path);
  const names = [given(path) ?? []].flat().map((name) => asText(name).replace(/^inputs\//, "").replace(/^pvlib:/, "Sample file "));
  const slot = errorSlot(path);
  // A time zone or a unit that was right for the last file would misread the next one in silence.
  const replace = (value) => {
    const isOther = names.length > 0 && withoutFolders(value) !== withoutFolders(given(path));
    const old = (isOther ? entry.described_by : []).map((name) => [...path.slice(0, -1), name])
      .map((other) => [other, given(other)]).filter(([, held]) => held != null);
    for (const [other] of old) setValue(other, undefined);
    setValue(path, value);
    reshape(key);
    if (!old.length || value === undefined) return;
    const restore = () => {
      for (const [other, held] of old) setValue(other, held);
      reshape(key);
    };
    const emptied = old.map(([other, held]) => `${entryAt(other).label} (${asText(held)})`).join(", ");
    document.getElementById(key).closest(".file").after(el("p.notice.emptied", { role: "status" },
      `These described the last file, so they are now empty: ${emptied}. `, button("Use them for this file too", restore, ".quiet")));
  };
  const label = names.length
    ? [el("b", {}, names.join(", ")), el("span.muted", {}, `${entry.label}: drop or choose another`)]
    : [el("span", {}, `${entry.label}: drop a file here, or `, el("u", {}, "choose one"))];
  const zone = dropZone(key, label, entry.kind === "files", async (files) => {
    try {
      const kept = await Promise.all(files.map(upload));
      replace(kept.length > 1 ? kept.sort() : kept[0]);
    } catch (problem) {
      slot.textContent = problem.message;
    }
  });
  return el("div.wide", {}, el("div.file", about(entry, path), zone,
    names.length > 0 && button("Remove", () => replace(undefined), ".quiet", { "aria-label": `Remove ${names.join(", ")}` })), slot);
}

Object.assign(controls, { file: fileField, files: fileField });
