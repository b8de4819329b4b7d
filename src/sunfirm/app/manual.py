"""The manual's pages, served from this computer."""

import re
from pathlib import Path

from flask import Blueprint, Response, abort, render_template_string, request
from markdown import Markdown

from sunfirm.app.request_parts import file_response

# A wheel carries the pages beside this file, and a checkout has them at its top.
_IN_WHEEL = Path(__file__).parent / "docs"
_PAGES = _IN_WHEEL if _IN_WHEEL.is_dir() else Path(__file__).parents[3] / "docs"
_FRAME = Path(__file__).parent / "static" / "manual.html"
_TYPE_OF_PICTURE = {".png": "image/png", ".svg": "image/svg+xml"}
_HEADING_OR_ROW = re.compile(
    r"<(?:h[23] id=\"[^\"]*\">(?:<code>([\w.]+)</code>)?|tr>\n<td><code>(\w+)</code>)"
)

manual_routes = Blueprint("manual", __name__)


def _with_key_marked(reference: str, key: str) -> str:
    """Gives the id `key` to the place that explains a scenario key: its row, or its group's heading."""
    own: dict[str, int] = {}
    shared: dict[str, int] = {}  # the rows of groups that stand under several keys
    group = None
    for found in _HEADING_OR_ROW.finditer(reference):
        if name := found[2]:
            (own if group else shared).setdefault(f"{group}.{name}" if group else name, found.start())
        elif group := found[1]:
            own[group] = found.start()
    names = key.split(".")
    outer = [own.get(".".join(names[:length])) for length in range(len(names) - 1, 0, -1)]
    place = next(filter(None, [own.get(key), shared.get(names[-1]), *outer]), None)
    if place is None:
        return reference
    return reference[:place] + re.sub(r'^<(\w+)( id="[^"]*")?', r'<\1 id="key"', reference[place:])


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
    if key := request.args.get("key"):
        body = _with_key_marked(body, key)
    # What may scroll sideways must be within reach of the keyboard.
    for tag in ("pre", "table"):
        body = body.replace(f"<{tag}>", f'<{tag} tabindex="0">')
    body = body.replace("<th></th>", "<td></td>")  # an empty corner heads nothing
    title = reader.toc_tokens[0]
    return render_template_string(_FRAME.read_text(encoding="utf-8"), title=title, body=body)
