// The first page: a new plant, an example or a saved scenario.

import { app, ask, upload } from "./api.js";
import { button, el, say } from "./dom.js";
import { draft, openDraft } from "./draft.js";
import { dropZone } from "./fields.js";

export async function edit(kind, name, errorsOfRun = null) {
  const kept = await openDraft(kind, name);
  draft.errorsOfRun = errorsOfRun;
  location.hash = "#scenario";
  if (kept) addEventListener("hashchange", () => say(`Your earlier edits are kept as ${kept}.`), { once: true });
}

function exampleCard(example) {
  const parts = app.keys.filter((entry) => entry.colour && example.sections.includes(entry.name));
  return button([el("b", {}, example.title.replace(/(?<=\d) (?=%|MW)/g, "\u00a0")),
    el("span.parts", {}, parts.map((entry) => el("span", { style: `--colour: ${entry.colour}` }, entry.label)))],
  () => edit("example", example.name), ".example", { id: `example:${example.name}` });
}

export async function startPage(show) {
  const { scenarios } = await ask("runs");
  const isFirst = (example) => example.name === "example";
  const examples = [...app.examples].sort((one, other) => isFirst(other) - isFirst(one));
  show("Start", el("div.page", {},
    el("div.hero", {}, el("h1", {}, "Design a firm solar plant"),
      el("p", {}, "Give the weather, the load and the goal. Sunfirm finds the best sizes over the whole year."),
      button("Start with your own site", () => edit("new"), ".primary")),
    el("h2", {}, "Or from an example"),
    el("div.examples", {}, examples.map(exampleCard)),
    el("h2", {}, "Or from a saved scenario"),
    el("div.answers", {}, scenarios.map((name) => button(name, () => edit("file", name)))),
    dropZone("scenario-file", el("span", {}, "Drop a scenario file here, or ", el("u", {}, "choose one")), false,
      async ([file]) => edit("file", await upload(file)), ".yaml,.yml"),
    el("p.muted.folder", {}, `Files and runs are kept in ${app.folder}`)));
}
