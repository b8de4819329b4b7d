"""Newton steps on one size at a time, as in Richter et al. section 4.2.

As there, one generator's size follows from the others: it spends the budget, or meets the coverage.
"""

from collections.abc import Callable
from functools import partial

from sunfirm.components.catalogue import units_of
from sunfirm.sizing.heuristic.space import Space, Values
from sunfirm.sizing.heuristic.trials import Trial, Trials

_FIRST_STRIDE = 0.3  # of a size's scale
_LAST_STRIDE = 0.005
_LEAST_GAIN = 5e-4
_LONGEST_STEP = 4.0  # strides
_COVERAGE_MARGIN = 1e-4
_MOST_SECANTS = 8


def search_by_newton(trials: Trials) -> None:
    """From a plant of the usual proportions and, if the block is optional, from one without it."""
    usual = _usual_sizes(trials.space)
    improve_by_newton(trials, usual, _FIRST_STRIDE)
    if "block_mw" in usual and trials.space.spans["block_mw"].least == 0:
        improve_by_newton(trials, {**usual, "block_mw": 0.0}, _FIRST_STRIDE)


def improve_by_newton(trials: Trials, start: Values, stride: float) -> None:
    space, goal = trials.space, trials.space.problem.scenario.goal
    weather_driven = [unit.sizes[0].name for unit in units_of(space.problem.scenario) if unit.profiles]
    follower, scale = next((name for name in weather_driven if name in space.free), None), _usual_sizes(space)

    def as_they_are(values: Values) -> Trial:
        return trials.of(space.within_budget(values, space.free))

    if follower and (goal.coverage is not None or goal.budget is not None):
        tie = _meeting_coverage if goal.coverage is not None else _spending_budget
        others = {name: size for name, size in scale.items() if name != follower}
        start = _descend(partial(tie, trials, follower), start, others, stride).sizes
    # The goal or the budget need not bind, so every size is then moved freely.
    _descend(as_they_are, start, scale, stride)


def _usual_sizes(space: Space) -> dict[str, float]:
    spans = {name: space.spans[name] for name in space.free}
    return {
        name: max(min(space.problem.typical_size(name), (span.low + span.high) / 2), span.low)
        for name, span in spans.items()
    }


def _descend(attempt: Callable[[Values], Trial], start: Values, scale: Values, stride: float) -> Trial:
    """Moves the sizes in `scale`. The stride halves after a round that gains next to nothing."""
    best = attempt(start)
    while stride >= _LAST_STRIDE:
        before = best
        for name in scale:
            best = _newton_step(attempt, best, name, stride * scale[name])
        gained = before.merit - best.merit > _LEAST_GAIN * abs(before.merit)
        stride /= 1 if gained or best.violation < 0.99 * before.violation else 2
    return best


def _newton_step(attempt: Callable[[Values], Trial], here: Trial, name: str, stride: float) -> Trial:
    """Goes to the top of the parabola through three plants, if that is the best of the four."""

    def at(size: float) -> Trial:
        return attempt(here.sizes | {name: size})

    size = here.sizes[name]
    below, above = at(size - stride), at(size + stride)
    tried = [here, below, above]
    measure = "merit" if not any(trial.violation for trial in tried) else "violation"
    down, up = size - below.sizes[name], above.sizes[name] - size
    if down > 0 and up > 0:
        slope_below = (getattr(here, measure) - getattr(below, measure)) / down
        slope_above = (getattr(above, measure) - getattr(here, measure)) / up
        slope = (slope_below * up + slope_above * down) / (down + up)
        curvature, longest = 2 * (slope_above - slope_below) / (down + up), _LONGEST_STEP * stride
        if slope:
            tried.append(at(size - slope / max(curvature, abs(slope) / longest)))
    return min(tried, key=lambda trial: trial.rank)


def _spending_budget(trials: Trials, follower: str, values: Values) -> Trial:
    return trials.of(trials.space.within_budget(values, (follower,), spend_all=True))


def _meeting_coverage(trials: Trials, follower: str, values: Values) -> Trial:
    """The follower's least size that meets the goal, by secants from its present size."""
    space, span = trials.space, trials.space.spans[follower]
    aim = (space.problem.scenario.goal.coverage or 0.0) + _COVERAGE_MARGIN / 2
    size, points, tried = values[follower], list[tuple[float, float]](), list[Trial]()
    for _ in range(_MOST_SECANTS):
        trial = trials.of(space.within_budget({**values, follower: size}, (follower,)))
        size, miss = trial.sizes[follower], (trial.coverage or 0.0) - aim
        tried.append(trial)
        if abs(miss) <= _COVERAGE_MARGIN / 2 or any(size == earlier for earlier, _ in points):
            break
        slope = (miss - points[-1][1]) / (size - points[-1][0]) if points else 0.0
        points.append((size, miss))
        guess = max(size, space.problem.typical_size(follower)) * (0.1 if miss < 0 else -0.1)
        size = span.neighbours(size + (-miss / slope if slope > 0 else guess), 0.0)[miss < 0]
    return min(tried, key=lambda trial: trial.rank)
