// Renaming and deleting a run.

import { ask } from "./api.js";
import { labelled, openDialog, textInput } from "./dialog.js";
import { button, el, say } from "./dom.js";
import { taskOf } from "./run_labels.js";

function rename(run, redraw) {
  const input = textInput(run.title, { required: true });
  openDialog("Rename the run", [labelled("Name", input),
    el("p.muted", {}, `The app shows this name. The folder ${run.name} and the report's title stay as they are.`)],
  "Save the name", async () => {
    await ask("rename", { name: run.name, title: input.value });
    await redraw();
  });
  input.select();
}

function remove(run, runs, leave) {
  const dependents = runs.filter((other) => other.source === run.name);
  openDialog("Delete this run?", [
    el("p", {}, el("b", {}, run.title), ` (${taskOf(run)}, ${run.name})`),
    el("p", {}, "Its result and its report are removed from the disk, and cannot be brought back. Your input files stay."),
    dependents.length > 0 && el("div.notice", {},
      "These runs were made from it. They keep their reports, but they lose the way back to this plant, and a stopped assessment cannot go on.",
      el("ul.notes", {}, dependents.map((other) => el("li", {}, `${taskOf(other)}, ${other.name}`)))),
  ], "Delete the run", async () => {
    const { kept } = await ask("delete", { name: run.name });
    await leave();
    if (kept.length) say(`The run is deleted. These files are not its own, and stay: ${kept.join(", ")}`);
  }, ".danger");
}

export const manageButtons = (run, runs, redraw, leave = redraw) => run.state !== "running" && [
  button("Rename", () => rename(run, redraw), ".quiet", { "aria-label": `Rename ${run.name}` }),
  button("Delete", () => remove(run, runs, leave), ".quiet", { "aria-label": `Delete ${run.name}` }),
];
