"""Sunfirm and its peers on one plant, in one run. Use a machine that is otherwise idle.

python benchmarks/peers.py [SCENARIO]

Needs the `benchmark` extra, and takes about ten minutes.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from core_plant import core_hybrid
from measuring import Version, timed

import sunfirm
from sunfirm.model.plant_model import build_model
from sunfirm.model.preparation import checked_profiles
from sunfirm.model.problem import Problem
from sunfirm.optimiser.branching import roots
from sunfirm.solvers.highs import load, solve_mixed_integer
from sunfirm.solvers.presolve import presolve

LINEAR_BLOCK = {
    "power_block.performance": {"k1": 0.39},
    "power_block.min_load": 0,
    "power_block.start_cost_per_mw": 0,
    "power_block.capex_per_kw": 1500,
    "power_block.size_mw": {"max": 100},
}


def highs_alone(problem, our_seconds):
    # The relaxation as our solver gets it, presolved and scaled. No crossover, which would only add time.
    relaxation = presolve(build_model(roots(problem)[0]).programme.matrix_form()).form
    solver = load(replace(relaxation, integer=relaxation.integer & False), run_crossover="off", solver="ipx")
    _, seconds = timed(solver.run)
    status = solver.modelStatusToString(solver.getModelStatus())
    print(
        f"HiGHS IPX, one relaxation: {seconds:.1f} s ({status}), {seconds / our_seconds:.1f} times ours",
        flush=True,
    )

    form = build_model(problem, exact=True).programme.matrix_form()
    solution, seconds = timed(solve_mixed_integer, form, seconds=our_seconds)
    cost = None if solution.values is None else form.objective(solution.values)
    found = "no plan" if cost is None else f"cost {cost:,.0f}, gap {min(1 - solution.bound / cost, 1):.0%}"
    print(f"HiGHS, the whole MILP, given our time: {found}; it stopped after {seconds:.0f} s", flush=True)


def against_pypsa(case, profiles, our_seconds):
    from pypsa_plant import solve_in_pypsa

    linear = sunfirm.load_scenario(case, LINEAR_BLOCK)
    result, seconds = timed(sunfirm.design, linear)
    cost, pypsa_seconds = timed(solve_in_pypsa, linear, profiles, solver="ipx", run_crossover="off")
    print(
        f"With a linear block: ours {result.objective:,.0f} in {seconds:.1f} s, PyPSA {cost:,.0f} in "
        f"{pypsa_seconds:.1f} s; they differ by {abs(cost / result.objective - 1):.1e}",
        flush=True,
    )
    committed = sunfirm.load_scenario(linear, {"power_block.min_load": 0.3})
    cost, seconds = timed(solve_in_pypsa, committed, profiles, time_limit=our_seconds)
    found = "no plan" if cost is None else f"cost {cost:,.0f}"
    print(f"PyPSA with a minimum load, given our time: {found}; it stopped after {seconds:.0f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path, nargs="?", help="a core hybrid, in place of the built-in one")
    given = parser.parse_args().case
    with TemporaryDirectory() as scratch:
        case, ours = given or core_hybrid(Path(scratch)), Version.of(None, Path(scratch))
        ours.design(case)  # fills the compiler's cache
        run = ours.median_design(3, case)
        print(f"Sunfirm: {run.seconds:.1f} s, gap {run.outcome}", flush=True)
        scenario = sunfirm.load_scenario(case)
        profiles = checked_profiles(scenario)
        highs_alone(Problem.of(scenario, profiles), run.seconds)
        against_pypsa(case, profiles, run.seconds)


if __name__ == "__main__":
    main()
