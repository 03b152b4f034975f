"""The errors that users see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, the place and the remedy."""


class BadKey(InputError):  # noqa: N818
    """Raised by code that knows which setting is wrong, but not where it was given."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class RunError(RuntimeError):
    """A run failed for a reason other than its input."""


class StartAgain(Exception):  # noqa: N818
    """The command must run again in a new process, with more ``arguments``, for DDS to change."""

    def __init__(self, *arguments: str) -> None:
        super().__init__()
        self.arguments = arguments


@contextmanager
def faults_at(place: object) -> Iterator[None]:
    """Put a place in front of an error that names none."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a sentence with the known word nearest to ``word``, or else with all of them."""
    choices = list(known)
    nearest = get_close_matches(word.lower(), choices, n=1)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(choices[:30])}{', ...' if len(choices) > 30 else ''}."
