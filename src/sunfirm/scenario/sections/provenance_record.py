"""The record of where a scenario's values come from. It is saved with the scenario."""

from typing import Any

from sunfirm.core.keys import Section

PROVENANCE_KEY = "provenance"


class SavedFile(Section):
    """An input file, when the scenario was saved."""

    path: str
    sha256: str | None = None


class Provenance(Section):
    """A value that differs from its entry in `defaults` has been edited since, and counts as given."""

    assumptions: str | None = None
    """The set that filled the scenario. None: nothing is recorded."""
    collector: str | None = None
    """The collector for which it was filled."""
    exchange_rate: float = 1.0
    """What the prices in `defaults` were multiplied by."""
    inferred: bool = False
    """The scenario was saved without this record, so `given` is only what differed from the set."""
    given: tuple[str, ...] = ()
    defaults: dict[str, dict[str, Any]] = {}  # noqa: RUF012
    """What the set held for the scenario's sections, in the set's currency."""
    unused_wear: dict[str, dict[str, Any]] = {}  # noqa: RUF012
    """The set's figures for wear and degradation, which `life` replaces."""
    own_set: dict[str, Any] | None = None
    """The content of the user's own assumption file."""
    files: dict[str, SavedFile] = {}  # noqa: RUF012
    """By their relative path in a saved scenario. Empty once it is loaded."""

    def __eq__(self, other: object) -> bool:
        """Scenarios with the same values are equal, wherever the values come from."""
        return isinstance(other, Provenance)

    def __hash__(self) -> int:
        return 0
