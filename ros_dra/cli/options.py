"""Declare a table of options. The launch files declare the same tables."""

import argparse
from collections.abc import Mapping


def add_options(parser: argparse.ArgumentParser, options: Mapping[str, tuple[str, str]]) -> None:
    """Each name has a word for its value, and a meaning."""
    for name, (value, meaning) in options.items():
        parser.add_argument(f"--{name.replace('_', '-')}", metavar=value, help=meaning)
