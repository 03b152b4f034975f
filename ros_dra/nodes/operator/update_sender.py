"""Give a running team a scenario, and see which robots take it up."""

import time
from collections.abc import Iterator

from ros_dra.errors import RunError
from ros_dra.nodes.operator.revision_listener import RevisionListener
from ros_dra.nodes.operator.revision_report import standings
from ros_dra.nodes.operator.team_listener import TeamListener
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.team.lineage import Version
from ros_dra.updates.changes import changes
from ros_dra.updates.revision import Revision
from ros_dra.updates.succession import next_revision

_STRAGGLERS = 3.0  # seconds in which more robots, or a rival update, may be heard of


def give_update(
    listener: TeamListener, prepared: PreparedScenario, patience: float, dry_run: bool
) -> Iterator[str]:
    """Yield what comes about. Raises RunError unless it stands, and every robot in range has it."""
    heard = listener.revisions
    last = _teams_revision(listener, prepared, patience)
    revision = next_revision(last, prepared, time.time())
    revision.prepare()
    found, label = changes(last, revision), revision.version.label
    has_strays = any(
        offer.version != last.version and offer.name in revision.lineage.names
        for offer in heard.offers.values()
    )
    if not found and not (has_strays and last.version.is_first):
        yield f"The team has this scenario already, as revision {last.version.label}."
        behind = [] if dry_run or last.version.is_first else _wait(listener, last, patience)
        yield from _who_has(listener, last)
        if behind:
            raise _not_taken_up(last, behind)
        return
    yield f"Revision {label}{':' if found else ' gives every robot the same scenario.'}"
    yield from (f"  {change}" for change in found)
    if dry_run:
        yield "Nothing was sent."
        return
    listener.listen(1.0)
    if (latest := heard.teams_offer) and latest.version[:3] > last.version[:3]:
        raise RunError(_outranked("was given meanwhile", latest.version.label))
    heard.gossip.hold(revision)
    began = time.monotonic()
    behind = _wait(listener, revision, patience)
    seconds = time.monotonic() - began
    listener.listen(_STRAGGLERS, lambda: _winner(heard, revision))
    if winner := _winner(heard, revision):
        raise RunError(_outranked("was given at the same time, and has won", winner))
    yield from _who_has(listener, revision)
    if heard.gossip.offer.had_rival:
        yield "Another update was given at the same time. This one has won, and that one is undone."
    if behind:
        raise _not_taken_up(revision, behind)
    yield f"It took {seconds:.0f} s. Robots out of range get it from those that they meet."


def _teams_revision(
    listener: TeamListener, prepared: PreparedScenario, patience: float
) -> Revision:
    heard, names = listener.revisions, prepared.team.names
    heard.asks = True
    if listener.listen(patience, lambda: heard.teams_offer):
        if heard.update_after(Version()):
            listener.check_peers()
        listener.listen(_STRAGGLERS, lambda: heard.offers.keys() >= set(names))
    if (offer := heard.teams_offer) and (revision := heard.fetch(offer, patience)):
        return revision
    cause = "Come nearer, or try 'ros-dra doctor'."
    if listener.heartbeats or listener.mismatched:
        cause = "Each needs the same --key, and this release of ros_dra."
    raise RunError(f"No robot of this file offers its scenario, so nothing was sent. {cause}")


def _wait(listener: TeamListener, revision: Revision, patience: float) -> list[str]:
    """For as long as any fetches. Return the robots in range that do not have it."""
    heard, requests = listener.revisions, None

    def behind() -> list[str]:
        listed = (x for x in heard.offers.values() if x.name in revision.lineage.names)
        return [x.name for x in listed if x.version[:2] != revision.version[:2]]

    def is_settled() -> bool:
        refused = f"revision {revision.version.label}:"
        return all(refused in heard.offers[name].trouble for name in behind()) or bool(
            _winner(heard, revision)
        )

    while requests != (requests := heard.gossip.requests):
        if listener.listen(patience, is_settled):
            break
    return behind()


def _winner(heard: RevisionListener, revision: Revision) -> str | None:
    """The label of another operator's update that outranks this one."""
    latest = heard.teams_offer
    return latest.version.label if latest and latest.version[:2] > revision.version[:2] else None


def _not_taken_up(revision: Revision, robots: list[str]) -> RunError:
    return RunError(f"Revision {revision.version.label} was not taken up by {', '.join(robots)}.")


def _outranked(how: str, label: str) -> str:
    return (
        f"Another update {how}, as revision {label}. Yours is not in effect. "
        "To see how the two differ, give yours again with --dry-run."
    )


def _who_has(listener: TeamListener, revision: Revision) -> Iterator[str]:
    found = standings(listener, revision, compare=False)
    if have := [name for name, each in found.items() if each.revision and not each.problem]:
        yield f"Revision {revision.version.label} is on {', '.join(have)}."
    yield from (f"{name}: {each.problem}" for name, each in found.items() if each.problem)
