"""A robot's health, for ``/diagnostics``."""

from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from ros_dra.nodes.radio.peer_transport import PeerListener
from ros_dra.nodes.topics import status_name
from ros_dra.robot.robot import Robot
from ros_dra.robot.shift import WORKING
from ros_dra.team.capabilities import cost_text
from ros_dra.wire.frame import REASONS

_MAX_LISTED = 8


def status_of(robot: Robot, listener: PeerListener, warnings: Sequence[str]) -> DiagnosticStatus:
    """The level and message name what is wrong. The values are there always."""
    team, state, work = robot.team, robot.state, robot.work
    names = team.names
    faults = []
    if error := robot.view.journal_error:
        faults.append(
            f"the journal cannot be written ({error.strerror}), so transfers have stopped"
        )
    problems = [f"{names[k]} has {what}" for k, what in sorted(listener.mismatched.items())]
    skipped, missed = [], []
    if work and team.floor:
        navigator, waypoints = work.navigator, work.navigator.floor.waypoints
        unswept = navigator.visits.missed.intersection(navigator.tour.nodes)
        skipped, missed = (
            ["{:.2f},{:.2f}".format(*waypoints[k]) for k in cells]
            for cells in (navigator.skipped, sorted(unswept))
        )
        problems += [
            f"{names[k]} was not found"
            for k in sorted(
                (robot.view.roster.not_found | robot.view.roster.silent) - robot.membership.retired
            )
        ]
    if skipped:
        problems.append(f"waypoints out of reach: {len(skipped)}")
    if state.unreachable:
        problems.append("obstacles cut off some of its cells")
    excess = max(0.0, state.ledger.held * team.quantum / state.weight - state.limits.high)
    if excess * abs(state.weight) > team.quantum:
        problems.append("holds more than its largest share, which nobody has taken")
    problems += warnings
    status = "left" if robot.released else robot.own.status.name.lower()
    rejected = listener.rejected + robot.rejected
    silences = robot.silences
    longest_silent = sorted(silences, key=silences.__getitem__)[-4 * _MAX_LISTED :]
    values = {
        "standing": status,
        "activity": state.activity,
        "reason": state.reason,
        "job": state.job,
        "covering for": ", ".join(names[k] for k in state.covering),
        "incarnation": robot.own.incarnation,
        "speed": robot.capabilities.speed,
        "min": state.limits.low,
        "max": state.limits.high,
        "extra demand": robot.own.extra * team.quantum,
        "share": state.share,
        "duty": state.duty,
        "over max": excess,
        "gradient": state.gradient,
        "cost": cost_text(state.cost) or "its own",
        "cells": int(state.territory.lengths.sum()) if state.territory else 0,
        "in range": ", ".join(names[k] for k in sorted(robot.peers.near)),
        "retired": ", ".join(names[k] for k in sorted(robot.membership.retired)),
        "skipped waypoints": " ".join(skipped[:_MAX_LISTED]),
        "cells cut off": len(state.unreachable),
        "missed cells": len(missed),
        "missed waypoints": " ".join(missed[: 4 * _MAX_LISTED]),
        **{f"seconds without news: {names[k]}": round(silences[k]) for k in longest_silent},
        **{f"rejected: {reason}": rejected[reason] for reason in REASONS},
    }
    levels = DiagnosticStatus
    return DiagnosticStatus(
        level=levels.ERROR if faults else levels.WARN if problems else levels.OK,
        name=status_name(names[robot.index], team.name),
        message="; ".join(faults + problems)
        or (status if state.activity == WORKING else state.activity),
        hardware_id=names[robot.index],
        values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
    )
