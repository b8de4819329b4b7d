"""Time each field's model on an hourly year, from weather in memory, with the sun's positions included.

    python benchmarks/fields.py

The exit status is 1 if any takes 0.3 s of CPU time or more.
"""

import statistics
import sys
import time

import sunfirm
from sunfirm.components.solar_field.collectors import COLLECTORS
from sunfirm.site.files.log import Log
from sunfirm.site.files.weather.site_weather import read_weathers
from sunfirm.site.unit_output import output_per_unit

LIMIT_S = 0.3
REPEATS = 5


def main():
    print("| Collector | First run, CPU s | Median, CPU s | Median, wall s |\n|---|---|---|---|")
    slowest_s = 0.0
    for name in COLLECTORS:
        scenario = sunfirm.load_scenario("example", {"solar_field.collector": name})
        weather = read_weathers(scenario.site, Log())[0]
        cpu_s, wall_s = [], []
        for _ in range(REPEATS):
            cpu_start, wall_start = time.process_time(), time.perf_counter()
            output_per_unit(scenario, weather, None, ["solar_field"])
            cpu_s.append(time.process_time() - cpu_start)
            wall_s.append(time.perf_counter() - wall_start)
        print(
            f"| {name} | {cpu_s[0]:.3f} | {statistics.median(cpu_s):.3f} | {statistics.median(wall_s):.3f} |"
        )
        slowest_s = max(slowest_s, *cpu_s)
    sys.exit(slowest_s >= LIMIT_S)


if __name__ == "__main__":
    main()
