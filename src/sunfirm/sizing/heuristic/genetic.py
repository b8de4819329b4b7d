"""A genetic algorithm over the sizes, as in Zhai et al."""

import math

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM

from sunfirm.core.arrays import Floats
from sunfirm.core.plan import PlantSizes
from sunfirm.sizing.heuristic.newton import improve_by_newton
from sunfirm.sizing.heuristic.space import Space
from sunfirm.sizing.heuristic.trials import Trials

_LEAST_GENE = -0.1  # genes below zero all mean the least size, which is often the best one
_BRED_SHARE = 0.8  # a population creeps along a goal that binds, so Newton steps get the rest
_POLISH_STRIDE = 0.15


def search_genetically(trials: Trials, seed: int) -> None:
    """Feasible plants rank ahead of the others, and those by how far they miss."""
    space = trials.space
    population = min(max(round(math.sqrt(trials.most) / 1.5), 8), 100)
    problem = Problem(n_var=len(space.free), n_obj=1, n_ieq_constr=1, xl=_LEAST_GENE, xu=1.0)
    algorithm = GA(
        pop_size=population,
        crossover=SBX(eta=3, prob=0.9, prob_var=1.0, prob_exch=0.0),
        mutation=PM(eta=40),
        eliminate_duplicates=False,
    )
    algorithm.setup(problem, seed=seed, termination=NoTermination())
    # Plants that were tried before are free, so a small space would never use up the trials.
    for _ in range(2 * trials.most // population + 1):
        if len(trials) >= _BRED_SHARE * trials.most:
            break
        offspring = algorithm.ask()
        tried = [trials.of(_sizes(space, genes)) for genes in offspring.get("X")]
        offspring.set("F", np.array([[trial.merit] for trial in tried]))
        offspring.set("G", np.array([[trial.violation] for trial in tried]))
        offspring.set("H", np.zeros((len(tried), 0)))
        algorithm.tell(infills=offspring)
    if trials.best:
        improve_by_newton(trials, trials.best.sizes, _POLISH_STRIDE)


def _sizes(space: Space, genes: Floats) -> PlantSizes:
    """A gene's square is the share of the range, since a limit is mostly far above the best size."""
    values = {}
    for name, gene in zip(space.free, genes.tolist(), strict=True):
        span = space.spans[name]
        values[name] = span.least if gene <= 0 else span.low + gene**2 * (span.high - span.low)
    return space.within_budget(values, space.free)
