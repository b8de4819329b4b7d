"""A page's tables as plain text."""

from collections.abc import Iterable, Iterator

from sunfirm.report.blocks import Table


def table_lines(tables: Iterable[Table]) -> Iterator[str]:
    for table in tables:
        rows = [row for row in (table.header, *table.rows) if row]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        yield table.title
        for row in rows:
            cells = [
                text.ljust(width) if column in table.text_columns else text.rjust(width)
                for column, (text, width) in enumerate(zip(row, widths, strict=True))
            ]
            yield "  " + "  ".join(cells).rstrip()
        if table.caption:
            yield f"  {table.caption}"
        yield ""
