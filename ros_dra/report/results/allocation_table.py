"""Write out an allocation as text, JSON or CSV."""

import json
import math
from collections.abc import Sequence
from pathlib import Path

from ros_dra.allocation.costs import Cost, Limits
from ros_dra.report.results.spreadsheet import as_cell, csv_bytes
from ros_dra.scenario.table import Table
from ros_dra.static_allocation.run import Allocation


def as_json(table: Table, result: Allocation) -> str:
    """One line for another program."""
    return json.dumps(
        {
            "rounds": result.rounds,
            "converged": result.converged,
            "cost": result.cost,
            "optimal_cost": result.optimum.cost,
            "price": result.optimum.price,
            "in_transit": result.in_transit,
            "shares": dict(zip(table.names, result.shares, strict=True)),
        }
    )


def as_text(table: Table, costs: Sequence[Cost], result: Allocation, encoding: str) -> str:
    """A table for a terminal that can show ``encoding``."""
    largest = max(map(abs, result.shares)) or 1.0
    decimals = max(0, 4 - math.floor(math.log10(largest)))
    rows: list[tuple[str, ...]] = [("name", "share", "min", "max", "marginal cost", "")]
    for name, cost, limit, x in zip(table.names, costs, table.limits, result.shares, strict=True):
        figures = (f"{x:.{decimals}f}", f"{limit.low:.7g}", f"{limit.high:.7g}")
        note = _note(x, limit, 10.0**-decimals / 2)
        printable = "".join(letter if letter.isprintable() else " " for letter in name)
        printable = printable.encode(encoding, "backslashreplace").decode(encoding)
        rows.append((printable, *figures, f"{cost.gradient(x):.5g}", note))
    if table.weights:
        column = ("weight", *(f"{weight:.7g}" for weight in table.weights))
        rows = [(row[0], cell, *row[1:]) for row, cell in zip(rows, column, strict=True)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), note]).rstrip()
        for name, *cells, note in rows
    ]
    return "\n".join(
        [
            *lines,
            "",
            f"cost        {result.cost:.9g} (the optimum is {result.optimum.cost:.9g})",
            f"price       {result.optimum.price:.7g}",
            f"in transit  {result.in_transit:.2g}",
            f"rounds      {result.rounds} ({'converged' if result.converged else 'not converged'})",
        ]
    )


def _note(share: float, limits: Limits, margin: float) -> str:
    if share < limits.low - margin:
        return "under min"
    if share > limits.high + margin:
        return "over max"
    if limits.low == limits.high:
        return "fixed"
    if share < limits.low + margin:
        return "at min"
    return "at max" if share > limits.high - margin else ""


def write_csv(
    path: Path, table: Table, costs: Sequence[Cost], result: Allocation, excel: bool = False
) -> None:
    """A row for each agent, at full precision."""
    agents = zip(table.names, costs, result.shares, result.optimum.shares, strict=True)
    rows = (
        (as_cell(name, excel), share, best, cost.gradient(share), cost.value(share))
        for name, cost, share, best in agents
    )
    header = "name", "share", "optimal_share", "marginal_cost", "cost"
    path.write_bytes(csv_bytes(header, rows, excel, "\r\n"))
