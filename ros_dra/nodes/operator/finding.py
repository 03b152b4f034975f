"""One line of the doctor's answer."""

from typing import NamedTuple

OK, NOTE, FAULT = "ok", "note", "FAULT"


class Finding(NamedTuple):
    """A text that needs a remedy ends with it, in brackets."""

    level: str
    subject: str
    text: str
