"""``ros-dra allocate``: share out a demand among a table's rows over a simulated network."""

import argparse
import math
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from operator import mul
from pathlib import Path

from ros_dra.allocation.auto.rule import Auto
from ros_dra.allocation.costs import Cost, Limits, PowerPenalty, SoftplusPenalty
from ros_dra.allocation.paper_rule import Paper
from ros_dra.allocation.rule import Rule
from ros_dra.allocation.solver import optimum
from ros_dra.allocation.weights import own_share, weighted_limits
from ros_dra.errors import InputError, faults_at, suggest
from ros_dra.progress_line import showing_progress
from ros_dra.report.results.allocation_table import as_json, as_text, write_csv
from ros_dra.scenario.graph import make_graph
from ros_dra.scenario.table import LARGEST, Table, read_table
from ros_dra.scenario.text import parse_number
from ros_dra.scenario.units import FRACTION, split_label
from ros_dra.scenario.yaml_file import as_number
from ros_dra.static_allocation.run import ROUNDS, Allocation, allocate, starting_shares

_PENALTIES: dict[str, Callable[[Cost, Limits, float], Cost]] = {
    "quadratic": PowerPenalty,
    "softplus": SoftplusPenalty,
}
_PICTURES = (".png", ".svg", ".pdf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add(
        "table",
        type=Path,
        metavar="TABLE",
        help="a CSV file: name,a,b,c,min,max[,initial][,weight]",
    )
    add("--demand", required=True, metavar="B", help="the total to share out")
    add("--graph", help="ring, line, complete, er:P or a CSV file (default: random, of degree 8)")
    add("--loss", default="0", metavar="P", help="the chance that a message is lost")
    add("--delay", type=int, default=0, metavar="ROUNDS", help="the most that a message is late")
    add("--seed", type=int, default=0, metavar="N", help="of the graph and its faults")
    add("--rule", choices=["auto", "paper"], default="auto", help="(default: auto)")
    add("--step", metavar="ETA", help="the constant step of --rule paper")
    add("--engine", choices=["ledger", "ideal"], default="ledger", help="(default: ledger)")
    add("--limits", default="hard", help="hard (default), quadratic:SIGMA or softplus:MU")
    add("--rounds", type=int, metavar="K", help=f"the most (default: {ROUNDS}, or until at rest)")
    add("--tolerance", default="1e-6", metavar="E", help="0 runs all rounds (default: 1e-6)")
    add("--json", action="store_true", help="print JSON instead of a table")
    add("--csv", type=Path, metavar="FILE", help="write the shares to this file")
    add("--excel", action="store_true", help="write that file for Excel to open")
    add("--plot", type=Path, metavar="FILE", help="draw the run in this PNG, SVG or PDF file")


def run(args: argparse.Namespace) -> int:
    """Print the shares. The exit code is 1 if they did not converge."""
    amount, unit = split_label(args.demand)
    demand = _number(amount, "--demand")
    rule = _rule(args)
    _check_outputs(args)
    with showing_progress("reading the table"):
        table = read_table(args.table)
    for heading in table.unused:
        print(f"warning: {args.table}: the column {heading[:40]!r} is not used.", file=sys.stderr)
    if unit and table.unit and unit != table.unit and not table.weights:
        raise InputError(
            f"--demand: this is in {unit}, and {args.table} in {table.unit}. Use that."
        )
    costs, limits = _problem(table, args.limits)
    with faults_at(args.table):
        optimum(table.costs, table.limits, demand, table.weights)
    try:
        optimum(costs, limits, demand, table.weights)
    except InputError as error:
        raise InputError(
            f"{args.table}: with --limits {args.limits} there is no optimum. Softplus adds at most "
            "1 to a marginal cost, and linear rows differ by more. Use hard or quadratic limits."
        ) from error
    start = _start(table, demand, args.table)
    with showing_progress("making the graph"):
        graph = make_graph(args.graph, table.names, args.seed) if args.graph else None
    result = allocate(
        costs,
        demand,
        limits,
        weights=table.weights,
        graph=graph,
        loss=as_number(args.loss, "--loss", FRACTION),
        delay=args.delay,
        seed=args.seed,
        rule=rule,
        engine=args.engine,
        initial=start,
        rounds=args.rounds,
        tolerance=_number(args.tolerance, "--tolerance"),
        progress=sys.stderr.isatty(),
    )
    encoding = sys.stdout.encoding or "utf-8"
    print(as_json(table, result) if args.json else as_text(table, costs, result, encoding))
    try:
        if args.csv:
            write_csv(args.csv, table, costs, result, args.excel)
        if args.plot:  # Only then is matplotlib worth the second that it takes to load.
            report = import_module("ros_dra.report.plots.allocation_plot")
            report.save_allocation_figure(args.plot, table.names, table.limits, result)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}. Choose another file.") from error
    if not result.converged:
        print(f"ros-dra: {_complaint(result, rule)}", file=sys.stderr)
    return 0 if result.converged else 1


def _start(table: Table, demand: float, path: Path) -> list[float]:
    weights = table.weights or (1.0,) * len(table.names)
    initial = table.initial and [*map(mul, table.initial, weights)]
    limits = [*map(weighted_limits, table.limits, weights)]
    start = starting_shares(limits, demand, initial).tolist()
    if initial and math.dist(start, initial) > 1e-6 * math.hypot(*start):
        print(
            f"warning: {path}: the initial shares (total {sum(initial):.10g}) miss the demand or "
            "a limit. Starting from the nearest that do not.",
            file=sys.stderr,
        )
    return [*map(own_share, start, table.limits, weights)]


def _number(text: str, option: str) -> float:
    with faults_at(option):
        number = parse_number(text)
    if abs(number) > LARGEST:
        raise InputError(f"{option}: {text} is over the limit of {LARGEST:g}. Use other units.")
    return number


def _rule(args: argparse.Namespace) -> Rule:
    if (args.rule == "paper") != (args.step is not None):
        raise InputError("--rule paper and --step ETA go together. Give both or neither.")
    return Auto() if args.step is None else Paper(_number(args.step, "--step"))


def _problem(table: Table, choice: str) -> tuple[Sequence[Cost], Sequence[Limits]]:
    """The table's costs and limits; or, for a penalty, costs that include it and no limits."""
    kind, _, text = choice.strip().lower().partition(":")
    if kind == "hard" and not text:
        return table.costs, table.limits
    if kind not in _PENALTIES:
        raise InputError(f"--limits: '{choice}' is unknown. {suggest(kind, ['hard', *_PENALTIES])}")
    weight = _number(text, "--limits") if text else 0
    if weight <= 0:
        raise InputError(f"--limits: '{choice}' needs a number above 0, as in {kind}:20.")
    pairs = zip(table.costs, table.limits, strict=True)
    return [_PENALTIES[kind](*pair, weight) for pair in pairs], [Limits()] * len(table.costs)


def _check_outputs(args: argparse.Namespace) -> None:
    if args.plot and args.plot.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot: end the name {args.plot} in one of {', '.join(_PICTURES)}.")
    if args.excel and not args.csv:
        raise InputError("--excel is a form of the --csv file. Give that too.")
    inputs = [path for path in (args.table, Path(args.graph or args.table)) if path.exists()]
    for option, path in (("--csv", args.csv), ("--plot", args.plot)):
        if path and (path.is_dir() or not path.parent.is_dir()):
            raise InputError(f"{option}: {path} is not a file in an existing folder. Name one.")
        if path and path.exists() and any(map(path.samefile, inputs)):
            raise InputError(f"{option}: {path} is an input of this run. Choose another name.")


def _complaint(result: Allocation, rule: Rule) -> str:
    if result.diverged:
        return f"did not converge: the shares ran away in round {result.rounds}. Lower --step."
    remedy = "Raise --rounds or --tolerance."
    if isinstance(rule, Paper):
        remedy = "The paper's rule can stall at a hard limit. Change --step, --limits or --rule."
    cost, total, shares = result.errors[-1]
    return (
        f"did not converge in {result.rounds} rounds: the relative error is {cost:.1e} in the cost "
        f"and {shares:.1e} in the shares, with {total:.1e} of the demand in transit. {remedy}"
    )
