"""Find the header and the rows in a CSV file, however a spreadsheet laid it out."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ros_dra.errors import InputError, faults_at, suggest
from ros_dra.scenario.text import parse_number, read_text
from ros_dra.scenario.units import is_label, split_label

HEADER_WITHIN = 50
"""Rows of title and notes that may stand above the header."""


@dataclass(frozen=True)
class Row:
    """One row's cells by column, and where it stands, for messages."""

    place: str
    cells: dict[str, str]
    decimal: str | None
    headings: dict[str, str]
    """Each column's, as typed."""

    def units(self, column: str) -> list[str]:
        """The one that the cell is typed with, and the one in brackets in its heading, if any."""
        bracketed = re.search(r"[(\[](.*)[)\]]", self.headings.get(column, ""))
        found = split_label(self.cells.get(column, ""))[1], bracketed and bracketed[1]
        return [unit.replace(" ", "") for unit in found if unit and is_label(unit)]

    def error(self, problem: str) -> InputError:
        """The error for a problem with this row."""
        return InputError(f"{self.place}: {problem}")

    def text(self, column: str) -> str:
        """A cell that must not be empty."""
        if not self.cells.get(column):
            hint = {"min": " (-inf for no limit)", "max": " (inf for no limit)"}.get(column, "")
            raise self.error(f"'{column}' is empty. Fill it in{hint}, or remove the row.")
        return self.cells[column]

    def number(self, column: str, default: float | None = None) -> float:
        """A cell's number, or ``default`` where the cell is empty and there is one."""
        if default is not None and not self.cells.get(column):
            return default
        text = self.text(column)
        with faults_at(f"{self.place}, column '{column}'"):
            return parse_number(split_label(text)[0], self.decimal, in_table=True)


def read_csv(
    path: str | Path, labels: Sequence[str], numbers: Sequence[str], optional: Sequence[str] = ()
) -> list[Row]:
    """The rows under a header with the columns ``labels``, ``numbers`` and perhaps ``optional``.

    Other columns are ignored, unless one looks like a misspelling of an absent one. For an
    optional one it must begin alike too: a ``height`` is no ``weight``.
    """
    text = read_text(path)
    known = [*labels, *numbers, *optional]
    found, start, header, delimiter, typed = max(
        (
            (len(set(known) & set(header)), -line, header, delimiter, cells)
            for delimiter in ",;\t|"
            for line, cells in islice(_records(path, text, delimiter), HEADER_WITHIN)
            for header in [[_column_name(cell) for cell in cells]]
        ),
        key=lambda candidate: candidate[:2],
        default=(0, 0, [], ",", []),
    )
    if not found:
        raise InputError(f"{path}: no header found. Begin with {','.join([*labels, *numbers])}.")
    _check_header(f"{path}, line {-start}", header, known, optional)
    records = [(n, cells) for n, cells in _records(path, text, delimiter) if n > -start]
    table = []
    for line, cells in records:
        place = f"{path}, line {line}"
        if cells[0].startswith("#") and not any(cells[1:]):
            continue
        if any(cells[len(header) :]):
            raise InputError(
                f"{place}: the row has more cells than the header. Put quotes round any cell "
                f"that holds {delimiter!r}."
            )
        if any(name in known and name not in optional for name in header[len(cells) :]):
            raise InputError(
                f"{place}: the row has fewer cells than the header. Complete or remove it."
            )
        table.append((place, dict(zip(header, cells, strict=False))))
    if not table:
        raise InputError(f"{path}: there are no rows under the header. Add some.")
    figures = {
        split_label(row.get(column, ""))[0] for _, row in table for column in (*numbers, *optional)
    }
    decimal = _decimal_mark(figures, delimiter)
    headings = dict(zip(header, typed, strict=True))
    return [Row(place, cells, decimal, headings) for place, cells in table]


def _records(path: str | Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            stripped = [cell.strip() for cell in cells]
            if any(stripped):
                yield reader.line_num, stripped
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Check the quotes.") from error


def _column_name(cell: str) -> str:
    """The header in lower case, without a unit in brackets."""
    return re.sub(r"[(\[].*", "", cell).strip("# ").lower()


def _check_header(
    place: str, header: list[str], known: Sequence[str], optional: Sequence[str]
) -> None:
    for column in known:
        if header.count(column) > 1:
            raise InputError(f"{place}: there are two columns named '{column}'. Remove one.")
    absent = [column for column in known if column not in header]
    for column in header:
        alike = [name for name in absent if name not in optional or name[0] == column[:1]]
        if alike and column not in known and (hint := suggest(column, alike)).endswith("?"):
            raise InputError(f"{place}: '{column}' is not a known column. {hint}")
    for column in absent:
        if column not in optional:
            raise InputError(
                f"{place}: there is no column '{column}'. The columns are {', '.join(known)}."
            )


def _decimal_mark(figures: set[str], delimiter: str) -> str | None:
    """The mark that the file's own numbers show it to use; None if they show both."""
    shown = set()
    for figure in figures:
        # Three digits after a lone mark could be thousands, which shows nothing.
        if thousands := re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})+", figure):
            shown.add("," if thousands[1] == "." else ".")
        elif not re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", figure):
            shown.update(re.findall(r"[.,]", figure)[-1:])
    if shown:
        return shown.pop() if len(shown) == 1 else None
    return "." if delimiter == "," else None
