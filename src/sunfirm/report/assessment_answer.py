"""An assessment's answer in words, for the page and the terminal."""

from sunfirm.model.goal import requirements_of
from sunfirm.report.blocks import Notice, Table
from sunfirm.report.formatting import cell, heading_of, label_of, percent, quantity
from sunfirm.report.terms_section import term_names
from sunfirm.results.chances import CAP_KEY, EXCEEDED, direction_of, likely_range
from sunfirm.results.study_records import Assessment

_THREATS = {
    "ageing": "ageing",
    "forecast": "running on a forecast",
    "rule": "running by a rule",
    "weather": "poor weather",
    "outages": "outages",
    "uncertainty": "errors of data and models",
}
SAFE_CHANCE = 0.9


def describe_assessment(assessment: Assessment) -> str:
    years = assessment.years
    counts = {"year": years["life_year"].nunique(), "weather year": years["weather_year"].nunique()}
    counts |= {"draw": int(years["draw"].max()), "operating year": len(years)}
    life, weather, draws, total = (f"{n:,} {word}{'s' * (n != 1)}" for word, n in counts.items())
    return f"{total} by the strategy {assessment.strategy}: {life} of the life, {weather}, {draws}"


def hard_terms(assessment: Assessment) -> list[str]:
    return [each.key for each in requirements_of(assessment.scenario) if each.penalty_per_mwh is None]


def asked_share(assessment: Assessment, figure: str) -> float | None:
    """None for a figure that is no term."""
    shares = {each.key: each.share for each in requirements_of(assessment.scenario)}
    return 1 - shares[figure] if figure == CAP_KEY else shares.get(figure)


def figure_name(assessment: Assessment, figure: str) -> str:
    return term_names(assessment.scenario).get(figure) or label_of(figure)


def figure_text(assessment: Assessment, figure: str, value: float) -> str:
    is_term = asked_share(assessment, figure) is not None
    return percent(value) if is_term else quantity(figure, value, assessment.scenario.finance.currency)


def assessment_verdict(assessment: Assessment) -> Notice:
    """Whether the contract holds, what threatens it most, and how sure that is."""
    chances, wanted = assessment.chances, assessment.scenario.goal.confidence or SAFE_CHANCE
    if not hard_terms(assessment):
        return Notice("The contract has no hard term that the plant could break", _threats(assessment))
    worst, is_safe = assessment.chance, chances["chance"] >= wanted - 1e-9
    when = f" in year {assessment.steps['life_year'].iloc[0]}" if assessment.scenario.life else ""
    is_whole_life = len(chances) >= assessment.scenario.finance.lifetime_years
    when += f", the worst {'of the life' if is_whole_life else 'that was run'}" if len(chances) > 1 else ""
    lines = [f"All hard terms are met in {percent(worst, 0)} of the operating years{when}."]
    if is_safe.any() and not is_safe.all():
        lines[0] += (
            f" The chance is below {percent(wanted, 0)} in {(~is_safe).sum()} of the {len(chances)} years "
            f"that were run, first in year {chances['life_year'][~is_safe].iloc[0]}."
        )
    lines += _threats(assessment)
    count = assessment.years["weather_year"].nunique()
    if count > 1:
        low, high = likely_range(worst, count)
        lines.append(
            f"From {count} weather years, the true chance may be {percent(low, 0)} to {percent(high, 0)}."
        )
    else:
        lines.append("This is one weather year. Other years may be much worse.")
    if not is_safe.all():
        return Notice(
            "The contract is at risk" if worst >= 0.5 else "The contract does not hold", lines, "warning"
        )
    limits = ["in this one weather year"] * (count == 1) + ["while the plant is new"] * (
        not assessment.scenario.life
    )
    return Notice(f"The contract holds {', '.join(limits)}".strip(), lines, "plain" if limits else "good")


def _threats(assessment: Assessment) -> list[str]:
    steps = assessment.steps
    figure = steps["figure"].iloc[0]
    first, last = (figure_text(assessment, figure, steps["value"].iloc[place]) for place in (0, -1))
    asked = asked_share(assessment, figure)
    goal = "" if asked is None else f", against {percent(asked)} in the contract"
    lines = [
        f"{figure_name(assessment, figure)}: {first} for the new plant with foresight, "
        f"and {last} at P90{goal}."
    ]
    causes, sign = steps.set_index("cause"), direction_of(figure)
    losses = (-sign * causes["change"]).sort_values(ascending=False)
    costs = {
        str(cause): figure_text(assessment, figure, loss).replace("%", "points")
        for cause, loss in losses[losses > 1e-5 * steps["value"].abs().max()].items()
    }
    # Ageing is certain, so it is no threat to a plant that was made large enough for it.
    if "ageing" in costs and asked is not None and sign * (causes["value"]["ageing"] - asked) > -1e-4:
        lines.append(f"Ageing costs {costs.pop('ageing')}, and the plant is large enough for that.")
    if cause := next(iter(costs), None):
        lines.append(f"The greatest threat is {_THREATS[cause]}, at a cost of {costs[cause]}.")
    if (dscr := assessment.figures.get("min_dscr_p90")) is not None and dscr < 1:
        lines.append(f"At P90 the cash cannot serve the loan: the DSCR falls to {dscr:.2f}.")
    return lines


def levels_table(assessment: Assessment, life_year: int | None = None) -> Table:
    """Over all operating years, or in one year of the life."""
    table, currency = assessment.exceedance, assessment.scenario.finance.currency
    table = table[table["life_year"].isna() if life_year is None else table["life_year"] == life_year]
    rows = []
    for row in table.to_dict("records"):
        figure, levels = row["figure"], [row[level] for level in EXCEEDED]
        if (asked := asked_share(assessment, figure)) is None:
            rows.append([heading_of(figure, currency), *(cell(figure, value) for value in levels)])
        else:
            rows.append(
                [f"{figure_name(assessment, figure)} (asked: {percent(asked)})", *map(percent, levels)]
            )
    count = int(table["years"].max()) if len(table) else 0
    caption = "Nine years of ten are better than P90."
    if too_fine := [
        level.upper() for level, share in EXCEEDED.items() if (count + 1) * (1 - share) < 1 - 1e-9
    ]:
        caption += f" For {' and '.join(too_fine)}, {count} years are too few: the worst of them is shown."
    title = "Over all operating years" if life_year is None else f"In year {life_year} of the life"
    return Table(title, ["", *(level.upper() for level in EXCEEDED)], rows, caption=caption, half=True)


def lender_tables(assessment: Assessment) -> list[Table]:
    """Empty without the lender's case."""
    if not (figures := assessment.figures):
        return []
    currency, levels = assessment.scenario.finance.currency, ("p50", "p90")
    rows = [
        [heading_of(name, currency), *(cell(name, figures[f"{name}_{level}"]) for level in levels)]
        for name in ("min_dscr", "equity_irr", "equity_npv")
    ]
    tables = [Table("The lender's case", ["", "P50", "P90"], rows, half=True)]
    if "largest_debt_p90" in figures:
        largest = f"Largest loan with a DSCR of {figures['dscr_asked']:g} at P90"
        loans = {"Loan as it was sized": figures["debt"], largest: figures["largest_debt_p90"]}
        rows = [[label, quantity("debt", debt, currency)] for label, debt in loans.items()]
        tables.append(Table("The loan", [], rows, half=True))
    return tables
