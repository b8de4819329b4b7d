"""What can follow from a finished plant: its life, its assessment, its financing, and what-ifs.

Each run keeps the plant's name as `source`, the `step` that it is, and sentences `about` what was asked.
"""

import re
from collections.abc import Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

import sunfirm
from sunfirm.app.drafts import Content, confined_or_refused, read_draft
from sunfirm.app.other_weather import other_weather
from sunfirm.app.runner import JobRunner, RunningJob
from sunfirm.app.saved_runs import draft_of_run, result_folder
from sunfirm.app.variable_numbers import variable_numbers
from sunfirm.app.workspace import Workspace

_QUICK_METHODS = ("typical-periods", "search")
_PER_CENT = re.compile(r"[-+]\d+(\.\d+)?%")
_SOLVED_POINT = re.compile(r"\d+ of \d+: (?:base case|(\S+)=(\S+)): (?:optimal|feasible|unreachable).*")


class _StoppedError(Exception):
    pass


class Plant:
    """A result folder of the workspace. Each method that starts a run returns that run's name at once."""

    def __init__(self, workspace: Workspace, runner: JobRunner, name: str) -> None:
        self._workspace, self._runner, self._name = workspace, runner, name
        self._result = sunfirm.load_result(result_folder(workspace, name))
        self._scenario = self._result.scenario
        if year := self._result.life_year:  # its sizes are aged and its prices raised
            raise sunfirm.InputError(
                f"This is year {year} of a plant's life. Go on from that plant's design."
            )
        stages = self._result.tables.get("stages")
        self._stage_ends: list[int] = [] if stages is None else stages["last_year"].tolist()

    def facts(self) -> dict[str, Any]:
        """What the page needs to offer the steps."""
        content = self._scenario.model_dump(mode="json")
        return {
            "stage_ends": self._stage_ends,
            "weakest_year": self._weakest_year(),
            "weather_years": max(1, int(self._result.years + 0.01)),
            "has_demand": content["demand"] is not None,
            "has_demand_price": content["market"]["demand_price"] is not None,
            "has_revenue": self._result.annual_revenue is not None,
            "finance": content["finance"],
            "strategy": content["operation"]["strategy"],
            "numbers": variable_numbers(content),
        }

    def design_for_life(self, stage_ends: Sequence[Any], options: dict[str, Any]) -> str:
        if list(stage_ends[-1:]) != [years := self._scenario.finance.lifetime_years]:
            raise sunfirm.InputError(f"The last stage must end after {years} years, as the project does.")
        content = self._draft() | {"life": {"stage_ends": stage_ends}}
        return self._runner.design(content, options, **self._record("life"))

    def design_for_financing(self, terms: Mapping[str, Any], options: dict[str, Any]) -> str:
        """`terms` are dotted keys under `finance`. With a target IRR, the design finds the least tariff."""
        content = self._draft()
        changes = {f"finance.{key}": value for key, value in terms.items()}
        if self._scenario.finance.debt:
            changes["finance.debt"] = None
        if terms.get("target_equity_irr") is not None:
            changes["goal.objective"] = "min_tariff"
            if (price := self._scenario.market.model_dump(mode="json")["demand_price"]) is not None:
                factors = isinstance(price, dict) and price["factors"]
                changes["market.demand_price"] = {"factors": factors} if factors else None
        return self._runner.design(_with_values(content, changes), options, **self._record("financing"))

    def run_by_strategy(self, strategy: str, options: dict[str, Any]) -> str:
        return self._dispatch(options | {"strategy": strategy}, self._record("strategy"))

    def test_on_weather(self, files: Sequence[str], options: dict[str, Any]) -> str:
        """With foresight and without outages, as the plant was designed, so that only the weather differs."""
        if not files:
            raise sunfirm.InputError("Give one weather file or more.")
        if len(files) > 1:
            asked = {"files": files, "strategy": "optimal", "draws": 0, "in_every_year": False, "dscr": None}
            return self.assess(asked | options, step="weather")
        overrides, notes = other_weather(self._workspace, self._result, files)
        record = self._record("weather", f"Weather: {Path(files[0]).name}.", *notes)
        return self._dispatch(options | {"strategy": "optimal", "overrides": overrides}, record)

    def assess(
        self, asked: dict[str, Any], earlier: dict[str, Any] | None = None, step: str = "assessment"
    ) -> str:
        """`asked` is kept, so that the `earlier` run can go on from the years that it had finished."""
        self._refuse_inputs_outside()
        overrides, notes = dict[str, Any](), list[str]()
        if files := asked["files"]:
            overrides, notes = other_weather(self._workspace, self._result, files)
            notes.insert(0, f"Weather: {', '.join(Path(name).name for name in files)}.")
        # The loan's figures need the last year of every stage.
        life_years = None if asked["in_every_year"] or not self._stage_ends else self._stage_ends
        options = {name: asked[name] for name in ("strategy", "draws", "dscr", "gap") if name in asked}

        def work(job: RunningJob, folder: Path) -> None:
            def hear(line: str) -> None:
                job.hear_line(line)
                if job.stop.is_set():
                    raise sunfirm.NoPlanError("The assessment was stopped. Its finished years are kept.")

            sunfirm.assess(
                self._result,
                output=folder,
                overrides=overrides,
                life_years=life_years,
                **options,
                progress=hear,
            )

        record = self._record(earlier["step"] if earlier else step, *notes)
        record |= {"task": "assessment", "asked": asked}
        return self._runner.start(
            self._scenario, self._draft(), work, record, earlier["name"] if earlier else None
        )

    def vary(self, values: Mapping[str, Any], one_at_a_time: bool, options: dict[str, Any]) -> str:
        """`values` has, by key, a list of numbers or of changes such as `-20%`."""
        content = self._draft()
        scenario = sunfirm.load_scenario(confined_or_refused(self._workspace, content).content)
        names = _names_of_varied(scenario, values, one_at_a_time)
        method = self._result.method if self._result.method in _QUICK_METHODS else None
        options = options | {"one_at_a_time": one_at_a_time, "method": method}

        def work(job: RunningJob, folder: Path) -> None:
            solved: dict[str, list[Any]] = {}

            def hear(line: str) -> None:
                if (point := _SOLVED_POINT.fullmatch(line)) and (key := point[1]):
                    solved.setdefault(key, []).append(point[2] if "%" in point[2] else float(point[2]))
                    line = line.replace(f"{key}=", f"{names[key]} at ")
                job.hear_line(line)
                if job.stop.is_set():
                    raise _StoppedError

            try:
                sunfirm.sweep(scenario, values, output=folder, **options, progress=hear)
            except _StoppedError:
                if not solved:
                    raise sunfirm.NoPlanError("The run was stopped before any point had a plan.") from None
                sunfirm.sweep(scenario, solved, output=folder, **options)  # finds these points, and draws

        record = self._record("vary", f"Varied: {'; '.join(names.values())}.")
        return self._runner.start(
            scenario, content, work, record | {"task": "sweep", "is_tornado": one_at_a_time}
        )

    def _dispatch(self, arguments: dict[str, Any], record: dict[str, Any]) -> str:
        self._refuse_inputs_outside()
        if year := self._weakest_year():
            record["about"].append(f"The plant is run as it stands in year {year} of its life.")

        def work(job: RunningJob, folder: Path) -> None:
            result = sunfirm.dispatch(
                self._result, **arguments, life_year=year, progress=job.hear, stop=job.stop
            )
            sunfirm.save_result(result, folder)
            self._workspace.write_scenario(job.name, read_draft(self._workspace, job.name))  # with its sizes

        return self._runner.start(self._scenario, self._draft(), work, record | {"task": "dispatch"})

    def _weakest_year(self) -> int | None:
        """The end of the stage with the least coverage; of equals, the last. None without a life."""
        if not self._stage_ends:
            return None
        stages = self._result.tables["stages"]
        shares = stages["coverage"].fillna(0).round(4) if "coverage" in stages else [0] * len(stages)
        return min(zip(shares, self._stage_ends, strict=True), key=lambda stage: (stage[0], -stage[1]))[1]

    def _draft(self) -> Content:
        return draft_of_run(self._workspace, self._name)

    def _record(self, step: str, *about: str) -> dict[str, Any]:
        return {"source": self._name, "step": step, "about": list(about)}

    def _refuse_inputs_outside(self) -> None:
        """A folder that was copied here may have found its inputs where they were."""
        sections = set(sunfirm.Scenario.model_fields) - {"assumptions"}
        confined_or_refused(self._workspace, self._scenario.model_dump(mode="json", include=sections))


def _with_values(content: Content, changes: Mapping[str, Any]) -> Content:
    changed = deepcopy(content)
    for key, value in changes.items():
        *groups, name = key.split(".")
        group = changed
        for part in groups:
            if not isinstance(group.get(part), dict):
                group[part] = {}
            group = group[part]
        group[name] = value
    return changed


def _names_of_varied(
    scenario: sunfirm.Scenario, values: Mapping[str, Any], one_at_a_time: bool
) -> dict[str, str]:
    """Numbers alone may be varied, so that no point can name a file outside the folder."""
    numbers = {number["key"]: number for number in variable_numbers(scenario.model_dump(mode="json"))}
    if not values or (len(values) > 1 and not one_at_a_time):
        raise sunfirm.InputError("Choose one number for a curve, or any numbers for a tornado chart.")
    names = {}
    for key, listed in values.items():
        if key not in numbers:
            raise sunfirm.InputError(f"{key} is not a number of this scenario.")
        unit = numbers[key]["unit"].replace("¤", scenario.finance.currency)
        names[key] = f"{numbers[key]['section']} · {numbers[key]['label']}" + f" ({unit})" * bool(unit)
        if not (isinstance(listed, list) and listed and all(map(_is_number_or_change, listed))):
            raise sunfirm.InputError(f"{names[key]}: give numbers, or changes in per cent.")
    return names


def _is_number_or_change(value: Any) -> bool:
    return type(value) in (int, float) or (isinstance(value, str) and bool(_PER_CENT.fullmatch(value)))
