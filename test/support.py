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
    return [pytest.param(value, marks=pytest.mark.long) for value in values]
