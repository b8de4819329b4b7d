"""The docstring under each key of a section."""

import ast
import linecache
import sys
from functools import cache
from inspect import cleandoc
from itertools import pairwise


def key_docstrings(section: type) -> dict[str, str]:
    """pydantic can read them too, but takes a tenth of a second for all sections, in every run."""
    return _in_module(section.__module__).get(section.__name__, {})


@cache
def _in_module(name: str) -> dict[str, dict[str, str]]:
    module = vars(sys.modules[name])
    source = "".join(linecache.getlines(module.get("__file__", ""), module))
    found: dict[str, dict[str, str]] = {}
    for section in ast.parse(source).body:
        if isinstance(section, ast.ClassDef):
            for pair in pairwise(section.body):
                match pair:
                    case ast.AnnAssign(target=ast.Name(key)), ast.Expr(ast.Constant(str(text))):
                        found.setdefault(section.name, {})[key] = cleandoc(text)
    return found
