"""The time and memory of `sunfirm assess`, for a part of the life and for all 25 years. Use an idle machine.

python benchmarks/assessment.py "years/*.csv" [--life-years 1,25] [--strategy NAME] [--jobs N]

Give ten weather years of one sunny site. Memory is the peak of the command and its workers together.
"""

import argparse
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import yaml

CONTRACT = {
    "site": {"weather": "pvlib:723170TYA.CSV"},  # replaced by the given years
    "demand": {"constant_mw": 100},
    "goal": {"coverage": 0.8},
    "life": {},
}
PLANTS = {
    "PV with a battery": {
        "pv": {"size_mwp": 600},
        "battery": {"size_mwh": 1700, "power_mw": 250, "lifetime_years": 25},
    },
    "Tower hybrid": {
        "pv": {"size_mwp": 250},
        "solar_field": {"collector": "sam_tower", "area_m2": 1_100_000},
        "thermal_storage": {"size_mwh": 3500},
        "heater": {"size_mw": 80},
        "power_block": {"size_mw": 105},
    },
}


def measure(command: list[str]) -> tuple[float, float]:
    """Seconds, and GB."""
    started, peak = time.perf_counter(), 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.2)
        if process.returncode:
            sys.exit(f"This failed: {' '.join(command)}")
    return time.perf_counter() - started, peak / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weather")
    parser.add_argument("--life-years", action="append", help="repeatable; by default 1,25 and then all")
    arguments, further = parser.parse_known_args()
    print("| Plant | Operating years | Seconds | GB |\n|---|---|---|---|")
    for name, plant in PLANTS.items():
        for ages in arguments.life_years or ["1,25", ",".join(map(str, range(1, 26)))]:
            with TemporaryDirectory() as scratch:
                scenario, output = Path(scratch, "plant.yaml"), Path(scratch, "out")
                scenario.write_text(yaml.safe_dump(CONTRACT | plant), encoding="utf-8")
                options = ["-o", str(output), "--weather", arguments.weather, "--life-years", ages, *further]
                seconds, gb = measure([sys.executable, "-m", "sunfirm", "assess", str(scenario), *options])
                count = len((output / "years.csv").read_text(encoding="utf-8").splitlines()) - 1
            print(f"| {name} | {count} | {seconds:.0f} | {gb:.2f} |", flush=True)


if __name__ == "__main__":
    main()
