"""Hear a whole team, for ``status`` and ``doctor``: each robot's heartbeat, report and revision."""

import time
from contextlib import suppress

from ros_dra.errors import InputError
from ros_dra.nodes.operator.revision_report import Standing, listed, standings
from ros_dra.nodes.operator.team_listener import TeamListener
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.updates.changes import changes
from ros_dra.updates.revision import PreparedRevision
from ros_dra.updates.succession import revision_of

_AFTER_AN_UPDATE = 4.0  # seconds in which to hear the robots, once their revision is known
_FOR_OFFERS = 2.0  # a robot of an earlier release makes none, and another team's is not awaited


def survey(heard: TeamListener, seconds: float, in_full: bool = False) -> dict[str, Standing]:
    """Listen until every robot is heard, or ``in_full`` for all the time. Raises InputError."""
    deadline, heard.revisions.asks = time.monotonic() + seconds, True

    def all_are_heard() -> bool:
        listed = set(range(len(heard.team.names))) - heard.team.removed
        return not in_full and listed <= heard.heartbeats.keys() & heard.reports.keys()

    heard.find_team(seconds)
    heard.listen(deadline - time.monotonic(), all_are_heard)
    heard.listen(min(_FOR_OFFERS, seconds) * bool(heard.heartbeats and not in_full))
    heard.find_team(0.0)  # the first robot may have been one that is behind
    if heard.revisions.offers and not heard.heartbeats:
        heard.listen(_AFTER_AN_UPDATE, all_are_heard)
    with suppress(InputError):  # its files are too large to compare
        return standings(heard, revision_of(heard.prepared))
    return {}


def file_changes(heard: TeamListener, file: PreparedScenario) -> str:
    """How the operator's file differs from the team's update, in a sentence, if it does."""
    if heard.team.version.is_first or isinstance(file, PreparedRevision):
        return ""
    team = revision_of(heard.prepared)
    found = changes(team, revision_of(file))
    as_update = f"As an update, {file.scenario.path.name} {listed(found)}."
    return f"The team has revision {team.version.label}. {as_update}" if found else ""
