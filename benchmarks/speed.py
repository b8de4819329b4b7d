"""The time and memory of `sunfirm design`, as whole processes. Use a machine that is idle.

python benchmarks/speed.py [SCENARIO ...] [--data DATA] [--only PART ...] [--against COMMIT]

Needs the `benchmark` extra. Scenario files take the place of the built-in cases.
"""

import argparse
import statistics
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import highspy
from core_plant import core_csp, core_hybrid, with_floors
from designs import DESIGNS, scenario_of
from measuring import Run, Version, median_run, timed

import sunfirm
from sunfirm.model.plant_model import build_model
from sunfirm.model.preparation import checked_profiles
from sunfirm.model.problem import Problem
from sunfirm.optimiser.branching import roots
from sunfirm.solvers.highs import load
from sunfirm.solvers.interior import solve_linear
from sunfirm.solvers.presolve import presolve

PARTS = ("cases", "hipo", "horizons", "floors", "life", "long-life", "designs")
TEN_YEARS_DAYS = 3653
BY_SEARCH = ("richter", "zhai")


def heading(*columns):
    print("\n| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|", flush=True)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def time_each(ours: Version, cases: dict, repeats: int) -> None:
    heading("Case", "s", "Gap", "GB")
    seconds = []
    for name, scenario in cases.items():
        run = ours.median_design(repeats, scenario)
        seconds.append(run.seconds)
        row(name, f"{run.seconds:.1f}", run.outcome, f"{run.peak_gb:.1f}")
    print(f"\nMedian: {statistics.median(seconds):.1f} s.")


def compare(release: Version, ours: Version, cases: dict, repeats: int) -> None:
    """We run the scenario that the release saved, so that a changed default does not change the problem."""
    heading("Case", "Release, s", "Now, s", "Change, s", "Release's gap", "Gap", "Objective's change", "GB")
    pairs = []
    for name, scenario in cases.items():
        olds, news = [], []
        for _ in range(repeats):  # in turn, since the machine's speed drifts
            olds.append(old := release.design(scenario))
            news.append(ours.design(old.folder / "scenario.yaml" if old.summary else scenario))
        old, new = median_run(olds), median_run(news)
        pairs.append((old, new))
        change = (
            f"{new.summary['objective'] / old.summary['objective'] - 1:+.2%}"
            if old.summary and new.summary and old.summary["objective"]
            else ""
        )
        times = (f"{old.seconds:.1f}", f"{new.seconds:.1f}", f"{new.seconds - old.seconds:+.1f}")
        row(name, *times, old.outcome, new.outcome, change, f"{new.peak_gb:.1f}")
    old_median, new_median = (
        statistics.median(run.seconds for run in runs) for runs in zip(*pairs, strict=True)
    )
    gaps = [(old.gap, new.gap) for old, new in pairs if old.gap is not None and new.gap is not None]
    print(
        f"\nMedian: {old_median:.1f} s and {new_median:.1f} s. "
        f"Largest loss: {max(new.seconds - old.seconds for old, new in pairs):+.1f} s. "
        f"Gaps above 0.5 %: {sum(old > 0.005 for old, _ in gaps)} and {sum(new > 0.005 for _, new in gaps)}. "
        f"Largest change of a gap: {100 * max((new - old for old, new in gaps), default=0):+.2f} points. "
        f"Failures: {sum(new.exit_status not in (0, 3) for _, new in pairs)}."
    )


def beside_one_year(ours: Version, year: Run, cases: dict, *options: str) -> None:
    heading("Case", "s", "Times one year", "Gap", "GB")
    for name, scenario in {"One year": None, **cases}.items():
        run = ours.design(scenario, *options) if scenario else year
        row(
            name, f"{run.seconds:.1f}", f"{run.seconds / year.seconds:.1f}", run.outcome, f"{run.peak_gb:.1f}"
        )


def against_hipo(case, whole_design: Run) -> None:
    """On the root relaxation. HiPO gets it presolved and scaled, and does no crossover."""
    scenario = sunfirm.load_scenario(case)
    root = roots(Problem.of(scenario, checked_profiles(scenario)))[0]
    form = build_model(root).programme.matrix_form()
    relaxation = presolve(form).form
    solver = load(replace(relaxation, integer=relaxation.integer & False), run_crossover="off")
    if solver.setOptionValue("solver", "hipo") == highspy.HighsStatus.kError:
        print("\nHiPO is not installed: it needs highspy-extras.")
        return
    solve_linear(form)  # loads the compiled code
    (solution, our_seconds), (_, seconds) = timed(solve_linear, form), timed(solver.run)
    difference = abs(solver.getObjectiveValue() * form.cost_unit / solution.bound - 1)
    print(
        f"\nOne relaxation: HiPO {seconds:.1f} s ({solver.modelStatusToString(solver.getModelStatus())}), "
        f"ours {our_seconds:.2f} s, {seconds / our_seconds:.0f} times faster; they differ by "
        f"{difference:.0e}. "
        f"HiPO takes {seconds / whole_design.seconds:.1f} times our whole design."
    )


def measure(arguments: argparse.Namespace, scratch: Path) -> None:
    ours, repeats = Version.of(None, scratch), arguments.repeats
    year = core_hybrid(scratch)
    cases = {path.stem: path.resolve() for path in arguments.scenarios}
    cases = cases or {"Core hybrid": year, "Core CSP": core_csp(scratch)}
    if arguments.examples:
        cases |= {name: name for name in sunfirm.example_names() if name not in BY_SEARCH}
    first = next(iter(cases.values()))
    print(f"First run, which compiles: {ours.design(first).seconds:.1f} s", flush=True)
    tabulate = partial(time_each, ours)
    if arguments.against:
        release = Version.of(arguments.against, scratch)
        print(f"The release's first run: {release.design(first).seconds:.1f} s", flush=True)
        tabulate = partial(compare, release, ours)

    if "cases" in arguments.only:
        tabulate(cases, repeats)
    if "hipo" in arguments.only:
        against_hipo(first, ours.median_design(repeats, first))
    if "horizons" in arguments.only:
        horizons = {
            "Four days": core_hybrid(scratch, 4),
            "Ten years": core_hybrid(scratch, TEN_YEARS_DAYS),
            "Ten years, `every_year`": core_hybrid(scratch, TEN_YEARS_DAYS, coverage_in="every_year"),
        }
        beside_one_year(ours, ours.median_design(repeats, year), horizons)
    if "floors" in arguments.only:
        to_one_per_cent = ("--gap", "0.01")
        beside_one_year(
            ours, ours.median_design(repeats, year, *to_one_per_cent), with_floors(scratch), *to_one_per_cent
        )
    if "life" in arguments.only:
        for_life = sunfirm.Draft.example("hybrid").content | {"life": {}}
        beside_one_year(
            ours, ours.median_design(repeats, "hybrid"), {"Five stages": for_life}, "--gap", "0.01"
        )
    if "long-life" in arguments.only:
        ageing = {"pv.ageing_per_year": 0.005, "battery.ageing_per_year": 0.02, "battery.lifetime_years": 20}
        keys = ageing | {"life": {}, "pv.can_add": True, "battery.can_add": True}
        decade = sunfirm.load_scenario(core_hybrid(scratch, TEN_YEARS_DAYS), keys).model_dump(mode="json")
        beside_one_year(ours, ours.design(year), {"Ten weather years, five stages": decade}, "--gap", "0.01")
    if "designs" in arguments.only and arguments.data:
        data = arguments.data.resolve()
        tabulate({number: scenario_of(data, *DESIGNS[number - 1]) for number in arguments.designs}, 1)
    elif "designs" in arguments.only:
        print("\nThe twenty designs were left out: they need --data.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("scenarios", type=Path, nargs="*", metavar="SCENARIO")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--examples", action="store_true", help="add the examples to the cases")
    parser.add_argument("--data", type=Path, help="the data folder, for the twenty designs")
    numbers = range(1, len(DESIGNS) + 1)
    parser.add_argument("--designs", type=int, nargs="+", choices=numbers, default=numbers, metavar="NUMBER")
    parser.add_argument("--against", metavar="COMMIT", help="also run the cases and designs in that release")
    parser.add_argument("--repeats", type=int, default=3, help="of each one-year case; the median counts")
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        measure(arguments, Path(scratch))


if __name__ == "__main__":
    main()
