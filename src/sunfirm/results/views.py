"""How a result draws itself. The package `sunfirm` connects this to the report, which lies above."""

from collections.abc import Callable
from typing import Any

VIEWS: dict[str, Callable[[Any], Any]] = {}
"""`figures` gives a result's plotly figures by their title, and `html` its answer for a notebook."""
