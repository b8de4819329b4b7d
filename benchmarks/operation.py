"""Times each strategy, and the genetic search, on one year. Reading the weather and compiling are left out.

python benchmarks/operation.py
python benchmarks/operation.py --against 7a4c8b8    # a rolling year, beside that of an earlier commit
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import Version

from sunfirm.model.preparation import checked_profiles
from sunfirm.model.problem import Problem
from sunfirm.operation.rolling.forecasts import forecaster
from sunfirm.operation.rules.simulation import OperatingContext
from sunfirm.operation.strategies import simulate
from sunfirm.optimiser.controls import Controls
from sunfirm.scenario.given_plant import given_sizes
from sunfirm.scenario.loading import load_scenario
from sunfirm.sizing.heuristic.search import try_plants

# The example's salt plant: on/off decisions, three kinds of start, two tanks, pumps and a battery.
SALT_PLANT = {
    "pv.size_mwp": 150,
    "solar_field.area_m2": 600_000,
    "thermal_storage.size_mwh": 1500,
    "heater.size_mw": 60,
    "battery.size_mwh": 40,
    "battery.power_mw": 20,
    "power_block.size_mw": 45,
}
LEAST_TIMES = {
    "power_block.min_up_hours": 4,
    "power_block.min_down_hours": 2,
    "power_block.ramp_per_hour": 0.5,
}
DAILY = {"operation": {"strategy": "rolling", "horizon_hours": 48, "commit_hours": 24}}
HOURLY = {"operation": {"strategy": "rolling", "horizon_hours": 24, "commit_hours": 1}}


PV_WITH_BATTERY = dict.fromkeys(("solar_field", "thermal_storage", "heater", "power_block")) | {
    "pv.size_mwp": 280,
    "battery.size_mwh": 650,
    "battery.power_mw": 120,
}
COMPARED = {
    "Tower hybrid": (SALT_PLANT, "perfect", 8),
    "Tower hybrid, yesterday's weather": (SALT_PLANT, "persistence", ""),
    "PV with a battery": (PV_WITH_BATTERY, "perfect", 3),
    "PV with a battery, yesterday's weather": (PV_WITH_BATTERY, "persistence", ""),
}


def report(name, job, target_seconds, repeats=1):
    wall, cpu = time.perf_counter(), time.process_time()
    for _ in range(repeats):
        job()
    wall, cpu = (time.perf_counter() - wall) / repeats, (time.process_time() - cpu) / repeats
    print(f"| {name} | {cpu:.2g} | {wall:.2g} | {target_seconds or ''} |", flush=True)


def time_strategy(name, example, keys, target_seconds, repeats=1):
    scenario = load_scenario(example, keys)
    profiles = checked_profiles(scenario)

    def run(steps):
        foresee, _ = forecaster(scenario, steps)
        return simulate(
            OperatingContext.of(scenario, steps), given_sizes(scenario), foresee, Controls.of()
        ).plan()

    run(profiles.take(list(range(72))))
    report(name, lambda: run(profiles), target_seconds, repeats)


def compare_with(commit):
    plants = [plant | DAILY | {"operation.forecast": forecast} for plant, forecast, _ in COMPARED.values()]
    command, measured = [sys.executable, Path(__file__).with_name("rolling_year.py"), json.dumps(plants)], []
    with tempfile.TemporaryDirectory() as scratch:
        for version in (Version.of(commit, Path(scratch)), Version.of(None, Path(scratch))):
            lines = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(version.source)})
            # HiGHS 1.16.0 prints its banner among them.
            measured.append([json.loads(line) for line in lines.splitlines() if line.startswith(b"[")])
    print(f"| 48 h every day | {commit}, CPU s | Now | Times faster | Aim | Coverage then | Coverage now |")
    print("|---" * 7 + "|")
    for (name, (*_, aim)), (then_s, then), (now_s, now) in zip(COMPARED.items(), *measured, strict=True):
        print(
            f"| {name} | {then_s:.2f} | {now_s:.2f} | {then_s / now_s:.1f} | {aim} | {then:.2%} | {now:.2%} |"
        )


def time_search():
    scenario = load_scenario("example", {"operation.strategy": "firm", "search.plants": 6250})
    profiles, tried = checked_profiles(scenario), []
    try_plants(Problem.of(load_scenario(scenario, {"search.plants": 20}), profiles), Controls.of())
    # Four fifths of the plants allowed are bred, so this is 5,000 of those and then the Newton steps.
    report(
        "Genetic search of the example",
        lambda: tried.append(try_plants(Problem.of(scenario, profiles), Controls.of())),
        30,
    )
    print(f"\nThe search tried {len(tried[0]):,} plants.")


def time_all():
    print("| One year | CPU s | Wall s | Aim, s |\n|---|---|---|---|")
    time_strategy("`pv-first`, Richter's plant", "richter", {"operation.strategy": "pv-first"}, 0.005, 100)
    time_strategy("`firm`, salt plant", "example", SALT_PLANT | {"operation.strategy": "firm"}, 0.005, 100)
    time_strategy("24 h every hour, Richter's plant", "richter", HOURLY, 5)
    time_strategy("24 h every hour, salt plant with on/off", "example", SALT_PLANT | HOURLY, None)
    time_strategy("48 h every day, salt plant with on/off", "example", SALT_PLANT | DAILY, 20)
    time_strategy("The same with ramps and least times", "example", SALT_PLANT | LEAST_TIMES | DAILY, 20)
    time_search()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", metavar="COMMIT")
    arguments = parser.parse_args()
    if arguments.against:
        compare_with(arguments.against)
    else:
        time_all()
