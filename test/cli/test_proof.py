"""``ros-dra proof``, from files that the tests write."""

import json
import math
from datetime import datetime

import pytest
from teams import write_scenario

from ros_dra.cli.main import main
from ros_dra.storage import pose_log
from ros_dra.storage.pose_log import PoseLog
from ros_dra.team.orders import Kind, Order, Outcome

MONDAY = datetime.fromisoformat("2026-05-04T02:00+00:00").timestamp()
DAY = 86400


def drive(folder, name, job, began, y, issued=None, clock_jump=0.0):
    """Two metres with the tool on, and then two more after the job."""
    log = PoseLog(folder / f"{name}.journal.poses", anew=False)
    log.mark_job(began, order := Order(job, Kind.SWEEP, issued or began, rank=issued or began))
    for k in range(41):
        if k == 21:
            log.mark_job(began + clock_jump + 10, order._replace(outcome=Outcome.DONE))
        log.append(began + k / 2 + clock_jump * (k > 10), (1 + k / 10, y), tool_on=True)


def prove(folder, *words):
    scenario = write_scenario(folder, job="idle", tool={"width": 0.5})
    words = "proof", str(scenario), f"--records={folder}", f"--out={folder / 'proof'}", *words
    return main(words) or json.loads((folder / "proof/summary.json").read_text())


def area(metres):
    return pytest.approx(0.5 * metres + math.pi * 0.25**2, abs=0.03)


def test_a_proof_has_only_its_own_job_with_its_date_and_who_is_missing(tmp_path, monkeypatch):
    monkeypatch.setattr(pose_log, "FILE_ENTRIES", 25)
    drive(tmp_path, "scout", "monday", MONDAY, 1.0)
    drive(tmp_path, "scout", "tuesday", MONDAY + DAY, 2.0)
    drive(tmp_path, "mule", "monday", MONDAY, 3.0)
    latest = prove(tmp_path)
    assert [(job["id"], job["finished_at"]) for job in latest["jobs"]] == [("tuesday", 10.0)]
    assert datetime.fromisoformat(latest["dated"]["from"]).timestamp() == MONDAY + DAY
    assert latest["covered"]["area"] == area(2)
    assert [(each["robot"], each["problem"]) for each in latest["doubts"]] == [
        ("mule", "its record has nothing of this job"),
        ("fox", "its record is missing"),
    ]
    assert prove(tmp_path, "--job=monday")["covered"]["area"] / 2 == area(2)
    assert prove(tmp_path, "--since=2026-05-05T00:00Z")["covered"]["area"] == area(4)
    both = prove(tmp_path, "--since=2026-05-01", "--until=2026-05-09")
    assert [job["id"] for job in both["jobs"]] == ["monday", "tuesday"]
    assert main(["export", str(tmp_path / "proof"), "--coverage"]) == 0


def test_a_doubtful_clock_is_named_and_loses_no_floor(tmp_path):
    drive(tmp_path, "scout", "monday", MONDAY, 1.0, clock_jump=-3600)
    drive(tmp_path, "mule", "monday", MONDAY - 900, 2.0, issued=MONDAY)
    drive(tmp_path, "fox", "monday", MONDAY, 3.0)
    summary = prove(tmp_path)
    assert {each["robot"] for each in summary["doubts"]} == {"scout", "mule"}
    assert "set back by 3600 s" in summary["doubts"][0]["problem"]
    assert summary["covered"]["area"] / 3 == area(2)


def test_the_oldest_files_go_once_the_log_is_full(tmp_path, monkeypatch):
    monkeypatch.setattr(pose_log, "FILE_ENTRIES", 10)
    monkeypatch.setattr(pose_log, "KEPT_ENTRIES", 30)
    for k in range(95):
        PoseLog(tmp_path / "poses", anew=False).append(k, (0.0, 0.0))
    assert PoseLog(tmp_path / "poses", anew=False).entries(0, 99)[:, 0].tolist() == [*range(60, 95)]


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["--job=sunday"], 1, "No robot has a record of the job sunday"),
        (["--since=yesterday"], 2, "is no time"),
        (["--since=1h", "--job=x"], 2, "not both"),
        (["--records=absent"], 2, "holds no robot's"),
    ],
)
def test_what_cannot_be_proved_gets_one_message_and_no_folder(
    tmp_path, capsys, words, code, message
):
    drive(tmp_path, "scout", "monday", MONDAY, 1.0)
    assert prove(tmp_path, *words) == code
    assert message in capsys.readouterr().err
    assert not (tmp_path / "proof").exists()
