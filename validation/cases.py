"""Designs each scenario in a folder or below it, and compares it with its independently computed optimum.

python validation/cases.py CASES

Beside each NAME.yaml lies NAME.expected.json, whose `optimum_between` holds the true optimum.
A case without that is left out.
"""

import argparse
import json
import time
from pathlib import Path

import sunfirm

GAP = 0.005
# The optima are rounded: a cost to one unit of money, and a tariff to this share.
EXACT_TO = 2e-5


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    folder, wrong = parser.parse_args().cases, 0
    print("| Case | Optimum between | Ours | Our bound | Gap | s | Agrees |\n" + "|---" * 7 + "|")
    for path in sorted(folder.rglob("*.yaml")):
        expected = json.loads(path.with_suffix(".expected.json").read_text())
        if "optimum_between" not in expected:
            continue
        low, high = sorted(expected["optimum_between"])
        started = time.perf_counter()
        result = sunfirm.design(path, gap=GAP)
        seconds = time.perf_counter() - started
        maximises = result.scenario.goal.objective == "max_npv"
        excess = low - result.bound if maximises else result.bound - high
        is_near = low - GAP * abs(low) <= result.objective <= high + GAP * abs(high)
        agrees = excess <= min(1, EXACT_TO * abs(low)) and result.gap <= GAP and is_near
        wrong += not agrees
        span = f"{low:,.9g}" if low == high else f"{low:,.9g} and {high:,.9g}"
        print(
            f"| {path.relative_to(folder).with_suffix('')} | {span} | {result.objective:,.9g} "
            f"| {result.bound:,.9g} | {result.gap:.2%} | {seconds:.0f} | {'yes' if agrees else 'NO'} |",
            flush=True,
        )
    raise SystemExit(bool(wrong))


if __name__ == "__main__":
    main()
