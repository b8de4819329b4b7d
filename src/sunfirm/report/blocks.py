"""What a page is made of. Every string in these records is shown as text, never as markup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

import pandas as pd

from sunfirm.report.formatting import cell, heading_of

_MOST_ROWS = 400
_SHORT_LEGEND, _LEGEND_ROW_PX = 5, 14


@dataclass(frozen=True)
class Text:
    text: str
    muted: bool = False


@dataclass(frozen=True)
class Notice:
    """A box that draws the eye, or with the tone `plain` a list under a title."""

    title: str
    lines: Sequence[str]
    tone: Literal["good", "warning", "plain"] = "plain"


@dataclass(frozen=True)
class Fact:
    label: str
    value: str
    unit: str = ""
    note: str = ""
    colour: str = ""


@dataclass(frozen=True)
class Tiles:
    """Headline figures, side by side."""

    facts: Sequence[Fact]
    small: bool = False


@dataclass(frozen=True)
class Particulars:
    """A few short texts side by side, by their titles."""

    texts: Mapping[str, str]


@dataclass(frozen=True)
class Box:
    """In a diagram, in pixels. `names` and `notes` are lines; `size` ends the last line of the name."""

    x: int
    y: int
    width: int
    height: int
    colour: str
    names: Sequence[str]
    size: str
    notes: Sequence[str]


@dataclass(frozen=True)
class Wire:
    points: Sequence[tuple[int, int]]
    colour: str
    arrows: int
    """1 points at the end, and 2 at both ends."""
    label: str = ""


@dataclass(frozen=True)
class Diagram:
    title: str
    facts: Sequence[Fact]
    """What it shows, for those who cannot see it."""
    boxes: Sequence[Box]
    wires: Sequence[Wire]
    width_px: int
    height_px: int
    caption: str


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    """Empty for a table of names and values."""
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)
    """These are set to the left and may wrap; the others hold numbers."""
    colours: Sequence[str] = ()
    """A swatch for each row."""
    bold_rows: Sequence[int] = ()
    has_total: bool = False
    caption: str = ""
    half: bool = False
    """Take half the width of a wide screen."""


@dataclass(frozen=True)
class Figure:
    """A plotly.js figure as plain dictionaries, in which numpy arrays may stand.

    The page supplies fonts, margins and a legend on top. Only `hovertemplate` and `texttemplate` are
    read as markup, so users' text goes in by `name`, `text` or `customdata`.
    """

    title: str
    data: Sequence[Mapping[str, Any]]
    layout: Mapping[str, Any] = field(default_factory=dict)
    caption: str = ""
    height_px: int = 340
    half: bool = False
    view: Literal["plain", "days", "week"] = "plain"
    """In `days` and `week`, each trace has `steps`, one value a time step, in place of x, y and z.
    All `week` figures of a page show the same days."""
    clock: Mapping[str, float] = field(default_factory=dict)
    """For those views: `start_ms`, `step_ms`, `count` and the `first` step to show."""

    @property
    def legend_px(self) -> int:
        """A long legend needs more height, and the whole width. On paper it cannot scroll."""
        return _LEGEND_ROW_PX * max(len(self.data) - _SHORT_LEGEND, 0)


@dataclass(frozen=True)
class Columns:
    """Short tables that flow down several columns."""

    tables: Sequence[Table]


Block = Text | Notice | Tiles | Particulars | Diagram | Table | Figure | Columns


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]
    has_margin: bool = False
    """On a wide screen, its notices stand beside the blocks that follow them."""


def _is_text(value: Any) -> bool:
    return isinstance(value, str | datetime)


def table_of(title: str, frame: pd.DataFrame, currency: str = "", caption: str = "") -> Table:
    """A table whose headings, units and number formats follow from its columns' names."""
    keys = [str(name) for name in frame.columns]
    columns = [column.tolist() for _, column in frame.head(_MOST_ROWS).items()]
    if len(frame) > _MOST_ROWS:
        caption = f"{caption} The first {_MOST_ROWS} of {len(frame):,} rows; the CSV file has them all."
    return Table(
        title,
        header=[heading_of(key, currency) for key in keys],
        rows=[list(map(cell, keys, row)) for row in zip(*columns, strict=True)],
        text_columns=[i for i, values in enumerate(columns) if any(map(_is_text, values))],
        caption=caption.strip(),
    )
