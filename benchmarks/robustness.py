"""Seeded, varied designs. Each must end in a checked plan or an explained refusal.

python benchmarks/robustness.py [--count 100] [--weeks 6] [--first-seed 0]

Counts the failures, and how often the interior-point method needed a second run or the fallback.
"""

import argparse
import logging
import statistics
from collections import Counter

import numpy as np

import sunfirm
from sunfirm.core.errors import InfeasibleError
from sunfirm.model.preparation import checked_profiles
from sunfirm.optimiser.controls import Controls
from sunfirm.sizing.full_year import design_full_year
from sunfirm.solvers.interior import SOLVER_LOG

WEATHER = ("pvlib:723170TYA.CSV", "pvlib:12839.tm2")
COLLECTORS = ("frenell_salt", "sam_tower", "sam_trough", "sam_fresnel", "ls2_oil")


def varied_scenario(random: np.random.Generator) -> dict:
    def pick(*choices):
        return choices[random.integers(len(choices))]

    def between(low, high):
        return round(float(random.uniform(low, high)), 3)

    mw = pick(20, 50, 50, 300)
    scenario = {
        "assumptions": pick("default", "pilotti"),
        "site": {"weather": pick(*WEATHER)},
        "solar_field": {"collector": pick(*COLLECTORS), "area_m2": {"max": 50_000 * mw}},
        "thermal_storage": {"size_mwh": {"max": 150 * mw}},
        "power_block": {"size_mw": {"min": 10, "max": min(2 * mw, 200), "optional": pick(True, False)}},
    }
    offers = {
        "pv": (0.8, {"size_mwp": {"max": 8 * mw}}),
        "wind": (0.3, {"size_mw": {"max": 3 * mw}}),
        "battery": (0.5, {"size_mwh": {"max": 12 * mw}, "power_mw": {"max": 4 * mw}}),
    }
    scenario |= {name: keys for name, (chance, keys) in offers.items() if random.random() < chance}
    if "pv" in scenario and random.random() < 0.7:
        scenario["heater"] = {"size_mw": {"max": 3 * mw}}
    if random.random() < 0.25:
        evening = {"per_mwh": between(150, 400), "from_hour": 17, "to_hour": 23}
        market = {"price": {"tariff": [evening, {"per_mwh": between(20, 150)}]}, "export_limit_mw": mw}
        return scenario | {"market": market, "goal": {"objective": "max_npv"}}

    goal = {"coverage": between(0.3, 0.95)}
    if random.random() < 0.4:
        floor = {"coverage": between(0.1, goal["coverage"]), "each": pick("month", "day", "step")}
        floor |= pick({}, {"from_hour": 18, "to_hour": 22}) | pick({}, {"penalty_per_mwh": between(50, 3000)})
        goal["floors"] = [floor]
    if random.random() < 0.3:
        scenario["generator"] = {"size_mw": {"max": 2 * mw}, "fuel_per_mwh": between(30, 120)}
    return scenario | {"demand": {"constant_mw": mw}, "goal": goal}


def design_for_weeks(seed: int, weeks: int) -> sunfirm.Result:
    random = np.random.default_rng(seed)
    scenario = sunfirm.load_scenario(varied_scenario(random))
    profiles = checked_profiles(scenario)
    steps = 168 * (int(random.integers(53 - weeks)) + np.arange(weeks))[:, None] + np.arange(168)
    return design_full_year(scenario, profiles.take(steps.ravel()), Controls.of())


class _Runs(logging.Handler):
    def __init__(self):
        super().__init__()
        self.records = []

    def emit(self, record):
        self.records.append(record)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--weeks", type=int, choices=range(1, 53), default=6, metavar="1-52")
    parser.add_argument("--first-seed", type=int, default=0)
    arguments, runs, outcomes = parser.parse_args(), _Runs(), Counter()
    SOLVER_LOG.addHandler(runs)
    SOLVER_LOG.setLevel(logging.DEBUG)
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.count):
        earlier = len(runs.records)
        try:
            result = design_for_weeks(seed, arguments.weeks)
            outcome, detail = result.status, "no gap" if result.gap is None else f"gap {result.gap:.2%}"
        except InfeasibleError as error:
            outcome, detail = "proven infeasible", str(error)
        except Exception as error:
            outcome, detail = "failed", f"{type(error).__name__}: {error}"
        outcomes[outcome] += 1
        methods = dict(Counter(record.method for record in runs.records[earlier:]))
        print(f"{seed}: {outcome}; {' '.join(detail.split())[:120]}; {methods}", flush=True)

    methods = Counter(record.method for record in runs.records)
    iterations = statistics.median(record.iterations for record in runs.records)
    print(f"\nDesigns: {dict(outcomes)}. Solver runs: {dict(methods)}. Median iterations: {iterations:g}.")
    print(f"Failures: {outcomes['failed']}. Fallbacks: {methods['fallback']}.")
    raise SystemExit(outcomes["failed"] > 0)


if __name__ == "__main__":
    main()
