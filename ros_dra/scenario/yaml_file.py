"""Read YAML as plain data in which every scalar is the text that was typed.

YAML's own guesses lose things: the robot ``007`` becomes 7, and ``no`` becomes False. So the
caller, who knows what a value should be, converts it with one of the ``as_`` functions. Their
``where`` names the file and the key, and starts the message of any error.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import yaml

from ros_dra.errors import InputError, faults_at
from ros_dra.scenario.text import parse_number, read_text
from ros_dra.scenario.units import Quantity, parse_quantity

Data: TypeAlias = "str | list[Data] | dict[str, Data] | None"

MAX_BYTES = 1_000_000
MAX_VALUES = 200_000
MAX_DEPTH = 30
MAX_ITEMS = 10_000

_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_TRUE = frozenset(("true", "yes", "on", "y"))
_FALSE = frozenset(("false", "no", "off", "n"))


class Keys(dict[str, Data]):
    """A mapping that knows the line of each key."""

    file = ""
    line = 0
    lines: Mapping[str, int] = {}


class Items(list[Data]):
    """A list that knows the line of each item."""

    lines: Sequence[int] = ()


def at_line(place: str, file: str, line: int | None) -> str:
    """A place in a file, such as ``team.yaml, line 3, robots``, with another line."""
    if not (line and file and place.startswith(file)):
        return place
    return f"{file}, line {line}{re.sub(r'^, line [0-9]+', '', place[len(file) :])}"


def place_of(keys: Mapping[str, Data], file: object, key: str) -> str:
    """The start of a message about a file's top-level key."""
    return at_line(
        f"{file}, {key}", str(file), keys.lines.get(key) if isinstance(keys, Keys) else None
    )


def read_yaml(path: str | Path) -> Data:
    """The file's one document, as dicts, lists, text and None."""
    text = _tidied(read_text(path, MAX_BYTES))
    try:
        documents = [
            node
            for node in yaml.compose_all(text, Loader=yaml.BaseLoader)
            if node is not None and node.value != ""
        ]
    except yaml.MarkedYAMLError as error:
        raise InputError(f"{path}, {_syntax_fault(error, text)}") from error
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(
            f"{path}, line {line}: there is a control character. Delete it."
        ) from error
    except RecursionError as error:
        raise InputError(f"{path}: over {MAX_DEPTH} levels are nested. Use fewer.") from error
    except (ValueError, OverflowError) as error:
        raise InputError(f"{path}: a backslash is out of place. Use single quotes.") from error
    builder = _Builder(path)
    if len(documents) > 1:
        raise builder.fault(documents[1], "a second document starts. Delete the '---' before it.")
    return builder.build(documents[0], 0) if documents else None


def as_text(value: Data, where: str) -> str:
    """One piece of text that is not empty."""
    if not isinstance(value, str) or not value.strip():
        found = "a list" if isinstance(value, list) else "keys" if isinstance(value, dict) else None
        raise InputError(f"{where}: found {found or 'nothing'}. Give one value.")
    return value.strip()


def as_number(value: Data, where: str, quantity: Quantity | None = None) -> float:
    """A finite number. One of a ``quantity`` may be typed with a unit."""
    text = as_text(value, where)
    with faults_at(where):
        return parse_quantity(text, quantity) if quantity else parse_number(text)


def as_flag(value: Data, where: str) -> bool:
    """True or false, in any of YAML's spellings or as a whole number."""
    text = as_text(value, where).lower()
    if re.fullmatch(r"[+-]?\d+(\.0*)?", text):
        return float(text) != 0
    if text not in _TRUE | _FALSE:
        raise InputError(f"{where}: '{text[:40]}' is neither true nor false. Write one of those.")
    return text in _TRUE


def _tidied(text: str) -> str:
    """Fix what editors and web pages leave, and what Nav2's parser accepts but PyYAML does not."""
    text = re.sub("[\u200b\u2060\ufeff]", "", re.sub("[\u00a0\u2007\u202f\u3000]", " ", text))
    text = re.sub(r"\A%YAML:.*", "", text)  # OpenCV's header
    lines = []
    for line in text.split("\n"):
        body = line.lstrip(" \t")
        # A tab in an indent stays, to be refused: how deep it goes is anyone's guess.
        indent = line[: len(line) - len(body)] if body and body[0] != "#" else ""
        lines.append(indent + body.replace("\t", " "))
    return "\n".join(lines)


def _syntax_fault(error: yaml.MarkedYAMLError, text: str) -> str:
    mark = error.problem_mark
    problem = error.problem or ""
    # An unclosed bracket or quote, or a missing colon, shows only further down.
    if error.context_mark and "block" not in (error.context or ""):
        mark = error.context_mark
    line = mark.line if mark else 0
    if "\\t" in problem:
        remedy = "Indent with spaces, not tabs."
    elif "escape" in problem or "double-quoted" in (error.context or ""):
        remedy = "Put text that holds a backslash in single quotes."
    elif line and re.match(r"\s*\w+:\S", text.split("\n")[line - 1]):
        line, remedy = line - 1, "Put a space after the colon."
    else:
        remedy = "Check the indent, brackets and quotes, and that a space follows each colon."
    return f"line {line + 1}: this is not valid YAML ({problem}). {remedy}"


class _Builder:
    """Turns nodes into data, and counts them: a few aliases can stand for billions."""

    def __init__(self, path: str | Path) -> None:
        self._path = path
        self._values = 0

    def fault(self, node: yaml.Node, message: str) -> InputError:
        return InputError(f"{self._path}, line {node.start_mark.line + 1}: {message}")

    def build(self, node: yaml.Node, depth: int) -> Data:
        self._values += 1
        if self._values > MAX_VALUES:
            raise self.fault(node, f"the file has over {MAX_VALUES:,} values. Use fewer aliases.")
        if depth > MAX_DEPTH:
            raise self.fault(node, f"over {MAX_DEPTH} levels are nested. Use fewer.")
        if isinstance(node, yaml.ScalarNode):
            return None if not node.style and node.value in _NULLS else str(node.value)
        if isinstance(node, yaml.SequenceNode):
            if len(node.value) > MAX_ITEMS:
                limit = f"{MAX_ITEMS:,}"
                raise self.fault(node, f"this list has over {limit} entries. Give at most {limit}.")
            items = Items(self.build(item, depth + 1) for item in node.value)
            items.lines = [item.start_mark.line + 1 for item in node.value]
            return items
        return self._mapping(node, depth)

    def _mapping(self, node: yaml.Node, depth: int) -> dict[str, Data]:
        mapping: dict[str, Data] = {}
        lines: dict[str, int] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self.fault(key, "a key is not plain text. Remove its brackets.")
            if key.value in mapping:
                raise self.fault(key, f"'{key.value[:40]}' is given twice. Keep one.")
            mapping[key.value] = self.build(value, depth + 1)
            lines[key.value] = key.start_mark.line + 1
        merged = mapping.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise self.fault(node, "'<<' has no keys to merge. Give it an alias of some.")
            mapping = defaults | mapping
            lines = {**getattr(defaults, "lines", {}), **lines}
        keys = Keys(mapping)
        keys.file, keys.line, keys.lines = str(self._path), node.start_mark.line + 1, lines
        return keys
