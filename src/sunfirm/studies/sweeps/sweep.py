"""`sweep`: many designs, or dispatches, of one scenario."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from sunfirm.core.errors import InputError
from sunfirm.operation.plant_source import PlantSource, holds_result, load_plant, planned_purchases, result_in
from sunfirm.optimiser.controls import Controls
from sunfirm.report.sweep_page import sweep_files
from sunfirm.results.result import Result
from sunfirm.results.safe_folder import FolderPath, write_folder
from sunfirm.results.shown_lcoe import partial_lcoe_warnings
from sunfirm.results.study_records import Sweep
from sunfirm.scenario.checks import idle_method_warnings
from sunfirm.scenario.loading import ScenarioSource
from sunfirm.solvers.workers import available_cores
from sunfirm.studies.sweeps.cluster import run_on_cluster
from sunfirm.studies.sweeps.local_pool import run_locally
from sunfirm.studies.sweeps.point_folders import FOLDER_KIND, Finished, PointFolders
from sunfirm.studies.sweeps.points import Origin, Point, listed_values, make_points, starting_folder
from sunfirm.studies.sweeps.sweep_table import idle_variation_warnings, one_line, point_warnings, sweep_table
from sunfirm.studies.sweeps.task import InputFiles, Options, Task
from sunfirm.studies.sweeps.weather_years import exceedance_table, too_few_years, year_points


def sweep(
    scenario: PlantSource,
    vary: Mapping[str, Any] | None = None,
    *,
    output: FolderPath | None = None,
    overrides: Mapping[str, Any] | None = None,
    one_at_a_time: bool = False,
    each_year: bool = False,
    method: str | None = None,
    strategy: str | None = None,
    gap: float = 0.005,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Sweep:
    """Design the plant at every combination of the values in `vary`, or change `one_at_a_time`.

    `vary` maps dotted keys, or `configuration`, to lists of values or to texts such as `"0.4:0.8:0.1"`.
    With a `strategy`, a plant of given sizes is dispatched instead; `each_year` runs it through each
    weather year. `gap` and `time_limit` hold for each point. Points run on `jobs` local cores, or on the
    Dask `scheduler`. With `output`, each is saved as it ends, and not solved again while its inputs stay
    the same. `progress` is given a line of text for each.

    A point without a plan is a row with its reason. Raises `InputError` if the input is wrong for all.
    """
    Controls.of(gap, time_limit, jobs)
    dispatches = each_year or strategy is not None
    if dispatches and method is not None:
        raise InputError(
            "method: sizes a plant, so it cannot stand beside strategy or each year, which run one"
        )
    if scheduler is not None and jobs is not None:
        raise InputError("jobs: has no effect with a scheduler, whose workers take one point a thread")
    design = result_in(scenario) if dispatches else None
    planned = planned_purchases(design)
    options = Options(
        method=None if dispatches else method or "full-year",
        strategy=strategy,
        gap=gap,
        time_limit=time_limit,
        purchases=None if planned is None else dict(planned),
    )
    vary, overrides = dict(vary or {}), dict(overrides or {})
    if each_year:
        overrides |= _years_as_override(scenario, vary, one_at_a_time)
    origin = _origin(scenario, design, overrides)
    if each_year:
        points, warnings = year_points(origin.base, strategy)
        warnings += [] if design else idle_method_warnings(origin.base, None)
    else:
        points, warnings = make_points(origin, listed_values(vary, origin.folder), one_at_a_time)

    folders = PointFolders(output)
    ends, reused = _finish(
        points, options, folders, jobs or available_cores(), scheduler, progress or _silent
    )
    table = sweep_table(points, ends)
    result = Sweep(
        scenario=origin.base,
        keys=tuple(points[0].cells),
        method=options.method or strategy or origin.base.operation.strategy or "optimal",
        dispatches=dispatches,
        table=table,
        reused=reused,
    )
    if not each_year:
        warnings += idle_variation_warnings(table, list(vary))
    elif len(result.solved) == len(table):
        result = replace(result, exceedance=exceedance_table(table))
        warnings += too_few_years(len(table))
    else:
        warnings.append("There is no P50 or P90, since the years without a plan may be the worst.")
    warnings += partial_lcoe_warnings(point.scenario for point in points if point.scenario)
    result = replace(result, warnings=(*warnings, *point_warnings(ends)))
    messages = [] if output is None else write_folder(output, sweep_files(result), FOLDER_KIND)
    return replace(result, warnings=(*result.warnings, *folders.messages, *messages))


def _silent(_: str) -> None:
    pass


def _origin(source: PlantSource, dispatched: Result | None, overrides: Mapping[str, Any]) -> Origin:
    """A dispatch takes a result's sizes, and a design its scenario."""
    if dispatched:
        return Origin.of(load_plant(dispatched, overrides), {})
    written: ScenarioSource = source.scenario if isinstance(source, Result) else source
    return Origin.of(written, overrides)


def _years_as_override(source: PlantSource, vary: Mapping[str, Any], one_at_a_time: bool) -> dict[str, Any]:
    if one_at_a_time or set(vary) - {"site.weather"}:
        raise InputError("each year: only site.weather may be varied with it, to name the years' files")
    folder = Path.cwd() if isinstance(source, Result) or holds_result(source) else starting_folder(source)
    return dict(listed_values(vary, folder))


def _finish(
    points: Sequence[Point],
    options: Options,
    folders: PointFolders,
    jobs: int,
    scheduler: str | None,
    tell: Callable[[str], None],
) -> tuple[list[Finished], int]:
    """Each point's end, and how many were found on disk. Points with the same inputs are solved once."""
    files = InputFiles()
    keys = []
    labels: dict[str, str] = {}
    tasks: dict[str, Task] = {}
    faults: dict[str, str] = {}
    for point in points:
        try:
            if point.scenario is None:
                raise InputError(point.fault)
            key, task = files.task(point.scenario, options, point.year)
            tasks[key] = task
        except InputError as error:
            key, faults[point.label] = point.label, str(error)
            tell(f"{point.label}: failed: {one_line(str(error))}")
        keys.append(key)
        labels.setdefault(key, point.label)

    ends = {key: end for key in tasks if (end := folders.find(key))}
    reused = sum(key in ends for key in keys)
    todo = {key: task for key, task in tasks.items() if key not in ends}
    tell(f"{len(points)} points: {len(todo)} to solve" + (f", {reused} finished earlier" if reused else ""))
    if todo:
        running = (
            run_locally(todo, files, jobs)
            if scheduler is None
            else run_on_cluster(todo, files, scheduler, tell)
        )
        with closing(running):
            for done, (key, outcome) in enumerate(running, start=1):
                ends[key] = folders.keep(key, labels[key], outcome)
                if outcome.is_bad_input:
                    faults[key] = outcome.reason
                tell(
                    f"{done} of {len(todo)}: {labels[key]}: {outcome.status}"
                    + (f": {one_line(outcome.reason)}" if outcome.reason else "")
                )
    if faults.keys() == set(keys):
        raise InputError(faults[keys[0]])
    ends |= {key: Finished(summary={"status": "failed", "reason": reason}) for key, reason in faults.items()}
    return [ends[key] for key in keys], reused
