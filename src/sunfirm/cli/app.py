"""`sunfirm app`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from sunfirm.core.errors import InputError
from sunfirm.site.files.log import MAX_FILE_BYTES


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="Where the input files and the runs are kept.")
    ] = Path("sunfirm-runs"),
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="N", help="By default 8750, or else a free one.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Design a plant in the browser."""
    if not (find_spec("flask") and find_spec("waitress")):
        raise InputError('the app needs the extra `app`; in the folder of Sunfirm, run: pip install ".[app]"')
    from sunfirm.app.serving import serve_app

    serve_app(folder, port, opens_browser=not no_browser, max_upload_bytes=MAX_FILE_BYTES)
