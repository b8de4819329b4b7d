"""A thinned year says roughly what to build, so that the search starts in the right place."""

from dataclasses import replace

import numpy as np

from sunfirm.components.catalogue import units_of
from sunfirm.core.arrays import Floats, Ints
from sunfirm.model.estimate import LpEstimate
from sunfirm.model.problem import Problem

_PERIOD_HOURS = 96
_PERIODS = 13


def thinned(problem: Problem) -> Problem | None:
    """Four days from every four weeks, run together; None if there is nothing to gain or to guess."""
    if problem.timeline.stage_count > 1:
        thin = thinned(problem.of_one_stage())
        return thin and thin.on(thin.profiles.in_stages(problem.profiles.stage_weights))
    problem = _in_poorest_year(problem)
    timeline, block = problem.timeline, problem.spans.get("block_mw")
    length = timeline.steps_in(_PERIOD_HOURS)
    count = len(timeline) // length
    if count < 3 * _PERIODS or timeline.is_sampled or not problem.commits:
        return None
    if block is None or block.least == block.high:
        return None
    periods = min(count // 3, round(_PERIODS * max(1.0, problem.profiles.years) ** 0.5))
    chosen = _representative(problem, np.arange(count * length).reshape(count, length), periods)
    profiles = problem.profiles.take((chosen[:, None] * length + np.arange(length)).ravel())
    profiles = replace(profiles, year_of_step=0 * profiles.year_of_step)
    return problem.on(profiles)


def _outputs(problem: Problem) -> list[Floats]:
    return [problem.profiles.output(unit.profiles[0]) for unit in units_of(problem.scenario) if unit.profiles]


def _in_poorest_year(problem: Problem) -> Problem:
    """Where the goal holds in every year, the year with the least resource for its demand sets the sizes."""
    profiles, timeline = problem.profiles, problem.timeline
    yearly = any(requirement.each == "year" for requirement in problem.requirements)
    if not yearly or timeline.is_sampled:
        return problem
    steps = np.bincount(profiles.year_of_step)

    def relative(values: Floats | None) -> Floats:
        """Each year's mean over the mean of all."""
        if values is None or not values.any():
            return np.ones(len(steps))
        return np.asarray(np.bincount(profiles.year_of_step, values) / np.maximum(steps, 1) / values.mean())

    outputs = _outputs(problem)
    surplus = sum(map(relative, outputs)) / max(len(outputs), 1) - relative(profiles.demand_mw)
    poorest = np.argmin(np.where(steps > steps.max() / 2, surplus, np.inf))
    profiles = profiles.take(np.flatnonzero(profiles.year_of_step == poorest))
    return problem.on(profiles)


def _representative(problem: Problem, steps: Ints, wanted: int) -> Ints:
    """One period from each stretch of the year, so that the mean and the spread of every profile hold."""
    profiles, features = problem.profiles, []
    drivers = (*_outputs(problem), profiles.demand_mw)
    for values in (values for values in (*drivers, profiles.price) if values is not None):
        quarters = [part.mean(axis=1) for part in np.array_split(values[steps], 4, axis=1)]
        relative = np.array(quarters) / (np.abs(values).mean() or 1.0)
        features += [relative.mean(axis=0), 0.5 * (relative**2).mean(axis=0)]
    chosen, drift = [], np.zeros(len(features))
    for stretch in np.array_split(np.arange(len(steps)), wanted):
        deviations = np.array(features).T[stretch]
        drifts = drift + deviations - deviations.mean(axis=0)
        pick = int(np.argmin((drifts**2).sum(axis=1)))
        chosen.append(stretch[pick])
        drift = drifts[pick]
    return np.array(chosen)


def for_whole_timeline(estimate: LpEstimate, problem: Problem) -> LpEstimate:
    """Keeps the sizes and the worth of a MWh; the thinned year knows nothing of the single steps."""
    zeros = np.zeros(len(problem.timeline))
    by_stage = estimate.delivery_value.reshape(problem.timeline.stage_count, -1).mean(axis=1)
    value = by_stage[problem.timeline.stage_of_step]
    return LpEstimate(
        sizes=estimate.sizes,
        backup_heat_value=estimate.backup_heat_value,
        delivery_value=value,
        held_net_mw=zeros,
        storage_mwh=zeros,
        on=zeros,
    )
