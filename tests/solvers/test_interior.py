"""The interior-point method against HiGHS's simplex method, on seeded programmes."""

import itertools
import logging
import threading
from concurrent.futures import CancelledError
from dataclasses import replace

import numpy as np
import psutil
import pytest
from pytest import approx

from sunfirm.solvers import elimination, fallback, highs, interior
from sunfirm.solvers.interior import Accuracy, solve_linear
from sunfirm.solvers.programme import Programme
from sunfirm.solvers.workers import Workers


@pytest.fixture
def runs(caplog):
    caplog.set_level(logging.DEBUG, interior.SOLVER_LOG.name)
    return lambda: [(record.method, record.iterations) for record in caplog.records]


def by_simplex(form):
    """The optimum, or infinity."""
    solver = highs.load(form, solver="simplex")
    solver.run()
    status = solver.modelStatusToString(solver.getModelStatus())
    return {"Optimal": solver.getObjectiveValue(), "Infeasible": np.inf}[status]


def band_and_border(seed, sizes=4, steps=96, share=0.6, slack_price=1e4, price_factor=1.0, scattered=False):
    """Sources and a cyclic store of open sizes, with floors on each step, each day and all steps."""
    random, programme, step = np.random.default_rng(seed), Programme(cost_unit=1.0), np.arange(steps)
    size = [programme.variables(f"size{n}", 1, 0.0, 40.0, 1.0) for n in range(sizes)]
    level, sent = (
        programme.variables(name, steps, 0.0, most, 1.0) for name, most in (("level", 40), ("sent", 10))
    )
    supply = sum(each * (random.random(steps) * (random.random(steps) < 0.4)) for each in size[1:])
    programme.require("full", level <= size[0])
    programme.require("balance", level <= 0.99 * level[np.roll(step, 1)] + supply - sent)
    if scattered:
        programme.require("far", sent <= sent[random.permutation(steps)] + 0.5, random.random(steps) < 0.03)
    programme.minimise(sum(each * (price_factor * random.uniform(0.2, 1) * steps) for each in size))
    programme.minimise(sent * random.uniform(-1, 1, steps))
    for name, group, floor in (
        ("step", step, 0.3 * share),
        ("day", step // 24, 0.8 * share),
        ("all", 0 * step, share),
    ):
        lack = (10 * floor - sent).sums(group)
        slack = programme.variables(f"slack_{name}", len(lack), 0.0, 10.0 * steps * (slack_price > 0), 1.0)
        programme.require(name, slack >= lack)
        programme.minimise(slack * slack_price)
    return programme.matrix_form()


def degenerate(seed):
    """Every row is tight at one corner, rows and columns come twice, and many costs are zero."""
    random, programme = np.random.default_rng(seed), Programme(cost_unit=1.0)
    matrix = np.tile(random.integers(-2, 3, (15, 8)) * (random.random((15, 8)) < 0.5), (2, 2)).astype(float)
    limits = matrix @ (3.0 * random.integers(0, 2, 16))
    x = [programme.variables(f"x{j}", 1, 0.0, 3.0, 1.0) for j in range(16)]
    rows, equal = sum(matrix[:, j] * x[j] for j in range(16)), np.arange(30) % 15 < 4
    programme.require("equal", rows.equals(limits), equal)
    programme.require("at most", rows <= limits, ~equal)
    programme.minimise(sum(each * float(random.integers(-1, 2)) for each in x))
    return programme.matrix_form()


def assert_solved(solution, form, optimum):
    tolerance = 1e-6 * (1 + abs(optimum) + abs(form.offset))
    assert form.violation(solution.values) <= 2e-6
    assert form.objective(solution.values) == approx(optimum, abs=10 * tolerance)
    assert optimum - 10 * tolerance <= solution.bound <= optimum + tolerance / 100


@pytest.mark.parametrize("seed", range(24))
def test_a_band_with_any_border_and_expensive_slack_needs_no_fallback(seed, runs):
    form = band_and_border(seed, sizes=(2, 4, 15, 40)[seed % 4], steps=(96, 480)[seed % 3 == 0])
    assert_solved(solve_linear(form), form, by_simplex(form))
    assert "fallback" not in dict(runs())


@pytest.mark.parametrize("steps", [1, 23, 25, 100, 1537, 1700])
@pytest.mark.parametrize("scattered", [False, True])
def test_any_horizon_and_links_between_any_steps_can_be_cut_into_stretches(steps, scattered, runs):
    form = band_and_border(steps, steps=steps, scattered=scattered)
    assert_solved(solve_linear(form), form, by_simplex(form))
    assert "fallback" not in dict(runs())


def test_a_row_with_two_limits_is_held_to_both():
    form = band_and_border(7)
    full = form.layout.rows["full"]
    form.row_lower[full] = -1.0
    assert by_simplex(form) > by_simplex(band_and_border(7))
    assert_solved(solve_linear(form), form, by_simplex(form))


def test_a_cutoff_that_falls_during_a_run_ends_it_sooner(runs):
    form = band_and_border(2, steps=960)
    optimum, asked = by_simplex(form), itertools.count()
    falling = Accuracy(latest_cutoff=lambda: 0.9 * optimum if next(asked) > 2 else np.inf)
    assert 0.9 * optimum <= solve_linear(form, falling).bound <= optimum
    solve_linear(form)
    (_, cut_off), (_, whole) = runs()
    assert cut_off < whole


@pytest.mark.parametrize("seed", range(30))
def test_degenerate_programmes(seed, runs):
    form = degenerate(seed)
    assert_solved(solve_linear(form), form, by_simplex(form))
    assert "fallback" not in dict(runs())


@pytest.mark.parametrize("seed", range(20))
def test_badly_scaled_programmes(seed):
    form, random = band_and_border(seed), np.random.default_rng(seed)
    rows, columns = (
        10 ** random.uniform(-power, power, count)
        for power, count in zip((4, 2), form.matrix.shape, strict=True)
    )
    money = 10 ** random.uniform(-2, 3)
    scaled = replace(
        form,
        matrix=(form.matrix * rows[:, None] * columns).tocsr(),
        row_lower=form.row_lower * rows,
        row_upper=form.row_upper * rows,
        cost=form.cost * columns * money,
        upper=form.upper / columns,
    )
    solution, optimum = solve_linear(scaled), money * by_simplex(form)
    assert scaled.objective(solution.values) == approx(optimum, rel=1e-4)
    assert optimum - 1e-4 * abs(optimum) <= solution.bound <= optimum + 1e-8 * abs(optimum)


@pytest.mark.parametrize("seed", range(20))
def test_infeasible_is_said_only_of_what_is(seed):
    form = band_and_border(seed, sizes=2, share=0.7, slack_price=0.0)
    form = replace(form, upper=np.where(np.arange(len(form.upper)) < 2, 30.0 + seed / 2, form.upper))
    solution, optimum = solve_linear(form), by_simplex(form)
    assert solution.bound == approx(optimum, rel=1e-5)
    assert (solution.values is None) == np.isinf(optimum)


def test_a_ray_proves_infeasibility_that_no_single_row_shows(runs):
    form = band_and_border(0, sizes=2, share=0.99, slack_price=0.0)
    assert solve_linear(form).bound == by_simplex(form) == np.inf
    assert [method for method, _ in runs()] == ["cold"]
    assert highs.solve_relaxation(form, presolve="off").bound == np.inf
    feasible = band_and_border(0)
    rays = np.random.default_rng(0).normal(size=(50, len(feasible.row_lower)))
    assert not any(feasible.is_refuted_by(ray) for ray in rays)


def test_an_optimum_of_zero_with_a_large_offset(runs):
    form = band_and_border(1)
    form = replace(form, offset=-by_simplex(form))
    assert_solved(solve_linear(form), form, 0.0)
    assert solve_linear(form, Accuracy(1e-4)).bound == approx(0, abs=1e-5 * abs(form.offset))
    assert [method for method, _ in runs()] == ["cold", "cold"]


def test_a_cutoff_and_a_warm_start_save_iterations(runs):
    form = band_and_border(2, steps=960)
    optimum, first = by_simplex(form), solve_linear(band_and_border(2, steps=960, price_factor=1.02))
    assert_solved(solve_linear(form, Accuracy(cutoff=1.01 * optimum)), form, optimum)
    assert 0.9 * optimum <= solve_linear(form, Accuracy(cutoff=0.9 * optimum)).bound <= optimum
    assert_solved(solve_linear(form, start=first), form, optimum)
    _, (_, whole), (_, cut_off), (method, warm) = runs()
    assert method == "warm"
    assert max(cut_off, warm) < whole


def test_a_start_from_an_unlike_programme_does_no_harm():
    form = band_and_border(3)
    for other in (band_and_border(4, sizes=15), band_and_border(4, steps=48), degenerate(0)):
        assert_solved(solve_linear(form, start=solve_linear(other)), form, by_simplex(form))


@pytest.mark.parametrize("in_process", [True, False])
def test_piqp_takes_over_where_our_method_stalls(monkeypatch, runs, in_process):
    monkeypatch.setattr(interior, "_MOST_ITERATIONS", 2)
    monkeypatch.setattr(fallback, "_MOST_COLUMNS_IN_PROCESS", 10**6 if in_process else 0)
    form = band_and_border(5)
    assert_solved(solve_linear(form), form, by_simplex(form))
    assert [method for method, _ in runs()] == ["cold", "cautious", "fallback"]


def test_highs_takes_over_where_piqp_claims_nonsense(monkeypatch):
    monkeypatch.setattr(elimination, "_MOST_OPERATIONS", 0)
    monkeypatch.setattr(
        fallback, "_run_piqp", lambda form, _: (form.upper, np.full(len(form.row_lower), np.nan))
    )
    form = band_and_border(5)
    assert_solved(solve_linear(form), form, by_simplex(form))


def test_a_cancelled_fallback_leaves_no_process(monkeypatch):
    monkeypatch.setattr(fallback, "_MOST_COLUMNS_IN_PROCESS", 0)
    with pytest.raises(CancelledError):
        fallback.solve_by_fallback(band_and_border(5), 0.0, 1e-6, lambda: True)
    assert not [child for child in psutil.Process().children() if "--process-name" in child.cmdline()]


def test_a_solve_is_cancelled_between_iterations(runs):
    answers = iter([False] * 4 + [True])
    with pytest.raises(CancelledError):
        solve_linear(band_and_border(6), is_cancelled=lambda: next(answers))
    begun, cancelled = threading.Event(), threading.Event()
    with Workers(1) as workers:
        pending = workers.submit(lambda: begun.set() or (cancelled.wait() and band_and_border(6)))
        begun.wait()
        pending.cancel()
        cancelled.set()
        with pytest.raises(CancelledError):
            pending.result()
    assert runs() == []
