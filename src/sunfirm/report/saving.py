"""Saving a result with its report."""

import os
from itertools import count
from pathlib import Path

from sunfirm.report.result_page import result_page
from sunfirm.results.folder import result_files
from sunfirm.results.result import Result
from sunfirm.results.safe_folder import FolderInUseError, FolderPath, write_folder


def save_result(result: Result, folder: FolderPath) -> list[str]:
    """Write summary.json, timeseries.csv, scenario.yaml, report.html and each further table as NAME.csv.

    The folder must be new, be empty or hold an earlier result; otherwise `InputError` is raised.
    It is written whole or not at all. Other files in it stay, and a file in the way that the user has
    added or edited is renamed. If a file of the earlier result is open in another program, the result
    is saved in a new folder beside it. Returns a message for each such case.
    """
    return save_in_or_beside(result, folder)[1]


def save_in_or_beside(result: Result, folder: FolderPath) -> tuple[Path, list[str]]:
    """`save_result`, which also gives the folder that was written."""
    try:
        return Path(folder), save_in(result, folder)
    except FolderInUseError as error:
        path = Path(os.path.realpath(folder))
        names = (path.with_name(f"{path.name}-{number}") for number in count(2))
        beside = next(name for name in names if not os.path.lexists(name))
        save_in(result, beside)
        return beside, [f"{error}. It still holds the EARLIER result. The new result is saved in {beside}"]


def save_in(result: Result, folder: FolderPath) -> list[str]:
    """In this very folder, or not at all."""
    files = result_files(result, Path(os.path.realpath(folder)))
    return write_folder(folder, {"report.html": result_page(result), **files})


def redraw_report(folder: FolderPath, result: Result) -> list[str]:
    """Replace report.html alone. Returns the messages as `save_result` does."""
    return write_folder(folder, {"report.html": result_page(result)}, keep_earlier=True)
