"""Write CSV files in which names stay text, and from which a program gets them back exactly.

They are UTF-8 with no byte-order mark. A spreadsheet would run a name such as ``-y`` as a formula,
so ``ros-dra allocate --csv`` writes ``'-y``. A name that already begins with apostrophes before one
of ``=+-@`` gains one too. To get the name back, remove what matches ``^'(?='*[=+@-])``. The names
of robots and zones cannot begin with those signs.

Excel garbles ``José`` in such a file, and turns ``007`` into 7. With ``--excel``, a file has the
mark that Excel needs, and an apostrophe before each name that Excel would not leave as text. To get
the name back from that, remove any first apostrophe.
"""

import csv
import io
import re
from collections.abc import Iterable, Sequence

# A spreadsheet would run a name that begins like a formula. Excel also takes one that begins like
# a number for a number or a date.
_FORMULA = re.compile(r"'*[=+@-]")
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_NOT_TEXT = re.compile(
    rf"['=+@\-\d.,$€£(#]|(true|false)$|({_MONTHS})[a-z]*[ ./-]*\d", re.IGNORECASE
)


def as_cell(name: str, excel: bool = False) -> str:
    """A name, after an apostrophe if a spreadsheet would take it for something else."""
    marked = _NOT_TEXT.match(name) if excel else _FORMULA.match(name)
    return f"'{name}" if marked else name


def csv_bytes(
    header: Sequence[str], rows: Iterable[Sequence[object]], excel: bool = False, end: str = "\n"
) -> bytes:
    """In UTF-8. Excel needs a byte-order mark to see that, which other programs may trip over."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n" if excel else end)
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue().encode("utf-8-sig" if excel else "utf-8")
