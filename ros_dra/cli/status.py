"""``ros-dra status``: the team as heard from here."""

import argparse
import json
from typing import TYPE_CHECKING, Any

from ros_dra.bringup.robot_options import TEAM_OPTIONS, TeamCredentials
from ros_dra.cli.loading import load
from ros_dra.cli.team_options import add_team_options, team_options, timeout
from ros_dra.dds.environment import require_ros
from ros_dra.robot.shift import WORKING
from ros_dra.team.member_status import Status

if TYPE_CHECKING:
    from ros_dra.nodes.operator.revision_report import Standing
    from ros_dra.nodes.operator.team_listener import TeamListener


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_team_options(parser, TEAM_OPTIONS, wait=7)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> int:
    """Listen, and print a row for each robot. The exit code is 1 if none is heard."""
    require_ros()
    from ros_dra.nodes.operator.survey import file_changes, survey
    from ros_dra.nodes.operator.team_listener import team_listener

    credentials, wait = TeamCredentials.read(team_options(args)), timeout(args)
    prepared = load(args.scenario)
    with team_listener(prepared, credentials.key, credentials.dds(prepared.team.name)) as heard:
        found = survey(heard, wait)
        rows = [_row(heard, k, found.pop(name, None)) for k, name in enumerate(heard.team.names)]
        rows = [
            row
            for k, row in enumerate(rows)
            if k not in heard.team.removed or k in heard.heartbeats
        ]
    strangers = {name: standing.problem for name, standing in found.items()}
    unsent, label = file_changes(heard, prepared), heard.team.version.label
    prepared = heard.prepared
    extra = sum(record.extra for record in heard.records.values()) * prepared.team.quantum
    demand = prepared.team.demand + extra
    if args.json:
        more = {"revision": label, "others": strangers}
        print(json.dumps({"format": 1, "demand": demand, "robots": rows} | more, indent=2))
    else:
        print(_table(rows, strangers))
        if unsent:
            print(f"\n{unsent}")
        total = sum((row["share"] or 0) * row["weight"] for row in rows)
        times = ", times their weights," * any(row["weight"] != 1 for row in rows)
        if heard.heartbeats:
            print(f"\nThe shares as last heard{times} add up to {total:.6g}, of {demand:.6g}.")
        else:
            print("\nNo robot of this team is heard. 'ros-dra doctor' looks for the cause.")
    return 0 if heard.heartbeats else 1


def _row(heard: "TeamListener", robot: int, standing: "Standing | None") -> dict[str, Any]:
    record, report = heard.records.get(robot), heard.reports.get(robot)
    follower = heard.follower_reports.get(robot)
    problems = [*(report.problems if report else ()), *(follower.problems if follower else ())]
    if standing and standing.problem:
        problems.insert(0, standing.problem)
    elif robot in heard.mismatched:
        problems.insert(0, f"it has {heard.mismatched[robot]}")
    status = record.status.name.lower() if record else None
    if record and not record.incarnation and robot in heard.team.spares - heard.team.removed:
        status = "not started" if robot in heard.team.joiners else "spare"
    elif robot in heard.team.removed:
        status = "removed"
    elif status == "retired" and report and report.values.get("standing") == "left":
        status = "left"
    working = record if record and record.status != Status.RETIRED else None
    relayed = record and record.serial
    name = heard.team.names[robot]
    ages = [r.values.get(f"seconds without news: {name}", "") for r in heard.reports.values()]
    age = min((int(text) for text in ages if text.isdecimal()), default=None)
    return {
        "name": name,
        "standing": status,
        "activity": report and report.values.get("activity"),
        "heard": "directly" if robot in heard.heartbeats else "relayed" if relayed else None,
        "seconds_without_news": 0 if robot in heard.heartbeats else age,
        "share": working and working.share / heard.prepared.scenario.robots[robot].weight,
        "weight": heard.prepared.scenario.robots[robot].weight,
        "lap_time": (working and working.lap) or None,
        "in_range": report and report.values.get("in range"),
        "revision": standing and standing.revision,
        "troubles": list(dict.fromkeys(problems)),
    }


def _table(rows: list[dict[str, Any]], strangers: dict[str, str]) -> str:
    cells = [("robot", "standing", "heard", "share", "lap", "revision", "in range")]
    for row in rows:
        share, lap = row["share"], row["lap_time"]
        age = row["seconds_without_news"]
        heard = f"relayed, {age} s ago" if age and row["heard"] else row["heard"] or "no"
        standing = row["standing"] if row["activity"] in (None, WORKING) else row["activity"]
        words = row["name"], standing or "unknown", heard
        amounts = "" if share is None else f"{share:.6g}", f"{lap:.0f} s" if lap else ""
        cells.append((*words, *amounts, row["revision"] or "", row["in_range"] or ""))
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in cells]
    problems = [f"{row['name']}: {problem}" for row in rows for problem in row["troubles"]]
    problems += [f"{name}: {problem}" for name, problem in strangers.items()]
    if problems:
        lines += ["", *problems]
    return "\n".join(lines)
