"""``ros-dra proof``: a dated report of what was covered, from the robots' own records."""

import argparse
import math
import time
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from ros_dra.bringup.robot_options import TEAM_OPTIONS, TeamCredentials
from ros_dra.cli.loading import load
from ros_dra.cli.team_options import add_team_options, team_options, timeout
from ros_dra.dds.environment import require_ros
from ros_dra.errors import InputError, RunError, faults_at
from ros_dra.progress_line import showing_progress
from ros_dra.report.record.recorded_team import RecordedTeam
from ros_dra.report.record.robot_record import MAX_ENTRIES, RobotRecord, Wanted, too_long
from ros_dra.report.results.watch_summary import proof_text
from ros_dra.report.run_folder import prepare_folder, write_folder
from ros_dra.scenario.orders import checked_id
from ros_dra.scenario.prepared import PreparedScenario, prepare_scenario
from ros_dra.scenario.units import TIME, parse_quantity
from ros_dra.storage.pose_log import PoseLog
from ros_dra.updates.store import SUFFIX, RevisionStore
from ros_dra.updates.succession import revision_of
from ros_dra.wire.pose_packets import PoseRequest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_team_options(parser, TEAM_OPTIONS, wait=20)
    add = parser.add_argument
    add("--job", metavar="ID", help="(default: the latest)")
    add("--since", metavar="TIME", help="such as 2026-05-01T22:00, or 8h for so long ago")
    add("--until", metavar="TIME", help="(default: now)")
    add("--records", metavar="DIR", help="read copies of the robots' files, and ask no robot")
    add("--out", metavar="DIR", help="the report's folder (default: one in runs/)")


def run(args: argparse.Namespace) -> int:
    """The exit code is 1 if no robot has a record of it."""
    file = prepared = load(args.scenario)
    if prepared.team.floor is None:
        raise InputError(f"{args.scenario}: it has no map, so no floor is covered.")
    wanted = _wanted(args, prepared)
    with showing_progress("reading the records"):
        if args.records:
            prepared = _stored(args.records, prepared)
            records = [*_read(args.records, prepared, wanted)]
        else:
            prepared, records = _fetch(args, prepared, wanted)
        team = RecordedTeam(prepared, dict(records), wanted)
        if prepared is not file and not prepared.team.has_zones(team.zones):  # an update took one
            prepared = prepare_scenario(
                file.scenario, revision_of(prepared).lineage, prepared.team.version
            )
            team = RecordedTeam(prepared, dict(records), wanted)
    if not prepared.team.has_zones(team.zones):
        raise InputError(
            f"{args.scenario}: it lacks a zone of this job. Give the file of its time."
        )
    folder = prepare_folder(args.out, f"{Path(args.scenario).stem}-proof")
    with showing_progress("writing the report"):
        summary = write_folder(folder, team)
    print(f"{proof_text(summary)}\nThe report is {folder / 'report.html'}")
    return 0


def _wanted(args: argparse.Namespace, prepared: PreparedScenario) -> Wanted:
    if args.job is not None and (args.since or args.until):
        raise InputError("--job: give a job, or a span of time, and not both.")
    if args.until and not args.since:
        raise InputError("--until: give --since too.")
    if args.since:
        since, until = _time("--since", args.since), _time("--until", args.until or "0")
        if since >= until:
            raise InputError(f"--since: it must be before {'--until' if args.until else 'now'}.")
        return Wanted(None, since, until if args.until else math.inf)
    with faults_at("--job"):
        job = "" if args.job is None else checked_id(args.job)
    return Wanted(None if prepared.team.once and not job else job)


def _time(option: str, text: str) -> float:
    """With no time zone it is this computer's."""
    try:
        if "-" in text[1:]:
            return datetime.fromisoformat(text.strip().replace("Z", "+00:00")).timestamp()
        return time.time() - parse_quantity(text, TIME)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{option}: '{text[:40]}' is no time. Write 2026-05-01T22:00, or 8h for so long ago."
        ) from error


def _stored(given: str, prepared: PreparedScenario) -> PreparedScenario:
    """The latest update among the copies, or else the file."""
    stores = map(RevisionStore, Path(given).expanduser().rglob(f"*{SUFFIX}"))
    updates = [x for store in stores if (x := store.latest()) and not x.version.is_first]
    return max(updates, key=lambda x: x.version).prepare() if updates else prepared


def _read(
    given: str, prepared: PreparedScenario, wanted: Wanted
) -> Iterator[tuple[int, RobotRecord]]:
    folder, now, found = Path(given).expanduser(), time.time(), False
    logs = {
        path: RevisionStore.beside(path.with_suffix("")).robot
        for path in sorted(folder.rglob("*.journal.poses"))
    }
    for robot, spec in enumerate(prepared.scenario.robots):
        paths = [
            path
            for path, name in logs.items()
            if name == spec.name
            or (name is None and path.name == f"{spec.namespace}.journal.poses")
        ]
        paths = [path for path in paths if path.parent.name == prepared.team.name] or paths
        if paths[1:]:
            raise InputError(f"--records: {paths[0]} and {paths[1]} are of one robot. Keep one.")
        for log in (PoseLog(path, anew=False) for path in paths):
            first = PoseRequest(robot, 0, 0, 0, wanted.seconds(now)).first_in(log, now)
            entries, found = log.entries(first, MAX_ENTRIES), True
            if first + MAX_ENTRIES < log.count and not wanted.ends_in(entries, 0.0):
                raise too_long()
            yield robot, RobotRecord(entries, prepared.team.period)
    if not found:
        raise InputError(f"--records: {folder} holds no robot's NAME.journal.poses.")


def _fetch(
    args: argparse.Namespace, prepared: PreparedScenario, wanted: Wanted
) -> tuple[PreparedScenario, list[tuple[int, RobotRecord]]]:
    require_ros()
    from ros_dra.nodes.operator.record_fetcher import fetch_records
    from ros_dra.nodes.operator.team_listener import team_listener

    credentials = TeamCredentials.read(team_options(args))
    with team_listener(prepared, credentials.key, credentials.dds(prepared.team.name)) as listener:
        prepared = listener.find_team(timeout(args))
        if records := [*fetch_records(listener, prepared, credentials.key, wanted, timeout(args))]:
            return prepared, records
        remedy = listener.mismatches or "Come nearer, or use --records."
    raise RunError(f"No robot gave its record. {remedy}")
