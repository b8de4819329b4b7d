"""Each unit's own rows in the programme.

Twins are units of given sizes that differ in size alone. They share one set of rows, so that dividing a unit
changes neither the programme nor the solver's choice among equally good plans.
"""

from collections.abc import Sequence
from typing import Any

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.unit import Unit
from sunfirm.components.catalogue import part_of_kind, units_of
from sunfirm.components.pv.spec import feeds_dc_heater
from sunfirm.core.errors import AuditError
from sunfirm.model.problem import Problem


def twin_groups(problem: Problem) -> list[list[Unit[Any]]]:
    """All units. One without a twin is a group of its own."""
    groups: list[list[Unit[Any]]] = []
    for unit in units_of(problem.scenario):
        if group := next((group for group in groups if _are_twins(problem, group[0], unit)), None):
            group.append(unit)
        else:
            groups.append([unit])
    return groups


def add_unit(builder: Builder, unit: Unit[Any], twins: Sequence[Unit[Any]]) -> None:
    own_sizes = dict(builder.sizes)
    for twin in twins:
        for size, of_twin in zip(unit.sizes, twin.sizes, strict=True):
            builder.sizes[size.name] += builder.sizes[of_twin.name]
    part_of_kind(unit.kind, "rows").add_rows(builder, unit)
    builder.sizes.update(own_sizes)
    if missing := [column for column in unit.columns if column not in builder.flows]:
        raise AuditError(f"the rows of {unit.name} give no {missing[0]}, which is a fault in Sunfirm")
    if twins:
        sizes = {each.column: builder.problem.spans[each.sizes[0].name].high for each in (unit, *twins)}
        whole_mw, total = builder.flows[unit.column], sum(sizes.values())
        builder.flows.update({column: whole_mw * (size / total) for column, size in sizes.items()})


def _are_twins(problem: Problem, one: Unit[Any], other: Unit[Any]) -> bool:
    def behaviour(unit: Unit[Any]) -> list[object] | None:
        spans = [problem.spans[size.name] for size in unit.sizes if size.name in problem.spans]
        if any(span.least < span.high for span in spans) or not spans[0].high:
            return None
        return [
            [span.high / spans[0].high for span in spans],
            [cost.per_mwh(unit.keys, problem.profiles) for cost in unit.running_costs],
            [problem.profiles.output(name).tobytes() for name in unit.profiles],
            (unit.share_after_line, feeds_dc_heater(problem.scenario, unit)),
            getattr(unit.keys, "inverter_efficiency", None),
        ]

    is_alike = one.kind is other.kind and problem.scenario.life is None
    return is_alike and (own := behaviour(one)) is not None and own == behaviour(other)
