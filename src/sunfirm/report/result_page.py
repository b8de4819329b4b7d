"""The report of one result, in the order in which someone who has to decide needs it."""

from sunfirm.report import answer, client_tables, further_tables
from sunfirm.report.assumptions_section import assumption_blocks
from sunfirm.report.blocks import Block, Chapter, Notice, Tiles
from sunfirm.report.energy_section import energy_blocks
from sunfirm.report.life_section import life_blocks, purchase_table
from sunfirm.report.method_figures import period_dispatch_blocks, search_path_blocks
from sunfirm.report.money_section import money_blocks
from sunfirm.report.page import render_page
from sunfirm.report.price_basis import price_basis_notice
from sunfirm.report.terms_section import coverage_blocks, terms_table
from sunfirm.report.time_section import heat_map_blocks, week_blocks
from sunfirm.results.result import Result


def result_page(result: Result) -> str:
    return render_page(
        result.scenario.name, answer.describe_run(result), result_sections(result), result.version
    )


def result_sections(result: Result) -> list[Chapter]:
    return [
        Chapter("The answer", [*_answer_blocks(result), *further_tables.comparison_blocks(result)]),
        Chapter("The life", life_blocks(result)),
        Chapter("Coverage", [*client_tables.shortfall_blocks(result), *coverage_blocks(result)]),
        Chapter("Money", [*money_blocks(result), *further_tables.cash_flow_blocks(result)]),
        Chapter("Energy", [*energy_blocks(result), *client_tables.utilisation_blocks(result)]),
        Chapter("Every step", heat_map_blocks(result)),
        Chapter("Day by day", week_blocks(result)),
        Chapter("Typical periods", [*period_dispatch_blocks(result), *further_tables.period_blocks(result)]),
        Chapter("The search", search_path_blocks(result)),
        Chapter("Further tables", further_tables.other_blocks(result)),
        Chapter("Assumptions", assumption_blocks(result)),
    ]


def _answer_blocks(result: Result) -> list[Block]:
    blocks: list[Block] = [
        Tiles(answer.headline_facts(result)),
        Tiles(answer.size_facts(result), small=True),
        *filter(None, [purchase_table(result), terms_table(result)]),
        *client_tables.supply_blocks(result),
        *client_tables.addition_blocks(result),
        answer.proof(result),
    ]
    if result.warnings:
        blocks.append(Notice("Warnings", result.warnings, "warning"))
    blocks.append(price_basis_notice(result))
    if result.binding_limits:
        blocks.append(Notice("Limits that bind: easing one may give a better plant", answer.limits(result)))
    if facts := answer.further_facts(result, left_out=("promised_",)):  # those have a table
        blocks.append(Tiles(facts, small=True))
    return blocks
