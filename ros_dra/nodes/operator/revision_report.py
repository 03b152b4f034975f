"""Which robots have which revision, and how a robot's scenario differs from the team's."""

from collections.abc import Iterator
from typing import NamedTuple

from ros_dra.errors import InputError
from ros_dra.nodes.operator.revision_listener import RevisionListener
from ros_dra.nodes.operator.team_listener import TeamListener
from ros_dra.updates.changes import changes
from ros_dra.updates.revision import Revision
from ros_dra.wire.revision_packets import Offer

_PATIENCE = 4.0  # seconds
_MOST_CHANGES = 8
_MOST_COMPARED = 5


class Standing(NamedTuple):
    """One robot's."""

    revision: str | None
    """None if that is not known."""
    problem: str = ""


def listed(found: list[str]) -> str:
    """Some changes, as the end of a sentence that begins with "it"."""
    more = len(found) - _MOST_CHANGES
    return ", ".join(found[:_MOST_CHANGES]) + f", and {more} more" * (more > 0)


def standings(listener: TeamListener, team: Revision, compare: bool = True) -> dict[str, Standing]:
    """Of each listed robot, and of any other that is heard."""
    heard = listener.revisions
    mismatches = {listener.team.names[k]: what for k, what in listener.mismatched.items()}
    offers, names, holders = heard.offers, team.lineage.names, 0
    for offer in offers.values():
        holders |= offer.holders if offer.version == team.version else 0
    unheard = Standing(None, f"it is not known to have revision {team.version.label}")
    found = {
        robot.name: Standing(team.version.label)
        if holders >> names.index(robot.name) & 1
        else Standing(None)
        if team.version.is_first or robot.spare
        else unheard
        for robot in team.scenario.robots
    }
    others = [*dict.fromkeys(x.version for x in offers.values() if x.version != team.version)]
    for name, offer in offers.items():
        is_compared = compare and offer.version in others[:_MOST_COMPARED]
        differences = _differences(heard, team, offer) if offer.size and is_compared else None
        mismatch = mismatches.get(name, "another scenario")
        problems = [*_problems(team, offer, differences, mismatch), *filter(None, [offer.trouble])]
        found[name] = Standing(offer.version.label if offer.size else None, "; ".join(problems))
    return found


def _problems(
    team: Revision, offer: Offer, found: list[str] | None, mismatch: str
) -> Iterator[str]:
    if not offer.size:
        yield "it has no scenario yet"
    elif offer.version[:2] == team.version[:2] and offer.version.joins > team.version.joins:
        return  # a robot has just added itself
    elif offer.version != team.version:
        if offer.name not in team.lineage.names:
            yield "it is not in this team"
        elif not team.version.is_first and offer.version < team.version:
            yield f"it is behind, with revision {offer.version.label}"
        if found or (found is None and team.version.is_first):
            yield f"it has {mismatch}" + (f": its file {listed(found)}" if found else "")


def _differences(heard: RevisionListener, team: Revision, offer: Offer) -> list[str] | None:
    try:
        theirs = heard.fetch(offer, _PATIENCE)
        return changes(team, theirs) if theirs else None
    except InputError:  # it is of a later release
        return None
