"""Writes the mixed-integer programme as MPS, for a solver of the user's own."""

import os
import shutil
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sunfirm.core.errors import InputError
from sunfirm.model.goal_rows import SHORTFALL_PREFIX
from sunfirm.model.plant_model import build_model
from sunfirm.model.preparation import checked_profiles
from sunfirm.model.problem import Problem
from sunfirm.scenario.checks import goal_faults
from sunfirm.scenario.loading import ScenarioSource, load_scenario
from sunfirm.scenario.sections.contract import RATIO_OBJECTIVES
from sunfirm.sizing.periods.choice import choose_periods
from sunfirm.sizing.periods.method import CLUSTERING_SECONDS
from sunfirm.solvers.highs import write_mps


def export_mps(scenario: ScenarioSource, path: str | os.PathLike[str], *, method: str = "full-year") -> None:
    """Write the programme of `full-year` or `typical-periods`: least annual cost, or least -NPV."""
    target = Path(path)
    if method not in ("full-year", "typical-periods"):
        raise InputError(f"method: only full-year and typical-periods have a programme, not {method!r}")
    if target.suffix.lower() != ".mps" or not target.parent.is_dir():
        raise InputError(f"{target}: name a file that ends in .mps, in a folder that exists")
    scenario = load_scenario(scenario)
    if (objective := scenario.goal.objective) in RATIO_OBJECTIVES:
        raise InputError(
            f"goal.objective: {objective} is a ratio, which no single programme holds; "
            "export max_npv at a market.demand_price instead"
        )
    problem = Problem.of(scenario, checked_profiles(scenario, goal_faults(scenario, method)))
    if method == "typical-periods":
        problem = choose_periods(scenario, problem.profiles, CLUSTERING_SECONDS).problem(problem)

    programme = build_model(replace(problem, chooses_directions=True), exact=True).programme
    form, factor = programme.matrix_form(), abs(problem.in_users_terms(1.0))
    upper = form.upper.copy()
    for name, columns in programme.columns.items():
        if name.startswith(SHORTFALL_PREFIX):
            upper[columns] = 0.0  # in the file the goal is a plain constraint
    form = replace(form, upper=upper, cost=factor * form.cost, offset=factor * form.offset)
    try:
        with _ascii_folder(target.parent) as first, tempfile.TemporaryDirectory(dir=target.parent) as beside:
            written, draft = Path(first) / "programme.mps", Path(beside) / "programme.mps"
            write_mps(form, _names(programme.columns), _names(programme.rows), written)
            shutil.move(written, draft)  # between disks this copies, so only the next step is all or nothing
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error}") from None


def _ascii_folder(preferred: Path) -> tempfile.TemporaryDirectory[str]:
    """A temporary folder for HiGHS, which on Windows can write only to a path of ASCII letters.

    There the usual temporary folder holds the user's name, so two shared folders are tried as well.
    """
    shared = [os.environ[name] for name in ("PUBLIC", "PROGRAMDATA") if name in os.environ]
    for place in (str(preferred.absolute()), tempfile.gettempdir(), *shared):
        if place.isascii():
            with suppress(OSError):
                return tempfile.TemporaryDirectory(dir=place)
    return tempfile.TemporaryDirectory(dir=preferred)


def _names(blocks: dict[str, slice]) -> list[str]:
    return [
        name if block.stop - block.start == 1 else f"{name}({step})"
        for name, block in blocks.items()
        for step in range(block.stop - block.start)
    ]
