"""A run in words, for a terminal."""

import math
from typing import Any

from ros_dra.report.record.recorder import Recorder

_MAX_ROWS = 24
_OUTCOMES = {"open": "not finished", "cancelled": "cancelled", "failed": "no robot could go"}


def status_line(recorder: Recorder) -> str:
    """The latest tick in one line."""
    truth, optimality, *_ = recorder.sample()
    parts = [
        f"t {truth.time:6.0f} s",
        f"robots {sum(optimality.active)}",
        f"links {len(truth.links):2}",
        f"worst share off by {optimality.share_error:7.2%}",
        f"total {optimality.total:.6g} of {optimality.demand:.6g}",
    ]
    if optimality.shortfall:
        parts.append(f"shortfall {optimality.shortfall:.6g}")
    return "   ".join(parts)


def summary_text(summary: dict[str, Any]) -> str:
    """A table of the robots, and the run's main figures."""
    robots, on_map = summary["robots"], summary["revisit_worst"] is not None
    width = max(5, *(len(robot["name"]) for robot in robots[:_MAX_ROWS]))
    keys = ["share", "optimal_share", *["area"] * on_map]
    heads = "speed      share    optimum" + "       area" * on_map
    if any(robot["sweeps"] != robot["area"] for robot in robots):
        keys, heads = [*keys, "sweeps"], f"{heads}     sweeps"
    if any(robot["weight"] != 1 for robot in robots):
        keys, heads = [*keys, "weight"], f"{heads}     weight"
    lines = (
        [*covered_lines(summary), ""] if summary.get("covered") and summary["job"] != "idle" else []
    )
    lines += [f"{'robot':{width}}  {heads}{'      lap' * on_map}"]
    for robot in robots[:_MAX_ROWS]:
        digits = ".2f" if on_map else ".6g"
        row = f"{robot['name']:{width}}  {robot['speed']:5.2f}"
        row += "".join(f" {robot[key]:10{digits}}" for key in keys)
        if on_map:
            row += f"{'-':>9}" if robot["lap"] is None else f" {robot['lap']:6.0f} s"
        lines.append(row if robot["active"] else f"{row}  (not active)")
    if len(robots) > _MAX_ROWS:
        lines.append(f"... and {len(robots) - _MAX_ROWS} more")
    window = summary["window"]
    joined = f"; the links of any {window:.0f} s joined the whole team" if window else ""
    if window is None:
        joined = "; the links never joined the whole team"
    lines += [
        "",
        f"total     {summary['demand']:.6g}{' m2' if on_map else ''}, off by at most "
        f"{summary['balance_error_max']:g}; {summary['in_transit']:.2g} in transit",
        f"radio     connected {summary['connected_fraction']:.0%} of the time{joined}",
    ]
    if on_map:
        lines.append(f"floor     at most {summary['unowned_cells_max']} cells had no owner")
    if area := summary.get("unreachable"):
        lines.append(
            f"blocked   no robot can get to {area:g} m2 of whole cells; waits leave them out"
        )
    if count := summary["collisions"]:
        lines.append(f"touches   a robot touched a wall, a box or another robot {count} times")
    if count := summary["flat_batteries"]:
        lines.append(f"battery   one ran out away from a charger {count} times")
    if absences := summary["absences"]:
        lines += _shift_lines(absences, summary)
    ideal = summary["revisit_ideal"]
    if summary["job"] == "once":
        lines += job_lines(summary)
    elif summary["job"] == "idle":
        pass
    elif ideal and summary["duration"] < 2 * ideal:
        lines.append(f"revisit   an ideal lap takes {ideal:.0f} s; to measure it, run for several")
    elif ideal:
        worst = summary["revisit_worst"]
        lines.append(
            f"revisit   worst {worst:.0f} s, {worst / ideal:.2f} times the ideal {ideal:.0f} s"
        )
    lines += [*zone_lines(summary), *order_lines(summary)]
    if shortfall := summary["shortfall"]:
        side = "a shortfall of" if shortfall > 0 else "the minimums exceed it by"
        lines.append(f"The team cannot meet the demand: {side} {abs(shortfall):.6g}.")
    return "\n".join(lines)


def part_text(part: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{math.floor(1000 * part) / 10:g}%"


def covered_text(covered: dict[str, float]) -> str:
    """From the summary's ``covered``."""
    part, amounts = part_text(covered["fraction"]), "{area:.1f} of {coverable:.1f} m2"
    return f"{part} of the floor that the tool can reach: {amounts.format(**covered)}"


def covered_lines(summary: dict[str, Any]) -> list[str]:
    """How long the floor has waited, what the tool covered, and why not the rest."""
    left = summary["uncovered"]
    causes = {
        "missed": "missed",
        "obstacle": "under or behind obstacles",
        "corner": "in corners that it cannot reach",
        "narrow_door": "behind gaps that are too narrow",
    }
    parts = [f"{left[key]:.1f} m2 {words}" for key, words in causes.items() if left[key] >= 0.05]
    parts += ["the most behind {x:g},{y:g}".format(**door) for door in left["doors"][:1]]
    return [
        *_wait_lines(summary),
        f"covered   {covered_text(summary['covered'])}",
        *([f"left      {', '.join(parts)}"] if parts else ()),
    ]


def _wait_lines(summary: dict[str, Any]) -> list[str]:
    """A run of under two ideal laps has no waits that mean much."""
    if summary.get("revisit_99") is None or summary["duration"] < 2 * (
        summary.get("revisit_ideal") or 0
    ):
        return []
    spread = "at most {revisit_median:.0f} s on half of the floor, and {revisit_99:.0f} s on 99%"
    areas = summary["coverage"]
    if summary["revisit_99"] == summary["revisit_worst"] and areas["missed"] > areas["swept"] / 99:
        spread = "over 1% of the floor had no visit at all"
    lines = [f"waits     {spread.format(**summary)}"]
    if (within := summary["within_target"]) is not None:
        part = part_text(within)
        lines.append(f"target    {part} of the floor is within {summary['target']:g} s")
    return lines


def job_lines(summary: dict[str, Any]) -> list[str]:
    """When a job was finished, and who was left out on the floor."""
    names = ", ".join(summary.get("not_home", ())[:_MAX_ROWS])
    stranded = [f"home      {names} could not get home"] * bool(names)
    if (finish := summary["finished_at"]) is None:
        return stranded
    ideal = summary.get("revisit_ideal")
    against = f", {finish / ideal:.2f} times the ideal {ideal:.0f} s" if ideal else ""
    return [f"job       finished at {finish:.0f} s{against}", *stranded]


def zone_lines(summary: dict[str, Any]) -> list[str]:
    """A line for each zone."""
    once = summary["job"] == "once"
    zones = [zone for zone in summary["zones"] if zone["priority"] and summary["job"] != "idle"]
    return [
        f"zone      {zone['name']}: "
        + (
            _areas(zone)
            if once
            else f"priority {zone['priority']}, worst revisit {zone['revisit_worst']:.0f} s"
        )
        for zone in zones[:_MAX_ROWS]
    ]


def order_lines(summary: dict[str, Any]) -> list[str]:
    """A line for each job, each call and each checkpoint."""
    lines = []
    for job in summary.get("jobs", ())[-_MAX_ROWS:]:
        state = _OUTCOMES.get(job["outcome"]) or "{started_at:.0f} s to {finished_at:.0f} s".format(
            **job
        )
        where = ", ".join(job["zones"]) or "the whole floor"
        lines.append(f"job       {job['id']} ({where}): {state}; {covered_text(job['covered'])}")
    for call in summary.get("calls", ())[-_MAX_ROWS:]:
        state = _OUTCOMES.get(call["outcome"], "")
        if call["robot"]:
            state = (
                f"{call['robot']} was there after {call['arrived_at'] - call['called_at']:.0f} s"
            )
        lines.append(
            "call      to {:g},{:g}".format(*call["place"])
            + f" at {call['called_at']:.0f} s: {state}"
        )
    for each in summary.get("checkpoints", ())[:_MAX_ROWS]:
        figures = "{visits} visits, at most {longest_wait:.0f} s apart, for {every:g} s".format(
            **each
        )
        lines.append(f"stop      {each['name']}: {figures}")
    return lines


def unfinished(summary: dict[str, Any]) -> str | None:
    """Why a job has failed. None if it has not, and for a patrol."""
    if summary["job"] != "once" or summary["finished_at"] is not None:
        return None
    missed, end = summary["uncovered"]["missed"], summary["duration"]
    return f"The job is not complete: {missed:.1f} m2 were not swept by {end:.0f} s."


def _areas(areas: dict[str, Any]) -> str:
    return "{swept:.1f} m2 swept, {missed:.1f} missed, {swept_twice:.1f} swept twice".format(
        **areas
    )


def _shift_lines(absences: list[dict[str, Any]], summary: dict[str, Any]) -> list[str]:
    seconds: dict[str, float] = {}
    for absence in absences:
        span = (absence["to"] or summary["duration"]) - absence["from"]
        seconds[absence["why"]] = seconds.get(absence["why"], 0.0) + span
    lines = [f"away      in all, {', '.join(f'{s:.0f} s {why}' for why, s in seconds.items())}"]
    for wait in (summary["longest_waits"] or [])[:1]:
        lines.append(
            f"waited    longest at {wait['x']:g},{wait['y']:g}, "
            f"from {wait['from']:.0f} s to {wait['to']:.0f} s"
        )
        if why := wait["why"]:
            doings = (f"{x['robot']} {x['seconds']:.0f} s {x['reason']}" for x in why[:3])
            lines.append(f"          on duty for it: {', '.join(doings)}")
    return lines
