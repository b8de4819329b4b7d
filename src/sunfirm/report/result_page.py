"""The report of one result, in the order in which someone who has to decide needs it."""

from sunfirm.report import answer, client_tables, further_tables
from sunfirm.report.assumptions_section import assumption_blocks
from sunfirm.report.blocks import Block, Chapter, Notice, Tiles
from sunfirm.report.energy_section import energy_blocks
from sunfirm.report.first_page import describe_study, first_page_blocks
from sunfirm.report.life_section import life_blocks, purchase_table
from sunfirm.report.method_figures import period_dispatch_blocks, search_path_blocks
from sunfirm.report.money_section import money_blocks
from sunfirm.report.page import render_page
from sunfirm.report.terms_section import coverage_blocks
from sunfirm.report.time_section import heat_map_blocks, week_blocks
from sunfirm.results.result import Result


def result_page(result: Result) -> str:
    sections, study = result_sections(result), f"{describe_study(result)} {answer.year_shown(result)}"
    return render_page(result.scenario.name, study, sections, result.computed_on, result.version)


def result_sections(result: Result) -> list[Chapter]:
    return [
        Chapter("The answer", first_page_blocks(result), has_margin=True),
        Chapter("In detail", [*further_tables.comparison_blocks(result), *_detail_blocks(result)]),
        Chapter("The life", [*filter(None, [purchase_table(result)]), *life_blocks(result)]),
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


def _detail_blocks(result: Result) -> list[Block]:
    blocks = [*client_tables.supply_blocks(result), *client_tables.addition_blocks(result)]
    if limits := answer.limits(result, in_words=True):
        blocks.append(Notice("Limits that bind: easing one may give a better plant", limits))
    if facts := answer.further_facts(result, left_out=("promised_",)):  # those have a table
        blocks.append(Tiles(facts, small=True))
    return blocks
