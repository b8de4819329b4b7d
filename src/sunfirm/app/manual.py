"""The manual's pages, served from this computer."""

from pathlib import Path

from flask import Blueprint, Response, abort, render_template_string
from markdown import Markdown

from sunfirm.app.request_parts import file_response

# A wheel carries the pages beside this file, and a checkout has them at its top.
_IN_WHEEL = Path(__file__).parent / "docs"
_PAGES = _IN_WHEEL if _IN_WHEEL.is_dir() else Path(__file__).parents[3] / "docs"
_FRAME = Path(__file__).parent / "static" / "manual.html"
_TYPE_OF_PICTURE = {".png": "image/png", ".svg": "image/svg+xml"}

manual_routes = Blueprint("manual", __name__)


@manual_routes.get("/manual/<name>")
def _page(name: str) -> Response | str:
    """A page keeps its file's name, so that the links between the pages hold as they are written."""
    path = {path.name: path for path in _PAGES.glob("*")}.get(name)
    if path and path.suffix in _TYPE_OF_PICTURE:
        return file_response(path, _TYPE_OF_PICTURE[path.suffix])
    if not (path and path.suffix == ".md"):
        abort(404, "The manual has no such page.")
    reader = Markdown(extensions=["tables", "fenced_code", "toc"])
    body = reader.convert(path.read_text(encoding="utf-8"))
    # What may scroll sideways must be within reach of the keyboard.
    for tag in ("pre", "table"):
        body = body.replace(f"<{tag}>", f'<{tag} tabindex="0">')
    body = body.replace("<th></th>", "<td></td>")  # an empty corner heads nothing
    title = reader.toc_tokens[0]
    return render_template_string(_FRAME.read_text(encoding="utf-8"), title=title, body=body)
