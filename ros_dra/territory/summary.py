"""What robots tell each other of their territories in each heartbeat."""

from typing import NamedTuple

NOBODY = -1

FRESH = 2
"""Only a peer that was heard within this many steps is asked for cells."""


class TerritorySummary(NamedTuple):
    """What a robot reports of its territory in every heartbeat."""

    cell: int
    """Where it is, or NOBODY if it does not know."""
    digest: int
    territory_hash: int
    requesting: int
    """The robot that it asks to move a border, or in a job for work."""
    accepting: int
    """The robot itself, while it cannot write its journal and so can take no cells.

    Earlier releases also name a robot whose request they wait on.
    """


class Contact(NamedTuple):
    """A peer heard lately: its last summary, that summary's age, and whether it hears us too."""

    summary: TerritorySummary
    age: int
    mutual: bool
