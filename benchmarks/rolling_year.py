"""Prints the CPU seconds of a year's operation, and its coverage, for each set of the example's keys.

operation.py runs it on two versions, so it uses only names that the releases have too.
"""

import json
import sys
import time

import sunfirm
from sunfirm.operation import strategies

simulate, seconds = strategies.simulate, []


def timed_simulate(*arguments):
    started = time.process_time()
    simulation = simulate(*arguments)
    seconds.append(time.process_time() - started)
    return simulation


if __name__ == "__main__":
    strategies.simulate = timed_simulate
    for keys in json.loads(sys.argv[1]):
        result = sunfirm.dispatch("example", overrides=keys)
        if keys["operation.forecast"] == "perfect":  # the first run may have compiled
            sunfirm.dispatch("example", overrides=keys)
        print(json.dumps([seconds[-1], result.coverage]))
