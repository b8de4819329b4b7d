"""What the readers tell the user, and the limits of what they read."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Self

from sunfirm.core.errors import InputError

MAX_FILE_BYTES = 250_000_000
"""Also for a workbook, once unpacked."""
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_STEPS = 2_000_000
FIRST_YEAR, LAST_YEAR = 1800, 2200


@dataclass(frozen=True)
class Log:
    """Collects notes and warnings, each under the name of its source."""

    source: str = ""
    section: str = ""
    """The scenario section whose keys steer this reading; empty where command-line flags do."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def about(self, source: str, section: str | None = None) -> Self:
        """A log on another source that adds to the same lists."""
        return replace(self, source=source, section=self.section if section is None else section)

    def key(self, name: str) -> str:
        """A setting, as the user would type it."""
        if self.section:
            return f"{self.section}.{name}"
        flag, _, inner = name.partition(".")
        return "--" + flag.replace("_", "-") + (f" {inner}=..." if inner else "")

    def note(self, text: str) -> None:
        if (line := self._line(text)) not in self.notes:
            self.notes.append(line)

    def warn(self, text: str) -> None:
        if (line := self._line(text)) not in self.warnings:
            self.warnings.append(line)

    def error(self, text: str) -> InputError:
        return InputError(self._line(text))

    def _line(self, text: str) -> str:
        return f"{self.source}: {text}" if self.source else text


def quote(text: str) -> str:
    """Text from a file, short and with no control character that a terminal would obey."""
    return repr(text if len(text) <= 70 else text[:67] + "...")


def quote_all(texts: Iterable[str], most: int = 20) -> str:
    listed = list(texts)
    rest = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(map(quote, listed[:most])) + rest
