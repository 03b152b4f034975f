"""Helpers shared by the tests."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


def public_data(relative):
    """The path of a public map or table, or a skip where the collection is absent."""
    path = Path(os.environ.get("ROS_DRA_DATA", ROOT.parent / "shared" / "data")) / relative
    if not path.exists():
        pytest.skip(f"the public data file {relative} is absent; set ROS_DRA_DATA to its folder")
    return path


def long_cases(values):
    """Further cases of a test, for which CI has no time. ``-m long`` runs them."""
    cases = (value if type(value) is tuple else (value,) for value in values)
    return [pytest.param(*case, marks=pytest.mark.long) for case in cases]


def usually(which, values):
    """All the cases of a test. Those outside the slice ``which`` run only with ``-m long``."""
    values = list(values)
    kept = range(len(values))[which]
    return [value if k in kept else long_cases([value])[0] for k, value in enumerate(values)]


FIRST, LAST = slice(1), slice(-1, None)
