"""`ros-dra analyze`: will this network let a swarm converge, and what should change?"""

import argparse
import json
import math
import textwrap
from dataclasses import asdict, replace
from pathlib import Path

from ros_dra.allocation.mappings import Linear, parse_mapping
from ros_dra.allocation.reference.network import Links
from ros_dra.analysis.findings import CHANCE, Conditions, Findings, PaperAndOurs, examine
from ros_dra.analysis.motion import Motion
from ros_dra.analysis.spectrum import check_size
from ros_dra.analysis.verdict import Verdict, in_rounds, judge
from ros_dra.errors import InputError
from ros_dra.progress_line import showing_progress
from ros_dra.report.results.contacts import read_run
from ros_dra.scenario.csv_file import read_csv
from ros_dra.scenario.graph import make_graph

_GRAPH_DEFAULTS = Conditions(0.0, 0, 1.0, None, Linear(), Linear())
_SCALES = ("step", "curvature", "largest_signal")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Options left out take a run's own values."""
    add = parser.add_argument
    add(
        "network",
        help="a finished run's folder, a CSV file from,to[,weight], "
        "or one of ring, line, complete and er:P",
    )
    add("--agents", type=int, metavar="N", help="the size of a ring, line, complete or er:P")
    add("--loss", type=float, metavar="P", help="the chance that a link fails in a round")
    add("--delay", type=float, help="the largest delay: rounds for a graph, seconds for a run")
    add("--step", type=float, metavar="ETA", help="judge the paper's rule with this step")
    add("--curvature", type=float, metavar="H", help="the costs' largest second derivative")
    add("--node-mapping", metavar="G", help="linear, log:LEVEL, saturation:R or signum:LOW,HIGH")
    add("--link-mapping", metavar="G", help="the same, for the links")
    add("--largest-signal", type=float, metavar="D", help="the most that a mapping is given")
    add("--seed", type=int, default=0, metavar="N", help="for er:P and the percolation trials")
    add("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> int:
    """Print the verdict and the figures. The exit code is 0 whatever the verdict."""
    with showing_progress("analysing"):
        text = _analysis(args)
    print(text)
    return 0


def _analysis(args: argparse.Namespace) -> str:
    network: Links | Motion
    if args.seed < 0:
        raise InputError("--seed must be 0 or more.")
    if args.network and Path(args.network).is_dir():
        names, network, conditions = read_run(Path(args.network))
        duration, period = network.duration, network.period
    else:
        names = _agent_names(args.network, args.agents)
        network = Links.from_graph(make_graph(args.network, names, args.seed))
        conditions, duration, period = _GRAPH_DEFAULTS, None, 1.0
    conditions = _with_options(conditions, args, period)
    findings = examine(names, network, conditions, args.seed)
    verdict = judge(findings, conditions, duration)
    return (_as_json if args.json else _as_text)(conditions, findings, verdict)


def _agent_names(spec: str, agents: int | None) -> list[str]:
    if agents is not None and not Path(spec).is_file():
        check_size(agents)
        return [str(i) for i in range(agents)]
    if not Path(spec).is_file():
        raise InputError(
            f"There is no folder or file '{spec}'. For a ring, line, complete or er:P, "
            "add --agents N."
        )
    rows = read_csv(spec, ["from", "to"], [], ["weight"])
    ends = [row.text(end) for row in rows for end in ("from", "to")]
    names = list({name.casefold(): name for name in ends}.values())
    check_size(len(names))
    return names


def _with_options(conditions: Conditions, args: argparse.Namespace, period: float) -> Conditions:
    changes = {name: getattr(args, name) for name in ("loss", *_SCALES)}
    for name in ("node_mapping", "link_mapping"):
        changes[name] = getattr(args, name) and parse_mapping(getattr(args, name))
    if args.delay is not None:
        if not 0 <= args.delay <= 1e9:
            raise InputError(f"--delay is {args.delay:g}. Give a number from 0 to 1e9.")
        changes["delay"] = math.ceil(args.delay / period)
    given = replace(conditions, **{k: v for k, v in changes.items() if v not in (None, "")})
    if not 0 <= given.loss <= 1:
        raise InputError(f"The loss is {given.loss:g}. Give a --loss from 0 to 1, as in 0.3.")
    for name in _SCALES:
        value = getattr(given, name)
        if value != getattr(_GRAPH_DEFAULTS, name) and not 1e-30 <= value <= 1e30:
            option = f"--{name.replace('_', '-')}"
            raise InputError(f"The {option[2:]} is {value:g}. Give a {option} from 1e-30 to 1e30.")
    return given


def _as_json(given: Conditions, findings: Findings, verdict: Verdict) -> str:
    figures = asdict(findings)
    if findings.tolerance is not None:
        figures["tolerance"]["spectrum"] = findings.tolerance.spectrum._asdict()
    conditions = vars(given) | {
        "node_mapping": str(given.node_mapping),
        "link_mapping": str(given.link_mapping),
        "largest_signal": None if given.largest_signal == math.inf else given.largest_signal,
    }
    return json.dumps({"format": 1, **verdict._asdict(), "given": conditions, **figures}, indent=2)


def _as_text(given: Conditions, findings: Findings, verdict: Verdict) -> str:
    lines = textwrap.wrap(f"Will it converge? {verdict.converges.title()}. {verdict.reason}", 88)
    for advice in verdict.advice or ["Nothing needs to change."]:
        lines += textwrap.wrap(advice, 88, initial_indent="  - ", subsequent_indent="    ")
    lines += [
        "",
        f"Agents {sum(map(len, findings.groups)):,}, links {findings.links:,}, loss "
        f"{given.loss * 100:g}%, delay {in_rounds(given.delay)}, curvature {given.curvature:.3g}",
    ]
    if (found := findings.tolerance) is None:
        return "\n".join(lines)
    seconds = "" if found.window_seconds is None else f" (motion: {found.window_seconds:.1f} s)"
    lines += [
        f"Union graph: lambda_2 = {found.spectrum.second:.4g}, "
        f"lambda_n = {found.spectrum.largest:.4g}",
        f"Window T: {in_rounds(found.window)}{seconds}",
        f"Chance that a round's losses leave the union connected: {found.connected_chance:.0%} "
        f"(50% at a loss of {found.split_threshold:.0%})",
        "",
        f"{'':52}{'paper':>10}{'ours':>10}",
        _row("Percolation threshold", found.threshold, ".3f"),
        _row(f"Smallest window for this loss ({CHANCE:.0%} sure), rounds", found.loss_window, ","),
        _row("Largest safe step for the paper's rule", found.step, ".3g"),
    ]
    if found.delay_step is not None:
        label = f"Largest safe delay at step {found.delay_step:.3g}, rounds"
        lines.append(_row(label, found.delay, ","))
    return "\n".join(lines)


def _row(label: str, pair: PaperAndOurs, style: str) -> str:
    cells = ("none" if value is None else format(value, style) for value in (pair.paper, pair.ours))
    return f"{label:52}" + "".join(f" {cell:>9}" for cell in cells)
