"""Print a Markdown table, a row at a time."""

from collections.abc import Sequence


def print_row(cells: Sequence[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_head(*titles: str) -> None:
    print_row(titles)
    print("|---" + "|--:" * (len(titles) - 1) + "|")
