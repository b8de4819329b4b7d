"""What is taken from HiGHS, and what is checked first."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from sunfirm.solvers import highs
from sunfirm.solvers.presolve import presolve
from sunfirm.solvers.programme import Programme


def whole_units(area):
    programme = Programme(cost_unit=1.0)
    size = programme.variables("size", 1, area, area, 100.0)
    programme.require("whole", size.equals(70.0 * programme.variables("units", 1, 0, 50, 1.0, integer=True)))
    return programme.matrix_form()


def test_presolve_fixes_no_integer_at_a_fraction():
    assert presolve(whole_units(1000.0)) is None
    assert highs.is_proven_infeasible(whole_units(1000.0))
    assert highs.solve_mixed_integer(whole_units(980.0)).values == pytest.approx([980, 14])


@pytest.mark.parametrize("seed", range(30))
def test_infeasibility_is_proven_exactly_where_counting_finds_no_solution(seed):
    random, programme = np.random.default_rng(seed), Programme(cost_unit=1.0)
    matrix = random.integers(-9, 10, (2, 3)).astype(float)
    limits = matrix @ random.uniform(0, 4, 3)
    x = [programme.variables(f"x{j}", 1, 0, 4, 1.0, integer=True) for j in range(3)]
    rows = sum(matrix[:, j] * x[j] for j in range(3))
    programme.require("at most", rows <= limits + 1.5)
    programme.require("at least", rows >= limits - 1.5)
    fits = [max(abs(matrix @ point - limits)) <= 1.5 for point in itertools.product(range(5), repeat=3)]
    assert highs.is_proven_infeasible(programme.matrix_form()) == (not any(fits))


def endless_search():
    """A market split problem (Cornuejols and Dawande, 1998), which branch and bound cannot finish."""
    weights, programme = np.random.default_rng(0).integers(0, 100, (8, 70)).astype(float), Programme(1.0)
    x = [programme.variables(f"x{j}", 1, 0, 1, 1.0, integer=True) for j in range(70)]
    slack = programme.variables("slack", 8, 0, 5000, 1.0)
    programme.require(
        "split", (sum(weights[:, j] * x[j] for j in range(70)) + slack).equals(weights.sum(1) // 2)
    )
    programme.minimise(slack)
    return programme.matrix_form()


def stopped_search():
    form, bounded = endless_search(), threading.Event()
    solution = highs.solve_mixed_integer(
        form, on_bound=lambda bound: np.isfinite(bound) and bounded.set(), is_stopped=bounded.is_set
    )
    assert solution.values is None or solution.bound < form.objective(solution.values)
    assert bounded.is_set()


def test_a_stop_ends_a_search_that_would_take_years():
    stopped_search()
    assert not highspy.Highs().is_solver_running()


def test_searches_run_side_by_side_in_any_thread():
    with ThreadPoolExecutor(2) as pool:
        others = [pool.submit(stopped_search) for _ in range(2)]
        stopped_search()
        assert [other.exception() for other in others] == [None, None]


def test_nothing_runs_on_after_a_time_limit():
    solution = highs.solve_mixed_integer(endless_search(), seconds=0.2)
    assert solution.bound < np.inf
    assert not highspy.Highs().is_solver_running()
