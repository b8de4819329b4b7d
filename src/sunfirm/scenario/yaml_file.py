"""Reading and writing YAML, with numbers as YAML 1.2 has them and limits on size."""

import re
from pathlib import Path
from typing import Any

import yaml

from sunfirm.core.errors import InputError
from sunfirm.core.file_io import read_bytes, unicode_encoding

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 50_000
"""Counting each alias as a copy of what it names."""

_TAG = "tag:yaml.org,2002:"
# PyYAML follows YAML 1.1, where 1e6 is text, 010 is 8, 12:30 is 750 and NO (Norway) is false.
_PLAIN_VALUES = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?[0-9]+(_[0-9]+)*",
    "float": r"[-+]?([0-9]+(_[0-9]+)*(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?"
    r"|[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)",
    "merge": r"<<",
}


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012


class _Dumper(yaml.SafeDumper):
    """Quotes any text that either version of YAML would take for something else."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


for _name, _pattern in _PLAIN_VALUES.items():
    for _class in (_Loader, _Dumper):
        _class.add_implicit_resolver(_TAG + _name, re.compile(rf"(?:{_pattern})\Z"), None)
_Loader.add_constructor(_TAG + "int", lambda loader, node: int(str(node.value)))


def _check_size(text: str, source: str) -> None:
    """Walk the events, so that nothing is built from a file beyond the limits."""
    sizes: dict[str | None, tuple[int, int]] = {}  # values and levels under each anchor
    groups: list[tuple[str | None, int]] = []
    deepest: list[int] = [0]
    count = 0
    for event in yaml.parse(text, _Loader):
        where = f"{source}: line {event.start_mark.line + 1 if event.start_mark else 1}"
        if isinstance(event, yaml.CollectionStartEvent):
            groups.append((event.anchor, count))
            deepest.append(len(groups))
            count += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            (anchor, before), depth = groups.pop(), deepest.pop()
            sizes[anchor] = count - before, depth - len(groups)
            deepest[-1] = max(deepest[-1], depth)
        elif isinstance(event, yaml.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in groups):
                raise InputError(f"{where}: the alias *{event.anchor} stands inside what it names")
            values, levels = sizes.get(event.anchor, (1, 0))
            count += values
            deepest[-1] = max(deepest[-1], len(groups) + levels)
        elif isinstance(event, yaml.ScalarEvent):
            count += 1
        if deepest[-1] > MAX_DEPTH:
            raise InputError(f"{where}: nested deeper than the limit of {MAX_DEPTH} levels")
        if count > MAX_VALUES:
            raise InputError(f"{where}: beyond the limit of {MAX_VALUES:,} values, aliases expanded")


def _repeated_keys(node: yaml.Node | None, path: str = "") -> list[str]:
    if isinstance(node, yaml.SequenceNode):
        return [line for item in node.value for line in _repeated_keys(item, path)]
    problems = []
    first_line: dict[str, int] = {}
    for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
        name, line = str(key.value), key.start_mark.line + 1
        if name in first_line:
            problems.append(f"{path}{name}: the key is repeated, on lines {first_line[name]} and {line}")
        first_line.setdefault(name, line)
        problems += _repeated_keys(value, f"{path}{name}.")
    return problems


def _describe(error: Exception, text: str) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return " ".join(str(error).split())[:200]
    mark = error.problem_mark
    line = ([*text.splitlines()[mark.line :], ""])[0]
    hint = "; indent with spaces, not tabs" if "\t" in line else ""
    if "escape" in str(error.problem) or "escape" in str(error.context):
        hint = "; write a Windows path with / or in single quotes"
    if line.startswith("```"):
        hint = "; remove the code fence"
    return f"line {mark.line + 1}, column {mark.column + 1}: {error.problem}{hint}"


def parse_yaml(text: str, source: str) -> Any:
    try:
        _check_size(text, source)
        if repeated := _repeated_keys(yaml.compose(text, _Loader)):
            raise InputError("\n  ".join([f"{source}:", *dict.fromkeys(repeated)]))
        return yaml.load(text, _Loader)
    # The others come from a value that does not fit its explicit tag, such as `!!bool 3`.
    except (yaml.YAMLError, ValueError, LookupError, AttributeError, OverflowError) as error:
        raise InputError(f"{source}: not valid YAML: {_describe(error, text)}") from None


def read_yaml(path: Path) -> Any:
    data = read_bytes(path, MAX_BYTES)
    try:
        text = data.decode(unicode_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is in an unknown encoding; save the file as UTF-8") from None
    # Text pasted from a web page is often indented with no-break spaces.
    text = re.sub(r"(?m)^[ \xa0]+", lambda indent: " " * len(indent[0]), text).replace(":\xa0", ": ")
    return parse_yaml(text, str(path))


def format_yaml(content: Any, *, compact: bool = False) -> str:
    """`compact` writes the innermost groups and lists in braces and brackets."""
    style = None if compact else False
    return yaml.dump(content, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=style)
