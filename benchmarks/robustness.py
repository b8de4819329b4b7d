"""Seeded designs that draw every feature. Each must end in a checked plan or an explained refusal.

python benchmarks/robustness.py [--count 100] [--weeks 6] [--first-seed 0] [--jobs N]

Prints the gaps, the endings with exit status 1, and how often the interior-point method needed a second run
or the fallback.
"""

import argparse
import logging
import statistics
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple
from unittest import mock

import numpy as np

import sunfirm
from sunfirm.core.errors import InfeasibleError, InputError, NoPlanError
from sunfirm.model.preparation import checked_profiles
from sunfirm.solvers.interior import SOLVER_LOG
from sunfirm.solvers.workers import available_cores

WEATHER = ("pvlib:723170TYA.CSV", "pvlib:12839.tm2")
COLLECTORS = ("frenell_salt", "sam_tower", "sam_trough", "sam_fresnel", "ls2_oil")
OBJECTIVES = ("min_cost", "min_cost", "max_npv", "min_tariff", "min_lcoe")
FAULT = "status 1"


class Draw:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def between(self, low, high):
        return round(float(self.random.uniform(low, high)), 3)

    def chance(self, share):
        return self.random.random() < share

    def tariff(self, low, high):
        evening = {"per_mwh": self.between(high, 2.5 * high), "from_hour": 17, "to_hour": 23}
        return self.pick(self.between(low, high), {"tariff": [evening, {"per_mwh": self.between(low, high)}]})


def varied_scenario(draw: Draw) -> dict:
    mw, objective = draw.pick(20, 50, 50, 300), draw.pick(*OBJECTIVES)
    scenario = {
        "assumptions": draw.pick("default", "global-2025", "pilotti"),
        "site": {"weather": draw.pick(*WEATHER)},
        "finance": draw.pick({}, {"degradation_per_year": draw.between(0, 0.01)}),
        "market": {},
        "goal": {"objective": objective},
    }
    add_plant(draw, scenario, mw)
    if objective == "max_npv" or draw.chance(0.3):
        scenario["market"] |= {"price": draw.tariff(20, 150), "export_limit_mw": draw.pick(1, 1.5) * mw}
    if scenario.keys() & {"heater", "battery"} and draw.chance(0.3):
        scenario["market"] |= {"import_limit_mw": mw / 2, "import_price": draw.tariff(20, 150)}
    if objective != "max_npv" or draw.chance(0.4):
        add_demand(draw, scenario, mw)
    if objective != "min_lcoe" and "solar_field" in scenario and draw.chance(0.2):
        scenario["heat_demand"] = {"constant_mw": draw.between(0.1, 0.6) * mw}
        scenario["goal"]["heat_coverage"] = draw.between(0.3, 0.8)
        if draw.chance(0.7):
            scenario["boiler"] = {"size_mw": {"max": mw}, "fuel_per_mwh": draw.between(15, 60)}
    return scenario


def add_plant(draw: Draw, scenario: dict, mw: float) -> None:
    offers = {
        "pv": (0.8, {"size_mwp": {"max": 8 * mw} | draw.pick({}, {}, {"existing": mw / 2})}),
        "wind": (0.3, {"size_mw": {"max": 3 * mw}}),
        "battery": (0.5, {"size_mwh": {"max": 12 * mw}, "power_mw": {"max": 4 * mw}}),
    }
    scenario |= {name: keys for name, (chance, keys) in offers.items() if draw.chance(chance)}
    if draw.chance(0.2):
        far_pv = {"kind": "pv", "line_loss": 0.03, "size_mwp": {"max": 3 * mw}}
        scenario["units"] = {"far_pv": far_pv}
    if scenario.keys() >= {"pv", "battery"} and draw.chance(0.3):
        return
    area_m2, size_mwh = {"max": 50_000 * mw}, {"max": 150 * mw}
    size_mw = {"min": 10, "max": min(2 * mw, 200), "optional": draw.chance(0.5)}
    if draw.chance(0.3):  # a plant that stands, and whose field or tank may grow
        built_mw = min(mw, 150)
        size_mw = {"existing": built_mw, "max": built_mw}
        area_m2 = {"existing": 10_000 * built_mw, "max": draw.pick(10_000, 30_000) * built_mw}
        size_mwh = {"existing": 15 * built_mw, "max": draw.pick(15, 60) * built_mw}
    scenario |= {
        "solar_field": {"collector": draw.pick(*COLLECTORS), "area_m2": area_m2},
        "thermal_storage": {"size_mwh": size_mwh},
        "power_block": {"size_mw": size_mw},
    }
    if "pv" in scenario and draw.chance(0.6):
        scenario["heater"] = {"size_mw": {"max": 3 * mw}}
    if draw.chance(0.2):
        burner = {"size_mw": {"max": 2 * mw}, "fuel_per_mwh": draw.between(10, 50)}
        scenario["burner"] = burner | draw.pick({}, {"max_share": 0.15})


def add_demand(draw: Draw, scenario: dict, mw: float) -> None:
    goal, evening = scenario["goal"], {"mw": mw, "from_hour": 17, "to_hour": 23}
    scenario["demand"] = draw.pick({"constant_mw": mw}, {"schedule": [evening, {"mw": draw.pick(0, mw / 2)}]})
    goal["coverage"] = draw.between(0.3, 0.9)
    if goal["objective"] == "max_npv":
        scenario["market"]["demand_price"] = draw.between(80, 250)
    counts_backups = goal["objective"] != "min_lcoe"
    if draw.chance(0.4):
        floor = {"coverage": draw.between(0.1, goal["coverage"]), "each": draw.pick("month", "day", "step")}
        floor |= draw.pick({}, {"from_hour": 18, "to_hour": 22})
        if counts_backups and draw.chance(0.5):
            floor["penalty_per_mwh"] = draw.between(50, 3000)
        goal["floors"] = [floor]
    if counts_backups and draw.chance(0.3):
        scenario["generator"] = {"size_mw": {"max": 2 * mw}, "fuel_per_mwh": draw.between(30, 120)}
    if counts_backups and draw.chance(0.25):
        scenario["grid_supply"] = {"price": draw.tariff(50, 200)}
    if counts_backups and draw.chance(0.15):
        scenario["demand"]["unserved_per_mwh"] = draw.between(200, 3000)


def design_for_weeks(seed: int, weeks: int) -> sunfirm.Result:
    draw = Draw(seed)
    scenario = varied_scenario(draw)
    steps = 168 * int(draw.random.integers(53 - weeks)) + np.arange(168 * weeks)

    def some_weeks(*arguments):
        return checked_profiles(*arguments).take(steps)

    with mock.patch("sunfirm.sizing.design.checked_profiles", some_weeks):
        return sunfirm.design(scenario, jobs=1)


class _Runs(logging.Handler):
    def __init__(self):
        super().__init__()
        self.records = []

    def emit(self, record):
        self.records.append(record)


class Ending(NamedTuple):
    outcome: str
    detail: str
    runs: list[tuple[str, int]]
    """The method and the iterations of each linear programme."""
    gap: float | None = None
    has_block: bool = False


def ending_of(seed: int, weeks: int) -> Ending:
    log, gap, has_block = _Runs(), None, False
    SOLVER_LOG.addHandler(log)
    SOLVER_LOG.setLevel(logging.DEBUG)
    try:
        result = design_for_weeks(seed, weeks)
        gap, has_block = result.gap, result.sizes.block_mw > 0
        outcome = "no bound" if result.bound is None else result.status
        detail = result.scenario.goal.objective + ("" if gap is None else f", gap {gap:.2%}")
    except InfeasibleError as error:
        outcome, detail = "proven infeasible", str(error)
    except NoPlanError as error:
        outcome, detail = "no plan", str(error)
    except InputError as error:
        outcome, detail = "refused", str(error)
    except Exception as error:
        outcome, detail = FAULT, f"{type(error).__name__}: {error}"
    SOLVER_LOG.removeHandler(log)
    return Ending(outcome, detail, [(run.method, run.iterations) for run in log.records], gap, has_block)


def print_gaps(endings: list[Ending]) -> None:
    limits = (0.005, 0.01, 0.02, 0.05)
    within = " | ".join(f"Within {limit:.1%}" for limit in limits)
    print(f"\n| Plans | Count | {within} | Median | 90th percentile | Widest |\n{'|---' * 9}|")
    for name, kinds in (("All", (True, False)), ("With a power block", (True,)), ("Without one", (False,))):
        gaps = np.array([each.gap for each in endings if each.gap is not None and each.has_block in kinds])
        if len(gaps):
            cells = [len(gaps), *((gaps <= limit).sum() for limit in limits)]
            cells += [f"{gap:.2%}" for gap in np.quantile(gaps, [0.5, 0.9, 1])]
            print(f"| {name} | {' | '.join(map(str, cells))} |")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--weeks", type=int, choices=range(1, 53), default=6, metavar="1-52")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=available_cores(), help="designs at a time")
    arguments, endings = parser.parse_args(), []
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        found = pool.map(partial(ending_of, weeks=arguments.weeks), seeds)
        for seed, ending in zip(seeds, found, strict=True):
            endings.append(ending)
            methods = dict(Counter(method for method, _ in ending.runs))
            print(f"{seed}: {ending.outcome}; {' '.join(ending.detail.split())[:160]}; {methods}", flush=True)

    print_gaps(endings)
    outcomes, runs = Counter(each.outcome for each in endings), [run for each in endings for run in each.runs]
    methods = Counter(method for method, _ in runs)
    iterations = statistics.median([count for _, count in runs] or [0])
    print(f"\nDesigns: {dict(outcomes)}. Solver runs: {dict(methods)}. Median iterations: {iterations:g}.")
    print(f"Endings with status 1: {outcomes[FAULT]}. Fallbacks: {methods['fallback']}.")
    raise SystemExit(outcomes[FAULT] > 0)


if __name__ == "__main__":
    main()
