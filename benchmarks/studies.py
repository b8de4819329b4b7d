"""Time and memory of the studies. Each ratio compares two runs of this one command.

    python benchmarks/studies.py [SCENARIO] [--only screen|sweep]

SCENARIO has one year of weather and a coverage goal; by default it is `example`.
"""

import argparse
import os
import threading
import time
from contextlib import contextmanager, suppress
from tempfile import TemporaryDirectory

import numpy as np
import psutil

import sunfirm
from sunfirm.studies.screening.screen import closed_form_of, plants


@contextmanager
def measured(title):
    """Wall time, and the CPU time and peak memory of this process and its children together."""
    figures, done = {"gb": 0.0}, threading.Event()

    def watch():
        while not done.wait(0.1):
            with suppress(psutil.Error):
                tree = [psutil.Process(), *psutil.Process().children(recursive=True)]
                figures["gb"] = max(figures["gb"], sum(process.memory_info().rss for process in tree) / 1e9)

    threading.Thread(target=watch, daemon=True).start()
    wall, cpu = time.perf_counter(), sum(os.times()[:4])
    yield figures
    done.set()
    figures |= {"wall": time.perf_counter() - wall, "cpu": sum(os.times()[:4]) - cpu}
    print(
        f"{title}: {figures['wall']:.1f} s wall, {figures['cpu']:.1f} s CPU, {figures['gb']:.2f} GB",
        flush=True,
    )


def time_screening(scenario):
    model = closed_form_of(scenario)[0]
    factors, multiples = (
        axis.ravel() for axis in np.meshgrid(np.linspace(0, 1, 100), np.linspace(1, 5, 100))
    )
    for pv_battery in (False, True):
        seconds = []
        for _ in range(9):
            start = time.perf_counter()
            plants(model, factors, multiples, "mean-surplus", pv_battery)
            seconds.append(time.perf_counter() - start)
        print(
            f"screening 10,000 plants, PV battery {pv_battery}: "
            f"median {np.median(seconds):.4f} s, worst {max(seconds):.4f} s"
        )


def time_sweep(scenario):
    vary, runs = {"pv.capex_per_kw": "-15%,-5%,+5%,+15%"}, []
    for jobs in (1, 2):
        with TemporaryDirectory() as folder, measured(f"4 designs on {jobs} workers") as figures:
            result = sunfirm.sweep(scenario, vary, output=folder, jobs=jobs, gap=0.01)
        assert len(result.solved) == 4, list(result.table["reason"])
        runs.append(figures)
    print(f"speed-up on two workers: {runs[0]['wall'] / runs[1]['wall']:.2f}")


def main():
    parts = {"screen": time_screening, "sweep": time_sweep}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", nargs="?", default="example")
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    scenario = sunfirm.load_scenario(arguments.scenario)
    if arguments.only != "screen":
        # Imports and compiles, so that neither counts against the first sweep.
        sunfirm.design(scenario, gap=0.5)
    for name in [arguments.only] if arguments.only else parts:
        parts[name](scenario)


if __name__ == "__main__":
    main()
