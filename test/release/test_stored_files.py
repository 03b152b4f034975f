"""What the releases stored opens whole, and what they sent keeps its meaning."""

import csv
import json
import shutil
from contextlib import closing
from dataclasses import replace

import pytest
from released import FIRST, KEY, SECOND, as_read
from teams import StandingTeam

from ros_dra.cli.main import main
from ros_dra.scenario.model import RuleSpec
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.invariants import BalanceCheck
from ros_dra.storage.journal_file import FileJournal
from ros_dra.storage.pose_log import POSE, PoseLog
from ros_dra.team.packets import Command
from ros_dra.wire.codec import Codec
from ros_dra.wire.frame import Rejected, WireFrame
from ros_dra.wire.pose_packets import PoseReply, PoseRequest

RELEASE_OF = {name: release for release in (FIRST, SECOND) for name in release.scenarios}
RUNS = {r.folder / run: name for r in (FIRST, SECOND) for run, name in r.runs.items()}
MOMENTS = [(name, at) for name, r in RELEASE_OF.items() for at in r.fixture(name)["moments"]]
KINDS = {"patch": "OwnershipPacket"} | dict.fromkeys(
    ("beacon", "relaying beacon", "for an inbox"), "Heartbeat"
)
OWN_COSTS = ("rooms_with_min", "dispatch")  # the first release gave these another fingerprint
FIRST_RELEASE_WITH_NO_RULE = (0, 125684889252747)  # its fingerprints for plain.yaml


def fixture(name):
    return RELEASE_OF[name].fixture(name)


def path_of(name):
    return RELEASE_OF[name].folder / f"{name}.yaml"


def released(name):
    return prepare_scenario(read_scenario(path_of(name)))


@pytest.mark.parametrize("name", SECOND.scenarios)
def test_each_key_of_a_scenario_means_what_it_did(name):
    before, now = fixture(name)["scenario"], as_read(read_scenario(path_of(name)))
    now["events"] = [event[:4] for event in now["events"] if not any(event[4:])]
    assert {robot.pop("weight") for robot in now["robots"]} == {1}
    assert {key: now[key] for key in before} == before


@pytest.mark.parametrize(("name", "moment"), MOMENTS)
def test_a_team_resumes_from_its_journals_and_ends_exact(tmp_path, name, moment):
    prepared, saved = released(name), fixture(name)["moments"][moment]
    group = StandingTeam(prepared)
    group.robots = group.robots[: len(saved)]
    for index, before in enumerate(saved):
        path = tmp_path / f"{index}.journal"
        path.write_text(before["journal"])
        with closing(FileJournal(path, prepared.team, index)) as journal:
            group.journals[index].save(journal.load())
            assert journal.note is None
        robot = group.robots[index] = group.boot(index, nonce=1)
        assert robot.own.incarnation == before["incarnation"]
        assert robot.state.ledger.held == before["held"]
        assert not prepared.team.floor or robot.state.territory.cells().tolist() == before["cells"]
        assert robot.shift.paused == before.get("paused", False)
        assert not robot.job or list(robot.job.ages.states) == before["progress"]
    group.run(300)
    assert prepared.team.demand == fixture(name)["demand"]
    states, balance = [robot.state for robot in group.robots], BalanceCheck(prepared.team)
    states += [None] * (len(prepared.team.names) - len(states))  # spares that never started
    balance.check(states, [state is not None for state in states])
    assert balance.settled
    assert balance.held + balance.in_transit == balance.demand
    assert not balance.in_transit or prepared.scenario.once  # in a job, the gradients never rest
    assert not prepared.team.floor or sum(group.cells) == len(prepared.team.floor)
    assert [r.own.incarnation for r in group.robots] == [old["incarnation"] for old in saved]


@pytest.mark.parametrize("name", OWN_COSTS)
def test_a_released_robot_that_cannot_trade_is_told_to_upgrade(name):
    sent = fixture(name)["frames"][0]
    frame = WireFrame(tuple(sent["labels"]), tuple(sent["sizes"]), sent["numbers"])
    with pytest.raises(Rejected, match="older release"):
        Codec(released(name).team, None).decode(frame)


def test_with_no_rule_a_released_robot_counts_as_older():
    team = prepare_scenario(replace(released("plain").scenario, rule=RuleSpec("none"))).team
    assert FIRST_RELEASE_WITH_NO_RULE in team.older_fingerprints


@pytest.mark.parametrize("name", [name for name in RELEASE_OF if name not in OWN_COSTS])
def test_each_kind_of_packet_is_read_and_written_as_it_was(name):
    team = released(name).team
    for sent in fixture(name)["frames"]:
        frame = WireFrame(tuple(sent["labels"]), tuple(sent["sizes"]), sent["numbers"])
        own, other = (KEY, None) if sent["signed"] else (None, KEY)
        packet = Codec(team, own).decode(frame)
        if isinstance(packet, Command):
            value = 0.25 if name in FIRST.scenarios else 1.0
            assert packet == (sent["kind"], 1, 102, 2**32 + 9, value, None, None)
        else:
            assert type(packet).__name__ == KINDS.get(sent["kind"], sent["kind"])
        assert Codec(team, own).encode(packet) == frame
        with pytest.raises(Rejected, match="forged"):
            Codec(team, other).decode(frame)


def test_a_journal_of_the_released_grid_says_how_to_open_it_once_a_body_turns_the_grid(tmp_path):
    scenario = replace(read_scenario(path_of("askew")), grid_angle=None)
    path = tmp_path / "scout.journal"
    path.write_text(saved := fixture("askew")["moments"]["settled"][0]["journal"])
    with closing(FileJournal(path, prepare_scenario(scenario).team, 0)) as journal:
        assert journal.load() is None
        assert "'grid_angle: 0' opens it" in journal.note
    assert (tmp_path / "scout.journal.old1").read_text() == saved


def test_a_pose_log_is_read_and_goes_on_and_its_packets_keep_their_bytes(tmp_path):
    before = SECOND.fixture("poses")
    path = shutil.copy(SECOND.folder / "scout.journal.poses", tmp_path / "poses")
    PoseLog(path, anew=False).append(1.9e9, (7.0, 8.0))
    log = PoseLog(path, anew=False)
    assert log.identity == before["identity"]
    assert [[*pose] for pose in POSE.iter_unpack(log.read(0, 99))] == [
        *before["poses"],
        [1.9e9, 7.0, 8.0],
    ]
    request = PoseRequest(0, 77, log.identity, 2, 60.0)
    reply = PoseReply(0, 77, log.identity, 2, 10, before["poses"][-1][0], log.read(2, 8))
    assert request.to_bytes(KEY).hex() == before["request"]
    assert PoseReply.from_bytes(bytes.fromhex(before["reply"]), KEY) == reply


@pytest.mark.parametrize("run", RUNS, ids=RUNS.get)
def test_a_run_folder_can_be_drawn_and_analysed(tmp_path, capsys, run):
    for picture in ("run.png", "run.gif"):
        out = tmp_path / picture
        assert main(["export", str(run), "--out", str(out), "--until", "5"]) == 0
        assert out.stat().st_size > 10_000
    capsys.readouterr()
    assert main(["analyze", str(run), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["converges"] == "yes"


@pytest.mark.parametrize("run", RUNS, ids=RUNS.get)
def test_a_new_run_folder_has_all_the_files_columns_and_keys(tmp_path, run):
    assert main(["simulate", str(path_of(RUNS[run])), "--out", str(tmp_path)]) == 0
    for old in run.iterdir():
        new = tmp_path / old.name
        assert new.exists()
        if old.suffix == ".csv":
            headers = [next(csv.reader(path.read_text().splitlines())) for path in (old, new)]
            assert headers[0] == headers[1]
    old, new = (json.loads((folder / "summary.json").read_text()) for folder in (run, tmp_path))
    assert new["format"] == old["format"]
    for before, after in ((old, new), (old["robots"][0], new["robots"][0])):
        assert {key: type(after.get(key)) for key in before} == {
            key: type(value) for key, value in before.items()
        }
    assert new["radio"].keys() >= old["radio"].keys()
