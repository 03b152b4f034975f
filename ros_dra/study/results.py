"""A study's rows as a table, as plots, and in words."""

import re
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ros_dra.report.plots.lettering import lettering, literal
from ros_dra.report.results.spreadsheet import as_cell, csv_bytes
from ros_dra.report.run_folder import write_whole
from ros_dra.study.runs import Row
from ros_dra.study.sizing import meets

_FIGURES = {
    "within_target": "part of the floor within the target",
    "revisit_median": "wait on half of the floor (s)",
    "revisit_99": "wait on 99% of the floor (s)",
    "finished_at": "end of the job (s)",
    "converged_at": "time until all shares stay within 1% (s)",
    "connected_fraction": "part of the time that the team is connected",
}
_MAX_LINES = 10  # in a legend
_NUMBER = re.compile(r"-?[\d.]+(e[+-]?\d+)?")


def write_results(folder: Path, keys: Sequence[str], rows: Sequence[Row], title: str) -> None:
    """``results.csv`` and ``plots.png``."""
    names = (name for row in rows for name in row if name != "error")
    header = [*dict.fromkeys((*keys, "seed", *names, "error"))]
    table = ([_cell(row.get(name)) for name in header] for row in rows)
    write_whole(folder / "results.csv", csv_bytes(header, table))
    shown = _figures_in(rows)
    with lettering([title, *(row.get(key, "") for row in rows for key in keys)]):
        figure = Figure(
            figsize=(10, 1 + 3.2 * max((len(shown) + 1) // 2, 1)), constrained_layout=True
        )
        figure.suptitle(f"{literal(title, 60)}: the median over seeds, and each seed")
        for place, name in enumerate(shown, start=1):
            axes = figure.add_subplot((len(shown) + 1) // 2, 2, place)
            _draw(axes, name, _changing(keys, rows), rows, has_legend=place == 1)
        figure.savefig(folder / "plots.png", dpi=120)


def results_text(keys: Sequence[str], rows: Sequence[Row], part: float) -> str:
    """Each combination's medians, the runs that failed, and the smallest fleet."""
    keys, shown = _changing(keys, rows), _figures_in(rows)
    table = [[*keys, *shown]]
    for values, group in _groups(keys, rows).items():
        table.append([*values, *(_median_text(group, name) for name in shown)])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  ".join(map(str.rjust, line, widths)) for line in table]
    for row in rows:
        values_text = _label([*keys, "seed"], [str(row.get(k, "")) for k in (*keys, "seed")])
        if "error" in row:
            lines.append(f"failed    {values_text}: {row['error']}")
        elif row.get("flat_batteries"):
            lines.append(f"flat      {values_text}: a battery ran out")
    if "robots" in rows[0] and "within_target" in shown:
        others = [key for key in keys if key != "robots"]
        for values, group in _groups(others, rows).items():
            lines.append(
                f"fleet     {_label(others, values)}{': ' * bool(others)}{_fleet(group, part)}"
            )
    return "\n".join(lines)


def _fleet(rows: Sequence[Row], part: float) -> str:
    sizes = {int(float(size)): group for (size,), group in _groups(["robots"], rows).items()}
    target = max(row.get("target") or 0 for row in rows)
    goal = f"{100 * part:g}% of the floor within {target:g} s"
    if (least := min((n for n in sizes if meets(sizes[n], part)), default=None)) is None:
        return f"none of up to {max(sizes)} robots keeps {goal}"
    verdict = "not tried" if least - 1 not in sizes else "fail" if least > 2 else "fails"
    fewer = f"; {least - 1} {verdict}" * (least > 1)
    near = [n for n in sizes if n < least and all(map(_is_near, sizes[n]))]
    doubt = f". {min(near)} came within 10%, so try more --seeds" if near else ""
    return f"{least} robot{'s keep' if least > 1 else ' keeps'} {goal}{fewer}{doubt}"


def _is_near(row: Row) -> bool:
    return "error" not in row and row["revisit_99"] < 1.1 * row["target"]


def _draw(axes: Axes, name: str, keys: list[str], rows: Sequence[Row], has_legend: bool) -> None:
    """The key with the most values goes along the x axis, in the order that they were given."""
    along = max(keys, key=lambda key: len(_groups([key], rows)), default="seed")
    places = {value: place for place, value in enumerate(_groups([along], rows))}
    others = [key for key in keys if key != along]
    for values, line in _groups(others, rows).items():
        known = [row for row in line if row.get(name) is not None]
        points = {places[x]: [row[name] for row in at] for x, at in _groups([along], known).items()}
        label = literal(_label(others, values), 50)
        (drawn,) = axes.plot([*points], [*map(median, points.values())], "o-", label=label)
        for x, ys in points.items():
            axes.plot([x] * len(ys), ys, "_-", color=drawn.get_color(), alpha=0.5)
    if name.startswith("revisit") and (target := rows[0].get("target")):
        axes.axhline(target, color="black", linestyle="--", linewidth=1)
    lacking = sum(row.get(name) is None for row in rows)
    axes.set_title(_FIGURES[name] + f"\n{lacking} runs have none" * bool(lacking), fontsize=10)
    axes.set_xticks([*places.values()], [literal(value, 16) for (value,) in places])
    axes.set(xlabel=along, ylim=(0, None))
    axes.grid(alpha=0.3)
    if has_legend and others and len(_groups(others, rows)) <= _MAX_LINES:
        axes.legend(fontsize=8)


def _figures_in(rows: Sequence[Row]) -> list[str]:
    """On a map the shares follow the laps, and have no optimum to converge to."""
    on_map = any(row.get("revisit_worst") is not None for row in rows)
    known = (name for name in _FIGURES if any(row.get(name) is not None for row in rows))
    return [name for name in known if not (on_map and name == "converged_at")]


def _changing(keys: Sequence[str], rows: Sequence[Row]) -> list[str]:
    return [key for key in keys if len(_groups([key], rows)) > 1]


def _groups(keys: Sequence[str], rows: Sequence[Row]) -> dict[tuple[str, ...], list[Row]]:
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(str(row.get(key, "")) for key in keys), []).append(row)
    return groups


def _label(keys: Sequence[str], values: Sequence[str]) -> str:
    return " ".join(f"{key}={value}" for key, value in zip(keys, values, strict=True) if value)


def _median_text(rows: Sequence[Row], name: str) -> str:
    known = [row[name] for row in rows if row.get(name) is not None]
    of = f" ({len(known)} of {len(rows)})" * (len(known) < len(rows))
    return f"{median(known):.5g}{of}" if known else "-"


def _cell(value: object) -> object:
    return as_cell(value) if isinstance(value, str) and not _NUMBER.fullmatch(value) else value
