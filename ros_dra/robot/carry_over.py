"""A robot's journal under a new revision of its scenario. What it has of cells carries by place.

Every robot moves its ownership map in the same way, so the maps still merge, and each cell still
has a robot on duty. Only a robot that has missed a revision may differ on the floor that this had
kept out, until it meets the others. The ledger counts in parts of the demand, and needs no change.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.spatial import cKDTree

from ros_dra.arrays import Floats, Ints
from ros_dra.storage.journal import SavedJob, SavedState
from ros_dra.team.incarnations import changed_status
from ros_dra.team.member_status import Status, StatusEvent
from ros_dra.team.orders import Bid
from ros_dra.team.packets import TEAM
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.ownership import OwnershipMap, author_of, owner_of, superseding
from ros_dra.tours.ages import Ages, CellState

# In cell sizes.
_SAME_PLACE = 0.01
_NEAR = 0.75  # a grid that has shifted leaves no cell further from an old one


def carried_over(
    saved: SavedState, ages: Ages | None, old: TeamConfig, new: TeamConfig, robot: int
) -> SavedState:
    """``robot`` is its number under the new revision. ``ages`` are its patrol's."""
    same = {k for k, name in enumerate(old.names) if new.names[k : k + 1] == (name,)}
    same = same if old.lineage == new.lineage else set()
    orders = (x if x.bid.robot in same else x._replace(bid=Bid(x.bid.round)) for x in saved.orders)
    pauses = ((k, stamp) for k, stamp in saved.pauses if k in same or k == TEAM)
    state = replace(
        _with_ledger(saved, old, new, robot, same),
        team=new.fingerprints,
        robot=robot,
        revision=new.version.digest,
        pauses=tuple(pauses),
        orders=tuple(orders),
    )
    if not (saved.ownership and ages):
        return state
    zones = {order.tag: order.zones for order in saved.orders}
    jobs = (
        SavedJob(tag, _ownership(its, old, new, same), _progress(done, old, new, zones[tag]))
        for tag, its, done in saved.jobs
        if new.has_zones(zones[tag])
    )
    return replace(
        state,
        ownership=_ownership(saved.ownership, old, new, same),
        progress=_progress(saved.progress, old, new, ()) if old.once and new.once else b"",
        ages=(ages.now, move_patrol_ages(ages, new.patrol_ages(), old, new).codes().tobytes()),
        jobs=tuple(jobs),
    )


@lru_cache(maxsize=8)
def nearest_cells(old: TeamConfig, new: TeamConfig) -> Ints:
    """For each of the new cells, the old one whose owner it gets."""
    assert old.floor
    assert new.floor
    return np.asarray(cKDTree(old.floor.points).query(new.floor.points)[1])


def _with_ledger(
    saved: SavedState, old: TeamConfig, new: TeamConfig, robot: int, same: set[int]
) -> SavedState:
    """Only the numbers in ``same`` still name the same robots. The others' links are cancelled."""
    own = next(record for record in saved.records if record.robot == saved.robot)
    if is_anew := saved.robot not in same or robot in old.removed - new.removed:
        own = (
            changed_status(own._replace(status=Status.RETIRED), StatusEvent.TOLD_TO_JOIN, 0) or own
        )
    others = (
        record if record.robot in same else record._replace(status=Status.RETIRED)
        for record in saved.records
        if record.robot not in (saved.robot, robot) and record.robot < len(new.names)
        if old.lineage == new.lineage
    )
    records = (
        record._replace(extra=round(record.extra * old.quantum / new.quantum))
        for record in (own._replace(robot=robot), *others)
    )
    links = {peer: totals for peer, totals in saved.links.items() if peer[0] in same}
    return replace(
        saved,
        records=tuple(records),
        links={} if is_anew else links,
        serials=tuple(row for row in saved.serials if row[0] in same),
    )


def _ownership(
    ownership: OwnershipMap, old: TeamConfig, new: TeamConfig, same: set[int]
) -> OwnershipMap:
    """It outranks the first map, which a robot with no journal starts from."""
    assert new.ownership
    entries = ownership.entries[nearest_cells(old, new)]
    known = np.isin(owner_of(entries), [*same]) & np.isin(author_of(entries), [*same])
    return OwnershipMap(np.where(known, superseding(entries), new.ownership.entries))


def move_patrol_ages(before: Ages, after: Ages, old: TeamConfig, new: TeamConfig) -> Ages:
    """Set the ages under the new revision, and return them."""
    places = (
        np.vstack([_nodes(x), *(each.position for each in x.checkpoints)]) for x in (old, new)
    )
    _move(before, after, *places, size=_size(old, new))
    return after


def move_job_ages(before: Ages, after: Ages, old: TeamConfig, new: TeamConfig) -> Ages:
    """The same in a job. What it gave up is due again, as is the floor by a wall that has moved."""
    nodes, size = _nodes(new), _size(old, new)
    _move(before, after, _nodes(old), nodes, size=size)
    was, now = (x.driving_graph.walls.clearance(nodes).clip(max=size) for x in (old, new))
    after.made[(np.abs(now - was) > _SAME_PLACE * size) & (after.belongs_to >= 0)] = 0.0
    return after


def _progress(states: bytes, old: TeamConfig, new: TeamConfig, zones: tuple[int, ...]) -> bytes:
    before, done = old.job_ages(zones), np.frombuffer(states, np.uint8)
    before.hear_states(np.flatnonzero(done == CellState.DONE), done[done == CellState.DONE])
    return move_job_ages(before, new.job_ages(zones), old, new).states.tobytes()


def _nodes(team: TeamConfig) -> Floats:
    assert team.floor
    return team.roadmap.floor.points if team.tool else team.floor.points


def _size(*teams: TeamConfig) -> float:
    return max(team.floor.cell_size for team in teams if team.floor)


def _move(before: Ages, after: Ages, *places: Floats, size: float) -> None:
    """A node that has moved is as old as the oldest round it. One on new floor was never swept."""
    old, new = (np.flatnonzero(ages.belongs_to >= 0) for ages in (before, after))
    after.now, after.revision = before.now, after.revision + 1
    if len(old) and len(new):
        tree, made = cKDTree(places[0][old]), np.r_[before.made[old], np.inf]
        metres, near = tree.query(places[1][new], 4, distance_upper_bound=_NEAR * size)
        stays = metres[:, 0] < _SAME_PLACE * size
        oldest = np.where(stays, made[near[:, 0]], made[near].min(axis=1))
        after.made[new] = np.where(np.isfinite(oldest), oldest, 0.0)
