"""A result in a few lines of plain text."""

import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from sunfirm.results.result import Result

# In a user's text these would move the cursor or recolour the terminal.
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def print_summary(result: "Result", folder: str | os.PathLike[str], messages: Iterable[str] = ()) -> None:
    """The answer on standard output; the warnings, and the `messages` of saving, on standard error."""
    from sunfirm.cli.table_text import table_lines
    from sunfirm.model.goal import COVERAGE_KEY
    from sunfirm.report import answer
    from sunfirm.report.life_section import purchase_table
    from sunfirm.report.price_basis import price_basis_notice
    from sunfirm.report.terms_section import terms_table

    figures = [*answer.headline_facts(result), *answer.brief_facts(result), *answer.further_facts(result)]
    sizes, proof = answer.size_facts(result), answer.proof(result)
    width = max(len(fact.label) for fact in [*figures, *sizes])
    lines = [result.scenario.name, answer.describe_run(result), ""]
    for facts in (sizes, figures):
        for fact in facts:
            note = f"({fact.note})" if fact.note else ""
            lines.append(f"  {fact.label:<{width}}  {f'{fact.value} {fact.unit}':<20} {note}".rstrip())
        lines.append("")
    if plan := purchase_table(result):
        lines += table_lines([plan])
    # A lone coverage goal stands beside the coverage already.
    if (terms := terms_table(result)) and [term.key for term in result.terms] != [COVERAGE_KEY]:
        lines += [*(f"  {verdict:<6}  {name}: {text}" for name, verdict, text in terms.rows), ""]
    lines += [f"{proof.title}.", *proof.lines, *price_basis_notice(result).lines]
    if result.binding_limits:
        lines.append(f"Limits that bind: {'; '.join(answer.limits(result))}")
    print_lines([*lines, f"Report: {Path(folder) / 'report.html'}"])
    print_warnings([*result.warnings, *messages])


def print_warnings(warnings: Iterable[str]) -> None:
    print_lines((f"warning: {warning}" for warning in warnings), sys.stderr)


def print_lines(lines: Iterable[str], stream: TextIO | None = None) -> None:
    """Print each as one line of text, whatever it holds and whatever the terminal can show."""
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    for line in lines:
        text = _CONTROL_CHARACTERS.sub(" ", line).replace("m²", "m2").replace("\N{EN DASH}", "-")
        print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)
