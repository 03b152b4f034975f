"""What a watch of a real team came to: ``summary.json``, and the same as text.

``summary.json`` has ``format``, ``watched`` (true), ``keyed``, ``refusal`` (why every robot was
refused), ``title``, ``duration``, ``demand``, ``total`` (of the shares as last heard), ``robots``,
and as in a simulation ``job``, ``finished_at``, ``coverage``, ``covered``, ``uncovered``,
``zones``, the ``revisit_`` keys, ``target`` and ``within_target``. What was never heard is
null. Each robot has:

- ``name``, ``standing``, ``share``, ``area``, ``lap_time``, ``speed``, ``battery``, ``problem``: As
  last heard. ``area`` is null while any cell's owner is unknown.
- ``heard``: ``directly``, ``relayed`` or ``silent``.
- ``seconds_without_news``, ``longest_silence``: At the end, and the most while it was in the team.
- ``heard_fraction``: The part of the watch for which it was in range.
- ``lowest_battery``: From 0 to 1.
- ``poses_until``: The time of the last pose that it gave.

The key ``dated`` has the date and time of the proof's first and last pose, as ``from`` and ``to``.

That of ``ros-dra proof`` also has ``jobs`` with times in
seconds from ``from``, and ``doubts``, each with a ``robot`` and a ``problem``. A robot is named
there if its record is missing or cut short, or if its clock is over 5 s off this computer's, was
set back, or has the job begun before it was given. Fetched times are put on this computer's clock.
The exit code is 1 only if no robot has a record.

A watch keeps the last 300,000 rows of its track, 50,000 contacts and reasons, and 1,000 events.
"""

from typing import Any

from ros_dra.report.record.watch_recorder import WatchRecorder, date_of
from ros_dra.report.results.text import covered_lines, job_lines, order_lines, zone_lines

_POSES_LATE = 15.0  # seconds


def summarise_watch(recorder: WatchRecorder) -> dict[str, Any]:
    """The figures as last heard. What was never heard is None."""
    last, team, owners = recorder.sample(), recorder.prepared.team, recorder.owners()
    areas: list[float | None] = [None] * len(team.names)
    if team.floor and owners is not None and owners.min() >= 0:
        areas = [int((owners == k).sum()) * team.floor.cell_size**2 for k in range(len(areas))]
    return {
        "watched": True,
        "keyed": recorder.team.keyed,
        "refusal": last.refusal,
        "title": recorder.prepared.scenario.title,
        "duration": last.time,
        "dated": _dated(recorder),
        "demand": last.demand,
        "total": last.total,
        "robots": [
            {
                "name": name,
                "standing": robot.standing,
                "heard": robot.heard,
                "seconds_without_news": _tenths(robot.silence),
                "longest_silence": _tenths(recorder.longest_silences[k]),
                "heard_fraction": recorder.direct_ticks[k] / recorder.ticks,
                "share": robot.share,
                "area": areas[k],
                "lap_time": robot.lap,
                "speed": robot.speed,
                "battery": robot.battery,
                "lowest_battery": recorder.lowest_batteries[k],
                "problem": robot.problem,
                "poses_until": _tenths(recorder.poses.until(k)),
            }
            for k, (name, robot) in enumerate(zip(team.names, last.robots, strict=True))
        ],
    }


def _dated(recorder: WatchRecorder) -> dict[str, str] | None:
    """When the first pose of the proof was recorded, and the last."""
    if recorder.began is None or not recorder.has_proof:
        return None
    times = recorder.began + recorder.track_rows()[:, 0]
    ends = {"from": times.min(), "to": times.max()}
    return {key: date_of(at).isoformat(timespec="seconds") for key, at in ends.items()}


def proof_text(summary: dict[str, Any]) -> str:
    """Of a proof from the robots' records."""
    doubts = (f"warning   {each['robot']}: {each['problem']}" for each in summary["doubts"])
    return "\n".join(
        [*_dated_lines(summary), *covered_lines(summary), *order_lines(summary), *doubts]
    )


def _dated_lines(summary: dict[str, Any]) -> list[str]:
    return (
        ["recorded  from {from} to {to}".format(**summary["dated"])] if summary.get("dated") else []
    )


def watch_text(summary: dict[str, Any]) -> str:
    """A table of the robots, their problems and the total."""
    robots = summary["robots"]
    rows = [("robot", "standing", "heard", "share", "lap", "battery", "longest silence")]
    rows += [
        (
            robot["name"],
            robot["standing"] or "unknown",
            robot["heard"] or "no",
            _text("{:.6g}", robot["share"]),
            _text("{:.0f} s", robot["lap_time"]),
            _text("{:.0%}", robot["battery"]),
            _text("{:.1f} s", robot["longest_silence"]),
        )
        for robot in robots
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines += ["", *(f"{robot['name']} {robot['problem']}" for robot in robots if robot["problem"])]
    if any(robot["heard"] for robot in robots):
        total, demand = summary["total"], summary["demand"]
        lines.append(f"The shares as last heard add up to {total:.6g}, of {demand:.6g}.")
    else:
        cause = summary["refusal"] or "'ros-dra doctor' looks for the cause."
        return f"No robot of this team was heard. {cause}"
    if summary["coverage"]:
        proof = [
            *covered_lines(summary),
            *_dated_lines(summary),
            *job_lines(summary),
            *zone_lines(summary),
        ]
        lines = [*proof, *_gaps_in_proof(summary), "", *lines]
    return "\n".join(lines)


def _gaps_in_proof(summary: dict[str, Any]) -> list[str]:
    lines = []
    for robot in summary["robots"]:
        name, until = robot["name"], robot["poses_until"]
        if until is None and robot["standing"] != "spare":
            lines.append(f"That leaves out {name}, which gave no poses.")
        elif until is not None and until < summary["duration"] - _POSES_LATE:
            lines.append(f"The poses of {name} end at {until:.0f} s.")
    return lines


def _tenths(seconds: float | None) -> float | None:
    return None if seconds is None else round(seconds, 1)


def _text(form: str, number: float | None) -> str:
    return "" if number is None else form.format(number)
