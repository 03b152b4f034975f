import os
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

import pytest
from maps import room, write_map
from revisions import SPILL, after, edited, first
from teams import TRIO

from ros_dra.errors import InputError
from ros_dra.robot.robot import Robot
from ros_dra.storage.journal_file import FileJournal
from ros_dra.storage.pose_log import PoseLog, poses_beside
from ros_dra.updates.robot_site import RobotSite


class PowerCut(BaseException):
    pass


def start(folder, disk, name="mule", file="scenario.yaml"):
    return RobotSite(file and str(folder / file), name, lambda n: folder / disk / f"{n}.journal")


def run(site, update=None):
    """One start of the process. Return the robot, and whether its journal was whole."""
    team, index = site.prepared.team, site.prepared.index_of(site.name)
    with closing(FileJournal(site.journal, team, index)) as journal:
        resumed = journal.load() is not None
        PoseLog(poses_beside(site.journal), anew=not resumed).append(1.0, (1.25, 1.25))
        own = site.prepared.scenario.robots[index].capabilities()
        (robot := Robot(team, index, own, journal, 7)).step(0.0, (1.25, 1.25))
        if update:
            revision, prepared = site.made_ready(update)
            journal.hand_to(prepared.team, robot.saved_for(prepared.team))
            site.store.keep_images_of(revision)
    return robot, resumed


def test_a_power_cut_at_any_write_leaves_the_old_revision_or_the_new(tmp_path, monkeypatch):
    one = after(first(tmp_path), tmp_path, zones=[SPILL])
    two = after(one, tmp_path, map=write_map(tmp_path, 255 * room(170, 80), "wider.png").name)
    outcomes = []
    for cut_at in count():
        disk, calls = f"disk{cut_at}", count()
        before, _ = run(start(tmp_path, disk), one)
        site = start(tmp_path, disk)

        def cutting(call, calls=calls, cut_at=cut_at):
            def cut(*arguments):
                if next(calls) == cut_at:
                    if call is os.fsync:  # what was not synced may be torn
                        with suppress(OSError):
                            os.ftruncate(*arguments, 40)
                    raise PowerCut
                return call(*arguments)

            return cut

        with monkeypatch.context() as patch, suppress(PowerCut):
            for owner, name in ((os, "fsync"), (Path, "replace"), (Path, "unlink")):
                patch.setattr(owner, name, cutting(getattr(owner, name)))
            run(site, two)
        robot, resumed = run(site := start(tmp_path, disk))
        assert resumed
        assert robot.own.incarnation == before.own.incarnation
        assert robot.state.ledger.held == before.state.ledger.held
        log = PoseLog(poses_beside(site.journal), anew=False)
        assert (log.start, log.count) == (0, 3)
        outcomes.append(robot.team.version)
        if next(calls) <= cut_at:
            break
    assert outcomes == sorted(outcomes)
    assert {*outcomes} == {one.version, two.version}
    assert len(outcomes) > 10


def test_a_robot_keeps_its_revision_with_no_journal_no_file_or_an_edited_one(tmp_path):
    new = after(first(tmp_path), tmp_path, zones=[SPILL])
    run(site := start(tmp_path, "disk"), new)
    assert start(tmp_path, "disk", file=None).revision.version == new.version
    edited(tmp_path, "mine.yaml", zones=[SPILL], chargers=[[1, 3]])
    mine = start(tmp_path, "disk", file="mine.yaml")
    assert mine.revision.version == new.version
    assert "mine.yaml is not used" in mine.notes[-1]
    assert "it adds the charger at 1,3" in mine.notes[-1]
    site.journal.unlink()
    assert start(tmp_path, "disk").revision.version == new.version


def test_a_robot_with_no_file_that_stops_in_mid_update_keeps_its_journal(tmp_path):
    start(tmp_path, "disk", file=None).made_ready(old := first(tmp_path))
    run(site := start(tmp_path, "disk", file=None))
    site.made_ready(after(old, tmp_path, zones=[SPILL]))
    assert run(start(tmp_path, "disk", file=None))[1]


def test_a_robot_finds_its_journal_though_its_file_now_gives_it_another_namespace(tmp_path):
    names = ["\u7532", "\u4e59"]
    new = after(first(tmp_path, robots=names), tmp_path, zones=[SPILL])
    run(site := start(tmp_path, "disk", names[1]), new)
    edited(tmp_path, "turned.yaml", robots=names[::-1])
    assert start(tmp_path, "disk", names[1], "turned.yaml").journal == site.journal
    assert start(tmp_path, "other", "robot_2", None).made_ready(new)[0] is new


def test_a_file_edited_by_hand_destroys_no_record(tmp_path):
    first(tmp_path)
    run(site := start(tmp_path, "disk"))
    journal = site.journal.read_bytes()
    run(start(tmp_path, "disk", file=edited(tmp_path, zones=[SPILL]).name))
    assert Path(f"{site.journal}.old1").read_bytes() == journal
    log = PoseLog(poses_beside(site.journal), anew=False)
    assert (log.first_since(0.0), log.count) == (0, 2)


def test_a_new_robot_adds_itself_but_one_that_was_removed_does_not(tmp_path):
    without_fox = after(first(tmp_path), tmp_path, robots=TRIO[:2])
    assert start(tmp_path, "disk", "elm", None).prepared is None
    revision, prepared = start(tmp_path, "disk", "elm", None).made_ready(without_fox)
    assert (revision.version.label, prepared.team.regulars) == ("1.1", [0, 1, 3])
    assert start(tmp_path, "disk", "elm", None).revision.version == revision.version
    assert start(tmp_path, "disk", "fox", None).made_ready(without_fox)[0] is without_fox


def test_a_robot_refuses_an_import_path_that_its_own_file_lacks(tmp_path):
    old = first(tmp_path)
    robots = [TRIO[0], {"name": "mule", "cost": "os:getcwd"}]
    sly = old.changed(old.version._replace(number=1), old.lineage, robots=robots)
    with pytest.raises(InputError, match="never brings in code"):
        (site := start(tmp_path, "disk")).made_ready(sly)
    assert site.store.latest() is None
